//! What goes back with the simulated time: the clock, the history and the state file.

use std::thread;

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use super::{REGISTER, column, restore, save, time_s, value};
use crate::support::{Api, PlantFolder, TestPlant};

const ALARMED_LOOP: &str =
    "{tag: TC1, mode: manual, process: {value: 50}, alarms: [{type: hi, limit: 80}]}";

fn force(api: Api, reading: f64) {
    api.send("PUT", "/api/inputs/TC1.process", json!({"value": reading}));
    api.advance(2.0);
}

fn journal_kinds(api: Api) -> Vec<Value> {
    column(&api.get("/api/journal")["entries"], "kind")
}

fn trend(api: Api) -> Value {
    api.get("/api/trends?points=TC1.PF&from_s=0")["points"][0]["values"].clone()
}

#[test]
fn a_running_clock_goes_on_from_the_snapshot() {
    let plant = TestPlant::new(REGISTER);
    let api = plant.api();
    save(api, "start");
    api.send(
        "POST",
        "/api/clock",
        json!({"advance_s": 3600, "paused": false, "speed": 0.001}),
    );
    restore(api, "start");
    // A clock that kept its old anchor would gain a second at each look.
    assert!((0..5).all(|_| time_s(api) < 1.0));
    assert_eq!(api.get("/api/clock")["paused"], false);
}

#[test]
fn a_restore_gives_up_an_advance() {
    let plant = TestPlant::with_loops(ALARMED_LOOP);
    let api = plant.api();
    api.advance(5.0);
    save(api, "start");
    let advance =
        thread::spawn(move || api.request("POST", "/api/clock", &[], r#"{"advance_s": 604800}"#));
    while api.get("/api/clock")["advance"].is_null() {}
    restore(api, "start");
    let error = "the restore of a snapshot gave up the advance, with the clock at 5 s";
    assert_eq!(advance.join().unwrap(), (409, json!({"error": error})));
    assert_eq!(time_s(api), 5.0);
}

#[test]
fn the_history_is_kept_up_to_the_snapshot() {
    let plant = TestPlant::with_loops(ALARMED_LOOP);
    let api = plant.api();
    force(api, 90.0);
    save(api, "upset");
    let history = || [api.get("/api/alarms"), api.get("/api/journal"), trend(api)];
    let at_the_save = history();
    for _ in 0..2 {
        force(api, 10.0);
        assert_eq!(journal_kinds(api), ["off", "on"]);
        assert_eq!(trend(api), json!([50, 90, 90, 10, 10]));
        restore(api, "upset");
        assert_eq!(history(), at_the_save);
    }
}

#[test]
fn a_history_that_did_not_lead_to_the_snapshot_begins_anew() {
    let plant = TestPlant::with_loops(ALARMED_LOOP);
    let api = plant.api();
    save(api, "start");
    force(api, 90.0);
    save(api, "high");
    restore(api, "start");
    force(api, 85.0);
    force(api, 10.0);
    restore(api, "high");
    assert!(journal_kinds(api).is_empty());
    let samples = trend(api);
    let samples = samples
        .as_array()
        .unwrap()
        .iter()
        .filter(|sample| !sample.is_null());
    assert_eq!(samples.collect::<Vec<_>>(), [&json!(90)]);
    assert_eq!(
        column(&api.get("/api/alarms")["alarms"], "onset_s"),
        [Value::Null]
    );
}

#[test]
fn a_restore_and_the_writes_after_it_outlast_a_kill() {
    let second = REGISTER.replace("unit: 1", "unit: 2");
    let folder = PlantFolder::new(&format!("state: plant.db\ndevices: [{REGISTER}, {second}]"));
    let server = folder.serve(&[]);
    server.api().advance(3.0);
    save(server.api(), "start");
    server.api().advance(60.0);
    server.unit(1).write(40001, &[9]).unwrap();
    restore(server.api(), "start");
    server.unit(2).write(40001, &[5]).unwrap();
    server.stop(Signal::SIGKILL);

    let plant = folder.start();
    assert_eq!((plant.word(40001), plant.unit(2).word(40001)), (0, 5));
    assert_eq!(time_s(plant.api()), 3.0);
}

#[test]
fn what_enters_a_dead_time_after_a_restore_is_saved() {
    let folder = PlantFolder::new(
        "state: plant.db\nsnapshots: drills\ndevices: [{unit: 1, model: moore-353, loops: \
         [{tag: TC1, mode: manual, valve: 50, process: {gain: 1, lag_s: 1, dead_time_s: 60}}]}]",
    );
    let plant = folder.start();
    let api = plant.api();
    let at_rest = value(api, "TC1.PF").as_f64().unwrap();
    save(api, "start");
    api.advance(1000.0);
    drop(plant);

    // This server has saved everything up to 1000 s when its time goes back.
    let plant = folder.start();
    let api = plant.api();
    restore(api, "start");
    api.send("PUT", "/api/points/TC1.VF", json!({"value": 70}));
    api.advance(10.0);
    drop(plant);

    let plant = folder.start();
    plant.advance(45.0);
    assert_eq!(value(plant.api(), "TC1.PF").as_f64(), Some(at_rest));
    plant.advance(45.0);
    let rise = value(plant.api(), "TC1.PF").as_f64().unwrap() - at_rest;
    assert!((rise - 20.0).abs() < 0.1, "{rise}");
}
