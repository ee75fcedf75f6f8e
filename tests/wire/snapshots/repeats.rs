//! A run from a snapshot is the same each time, and the same as one that was never restored.

use serde_json::{Value, json};

use super::{restore, save};
use crate::support::{Api, PlantFolder, TestPlant, repository_file};

const LOGIC: &str = "
devices:
  - unit: 1
    model: generic
    points:
      - {name: START, address: 00001, access: rw}
      - {name: OVERLOAD, address: 00002, access: rw}
      - {name: TRIPPED, address: 10002, input: {expr: 'latch(OVERLOAD, false)'}}
      - {name: RUNNING, address: 10001, input: {expr: 'on_delay(START, 2)'}}
      - {name: SPEED, address: 30001, type: f32, input: {expr: 'lag(FI1.PF + random(), 5)'}}
  - unit: 2
    model: moore-353
    loops:
      - {tag: FI1, mode: manual, process: {value: 80, noise: 1}}
      - {tag: LI1, mode: manual, process: {expr: 'integrate((FI1.PF - 40) / 600, 20)'}}
  - unit: 3
    model: generic
    points:
      - {name: SCANS, address: 40001, type: u16}
      - {name: TOTAL, address: 40002, type: f32}
    on_scan: |
      SCANS += 1;
      TOTAL += random() / 3.0;
";

/// Gives the words of every point of every unit, with the faults and the clock.
fn everything(api: Api) -> Vec<Value> {
    let mut seen = vec![api.get("/api/clock"), api.get("/api/faults")];
    for device in api.get("/api/devices").as_array().unwrap() {
        let unit = &device["unit"];
        for offset in (0..).step_by(1000) {
            let page = api.get(&format!(
                "/api/points?unit={unit}&limit=1000&offset={offset}"
            ));
            let points = page["points"].as_array().unwrap();
            seen.extend(points.iter().cloned());
            if points.len() < 1000 {
                break;
            }
        }
    }
    seen
}

/// Runs `drill` and then some time, and gives all that could be seen on the way.
fn run(plant: &TestPlant, drill: fn(&TestPlant)) -> Vec<Value> {
    let mut seen = everything(plant.api());
    drill(plant);
    for seconds in [0.1, 1.0, 30.0] {
        plant.advance(seconds);
        seen.extend(everything(plant.api()));
    }
    seen
}

/// The snapshot is saved after `upset`, and `drill` begins each run from there.
fn expect_same_runs(keys: &str, upset: fn(&TestPlant), drill: fn(&TestPlant)) {
    let folder = PlantFolder::new(&format!("snapshots: drills\n{keys}"));
    let never_saved = folder.start();
    upset(&never_saved);
    let expected = run(&never_saved, drill);
    let expect_same_run = |plant: &TestPlant, which: &str| {
        let seen = run(plant, drill);
        assert_eq!(seen.len(), expected.len());
        for (seen, expected) in seen.iter().zip(&expected) {
            assert_eq!(seen, expected, "{which}");
        }
    };

    let plant = folder.start();
    upset(&plant);
    save(plant.api(), "upset");
    expect_same_run(&plant, "after the save");
    restore(plant.api(), "upset");
    expect_same_run(&plant, "after a restore");

    let other_server = folder.start();
    restore(other_server.api(), "upset");
    expect_same_run(&other_server, "in another server");
}

fn write(plant: &TestPlant, point: &str, value: Value) {
    let path = format!("/api/points/{point}");
    plant.api().send("PUT", &path, json!({"value": value}));
}

fn inject(plant: &TestPlant, fault: Value) {
    plant.api().send("POST", "/api/faults", fault);
}

fn shipped_devices(name: &str) -> String {
    let text = repository_file(&format!("maps/plants/{name}.yaml"));
    text[text.find("devices:").unwrap()..].into()
}

#[test]
fn in_the_demo_with_noise_forces_and_faults() {
    let faults = "faults: [{unit: 2, kind: failed_sensor, at_s: 1, for_s: 2}, \
                  {unit: 2, kind: stuck_valve, at_s: 25, for_s: 10}]";
    expect_same_runs(
        &format!("{faults}\n{}", shipped_devices("demo")),
        |plant| {
            write(plant, "TC2053.SF", json!(350));
            plant.advance(10.0);
            let api = plant.api();
            api.send("PUT", "/api/inputs/4/load", json!({"disturbance": 20}));
            api.send("PUT", "/api/inputs/FC2055.process", json!({"value": 90}));
            inject(
                plant,
                json!({"unit": 1, "kind": "frozen_sensor", "loop": 2, "for_s": 20}),
            );
            inject(
                plant,
                json!({"unit": 1, "kind": "drifting_sensor", "rate_per_s": 0.5}),
            );
            inject(plant, json!({"unit": 3, "kind": "transducer"}));
            inject(
                plant,
                json!({"unit": 4, "kind": "station_error", "code": 1}),
            );
            plant.advance(7.33);
            // No scan has seen these writes when the snapshot is saved.
            write(plant, "PC101.A", json!(false));
            plant.unit(100).write(49309, &[0x0800]).unwrap();
        },
        |plant| write(plant, "TC2053.SF", json!(280)),
    );
}

#[test]
fn in_the_other_shipped_plants() {
    for name in ["cascade", "ratio", "batch"] {
        expect_same_runs(&shipped_devices(name), |plant| plant.advance(12.34), |_| {});
    }
}

#[test]
fn with_expressions_and_scripts() {
    expect_same_runs(
        LOGIC,
        |plant| {
            plant.write_coil(2, 1).unwrap();
            plant.advance(5.0);
            plant.write_coils(1, &[1, 0]).unwrap();
            plant.advance(1.25);
        },
        |_| {},
    );
}

#[test]
fn with_a_long_dead_time_a_watchdog_and_an_acknowledged_error() {
    expect_same_runs(
        "devices: [{unit: 1, model: moore-353, watchdog_s: 10, loops: [{tag: TC1, \
         process: {gain: 1, lag_s: 5, dead_time_s: 20, noise: 0.1}}]}]",
        |plant| {
            inject(
                plant,
                json!({"unit": 1, "kind": "station_error", "code": 7}),
            );
            write(plant, "1/SE", json!(0));
            write(plant, "TC1.SF", json!(70));
            plant.advance(9.5);
        },
        |_| {},
    );
}

#[test]
fn with_a_write_that_other_devices_have_not_yet_heard_of() {
    expect_same_runs(
        "devices: [{unit: 1, model: generic, points: [{name: SUM, address: 30001, type: f32, \
         input: {expr: 'integrate(TC1.SF, 0)'}}]}, \
         {unit: 2, model: moore-353, loops: [{tag: TC1}]}]",
        |plant| {
            plant.advance(1.0);
            write(plant, "TC1.SF", json!(70));
        },
        |_| {},
    );
}

#[test]
fn faults_strike_the_same_requests() {
    let plant = TestPlant::new(super::REGISTER);
    let by_chance = json!({"unit": 1, "kind": "exception", "code": 6, "probability": 0.5});
    inject(&plant, by_chance.clone());
    inject(
        &plant,
        json!({"unit": 1, "kind": "exception", "code": 4, "every": 7}),
    );
    let replies = |count| -> Vec<_> { (0..count).map(|_| plant.try_read(40001, 1)).collect() };
    let drill = || {
        let before = replies(30);
        inject(&plant, by_chance.clone());
        [before, replies(30)].concat()
    };
    replies(5);
    save(plant.api(), "upset");
    let first = drill();
    assert!(
        [Ok(vec![0]), Err(4), Err(6)]
            .iter()
            .all(|reply| first.contains(reply))
    );
    restore(plant.api(), "upset");
    assert_eq!(drill(), first);
}
