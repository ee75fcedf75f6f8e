//! The list of snapshots, their names and their number.

use serde_json::{Value, json};

use super::{REGISTER, column, refusal, restore, save};
use crate::support::TestPlant;

#[test]
fn a_snapshot_is_listed_replaced_and_deleted_in_any_letter_case() {
    let plant = TestPlant::new(REGISTER);
    let api = plant.api();
    save(api, "low%20level");
    plant.advance(2.5);
    plant.write(40001, &[7]).unwrap();
    let saved = save(api, "Low%20level");
    assert_eq!(
        (&saved["name"], &saved["time_s"]),
        (&json!("Low level"), &json!(2.5))
    );
    assert_eq!(api.get("/api/snapshots"), json!([saved]));

    // The master's connection stays open.
    plant.write(40001, &[8]).unwrap();
    assert_eq!(restore(api, "LOW%20LEVEL"), saved);
    assert_eq!(plant.word(40001), 7);

    let message = r#"there is no snapshot "low levl"; did you mean `Low level`?"#;
    assert_eq!(
        refusal(api, "POST", "low%20levl/restore"),
        (404, message.into())
    );
    assert_eq!(
        api.send("DELETE", "/api/snapshots/low%20level", Value::Null),
        saved
    );
    assert_eq!(refusal(api, "DELETE", "low%20level").0, 404);
}

#[test]
fn a_name_must_suit_a_file_on_windows() {
    let plant = TestPlant::new(REGISTER);
    let too_long = "x".repeat(65);
    for name in [
        "..%2Fup", "a%5Cb", "a:b", "a.b", "a%20", "a%0A", "%C3%A9", "nul", "COM1", &too_long,
    ] {
        assert_eq!(refusal(plant.api(), "PUT", name).0, 400, "{name}");
    }
    assert_eq!(plant.api().get("/api/snapshots"), json!([]));
    assert_eq!(save(plant.api(), "COM10")["name"], "COM10");
}

#[test]
fn no_snapshot_gives_way_to_one_too_many() {
    let plant = TestPlant::new(REGISTER);
    let api = plant.api();
    for number in 0..100 {
        save(api, &number.to_string());
    }
    let message = "there is room for 100 snapshots; delete one first";
    assert_eq!(refusal(api, "PUT", "more"), (409, message.into()));
    save(api, "0");
    assert_eq!(column(&api.get("/api/snapshots"), "name").len(), 100);
}
