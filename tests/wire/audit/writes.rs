//! The mistakes that lie in what is written, and when.

use serde_json::json;

use super::{DEVICES, assert_no_findings, findings, kinds_of, plant, take_finding};
use crate::support::TestPlant;

fn high_word_first(bits: u32) -> [u16; 2] {
    [(bits >> 16) as u16, bits as u16]
}

fn low_word_first(bits: u32) -> [u16; 2] {
    [bits as u16, (bits >> 16) as u16]
}

#[test]
fn a_float_in_the_wrong_order_is_named_whether_or_not_it_is_taken() {
    let plant = plant();
    assert_eq!(
        plant.write(41953, &high_word_first(340_f32.to_bits())),
        Err(3)
    );
    take_finding(
        &plant,
        "word_order TC1.SF",
        "would be 340 if it were sent high word first (abcd)",
    );
    for meant in [60.0, 60.3, 72.4, 25.7, 12.34, 1.0_f32] {
        let _ = plant.write(41973, &high_word_first(meant.to_bits()));
        take_finding(&plant, "word_order FC2.SF", &format!("would be {meant} if"));
    }
    let bytes_swapped = low_word_first(60.3_f32.to_bits()).map(u16::swap_bytes);
    let _ = plant.write(41973, &bytes_swapped);
    take_finding(
        &plant,
        "word_order FC2.SF",
        "60.3 if it were sent low word first with swapped bytes",
    );
    plant
        .unit(5)
        .write(40013, &low_word_first(2.5_f32.to_bits()))
        .unwrap();
    take_finding(
        &plant,
        "word_order GAIN",
        "The unit takes it high word first",
    );
}

#[test]
fn every_float_of_a_write_is_judged() {
    let plant = plant();
    let words = [
        low_word_first(30_f32.to_bits()),
        high_word_first(55_f32.to_bits()),
    ];
    plant.write(41973, words.as_flattened()).unwrap();
    take_finding(&plant, "word_order FC2.VF", "would be 55");
}

#[test]
fn sensible_numbers_are_not_suspected_however_small_large_or_long() {
    let plant = plant();
    let meter = plant.unit(5);
    for number in [
        0.0,
        -0.0,
        1e-7,
        3.3e-12,
        5e12,
        -40.0,
        1.0 / 3.0,
        98_765.43_f32,
    ] {
        meter
            .write(40013, &high_word_first(number.to_bits()))
            .unwrap();
    }
    // The last ones are a flag, a mask, and a count that passes a multiple of 65,536.
    for number in [
        5,
        -5,
        70_000,
        1_000_000,
        0x0100_0000,
        0x00FF_0000,
        0x0063_FFFF,
        0x0064_0000_i32,
    ] {
        meter
            .write(40011, &high_word_first(number.cast_unsigned()))
            .unwrap();
    }
    assert_no_findings(&plant);
}

#[test]
fn a_long_integer_in_the_wrong_order_and_an_integer_for_a_float_are_named() {
    let plant = plant();
    for meant in [1500, -250_i32] {
        plant
            .unit(5)
            .write(40011, &low_word_first(meant.cast_unsigned()))
            .unwrap();
        take_finding(&plant, "word_order LIMIT", &format!("would be {meant} if"));
    }
    plant.write(41973, &low_word_first(60)).unwrap();
    take_finding(&plant, "integer_for_float FC2.SF", "the integer 60");
}

#[test]
fn a_float_written_in_halves_is_one_finding() {
    let plant = plant();
    assert_eq!(plant.write(41953, &[0]), Err(2));
    assert_eq!(plant.write(41954, &[0x43AA]), Err(2));
    assert_eq!(
        take_finding(&plant, "half_write TC1.SF", "function 16")["count"],
        2
    );
    assert_eq!(plant.write_real(41954, 340.0), Err(2));
    take_finding(
        &plant,
        "split_value TC1.SF",
        "The write of 2 registers from 41954 starts inside",
    );
}

#[test]
fn a_refused_write_is_named_by_its_cause() {
    let plant = plant();
    assert_eq!(plant.write_real(41955, 10.0), Err(4));
    take_finding(&plant, "refused_by_mode TC1.VF", "auto");
    assert_eq!(plant.write_real(41951, 300.0), Err(2));
    take_finding(&plant, "read_only TC1.PF", "Make the tag read-only");
    assert_eq!(plant.write_real(41953, 900.0), Err(3));
    take_finding(&plant, "bad_value TC1.SF", "900 is outside");
    assert_eq!(plant.write_real(41993, 50.0), Err(2));
    take_finding(&plant, "nothing_there", "loop 3");
    assert_eq!(plant.unit(5).write(40001, &[1, 2]), Err(2));
    take_finding(&plant, "outside_map", "register 40002 is outside");

    let read_only = TestPlant::with_files(
        "{tcp: 0, read_only: true}",
        &format!("devices: [{DEVICES}]"),
        &[],
    );
    assert_eq!(read_only.write_real(41953, 310.0), Err(1));
    take_finding(&read_only, "read_only TC1.SF", "the listener is read-only");
}

#[test]
fn an_injected_fault_is_not_the_masters_mistake() {
    for fault in [
        json!({"unit": 1, "kind": "exception", "code": 4}),
        json!({"unit": 1, "kind": "diagnostic", "code": 0x83}),
    ] {
        let plant = plant();
        plant.api().send("POST", "/api/faults", fault);
        for _ in 0..12 {
            assert_eq!(plant.write_real(41953, 310.0), Err(4));
        }
        assert_no_findings(&plant);
    }
}

#[test]
fn the_same_write_over_and_over_is_a_finding_from_the_tenth() {
    let plant = plant();
    for _ in 0..9 {
        plant.write_real(41953, 310.0).unwrap();
    }
    assert_no_findings(&plant);
    plant.write_real(41953, 310.0).unwrap();
    assert_eq!(kinds_of(&findings(&plant)), ["repeated_write TC1.SF"]);
}

#[test]
fn changing_values_commands_pointers_and_global_channels_may_be_written_without_end() {
    let plant = plant();
    let (meter, module) = (plant.unit(5), plant.unit(100));
    let acknowledge = plant.api().get("/api/points/TC1.NA")["wire_address"]
        .as_u64()
        .unwrap();
    for turn in 0..30_u8 {
        plant
            .write_real(41953, 310.0 + f32::from(turn % 2))
            .unwrap();
        plant.write_coil(acknowledge as u32 + 1, 0).unwrap();
        plant.write(40058, &[1]).unwrap();
        meter.write(40021, &[1]).unwrap();
        module.write(49307, &[2048]).unwrap();
    }
    assert_no_findings(&plant);
}

#[test]
fn a_master_may_repeat_a_write_whose_reply_a_fault_spoils() {
    let plant = plant();
    plant.api().send(
        "POST",
        "/api/faults",
        json!({"unit": 1, "kind": "wrong_transaction"}),
    );
    for _ in 0..12 {
        plant.wire.send_request(1, "10 07A0 0002 04 0000 439B");
        plant.wire.receive(12);
    }
    assert_no_findings(&plant);
}

#[test]
fn a_write_of_another_type_or_one_register_low_is_named_by_what_was_meant() {
    let plant = plant();
    assert_eq!(plant.write(41953, &high_word_first(350)), Err(3));
    take_finding(&plant, "integer_for_float TC1.SF", "the integer 350 ");
    plant.write(41973, &high_word_first(5)).unwrap();
    take_finding(&plant, "integer_for_float FC2.SF", "the integer 5 ");
    assert_eq!(plant.write_real(40212, 50.0), Err(3));
    take_finding(&plant, "float_for_integer FC2.SI", "the float 50");
    plant.write(40212, &[50]).unwrap();
    take_finding(&plant, "unscaled_value FC2.SI", "the code of -2.0%");
    assert_eq!(plant.write_real(41952, 340.0), Err(2));
    take_finding(&plant, "split_value TC1.SF", "probably 1 too low");

    for code in [0, 1, 128, 2048] {
        plant.write(40213, &[code]).unwrap();
    }
    assert_no_findings(&plant);
}
