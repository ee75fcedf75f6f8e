//! Snapshots as files, and files that are no snapshots.

use std::fs;

use serde_json::{Value, json};

use super::{REGISTER, column, refusal, restore, save, time_s, value};
use crate::support::{PlantFolder, repository_file};

fn folder_with(devices: &str) -> PlantFolder {
    PlantFolder::new(&format!("snapshots: drills\ndevices: [{devices}]"))
}

fn file_names(folder: &PlantFolder) -> Vec<String> {
    let entries = fs::read_dir(folder.file("drills")).unwrap();
    entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

#[test]
fn a_file_outlasts_the_server_until_it_is_deleted() {
    let folder = folder_with(REGISTER);
    let plant = folder.start();
    save(plant.api(), "Upset");
    plant.write(40001, &[7]).unwrap();
    let saved = save(plant.api(), "UPSET");
    drop(plant);
    assert_eq!(file_names(&folder), ["Upset.snapshot"]);

    // As Git may check it out on Windows.
    let path = folder.file("drills/Upset.snapshot");
    let plant = folder.start();
    assert_eq!(plant.api().get("/api/snapshots"), json!([saved]));
    fs::write(
        &path,
        fs::read_to_string(&path).unwrap().replace('\n', "\r\n"),
    )
    .unwrap();
    restore(plant.api(), "upset");
    assert_eq!(plant.word(40001), 7);
    plant
        .api()
        .send("DELETE", "/api/snapshots/upset", Value::Null);
    assert!(file_names(&folder).is_empty());
}

#[test]
fn a_damaged_or_foreign_file_changes_nothing() {
    let other_folder = folder_with("{unit: 9, model: moore-353}");
    save(other_folder.start().api(), "other");
    let of_other_plant = fs::read_to_string(other_folder.file("drills/other.snapshot")).unwrap();

    let folder = folder_with(REGISTER);
    let plant = folder.start();
    let api = plant.api();
    save(api, "good");
    plant.advance(1.0);
    plant.write(40001, &[7]).unwrap();
    let good = fs::read_to_string(folder.file("drills/good.snapshot")).unwrap();
    let wrong_checksum = "its file is damaged: the checksum is wrong";
    let no_snapshot = "its file is not a loopgate snapshot";
    for (text, cause) in [
        (of_other_plant, "it has none of this plant's devices"),
        (good[..good.len() / 2].into(), wrong_checksum),
        (good.replace("generic", "generik"), wrong_checksum),
        (
            good.replace(r#""version":1"#, r#""version":2"#),
            "its file has format 2, and this release reads only format 1",
        ),
        (String::new(), no_snapshot),
        (r#"{"format": "other", "version": 1}"#.into(), no_snapshot),
    ] {
        fs::write(folder.file("drills/bad.snapshot"), text).unwrap();
        let message = format!(r#"cannot restore snapshot "bad": {cause}"#);
        assert_eq!(refusal(api, "POST", "bad/restore"), (409, message));
        assert_eq!((plant.word(40001), time_s(api)), (7, 1.0));
    }
    assert_eq!(
        column(&api.get("/api/snapshots"), "error"),
        [json!(no_snapshot), Value::Null]
    );
    api.send("DELETE", "/api/snapshots/bad", Value::Null);
    assert_eq!(file_names(&folder), ["good.snapshot"]);
}

#[test]
fn a_snapshot_that_cannot_be_written_is_not_saved() {
    let folder = folder_with(REGISTER);
    fs::create_dir_all(folder.file("drills/upset.snapshot")).unwrap();
    let plant = folder.start();
    let (status, message) = refusal(plant.api(), "PUT", "upset");
    assert_eq!(status, 500);
    assert!(
        message.starts_with("cannot write snapshot file"),
        "{message}"
    );
    assert_eq!(plant.api().get("/api/snapshots"), json!([]));
    assert_eq!(file_names(&folder), ["upset.snapshot"]);
}

#[test]
fn the_files_count_towards_the_limit_of_size() {
    let folder = folder_with(REGISTER);
    fs::create_dir(folder.file("drills")).unwrap();
    let large = fs::File::create(folder.file("drills/large.snapshot")).unwrap();
    large.set_len(256 << 20).unwrap();
    let (status, message) = refusal(folder.start().api(), "PUT", "upset");
    assert_eq!(status, 409);
    assert!(
        message.starts_with("there is room for 256 MiB"),
        "{message}"
    );
}

/// The file was saved at 10 s, after the valve had gone from 50 to 70 at 5 s.
#[test]
fn a_file_of_format_1_is_restored() {
    let folder = folder_with(REGISTER);
    fs::create_dir(folder.file("drills")).unwrap();
    for name in ["plant.yaml", "drills/upset.snapshot"] {
        let text = repository_file(&format!("tests/fixtures/snapshot-1/{name}"));
        fs::write(folder.file(name), text).unwrap();
    }
    let plant = folder.start();
    let api = plant.api();
    restore(api, "upset");
    assert_eq!(time_s(api), 10.0);
    assert_eq!(
        column(&api.get("/api/faults"), "kind"),
        ["drop", "frozen_sensor"]
    );
    plant.advance(50.0);
    assert_eq!(value(api, "TC1.PF"), 50.0);
    plant.advance(60.0);
    assert_eq!(value(api, "TC1.PF"), 70.0);
}
