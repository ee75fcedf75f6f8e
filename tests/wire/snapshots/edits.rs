//! Snapshots from before an edit of the plant file.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use super::{column, restore, save, value};
use crate::support::PlantFolder;

fn plant_with_limit(other_keys: &str, limit: u32) -> String {
    format!(
        "{other_keys}\ndevices: [{{unit: 1, model: moore-353, loops: [{{tag: TC1, \
         alarms: [{{type: hi, limit: {limit}}}]}}]}}]"
    )
}

#[test]
fn the_edit_wins_and_the_rest_is_restored() {
    for state in ["", "state: plant.db"] {
        let folder = PlantFolder::new(&plant_with_limit(state, 80));
        let mut server = folder.serve(&[]);
        let api = server.api();
        api.send("PUT", "/api/points/TC1.SF", json!({"value": 60}));
        api.send("PUT", "/api/points/TC1.A1LF", json!({"value": 85}));
        save(api, "before");
        api.send("PUT", "/api/points/TC1.SF", json!({"value": 10}));

        folder.edit("{tcp: 0}", &plant_with_limit(state, 90));
        server.signal(Signal::SIGHUP);
        server.wait_for("reloaded");
        restore(api, "before");
        assert_eq!([value(api, "TC1.SF"), value(api, "TC1.A1LF")], [60.0, 90.0]);

        // A snapshot of the edited plant has no edit to give way to.
        api.send("PUT", "/api/points/TC1.A1LF", json!({"value": 95}));
        save(api, "after");
        restore(api, "after");
        assert_eq!(value(api, "TC1.A1LF"), 95.0);
        server.stop(Signal::SIGTERM);
    }
}

#[test]
fn the_faults_of_the_plant_file_follow_its_edits() {
    let with_faults = |kinds: [&str; 3]| {
        let faults = kinds
            .map(|kind| format!("{{unit: 1, kind: {kind}}}"))
            .join(", ");
        plant_with_limit(&format!("snapshots: drills\nfaults: [{faults}]"), 80)
    };
    let folder = PlantFolder::new(&with_faults(["drop", "bad_crc", "reset"]));
    let plant = folder.start();
    plant.api().send("DELETE", "/api/faults/1", Value::Null);
    plant
        .api()
        .send("POST", "/api/faults", json!({"unit": 1, "kind": "cut"}));
    save(plant.api(), "before");
    drop(plant);

    folder.edit("{tcp: 0}", &with_faults(["drop", "offline", "reset"]));
    let plant = folder.start();
    restore(plant.api(), "before");
    let faults = plant.api().get("/api/faults");
    assert_eq!(column(&faults, "kind"), ["reset", "cut", "offline"]);
    assert_eq!(column(&faults, "id"), [3, 4, 5]);
    assert_eq!(column(&faults, "active"), [true; 3]);
}
