//! The functions, addresses, points and values that the event stream finds in requests.

use serde_json::{Value, json};

use crate::support::{Events, TestPlant, Wire, bytes};

const LOOP: &str = "{tag: TC1, range: [0, 400], setpoint: 100}";

fn watch(plant: &TestPlant) -> Events {
    Events::open(plant, "reads=true").0
}

/// The function, the outcome and the exception.
fn summary(event: &Value) -> Value {
    json!([event["function"], event["outcome"], event["exception"]])
}

#[test]
fn a_read_has_the_values_of_its_reply() {
    let plant = TestPlant::with_loops(LOOP);
    let mut events = watch(&plant);
    plant.read(41953, 3);
    let event = events.next("traffic");
    assert_eq!(summary(&event), json!([3, "ok", null]));
    assert_eq!(event["master"], "127.0.0.1");
    assert_eq!(event["write"], Value::Null);
    // The third register is only half of the valve.
    assert_eq!(
        event["read"],
        json!({
            "address": "41953", "count": 3, "words": [0, 0x42C8, 0],
            "points": [{"name": "TC1.SF", "value": 100}, {"name": "TC1.VF", "value": null}]
        })
    );

    plant.coils(296, 1000);
    let coils = events.next("traffic")["read"].take();
    assert_eq!(coils["points"][0], json!({"name": "TC1.A", "value": true}));
    assert_eq!(coils["count"], 1000);
    assert_eq!(coils["words"].as_array().unwrap().len(), 128);

    plant.unit(100).word(49307);
    let points = events.next("traffic")["read"]["points"].take();
    assert_eq!(points, json!([{"name": "GLOBAL7", "value": 128}]));
}

#[test]
fn a_refused_write_has_the_value_that_was_tried() {
    let plant = TestPlant::with_loops(LOOP);
    let mut events = watch(&plant);
    assert_eq!(plant.write_real(41955, 62.5), Err(4));
    let event = events.next("traffic");
    assert_eq!(summary(&event), json!([16, "refused", 4]));
    assert_eq!(
        event["write"]["points"],
        json!([{"name": "TC1.VF", "value": 62.5}])
    );
    assert_eq!(event["written"], "");
}

#[test]
fn function_23_has_a_write_and_a_read_and_function_22_no_value() {
    let plant = TestPlant::with_loops(LOOP);
    let mut events = watch(&plant);
    plant
        .request(&bytes("17 07A0 0002 00C9 0001 02 0800"))
        .unwrap();
    let event = events.next("traffic");
    assert_eq!(
        event["write"]["points"],
        json!([{"name": "TC1.SI", "value": 50}])
    );
    assert_eq!(
        event["read"]["points"],
        json!([{"name": "TC1.SF", "value": 200}])
    );

    plant.request(&bytes("16 00C9 FFFF 0000")).unwrap();
    let points = events.next("traffic")["write"]["points"].take();
    assert_eq!(points, json!([{"name": "TC1.SI", "value": null}]));
}

#[test]
fn a_request_that_reaches_no_point_is_decoded_as_far_as_it_goes() {
    let plant = TestPlant::with_loops(LOOP);
    let mut events = watch(&plant);
    assert_eq!(plant.unit(9).try_read(41953, 2), Err(0x0B));
    let event = events.next("traffic");
    assert_eq!(summary(&event), json!([3, "refused", 0x0B]));
    assert_eq!(
        event["read"],
        json!({"address": "41953", "count": 2, "words": [], "points": []})
    );
    for (request, function, exception) in [("0F 0000 0010 01 FF", 15, 3), ("41", 0x41, 1)] {
        assert_eq!(plant.request(&bytes(request)), Err(exception));
        let event = events.next("traffic");
        assert_eq!(summary(&event), json!([function, "refused", exception]));
        assert!(event["write"].is_null() && event["read"].is_null());
    }
}

#[test]
fn a_request_without_a_reply_is_silent() {
    let plant = TestPlant::with_loops(LOOP);
    plant
        .api()
        .send("POST", "/api/faults", json!({"unit": 1, "kind": "drop"}));
    let mut events = watch(&plant);
    let wire = Wire::tcp(plant.server.tcp_addresses()[0]);
    wire.send(&bytes("0001 0000 0006 01 03 07A0 0002"));
    let event = events.next("traffic");
    assert_eq!(summary(&event), json!([3, "silent", null]));
    assert_eq!(
        event["read"]["points"],
        json!([{"name": "TC1.SF", "value": null}])
    );
}

#[test]
fn a_write_through_the_api_has_its_point_whether_or_not_it_is_taken() {
    let plant = TestPlant::with_loops(LOOP);
    let mut events = watch(&plant);
    for (name, expected) in [
        ("TC1.SF", json!([null, "ok", null])),
        ("TC1.VF", json!([null, "refused", 4])),
    ] {
        let path = format!("/api/points/1/{name}");
        plant.api().request("PUT", &path, &[], r#"{"value": 75}"#);
        let event = events.next("traffic");
        assert_eq!(summary(&event), expected);
        assert_eq!(event["master"], "http://127.0.0.1");
        assert_eq!(
            event["write"]["points"],
            json!([{"name": name, "value": 75}])
        );
    }
}

#[test]
fn a_forwarded_unit_has_points_only_with_a_map() {
    let real = TestPlant::with_loops(LOOP);
    let address = real.server.tcp_addresses()[0];
    let gateway = TestPlant::new(&format!(
        "{{unit: 1, model: remote, tcp: '{address}', map: moore-353, loops: [{{tag: FAR}}]}},
         {{unit: 2, model: remote, tcp: '{address}', remote_unit: 100}}"
    ));
    let mut events = watch(&gateway);
    assert_eq!(gateway.write_real(41955, 62.5), Err(4));
    let event = events.next("traffic");
    assert_eq!(summary(&event), json!([16, "refused", 4]));
    assert_eq!(
        event["write"]["points"],
        json!([{"name": "FAR.VF", "value": 62.5}])
    );

    gateway.unit(2).word(49307);
    assert_eq!(
        events.next("traffic")["read"],
        json!({"address": "49307", "count": 1, "words": [128], "points": []})
    );
}

#[test]
fn a_request_to_the_default_unit_has_that_units_points() {
    let plant = TestPlant::with_loops(LOOP);
    let mut events = watch(&plant);
    plant.unit(255).read(41953, 2);
    let points = events.next("traffic")["read"]["points"].take();
    assert_eq!(points, json!([{"name": "TC1.SF", "value": 100}]));
}
