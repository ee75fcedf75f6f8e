//! The list of polls, what they leave unread, the log and the audit's bounds.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use super::{DEVICES, assert_no_findings, findings, plant, read_request};
use crate::support::{PlantFolder, TestPlant, Wire, mbap};

#[test]
fn a_poll_counts_the_requests_of_all_a_masters_connections() {
    let plant = plant();
    for _ in 0..3 {
        plant.unit(1).read(41951, 6);
    }
    plant.write_real(41953, 310.0).unwrap();
    assert_eq!(plant.write_real(41953, 900.0), Err(3));
    plant.unit(5).request(&read_request(4, 0, 3)).unwrap();

    let report = plant.api().get("/api/audit");
    let fields = [
        "master", "unit", "function", "address", "count", "points", "requests", "errors",
    ];
    let polls = report["polls"].as_array().unwrap();
    let rows: Vec<Value> = polls
        .iter()
        .map(|poll| json!(fields.map(|field| &poll[field])))
        .collect();
    assert_eq!(
        rows,
        [
            json!([
                "127.0.0.1",
                1,
                3,
                "41951",
                6,
                ["TC1.PF", "TC1.SF", "TC1.VF"],
                3,
                0
            ]),
            json!(["127.0.0.1", 1, 16, "41953", 2, ["TC1.SF"], 2, 1]),
            json!(["127.0.0.1", 5, 4, "30001", 3, ["FLOW", "COLD"], 1, 0]),
        ]
    );
    assert!(polls[0]["period_s"].is_f64() && polls[2]["period_s"].is_null());
    assert_eq!(
        [
            &report["masters"][0]["requests"],
            &report["masters"][0]["errors"]
        ],
        [6, 1]
    );

    let of_meter = plant.api().get("/api/audit?unit=5");
    assert_eq!(
        (&of_meter["total_polls"], &of_meter["findings"]),
        (&json!(1), &json!([]))
    );
    assert_eq!(
        plant.api().get("/api/audit?offset=2")["polls"],
        of_meter["polls"]
    );
}

#[test]
fn the_line_load_is_the_time_of_an_exchange_over_its_period() {
    let plant = plant();
    plant.read(41951, 60);
    plant.read(41951, 60);
    for (query, baud) in [("", 19_200.0), ("?baud=9600", 9600.0)] {
        let report = plant.api().get(&format!("/api/audit{query}"));
        let poll = &report["polls"][0];
        let seconds = poll["line_load"].as_f64().unwrap() * poll["period_s"].as_f64().unwrap();
        // The request, the reply and two gaps, in characters of 11 bits.
        assert!((seconds - (8.0 + 125.0 + 7.0) * 11.0 / baud).abs() < 1e-6);
        assert_eq!(report["masters"][0]["line_load"], poll["line_load"]);
    }
    assert_eq!(plant.http("/api/audit?baud=0", &[], None).0, 400);
}

#[test]
fn what_no_master_reads_of_a_polled_loop_is_listed() {
    let plant = plant();
    let unread = || plant.api().get("/api/audit")["unread"].clone();
    assert_eq!(unread(), json!([]));
    plant.read(41951, 2);
    // The integer view will do for the setpoint, through either function.
    plant.request(&read_request(4, 201, 1)).unwrap();
    assert_eq!(
        unread(),
        json!([{"unit": 1, "loop": "TC1", "alarms": ["TC1.A1", "TC1.A2"], "points": ["TC1.VF", "TC1.A", "TC1.NA"]}])
    );
    plant.read(41955, 2);
    plant.coils(296, 48);
    assert_eq!(unread(), json!([]));
}

#[test]
fn a_finding_is_logged_once_and_a_reload_starts_afresh() {
    let folder = PlantFolder::new(&format!("devices: [{DEVICES}]"));
    let mut server = folder.serve(&[]);
    for _ in 0..5 {
        let master = server.unit(1);
        master.read(41952, 2);
        master.read(41971, 5);
        // These two join.
        master.read(41951, 5);
        master.read(41956, 1);
    }
    let report = server.api().get("/api/audit");
    assert_eq!(
        [
            &report["findings"][0]["count"],
            &report["findings"][1]["count"]
        ],
        [5, 5]
    );

    server.signal(Signal::SIGHUP);
    server.wait_for("reloaded");
    let report = server.api().get("/api/audit");
    assert_eq!([&report["findings"], &report["polls"]], [&json!([]); 2]);
    let log = server.stop(Signal::SIGTERM);
    let lines: Vec<&str> = log
        .lines()
        .filter(|line| line.contains("audit: "))
        .collect();
    assert_eq!(lines.len(), 2, "{log}");
    assert!(
        lines[0].contains("split_value: The read of 2 registers from 41952"),
        "{log}"
    );
}

#[test]
fn a_scan_of_every_address_fills_the_audit_and_no_more() {
    let plant = TestPlant::new("{unit: 1, model: generic, areas: [[40001, 465536]]}");
    let wire = Wire::tcp(plant.server.tcp_addresses()[0]);
    for first in (0..33_000).step_by(100) {
        let reads = (first..first + 100).flat_map(|offset| mbap(0, 1, &read_request(3, offset, 1)));
        wire.send(&reads.collect::<Vec<u8>>());
        wire.receive(100 * 11);
    }
    let report = plant.api().get("/api/audit");
    assert_eq!(
        (&report["total_polls"], &report["full"]),
        (&json!(32_768), &json!(true))
    );
    assert_eq!(
        [
            report["polls"].as_array().unwrap().len(),
            findings(&plant).len()
        ],
        [1000; 2]
    );

    assert_eq!(
        plant.api().send("DELETE", "/api/audit", Value::Null)["full"],
        false
    );
    assert_no_findings(&plant);
    wire.expect(1, "03 FFFF 0001", "03 02 0000");
    assert_eq!(findings(&plant).len(), 1);
}

#[test]
fn a_master_that_reads_every_exported_tag_gets_no_finding() {
    let demo = concat!(env!("CARGO_MANIFEST_DIR"), "/maps/plants/demo.yaml");
    let (_, tags, _) = crate::support::run(&["tags", demo, "--format", "json"]);
    let text = crate::support::repository_file("maps/plants/demo.yaml");
    let plant = TestPlant::with_files("{tcp: 0}", &text[text.find("devices:").unwrap()..], &[]);
    let wire = Wire::tcp(plant.server.tcp_addresses()[0]);
    let tags: Vec<Value> = serde_json::from_str(&tags).unwrap();
    for tag in &tags {
        let function = match tag["table"].as_str().unwrap() {
            "coil" => 1,
            "discrete" => 2,
            "holding" => 3,
            _ => 4,
        };
        let count = match tag["type"].as_str().unwrap() {
            "text" => tag["characters"].as_u64().unwrap().div_ceil(2),
            "f32" | "u32" | "i32" => 2,
            _ => 1,
        };
        let request = read_request(
            function,
            tag["wire_address"].as_u64().unwrap() as u16,
            count as u16,
        );
        wire.send(&mbap(0, tag["unit_id"].as_u64().unwrap() as u8, &request));
        wire.receive(9 + if function <= 2 { 1 } else { 2 * count as usize });
    }
    assert_no_findings(&plant);
    let report = plant.api().get("/api/audit");
    assert_eq!(
        (&report["total_polls"], &report["unread"]),
        (&json!(tags.len()), &json!([]))
    );
}
