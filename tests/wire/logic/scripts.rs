//! `on_write` and `on_scan`.

use serde_json::json;

use super::{get, script_errors, set};
use crate::support::TestPlant;

pub const POINTS: &str = "points: [
    {name: COMMAND, address: 40001, type: u16, access: rw},
    {name: TARGET, address: 40002, type: u16, scale: 0.1, access: rw},
    {name: DONE, address: 40003, type: u16},
    {name: LEVEL, address: 40004, type: u16, scale: 0.1, limits: [0, 50]},
    {name: GO, address: 40005, bit: 3, access: rw},
    {name: BUSY, address: 40005, bit: 4},
    {name: STATE, address: 40011, type: text, length: 6}]";

fn scripted(key: &str, script: &str) -> TestPlant {
    TestPlant::new(&format!(
        "{{unit: 1, model: generic, tag: M, {POINTS}, {key}: {}}},
         {{unit: 2, model: moore-353, loops: [{{tag: TC1, process: {{signal: DONE}}}}, {{tag: TC2, process: {{value: 12.5}}}}]}}",
        json!(script)
    ))
}

#[test]
fn on_write_runs_for_each_point_once_the_whole_request_is_in() {
    let plant = scripted(
        "on_write",
        "DONE += 1; if point == \"COMMAND\" { LEVEL = value + TARGET + TC2.PF; STATE = \"GO\" + value; }",
    );
    plant.write(40001, &[3, 25]).unwrap();
    assert_eq!(plant.read(40001, 4), [3, 25, 2, 180]);
    assert_eq!(get(&plant, "STATE"), "GO3");
    // A write through the API is one too, and other devices follow what the script has set.
    set(&plant, "TARGET", 1);
    plant.advance(0.1);
    assert_eq!(get(&plant, "TC1.PF"), 3);
}

#[test]
fn a_refusal_gives_its_code_and_undoes_the_write_with_all_that_the_script_did() {
    let plant = scripted(
        "on_write",
        "DONE += 1; if point == \"TARGET\" { refuse(COMMAND, \"not now\"); }",
    );
    for code in [1, 2, 3, 4, 6, 200] {
        assert_eq!(plant.write(40001, &[code, 7]), Err(code as u8));
        assert_eq!(plant.read(40001, 3), [0, 0, 0]);
    }
    assert_eq!(script_errors(&plant), [""; 0]);
    plant.write(40001, &[6]).unwrap();
    let (_, reply) = plant
        .api()
        .request("PUT", "/api/points/TARGET", &[], r#"{"value": 1}"#);
    assert_eq!(reply, json!({"error": "TARGET: not now", "exception": 6}));
}

#[test]
fn a_script_may_change_what_was_written_and_hears_of_a_registers_bits() {
    let plant = scripted(
        "on_write",
        "if point == \"GO\" && value { M.BUSY = true; signal(\"1/GO\") = false; }",
    );
    plant.write(40005, &[0b1000]).unwrap();
    assert_eq!(plant.word(40005), 0b1_0000);
}

#[test]
fn a_script_that_fails_gives_exception_04_and_changes_nothing() {
    for (script, cause) in [
        ("loop {}", "within 50000 steps"),
        (
            "let text = \"x\"; loop { text += text; }",
            "longer than 1000",
        ),
        (
            "let items = []; loop { items.push([1, 2, 3]); }",
            "longer than 1000",
        ),
        (
            "let items = []; items.pad(2000000000, 1);",
            "longer than 1000",
        ),
        (
            "fn deep(n) { if n > 0 { 1 + deep(n + 1) } else { 0 } } deep(1);",
            "too deeply",
        ),
        ("DONE = 9223372036854775807 + value;", "overflow"),
        ("DONE = value % 0;", "zero"),
        ("LEVEL = 1 / 0;", "LEVEL would be inf"),
        ("LEVEL = \"high\";", "expected a number or a bit for LEVEL"),
        ("STATE = \"much too long\";", "at most 6 characters"),
        ("DONE = STATE * 2;", "do not go together"),
        ("refuse(0);", "from 1 to 255"),
        ("throw \"no air\";", "no air"),
    ] {
        let plant = scripted("on_write", &format!("DONE = 5; {script}"));
        assert_eq!(plant.write(40001, &[1]), Err(4), "{script}");
        assert_eq!(plant.read(40001, 4), [0; 4]);
        assert!(
            script_errors(&plant)[0].contains(cause),
            "{:?}",
            script_errors(&plant)
        );
        assert_eq!(plant.api().get("/api/audit")["findings"], json!([]));
    }
}

#[test]
fn on_scan_runs_once_a_scan_and_keeps_fractions_that_its_registers_lack() {
    let plant = scripted("on_scan", "DONE += 1; LEVEL += 0.01;");
    assert_eq!(plant.read(40003, 2), [0, 0]);
    plant.write(40001, &[1]).unwrap();
    plant.advance(3.0);
    assert_eq!(plant.read(40003, 2), [30, 3]);
}

#[test]
fn a_number_stops_at_its_limits_and_an_integer_at_the_end_of_its_type() {
    let plant = scripted(
        "on_scan",
        "if GO { DONE -= 1; LEVEL -= 1; } else { DONE += 40000; LEVEL += 40; }",
    );
    plant.advance(0.5);
    assert_eq!(plant.read(40003, 2), [65_535, 500]);
    set(&plant, "GO", true);
    plant.advance(0.1);
    assert_eq!(plant.read(40003, 2), [65_534, 490]);
}

#[test]
fn a_timer_in_on_scan_counts_from_a_write_at_time_zero() {
    let plant = scripted("on_scan", "BUSY = on_delay(GO, 1);");
    set(&plant, "GO", true);
    plant.advance(0.9);
    assert_eq!(get(&plant, "BUSY"), false);
    plant.advance(0.1);
    assert_eq!(get(&plant, "BUSY"), true);
}

#[test]
fn an_endless_on_scan_is_a_fault_of_its_device_alone_and_is_tried_again_later() {
    let plant = scripted("on_scan", "DONE += 1; while COMMAND == 1 {}");
    plant.write(40001, &[1]).unwrap();
    plant.unit(2).write_real(41973, 60.0).unwrap();
    plant.advance(5.0);
    assert_eq!((plant.word(40003), script_errors(&plant).len()), (0, 1));
    assert_eq!(plant.unit(2).real(41973), 60.0);
    plant.write(40001, &[0]).unwrap();
    plant.advance(6.0);
    assert_eq!((plant.word(40003), script_errors(&plant).len()), (10, 0));
}

#[test]
fn a_map_brings_its_scripts_to_each_device_that_does_not_replace_them() {
    let plant = TestPlant::with_files(
        "{tcp: 0}",
        "devices: [{unit: 1, model: generic, map: m.yaml}, {unit: 2, model: generic, map: m.yaml, on_scan: 'DONE += 2'}]",
        &[("m.yaml", &format!("{POINTS}\non_scan: DONE += 1"))],
    );
    plant.advance(1.0);
    assert_eq!([plant.word(40003), plant.unit(2).word(40003)], [10, 20]);
}
