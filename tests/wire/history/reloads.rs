//! What a reload and a restart do to the history.

use nix::sys::signal::Signal;
use serde_json::json;

use super::{TC1, alarm_entries, samples, summary, write};
use crate::support::{PlantFolder, ServerProcess};

/// A loop whose high alarm comes on at 2 s.
const HOT: &str = "{tag: HOT, setpoint: 40, process: {value: 90}, \
     alarms: [{type: hi, limit: 80, delay_in_s: 2}]}";

fn station(unit: u8, loops: &[&str]) -> String {
    format!(
        "{{unit: {unit}, model: moore-353, loops: [{}]}}",
        loops.join(", ")
    )
}

fn reload(server: &mut ServerProcess) {
    server.signal(Signal::SIGHUP);
    let line = server.wait_for("reload");
    assert!(line.contains("reloaded"), "{line}");
}

#[test]
fn a_reload_keeps_onsets_the_journal_and_trends_though_units_and_loops_move() {
    let folder = PlantFolder::new(&format!("devices: [{}]", station(1, &[HOT])));
    let mut server = folder.serve(&[]);
    let api = server.api();
    api.get("/api/trends?points=HOT.A1LF");
    api.advance(1.0);
    write(api, "HOT.SF", 45);
    api.advance(2.0);

    let devices = [station(2, &["{}"]), station(1, &[TC1, HOT])].join(", ");
    folder.edit("{tcp: 0}", &format!("devices: [{devices}]"));
    reload(&mut server);
    api.advance(2.0);

    assert_eq!(
        summary(api, &["/name", "/onset_s"]),
        json!([["1/HOT.A1", 2.0]])
    );
    assert_eq!(alarm_entries(api), json!([[2.0, "on", "1/HOT.A1"]]));
    assert_eq!(
        samples(api, "points=HOT.SF"),
        [
            (0.0, 40.0),
            (1.0, 40.0),
            (2.0, 45.0),
            (3.0, 45.0),
            (4.0, 45.0),
            (5.0, 45.0)
        ]
    );
    assert_eq!(samples(api, "points=HOT.A1LF").len(), 5);
    // The loop that the reload has added begins there.
    assert_eq!(samples(api, "points=TC1.SF"), [(4.0, 50.0), (5.0, 50.0)]);
}

#[test]
fn the_alarm_of_a_loop_that_a_reload_takes_out_goes_off() {
    let folder = PlantFolder::new(&format!("devices: [{}]", station(1, &[HOT, TC1])));
    let mut server = folder.serve(&[]);
    let api = server.api();
    api.get("/api/trends?points=HOT.A1LF");
    api.advance(3.0);
    folder.edit("{tcp: 0}", &format!("devices: [{}]", station(1, &[TC1])));
    reload(&mut server);
    api.advance(1.0);
    assert_eq!(summary(api, &[]), json!([]));
    assert_eq!(
        alarm_entries(api),
        json!([[2.0, "on", "1/HOT.A1"], [3.0, "off", "1/HOT.A1"]])
    );
}

#[test]
fn after_a_restart_a_standing_alarm_has_no_onset_and_the_history_begins_anew() {
    let folder = PlantFolder::new(&format!(
        "state: plant.db\ndevices: [{}]",
        station(1, &[HOT])
    ));
    folder.start().advance(10.0);
    let plant = folder.start();
    let api = plant.api();
    api.advance(1.0);
    assert_eq!(
        summary(api, &["/name", "/onset_s", "/unacknowledged"]),
        json!([["1/HOT.A1", null, true]])
    );
    assert_eq!(alarm_entries(api), json!([]));
    assert_eq!(samples(api, "points=HOT.SF"), [(10.0, 40.0), (11.0, 40.0)]);
}
