//! Points, devices and inputs.

use serde_json::{Value, json};

use crate::support::{TestPlant, assert_near};

fn start_plant() -> TestPlant {
    TestPlant::new(
        "{unit: 1, model: moore-353, tag: BOILER, loops: [{tag: TC1, fco: 102, range: [0, 400], \
         setpoint: 100, units: DEG}, {tag: TWIN}]},
         {unit: 2, model: moore-353, loops: [{tag: TWIN, setpoint: 90, \
           alarms: [{type: hi, limit: 80}]}]}, {unit: 100, model: 1771-lia2}",
    )
}

fn put(plant: &TestPlant, name: &str, value: Value) -> (u16, Value) {
    plant.api().request(
        "PUT",
        &format!("/api/points/{name}"),
        &[],
        &json!({ "value": value }).to_string(),
    )
}

#[test]
fn a_point_has_its_addresses_words_and_value() {
    let plant = start_plant();
    let expected = json!({
        "name": "1/TC1.SF", "unit": 1, "code": "SF", "description": "Setpoint", "type": "f32",
        "access": "rw", "address": "41953", "wire_address": 1952, "words": [0, 0x42C8], "value": 100
    });
    assert_eq!(plant.api().get("/api/points/TC1.SF"), expected);
    for (name, value) in [
        ("TC1.SI", json!(25)),
        ("TC1.A", json!(true)),
        ("TC1.PU", json!("DEG")),
        ("TC1.A/M.O1", json!(50)),
        ("2/TWIN.SF", json!(90)),
        ("2%2FTWIN.SF", json!(90)),
        ("BOILER.NCL", json!(2)),
        ("2/NCL", json!(1)),
        ("global.7", json!(128)),
        ("1/global.7", json!(128)),
    ] {
        assert_eq!(
            plant.api().get(&format!("/api/points/{name}"))["value"],
            value,
            "{name}"
        );
    }
}

#[test]
fn a_write_becomes_the_same_block_as_on_modbus() {
    let by_http = start_plant();
    let by_modbus = start_plant();
    for (name, value) in [
        ("TC1.SI", json!(50)),
        ("TC1.PGF", json!(2.5)),
        ("TC1.A", json!(false)),
        ("TC1.PU", json!("KG")),
        ("global.9", json!(7)),
    ] {
        assert_eq!(put(&by_http, name, value.clone()).1["value"], value);
    }
    by_modbus.write(40202, &[0x0800]).unwrap();
    by_modbus.write_real(43951, 2.5).unwrap();
    by_modbus.write_coil(296, 0).unwrap();
    by_modbus.write(45459, &[0x4B47, 0x2020, 0x2020]).unwrap();
    by_modbus.unit(100).write(49309, &[7]).unwrap();
    assert_eq!(by_http.blocks(), by_modbus.blocks());
}

#[test]
fn a_refusal_names_its_cause_and_changes_nothing() {
    let plant = start_plant();
    let before = plant.snapshot();
    for (name, value, status, cause) in [
        (
            "TWIN.SF",
            json!(1),
            404,
            "ambiguous; expected one of `1/TWIN.SF`, `2/TWIN.SF`",
        ),
        ("TC1.RF", json!(1), 404, "whose block is in the loop"),
        ("9/SA", json!(1), 404, "a unit of this plant"),
        ("TC1.PF", json!(1), 400, "read-only"),
        ("TC1.PID.O1", json!(1), 400, "read-only"),
        ("TC1.VF", json!(1), 409, "cannot be set in auto"),
        ("TC1.SF", json!(900), 400, "900 is outside"),
        ("TC1.SF", json!(1e60), 400, "does not fit"),
        ("TC1.SF", json!("1,5"), 400, "does not fit"),
        ("TC1.SI", json!(200), 400, "does not fit"),
        ("TC1.A", json!(2), 400, "does not fit"),
        ("TC1.PU", json!("far too long"), 400, "does not fit"),
        ("TC1.PU", json!("°C"), 400, "ASCII"),
        ("global.7", json!(-1), 400, "does not fit"),
    ] {
        let reply = put(&plant, name, value);
        assert!(
            reply.0 == status && reply.1["error"].as_str().unwrap().contains(cause),
            "{name}: {reply:?}"
        );
    }
    assert!(plant.snapshot() == before);
}

#[test]
fn the_list_is_searched_and_paged_by_address() {
    let plant = start_plant();
    let names = |query: &str| {
        let page = plant.api().get(&format!("/api/points?{query}"));
        (
            page["total"].clone(),
            page["points"]
                .as_array()
                .unwrap()
                .iter()
                .map(|point| point["name"].clone())
                .collect::<Value>(),
        )
    };
    assert_eq!(
        names("unit=1&search=41973"),
        (json!(1), json!(["1/TWIN.SF"]))
    );
    assert_eq!(
        names("unit=1&loop=TC1&search=TARGET+setpoint"),
        (json!(2), json!(["1/TC1.TSPI", "1/TC1.TSPF"]))
    );
    assert_eq!(
        names("unit=100&search=global&offset=6&limit=2"),
        (json!(256), json!(["100/GLOBAL7", "100/GLOBAL8"]))
    );
    assert_eq!(
        ["unit=1&loop=X", "unit=0", "units=1"]
            .map(|query| plant.http(&format!("/api/points?{query}"), &[], None).0),
        [404, 400, 400]
    );
}

#[test]
fn devices_show_their_loops_and_alarms() {
    let devices = start_plant().api().get("/api/devices");
    let twin = json!({
        "number": 1, "tag": "TWIN", "display": "controller", "process": 90.0, "setpoint": 90.0,
        "valve": 50.0, "units": "PRCT", "auto": true, "active": true, "unacknowledged": true
    });
    assert_eq!(
        devices[1],
        json!({
            "unit": 2, "model": "moore-353", "tag": "", "link": 1, "station": 2, "error": 0,
            "faults": [], "loops": [twin], "loop_tags": ["TWIN"], "active_loops": ["TWIN"],
            "unacknowledged_loops": ["TWIN"], "readings": [], "script_errors": []
        })
    );
    assert_eq!(
        (&devices[0]["loops"][0]["active"], &devices[2]["station"]),
        (&json!(false), &Value::Null)
    );
}

#[test]
fn an_input_is_forced_disturbed_and_released() {
    let plant = start_plant();
    plant.write_coil(296, 0).unwrap();
    assert_eq!(
        plant.api().get("/api/inputs?unit=2")[0]["name"],
        "2/TWIN.process"
    );
    for (change, process) in [
        (json!({"value": 333}), 333.0),
        (json!({"disturbance": 10}), 140.0),
        (json!({}), 100.0),
    ] {
        plant.api().send("PUT", "/api/inputs/TC1.process", change);
        plant.advance(600.0);
        assert_near(plant.real(41951), process, 0.01);
    }
    assert_eq!(
        ["TWIN.process", "1/TWIN.process", "x"]
            .map(|name| plant.http(&format!("/api/inputs/{name}"), &[], None).0),
        [404, 200, 404]
    );
}
