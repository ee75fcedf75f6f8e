//! What expressions and scripts keep through a restart and a reload.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::support::{Api, PlantFolder};

const DEVICES: &str = "devices:
  - unit: 1
    model: generic
    points:
      - {name: GO, address: 00001, access: rw}
      - {name: LATE, address: 10001, input: {expr: 'on_delay(GO, 8)'}}
      - {name: SUM, address: 30001, type: f64, input: {expr: 'integrate(GO + random(), 5) + lag(GO, 20)'}}
      - {name: FINE, address: 30005, type: u16, scale: 0.1}
      - {name: EDGES, address: 30006, type: u16}
      - {name: WRITES, address: 30007, type: u16}
    on_scan: |
      FINE += 0.0013;
      if rise(GO) { EDGES += 1; }
    on_write: WRITES += 1
  - {unit: 2, model: moore-353, loops: [{tag: L, process: {expr: 'integrate(0.5, 20)'}}]}
";

fn values(api: Api) -> Value {
    let names = ["LATE", "SUM", "FINE", "EDGES", "WRITES", "L.PF"];
    json!(names.map(|name| api.get(&format!("/api/points/{name}"))["value"].take()))
}

fn first_half(api: Api) {
    api.send("PUT", "/api/points/GO", json!({"value": true}));
    api.advance(5.0);
}

fn second_half(api: Api) -> [Value; 3] {
    [0.0, 2.9, 0.1].map(|seconds| {
        api.advance(seconds);
        values(api)
    })
}

fn uninterrupted() -> [Value; 3] {
    let plant = PlantFolder::new(DEVICES).start();
    first_half(plant.api());
    let run = second_half(plant.api());
    assert_eq!(
        [&run[1][0], &run[2][0], &run[2][3], &run[2][4]],
        [&json!(false), &json!(true), &json!(1), &json!(1)]
    );
    run
}

#[test]
fn a_restart_changes_nothing() {
    let folder = PlantFolder::new(&format!("state: plant.db\n{DEVICES}"));
    first_half(folder.start().api());
    assert_eq!(second_half(folder.start().api()), uninterrupted());
}

#[test]
fn a_reload_changes_nothing_even_with_an_edit_elsewhere_in_the_text() {
    let folder = PlantFolder::new(DEVICES);
    let mut server = folder.serve(&[]);
    first_half(server.api());
    folder.edit(
        "{tcp: 0}",
        &DEVICES.replace(
            "'on_delay(GO, 8)'",
            "'off_delay(false, 1) || on_delay(GO, 8)'",
        ),
    );
    server.signal(Signal::SIGHUP);
    server.wait_for("reloaded");
    assert_eq!(second_half(server.api()), uninterrupted());
}

#[test]
fn what_on_write_has_set_is_saved_with_the_write() {
    let folder = PlantFolder::new(&format!("state: plant.db\n{DEVICES}"));
    let server = folder.serve(&[]);
    server.unit(1).write_coil(1, 1).unwrap();
    server.stop_with_code(Signal::SIGKILL, None);
    assert_eq!(values(folder.start().api())[4], 1);
}
