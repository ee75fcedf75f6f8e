//! The mistakes that lie in a request's unit, function, address and length.

use std::net::{Shutdown, TcpStream};

use serde_json::json;

use super::{DEVICES, assert_no_findings, findings, kinds_of, plant, read_request, take_finding};
use crate::support::{Master, TestPlant, Wire, bytes, mbap, rtu};

#[test]
fn a_read_that_starts_or_ends_inside_a_number_is_named_with_its_cause() {
    let plant = plant();
    for (number, count, point, cause) in [
        (41952, 2, "TC1.PF", "probably 1 too high"),
        (41954, 1, "TC1.SF", "41953 is 1952 on the wire"),
        (41950, 2, "TC1.PF", "probably 1 too low"),
        (41951, 1, "TC1.PF", "Make it a 32-bit float"),
        (
            41951,
            5,
            "TC1.VF",
            "Either the HMI's block size or the last tag's type is too short",
        ),
        (41952, 40, "TC1.PF", "starts inside TC1.PF (41951)"),
    ] {
        plant.read(number, count);
        take_finding(&plant, &format!("split_value {point}"), cause);
    }
}

#[test]
fn a_block_that_is_read_in_adjoining_pieces_is_right_in_either_order() {
    let plant = plant();
    for pieces in [
        [(41951, 23), (41974, 1), (41975, 6)],
        [(41976, 5), (41954, 22), (41951, 3)],
    ] {
        for _ in 0..5 {
            for (number, count) in pieces {
                // Each piece may have a connection of its own.
                plant.unit(1).read(number, count);
            }
            assert_no_findings(&plant);
        }
    }
}

#[test]
fn a_piece_is_suspected_only_until_the_next_one_comes() {
    let plant = plant();
    plant.read(41951, 23);
    assert_eq!(kinds_of(&findings(&plant)), ["split_value FC2.SF"]);
    plant.read(41974, 3);
    assert_no_findings(&plant);
}

#[test]
fn short_reads_do_not_excuse_each_other() {
    let plant = plant();
    plant.read(41951, 1);
    plant.read(41952, 1);
    assert_eq!(take_finding(&plant, "split_value TC1.PF", "")["count"], 2);
    plant.read(41952, 2);
    plant.read(41954, 2);
    assert_eq!(
        kinds_of(&findings(&plant)),
        ["split_value TC1.PF", "split_value TC1.SF"]
    );
}

#[test]
fn part_of_a_text_and_part_of_an_absent_float_are_no_split() {
    let plant = plant();
    plant.read(45452, 2);
    // The loop has no ratio block, whose float is at 41961.
    plant.read(41951, 11);
    assert_no_findings(&plant);
}

#[test]
fn the_manuals_number_on_the_wire_is_recognised() {
    let plant = plant();
    for (unit, function, offset, count, finding, cure) in [
        (
            1,
            3,
            41951,
            2,
            "manual_number TC1.PF",
            "1950 if it counts from 0, or 1951",
        ),
        // The master has taken 1 off it.
        (1, 3, 41950, 2, "manual_number TC1.PF", "wire address 41950"),
        (
            1,
            4,
            40201,
            1,
            "manual_number TC1.PI",
            "200 if it counts from 0",
        ),
        (
            1,
            2,
            10296,
            1,
            "manual_number TC1.A",
            "295 if it counts from 0",
        ),
        (1, 3, 41941, 20, "manual_number", "register 41941"),
        (5, 4, 30001, 2, "manual_number FLOW", "Give the HMI 0 if"),
    ] {
        assert_eq!(
            plant
                .unit(unit)
                .request(&read_request(function, offset, count)),
            Err(2)
        );
        take_finding(&plant, finding, cure);
    }
    assert_eq!(plant.request(&bytes("06 9D0A 0800")), Err(2));
    take_finding(&plant, "manual_number TC1.SI", "201 if it counts from 0");
}

#[test]
fn a_read_of_nothing_says_what_is_missing() {
    let plant = plant();
    for (number, count, reason) in [
        (
            41951 + 20 * 9,
            6,
            "belongs to loop 10, which unit 1 does not have",
        ),
        (41961, 2, "TC1.RF, whose block is not in the loop"),
        (
            40296,
            1,
            "If TC1.A (00296) was meant, the tag names the wrong table",
        ),
        (49700, 10, "register 49700 is a spare"),
        (41950, 1, "one too low: TC1.PF (41951) is 1950 on the wire"),
    ] {
        plant.read(number, count);
        take_finding(&plant, "nothing_there", reason);
    }
    plant.coils(296 + 48 * 2, 8);
    take_finding(&plant, "nothing_there", "8 coils from 00392");
    // Spares between points are no mistake.
    plant.read(41951, 60);
    assert_no_findings(&plant);
}

#[test]
fn a_point_behind_a_pointer_is_there_even_before_the_pointer_is_set() {
    let plant = TestPlant::with_loops(
        "{tag: A}, {tag: SEQ, display: sequencer, groups: 1, program: [{time_min: 5}]}",
    );
    plant.read(420_001, 2);
    assert_no_findings(&plant);
}

#[test]
fn an_address_outside_the_map_is_put_down_to_the_table_or_to_a_gap() {
    let plant = plant();
    let meter = plant.unit(5);
    assert_eq!(meter.try_read(40003, 1), Err(2));
    take_finding(
        &plant,
        "outside_map",
        "COLD (30003) is among the input registers, which function 04",
    );
    assert_eq!(meter.request(&read_request(4, 0, 12)), Err(2));
    take_finding(&plant, "outside_map", "across gaps");
    assert_eq!(meter.request(&read_request(3, 65_535, 125)), Err(2));
    take_finding(&plant, "outside_map", "`loopgate tags`");
}

#[test]
fn what_a_real_353_would_refuse_is_a_finding_only_for_a_353() {
    let plant = TestPlant::new(
        "{unit: 1, model: moore-353, loops: [{}]}, {unit: 2, model: amci-1741},
         {unit: 3, model: moore-353, strict: true, loops: [{}]}",
    );
    plant.read(41951, 60);
    plant.coils(296, 48);
    plant.unit(2).read(41951, 100);
    assert_no_findings(&plant);

    plant.read(41951, 61);
    plant.read(40201, 125);
    assert_eq!(
        take_finding(
            &plant,
            "beyond_device",
            "works here, but a real 353 takes at most 60"
        )["count"],
        2
    );
    plant.coils(296, 49);
    take_finding(&plant, "beyond_device", "block size to 48");
    plant.write_coils(296, &[0]).unwrap();
    take_finding(&plant, "beyond_device", "with function 05");
    plant.request(&bytes("2B 0E 01 00")).unwrap();
    take_finding(&plant, "beyond_device", "Function 43");
    assert_eq!(plant.unit(3).write_coils(296, &[0]), Err(1));
    take_finding(&plant, "beyond_device", "because the unit is `strict`");
}

#[test]
fn a_malformed_request_is_named_with_its_reason() {
    let plant = plant();
    assert_eq!(plant.request(&read_request(3, 1950, 126)), Err(3));
    take_finding(&plant, "bad_request", "quantity 126 is not 1 to 125");
    assert_eq!(plant.request(&[0x41]), Err(1));
    take_finding(&plant, "bad_request", "function 65");
}

#[test]
fn an_unknown_unit_is_told_which_there_are_but_an_offline_one_is_not_unknown() {
    let plant = plant();
    assert_eq!(plant.unit(7).try_read(41951, 2), Err(0x0B));
    assert_eq!(
        take_finding(&plant, "unknown_unit", "serves 1, 5, 100")["unit"],
        7
    );

    plant.unit(255).read(41951, 2);
    plant
        .api()
        .send("POST", "/api/faults", json!({"unit": 1, "kind": "offline"}));
    assert_eq!(plant.try_read(41951, 2), Err(0x0B));
    assert_no_findings(&plant);
}

#[test]
fn on_a_serial_line_a_unit_is_unknown_only_if_no_other_slave_answers() {
    let plant = TestPlant::with_files(
        "{tcp: 0, framing: rtu}",
        &format!("devices: [{DEVICES}]"),
        &[],
    );
    let wire = Wire::rtu_over_tcp(plant.server.tcp_addresses()[0]);
    let send = |unit, pdu| {
        wire.send(&rtu(unit, &bytes(pdu)));
        // Our own reply shows that the frame before has been dealt with.
        wire.expect(1, "03 0000 0001", "03 02 0006");
    };
    for _ in 0..5 {
        send(8, "03 0000 0001");
        send(8, "03 02 1234");
        send(9, "06 0001 0002");
    }
    assert_no_findings(&plant);
    for _ in 0..6 {
        send(7, "03 0000 0001");
    }
    let finding = take_finding(&plant, "unknown_unit", "No other slave was heard");
    assert_eq!([&finding["unit"], &finding["count"]], [7, 5]);
}

#[test]
fn a_forwarded_unit_is_judged_only_by_what_its_map_knows() {
    let real = TestPlant::with_loops("{tag: TC1}");
    let address = real.server.tcp_addresses()[0];
    let gateway = TestPlant::new(&format!(
        "{{unit: 1, model: remote, tcp: '{address}', map: moore-353, loops: [{{tag: TC1}}]}},
         {{unit: 2, remote_unit: 1, model: remote, tcp: '{address}'}}"
    ));
    let unmapped: Master = gateway.unit(2);
    unmapped.read(41952, 2);
    gateway.read(41900, 10);
    assert_eq!(gateway.try_read(460_000, 1), Err(2));
    assert_no_findings(&gateway);
    let polls = gateway.api().get("/api/audit")["polls"].clone();
    assert_eq!([&polls[0]["errors"], &polls[1]["errors"]], [0, 1]);

    gateway.read(41952, 2);
    take_finding(&gateway, "split_value TC1.PF", "1 too high");
}

#[test]
fn a_master_with_another_framing_is_told_so() {
    let read = bytes("03 079E 0002");
    for (framing, frame, words) in [
        (
            "tcp",
            rtu(1, &bytes("03 0000 0001")),
            "sends Modbus RTU frames",
        ),
        ("tcp", rtu(1, &read), "`framing: rtu`"),
        ("tcp", b":010300000001FB\r\n".to_vec(), "`framing: ascii`"),
        ("rtu", b":010300000001FB\r\n".to_vec(), "expects Modbus RTU"),
        ("rtu", mbap(7, 1, &read), "sends Modbus TCP frames"),
    ] {
        let listener = format!("{{tcp: 0, framing: {framing}}}");
        let plant = TestPlant::with_files(&listener, &format!("devices: [{DEVICES}]"), &[]);
        let stream = TcpStream::connect(plant.server.tcp_addresses()[0]).unwrap();
        let wire = Wire::from_stream(stream.try_clone().unwrap());
        wire.send(&frame);
        // The server closes its side once it has dealt with all that was sent.
        let _ = stream.shutdown(Shutdown::Write);
        assert!(wire.is_closed());
        take_finding(&plant, "wrong_framing", words);
    }
}
