//! The audit of masters, the explanation of wrong numbers, and the audit of tag lists.

mod explain;
mod lists;
mod polls;
mod reads;
mod writes;

use serde_json::Value;

use crate::support::TestPlant;

/// Unit 1 is a 353 of two loops, unit 5 a meter with gaps, and unit 100 the link's module.
const DEVICES: &str = "
  {unit: 1, model: moore-353, loops: [
    {tag: TC1, range: [100, 500], units: DEG F, setpoint: 300, valve: 40, mode: auto,
     process: {value: 250.5}, alarms: [{type: hi, limit: 400}, {type: lo, limit: 200}, {type: none}, {type: none}]},
    {tag: FC2, fco: 102, setpoint: 20, mode: manual, process: {value: 12.5}}]},
  {unit: 5, model: generic, points: [
    {name: FLOW, address: 30001, type: f32, value: 18.7, units: GPM},
    {name: COLD, address: 30003, type: i16, scale: 0.1, value: -12.3, units: C},
    {name: ENERGY, address: 30011, type: u32, value: 123456},
    {name: SPEED, address: 40001, type: u16, scale: 0.1, access: rw,  value: 45.6},
    {name: LIMIT, address: 40011, type: i32, access: rw},
    {name: GAIN, address: 40013, type: f32, access: rw},
    {name: RESET, address: 40021, type: u16, access: w},
    {name: READY, address: 40031, bit: 2}]},
  {unit: 100, model: 1771-lia2}";

fn plant() -> TestPlant {
    TestPlant::new(DEVICES)
}

fn findings(plant: &TestPlant) -> Vec<Value> {
    plant.api().get("/api/audit")["findings"]
        .as_array()
        .unwrap()
        .clone()
}

/// Gives each finding or guess as its kind and its point, if it has one.
fn kinds_of(items: &[Value]) -> Vec<String> {
    let describe = |item: &Value| {
        let point = item["point"].as_str().unwrap_or("");
        format!("{} {point}", item["kind"].as_str().unwrap())
            .trim_end()
            .into()
    };
    items.iter().map(describe).collect()
}

#[track_caller]
fn assert_no_findings(plant: &TestPlant) {
    assert_eq!(findings(plant), Vec::<Value>::new());
}

/// Checks that there is just this finding and that its message has `words`, and starts afresh.
#[track_caller]
fn take_finding(plant: &TestPlant, kind_and_point: &str, words: &str) -> Value {
    let mut found = findings(plant);
    assert_eq!(kinds_of(&found), [kind_and_point], "{found:#?}");
    let finding = found.remove(0);
    assert!(
        finding["message"].as_str().unwrap().contains(words),
        "{finding}"
    );
    plant.api().send("DELETE", "/api/audit", Value::Null);
    finding
}

/// Makes a read by its wire address.
fn read_request(function: u8, offset: u16, count: u16) -> Vec<u8> {
    [&[function][..], &offset.to_be_bytes(), &count.to_be_bytes()].concat()
}
