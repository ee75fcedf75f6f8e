//! What the list of devices shows of each kind of loop and device.

use serde_json::{Value, json};

use crate::support::TestPlant;

fn first_device(plant: &TestPlant) -> Value {
    plant.api().get("/api/devices")[0].take()
}

#[test]
fn a_device_whose_values_are_left_out_still_shows_its_alarms() {
    let plant = TestPlant::new(
        "{unit: 1, model: moore-353, loops: [{tag: CALM},
           {tag: HOT, setpoint: 90, alarms: [{type: hi, limit: 80}]}]},
         {unit: 2, model: moore-353, loops: [{}]}",
    );
    let devices = plant.api().get("/api/devices?values_of=2");
    assert_eq!(devices[0]["loops"], json!([]));
    assert_eq!(devices[0]["loop_tags"], json!(["CALM", "HOT"]));
    assert_eq!(devices[0]["unacknowledged_loops"], json!(["HOT"]));
    assert_eq!(devices[1]["loops"][0]["setpoint"], 50.0);

    plant
        .api()
        .send("PUT", "/api/points/HOT.NA", json!({"value": false}));
    let devices = plant.api().get("/api/devices?values_of=");
    assert_eq!(devices[0]["active_loops"], json!(["HOT"]));
    assert_eq!(devices[0]["unacknowledged_loops"], json!([]));
    assert_eq!(devices[1]["loops"], json!([]));
    assert_eq!(plant.http("/api/devices?values_of=1,x", &[], None).0, 400);
}

#[test]
fn a_batch_shows_its_step_and_its_phase() {
    let plant = TestPlant::with_loops(
        "{tag: BATCH, display: sequencer, pcom: true, program: [{time_min: 5}, {time_min: 3}],
          blocks: {ODS: {pmsg_01: FILL, pm01_ss: 1}}}",
    );
    assert_eq!(first_device(&plant)["loops"][0]["phase"], "ready");
    plant.write_coil(9104, 1).unwrap();
    plant.advance(60.0);
    let mut batch = first_device(&plant)["loops"][0].take();
    assert_eq!(batch["phase"], "running");
    let remaining = batch["sequence"]["remaining_min"].take().as_f64().unwrap();
    assert!((remaining - 4.0).abs() < 0.01, "{remaining}");
    assert_eq!(
        batch["sequence"],
        json!({
            "step": 1, "steps": 2, "recipe": 1, "remaining_min": null, "message": "FILL",
            "held": false, "completed": false
        })
    );
}

#[test]
fn indicators_and_pushbuttons_show_their_own_names() {
    let plant = TestPlant::with_loops(
        "{display: analog, units: KG, inputs: [{value: 12.5}], blocks: {ODA: {p1_tag: LEVEL}}},
         {display: discrete, inputs: [{value: 1}, {value: 0}, {value: 0}],
          blocks: {ODD: {i1_tag: PUMP}}},
         {display: pushbutton, inputs: [{value: 1}],
          blocks: {ODP: {g1_tag: FAN, g1_f1_tag: RUNS}}}",
    );
    plant.advance(0.2);
    let loops = first_device(&plant)["loops"].take();
    assert_eq!(
        loops[0]["readings"][0],
        json!({"name": "LEVEL", "value": 12.5, "units": "KG"})
    );
    assert_eq!(
        loops[1]["readings"],
        json!([
            {"name": "D0O", "value": true, "units": ""},
            {"name": "PUMP", "value": false, "units": ""}
        ])
    );
    assert_eq!(
        loops[2]["readings"][0],
        json!({"name": "FAN", "value": "RUNS", "units": ""})
    );
}

#[test]
fn a_resolver_shows_its_speed() {
    let plant = TestPlant::new(
        "{unit: 1, model: amci-1741, channels: [{max_rpm: 60, drive: {value: 50}}]}",
    );
    plant.advance(1.0);
    assert_eq!(
        first_device(&plant)["loops"][0]["readings"],
        json!([{"name": "X", "value": 30, "units": "RPM"}])
    );
}

#[test]
fn a_generic_device_shows_its_first_points() {
    let spares: String = (2..20)
        .map(|number| {
            format!(
                ", {{name: P{number}, address: {}, type: u16}}",
                40000 + number
            )
        })
        .collect();
    let plant = TestPlant::new(&format!(
        "{{unit: 1, model: generic, points: [{{name: Voltage, address: 40001, type: u16, \
         scale: 0.1, units: V, value: 230.4}}{spares}]}}"
    ));
    let readings = first_device(&plant)["readings"].take();
    assert_eq!(readings.as_array().unwrap().len(), 8);
    assert_eq!(
        readings[0],
        json!({"name": "Voltage", "value": 230.4, "units": "V"})
    );
}

#[test]
fn a_forwarded_unit_shows_the_processes_that_were_last_seen() {
    let real = TestPlant::with_loops("{setpoint: 42}");
    let gateway = TestPlant::new(&format!(
        "{{unit: 1, model: remote, tcp: '{}', map: moore-353, loops: [{{tag: FAR}}]}}",
        real.server.tcp_addresses()[0]
    ));
    assert_eq!(first_device(&gateway)["readings"][0]["value"], Value::Null);
    gateway.real(41951);
    let device = first_device(&gateway);
    assert_eq!(device["loop_tags"], json!(["FAR"]));
    assert_eq!(
        device["readings"],
        json!([{"name": "FAR.PF", "value": 42, "units": ""}])
    );
}
