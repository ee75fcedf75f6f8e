//! The one name of a point, the search for it, and what an unknown name suggests.

use serde_json::{Value, json};

use crate::support::{TestPlant, load};

const DEVICES: &str = "
    {unit: 1, model: moore-353, tag: BOILER, loops: [{tag: TC2053, range: [0.1, 309.1]},
      {tag: TWIN}, {tag: LI7, display: analog, inputs: [{value: 1}]}]},
    {unit: 2, model: moore-353, loops: [{tag: TWIN}]},
    {unit: 3, model: generic, tag: METER, points: [
      {name: Voltage, address: 30001, type: f32}, {name: Limit, address: 40001, type: u32},
      {name: Stage, address: 40010, type: u16, bit: 0, width: 3, access: rw, limits: [0, 4]}]},
    {unit: 4, model: remote, tcp: '127.0.0.1:1', map: moore-353, loops: [{tag: FAR}]},
    {unit: 100, model: 1771-lia2}";

fn error_of(plant: &TestPlant, method: &str, path: &str, body: Value) -> String {
    let body = if body.is_null() {
        String::new()
    } else {
        body.to_string()
    };
    let (status, reply) = plant.api().request(method, path, &[], &body);
    assert!(status >= 400, "{path}: {reply}");
    reply["error"].as_str().unwrap().into()
}

fn suggestion_in(message: &str) -> Option<&str> {
    let (_, rest) = message.split_once("; did you mean `")?;
    Some(rest.split_once("`?")?.0)
}

fn found(plant: &TestPlant, unit: u8, search: &str) -> Vec<String> {
    let page = plant
        .api()
        .get(&format!("/api/points?unit={unit}&search={search}"));
    let points = page["points"].as_array().unwrap().iter();
    points
        .map(|point| point["name"].as_str().unwrap().into())
        .collect()
}

#[test]
fn a_refusal_names_the_point_by_its_tag_and_has_short_numbers() {
    let plant = TestPlant::new(DEVICES);
    for (name, value, start) in [
        ("1/TC2053.PF", json!(1), "TC2053.PF is read-only"),
        ("TC2053.SF", json!("x"), "TC2053.SF: \"x\" does not fit"),
        ("TC2053.SF", json!(900), "TC2053.SF: 900 is outside -30.8"),
        ("TC2053.SF", json!(-3e38), "TC2053.SF: -3e38 is outside"),
        (
            "TC2053.PGF",
            json!(2.4245e-41),
            "TC2053.PGF: 2.4245e-41 is outside",
        ),
        (
            "1/TC2053.PID.O1",
            json!(1),
            "TC2053.PID.O1 is a block's output",
        ),
        ("R40010", json!(7), "Stage: 7 is outside 0 to 4"),
        ("4/L1SF", json!(1), "FAR.SF: unit 4 is forwarded"),
        ("global.7", json!(-1), "GLOBAL7: -1 does not fit"),
    ] {
        let path = format!("/api/points/{name}");
        let error = error_of(&plant, "PUT", &path, json!({ "value": value }));
        assert!(error.starts_with(start), "{name}: {error}");
    }
}

#[test]
fn a_plant_file_is_refused_in_short_numbers() {
    for (keys, expected) in [
        ("range: [0.1, 309.1], setpoint: 900", " to 340, found 900"),
        ("range: [1e-40, 0]", "found [1e-40, 0]"),
        ("pid: {gain: 1e-40}", "found 1e-40"),
        ("process: {lag_s: -1e-40}", "found -1e-40"),
        ("number: 1e-40", "1e-40"),
    ] {
        let devices = format!("devices: [{{unit: 1, model: moore-353, loops: [{{{keys}}}]}}]");
        let error = load(&[("plant.yaml", &devices)]).err().unwrap();
        assert!(
            error.contains(expected) && !error.contains("0000000"),
            "{error}"
        );
    }
}

#[test]
fn a_search_finds_the_manuals_code_and_any_address_inside_a_value() {
    let plant = TestPlant::new(DEVICES);
    for search in [
        "L1SF", "l1sf", "41953", "41954", "401954", "441954", "31954", "301954", "341954",
    ] {
        assert_eq!(found(&plant, 1, search), ["1/TC2053.SF"], "{search}");
        assert_eq!(found(&plant, 4, search), ["4/FAR.SF"], "{search}");
    }
    assert_eq!(found(&plant, 1, "L%23SF"), ["1/TC2053.SF", "1/TWIN.SF"]);
    assert_eq!(found(&plant, 1, "twin+PV"), ["1/TWIN.PF"]);
    assert_eq!(found(&plant, 1, "10296"), ["1/TC2053.A"]);
    // This device has input registers of its own.
    assert_eq!(found(&plant, 3, "30002"), ["3/Voltage"]);
    assert_eq!(found(&plant, 3, "40002"), ["3/Limit"]);
    assert_eq!(found(&plant, 3, "400010"), ["3/Stage", "3/R40010"]);
    assert!(found(&plant, 1, "141954").is_empty());
}

#[test]
fn an_unknown_point_suggests_one_that_exists() {
    let plant = TestPlant::new(DEVICES);
    for (name, expected) in [
        ("TC2053.PV", Some("TC2053.PF")),
        ("TC2053.sp", Some("TC2053.SF")),
        ("TC2053.OP", Some("TC2053.VF")),
        ("TC2053.CV", Some("TC2053.VF")),
        ("TC2053.OUT", Some("TC2053.VF")),
        ("LI7.PV", Some("LI7.P1F")),
        ("TC2053.TSFP", Some("TC2053.TSPF")),
        ("TC2035.SF", Some("TC2053.SF")),
        ("tc2053.pv", Some("TC2053.PF")),
        ("TC2053", Some("TC2053.PF")),
        ("TC2053.L1SF", Some("TC2053.SF")),
        ("1/L2SF", Some("1/TWIN.SF")),
        ("TC2053.PDI.O1", Some("TC2053.PID.O1")),
        ("TC2053.PID.OUT", Some("TC2053.PID.O1")),
        ("2/TWINN.SF", Some("2/TWIN.SF")),
        ("TWINN.SF", Some("1/TWIN.SF")),
        ("2/TC2053.SF", Some("1/TC2053.SF")),
        ("BOILER.STGA", Some("BOILER.STAG")),
        ("METER.voltage", Some("METER.Voltage")),
        ("Votlage", Some("Voltage")),
        ("FAR.SP", Some("FAR.SF")),
        ("TC2053.RF", None),
        ("TC2053.QQQQQQ", None),
        ("NOWHERE.PF", None),
        ("1/L0SF", None),
        ("1/L999SF", None),
        ("%C3%A9.%C3%A9.", None),
    ] {
        let error = error_of(&plant, "GET", &format!("/api/points/{name}"), Value::Null);
        assert_eq!(suggestion_in(&error), expected, "{error}");
    }
}

#[test]
fn unknown_loops_and_inputs_suggest_the_nearest() {
    let plant = TestPlant::new(DEVICES);
    for (path, expected) in [
        ("/api/points?unit=1&loop=TC2035", "TC2053"),
        ("/api/points?unit=4&loop=far", "FAR"),
        ("/api/events?points=TC2053.PV", "TC2053.PF"),
        ("/api/inputs/TC2053.PV", "TC2053.process"),
        ("/api/inputs/TC2035.proces", "TC2053.process"),
        ("/api/inputs/2/TWIN.PF", "2/TWIN.process"),
    ] {
        let error = error_of(&plant, "GET", path, Value::Null);
        assert_eq!(suggestion_in(&error), Some(expected), "{error}");
    }
    for (key, name, expected) in [("loop", "TC2035", "TC2053"), ("input", "PV", "process")] {
        let fault = json!({"unit": 1, "kind": "frozen_sensor", key: name});
        let error = error_of(&plant, "POST", "/api/faults", fault);
        assert_eq!(suggestion_in(&error), Some(expected), "{error}");
    }
}

#[test]
fn an_unknown_signal_or_wire_in_a_plant_file_suggests_the_nearest() {
    for (keys, expected) in [
        ("process: {signal: TC2053.PV}", "TC2053.PF"),
        ("process: {signal: TC2035.OUT}", "TC2053.VF"),
        ("process: {signal: L1SF}", "TC2053.SF"),
        ("blocks: {PID: {input_p: TC2035.PID.O1}}", "TC2053"),
        ("blocks: {PID: {input_s: SETTP.O1}}", "SETPT"),
    ] {
        let devices = format!(
            "devices: [{{unit: 1, model: moore-353, \
             loops: [{{tag: TC2053}}, {{fco: 101, {keys}}}]}}]"
        );
        let error = load(&[("plant.yaml", &devices)]).err().unwrap();
        assert_eq!(suggestion_in(&error), Some(expected), "{error}");
    }
}
