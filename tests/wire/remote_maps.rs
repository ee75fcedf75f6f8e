//! Forwarded units that have a map. The real device is a second loopgate.

use serde_json::{Value, json};

use crate::support::{Events, PlantFolder, TestPlant, bytes, load, run};

const STATION: &str = "{unit: 1, model: moore-353, tag: OVEN, loops: [{tag: TC1}, {tag: TC2}]}";

/// Takes any write to its first coils and registers, also to half of what a map calls a number.
const PLAIN_DEVICE: &str = "{unit: 1, model: generic, points: [
    {name: R, address: 40001, type: u16, access: rw, last: 20},
    {name: I, address: 30001, type: u16, value: 77},
    {name: C, address: 00001, access: rw, last: 20}]}";

const DRIVE_MAP: &str = "
order: cdab
points:
  - {name: SPEED, address: 40001, type: u16, scale: 0.1, units: Hz, access: rw, value: 50}
  - {name: RUN, address: 40002, bit: 0, access: rw}
  - {name: MODE, address: 40002, bit: 4, width: 3, type: u16, access: rw}
  - {name: POWER, address: 40003, type: f32}
  - {name: AMPS, address: 30001, type: u16, signal: NOT_IN_THIS_PLANT}
  - {name: OUTPUTS, address: 00001, type: flags, access: rw}
  - {name: HIDDEN, address: none, type: u16}
";

/// Starts the real `device`, and a gateway whose unit 1 is forwarded to it with these `keys`.
fn forward_to(device: &str, keys: &str, map_file: &str) -> (TestPlant, TestPlant) {
    let real = TestPlant::new(device);
    let address = real.server.tcp_addresses()[0];
    let devices = format!(
        "devices: [{{unit: 1, model: remote, tcp: '{address}', timeout_ms: 20000, {keys}}}]"
    );
    let gateway = TestPlant::with_files("{tcp: 0}", &devices, &[("m.yaml", map_file)]);
    (real, gateway)
}

fn point(plant: &TestPlant, name: &str) -> Value {
    plant.api().get(&format!("/api/points/{name}"))
}

fn value(plant: &TestPlant, name: &str) -> Value {
    point(plant, name)["value"].take()
}

fn points(plant: &TestPlant, query: &str) -> Vec<Value> {
    let mut page = plant.api().get(&format!("/api/points?unit=1&{query}"));
    serde_json::from_value(page["points"].take()).unwrap()
}

#[test]
fn a_point_has_no_value_until_a_master_has_read_it() {
    let (real, gateway) = forward_to(STATION, "map: moore-353", "");
    assert_eq!(
        point(&gateway, "L2SF"),
        json!({
            "name": "1/L2SF", "unit": 1, "code": "L2SF", "description": "Setpoint", "type": "f32",
            "access": "rw", "address": "41973", "wire_address": 1972, "words": [], "value": null
        })
    );
    real.write_real(41973, 62.5).unwrap();
    gateway.read(41971, 4);
    // A 353 shows the same registers to function 04.
    gateway.request(&bytes("04 0064 0006")).unwrap();
    gateway.coils(296, 1);
    assert_eq!(point(&gateway, "1/L2SF")["words"], json!([0, 0x427A]));
    assert_eq!(
        ["L2SF", "STAG", "L1A", "L1SF", "L25SF"].map(|name| value(&gateway, name)),
        [
            json!(62.5),
            json!("OVEN"),
            json!(true),
            Value::Null,
            Value::Null
        ]
    );

    assert!(points(&gateway, "search=S001TIM").is_empty());

    // The gateway asks the device nothing by itself.
    real.write_real(41973, 10.0).unwrap();
    assert_eq!(value(&gateway, "L2SF"), 62.5);
}

#[test]
fn every_point_of_a_loop_shows_what_the_device_shows() {
    let device = "{unit: 1, model: moore-353, ieee_reverse: false, loops: [{tag: TC1},
        {tag: SEQ, display: sequencer, groups: 1, program: [{time_min: 5}]}]}";
    let keys = "map: moore-353, ieee_reverse: false,
        loops: [{tag: TC1}, {tag: SEQ, display: sequencer}]";
    let (real, gateway) = forward_to(device, keys, "");
    let mut compared = 0;
    for query in ["loop=TC1", "loop=SEQ"] {
        for expected in points(&real, query) {
            let Some(address) = expected["address"].as_str() else {
                continue;
            };
            let number = address.parse().unwrap();
            if address.starts_with('0') {
                gateway.coils(number, 1);
            } else {
                gateway.read(number, expected["words"].as_array().unwrap().len() as u16);
            }
            let seen = point(&gateway, expected["name"].as_str().unwrap());
            for field in ["name", "address", "type", "words", "value"] {
                assert_eq!(seen[field], expected[field], "{expected}");
            }
            compared += 1;
        }
    }
    assert!(compared > 100, "{compared}");
    assert_eq!(
        points(&gateway, "loop=TC1&search=41953")[0]["name"],
        "1/TC1.SF"
    );
    assert!(points(&gateway, "search=41993").is_empty());
    assert_eq!(points(&gateway, "search=420001")[0]["code"], "S001TIM");
}

#[test]
fn a_write_is_named_and_kept_only_if_the_device_took_it() {
    let (_real, gateway) = forward_to(STATION, "map: moore-353, loops: [{tag: TC1}]", "");
    let (mut events, _) = Events::open(&gateway, "");
    gateway.write_real(41953, 60.5).unwrap();
    assert_eq!(events.next("traffic")["written"], "TC1.SF = 60.5");
    gateway.write_real(41973, 20.0).unwrap();
    assert_eq!(events.next("traffic")["written"], "L2SF = 20");
    // The valve cannot be set in auto.
    assert_eq!(gateway.write_real(41955, 75.0), Err(4));
    assert_eq!(events.next("traffic")["written"], "");
    assert_eq!(
        [value(&gateway, "TC1.SF"), value(&gateway, "TC1.VF")],
        [json!(60.5), Value::Null]
    );
}

#[test]
fn a_generic_map_gives_scales_bit_fields_and_separate_tables() {
    let (real, gateway) = forward_to(PLAIN_DEVICE, "map: m.yaml, tag: VFD", DRIVE_MAP);
    let values = |names: &[&str]| Value::from_iter(names.iter().map(|name| value(&gateway, name)));
    assert_eq!(values(&["SPEED"]), json!([null]));
    real.write(40001, &[503, 0x0051, 0x0000, 0x3FC0]).unwrap();
    real.write_coils(1, &[1, 0, 0, 0, 0, 0, 0, 0, 0, 1])
        .unwrap();
    gateway.read(40001, 10);
    assert_eq!(
        values(&["VFD.SPEED", "RUN", "MODE", "POWER", "AMPS"]),
        json!([50.3, true, 5, 1.5, null])
    );
    gateway.request(&bytes("04 0000 0001")).unwrap();
    gateway.coils(1, 18);
    assert_eq!(
        values(&["AMPS", "SPEED", "OUTPUTS"]),
        json!([77, 50.3, 0x0201])
    );
    assert!(points(&gateway, "search=HIDDEN").is_empty());

    // Function 23 writes one register, and reads it and another.
    real.write(40002, &[0]).unwrap();
    gateway
        .request(&bytes("17 0000 0002 0000 0001 02 0064"))
        .unwrap();
    assert_eq!(values(&["SPEED", "RUN"]), json!([10, false]));

    // Words that are no number are shown without a value.
    real.write(40003, &[0, 0x7FC0]).unwrap();
    gateway.read(40003, 2);
    let power = point(&gateway, "POWER");
    assert_eq!(
        (&power["words"], &power["value"]),
        (&json!([0, 0x7FC0]), &Value::Null)
    );
}

#[test]
fn a_value_is_never_made_of_words_of_different_requests() {
    let (real, gateway) = forward_to(PLAIN_DEVICE, "map: m.yaml", DRIVE_MAP);
    real.write(40003, &[0x0000, 0x3FC0]).unwrap();
    gateway.read(40001, 3);
    gateway.read(40004, 3);
    assert_eq!(value(&gateway, "POWER"), Value::Null);
    gateway.read(40003, 2);
    real.write(40003, &[0x0000, 0x4020]).unwrap();
    gateway.read(40004, 1);
    assert_eq!(value(&gateway, "POWER"), 1.5);

    // The map calls POWER read-only and lacks 40005, and the writes are forwarded all the same.
    let (mut events, _) = Events::open(&gateway, "");
    for (request, written) in [
        (
            "10 0003 0003 06 4120 0001 0002",
            "register 40004 (part of POWER) = 4120, register 40005 = 0001 0002",
        ),
        (
            "10 0000 0003 06 0064 0001 0007",
            "SPEED = 10, R40002 = 1, register 40003 (part of POWER) = 0007",
        ),
        (
            "16 0001 00FF 0100",
            "register 40002 (R40002) = masks 00FF 0100",
        ),
        (
            "0F 000E 0004 01 0D",
            "coil 00015 (part of OUTPUTS) = 10, coil 00017 = 11",
        ),
    ] {
        gateway.request(&bytes(request)).unwrap();
        assert_eq!(events.next("traffic")["written"], written);
    }
    assert_eq!(real.read(40001, 6), [100, 0x0101, 7, 0x4120, 1, 2]);
    assert_eq!(
        ["SPEED", "RUN", "POWER"].map(|name| value(&gateway, name)),
        [json!(10), Value::Null, Value::Null]
    );
}

#[test]
fn a_users_map_and_the_other_models_maps_name_points_too() {
    let moved =
        "{extends: moore-353, loops: {controller: [{name: SF, address: 49701, stride: 2}]}}";
    for (map, name, address) in [
        ("m.yaml", "L2SF", "49703"),
        ("moore-352", "L1SF", "41953"),
        ("amci-1700", "L4SCALE", "40563"),
        ("blh-lcp", "L1P1F", "41951"),
        ("blh-lcp-native", "GROSS", "40012"),
        ("1771-lia2", "GLOBAL7", "49307"),
    ] {
        let (_real, gateway) = forward_to(STATION, &format!("map: {map}"), moved);
        assert_eq!(point(&gateway, name)["address"], address, "{map}");
    }
}

#[test]
fn the_units_of_a_range_share_their_map_and_have_values_of_their_own() {
    let devices = "{unit: 5, model: moore-353, loops: [{setpoint: 15}]},
        {unit: 6, model: moore-353, loops: [{setpoint: 16}]}";
    let keys = "last_unit: 3, remote_unit: 5, map: moore-353, loops: [{tag: TC1}]";
    let (_real, gateway) = forward_to(devices, keys, "");
    gateway.unit(1).read(41953, 2);
    gateway.unit(2).read(41953, 2);
    assert_eq!(
        ["1/TC1.SF", "2/TC1.SF", "3/TC1.SF"].map(|name| value(&gateway, name)),
        [json!(15), json!(16), Value::Null]
    );
    let (_, reply) = gateway.http("/api/points/TC1.SF", &[], None);
    let error = reply["error"].as_str().unwrap();
    assert!(
        error.contains("ambiguous") && error.contains("3/TC1.SF"),
        "{error}"
    );
}

#[test]
fn the_api_writes_no_forwarded_point() {
    let (real, gateway) = forward_to(STATION, "map: moore-353", "");
    let (status, reply) = gateway
        .api()
        .request("PUT", "/api/points/L1SF", &[], r#"{"value": 7}"#);
    assert_eq!(
        (status, &reply["error"]),
        (
            400,
            &json!("L1SF: unit 1 is forwarded, and only a Modbus master can write to it")
        )
    );
    assert_eq!(real.real(41953), 50.0);
}

#[test]
fn tags_and_check_list_the_names() {
    let folder = PlantFolder::new(
        "devices: [{unit: 249, last_unit: 250, remote_unit: 3, model: remote, tcp: 502,
            map: moore-353, loops: [{tag: TC1}, {}]}]",
    );
    let file = folder.file("plant.yaml");
    let file = file.to_str().unwrap();
    let (_, summary, _) = run(&["check", file]);
    assert!(
        summary.contains(
            "unit 250: remote, unit 4 on 127.0.0.1:502, map moore-353\n  loop 1: TC1, controller\n"
        ),
        "{summary}"
    );
    let tags: Vec<Value> =
        serde_json::from_str(&run(&["tags", file, "--unit", "250", "--format", "json"]).1).unwrap();
    let at = |address: &str| {
        let tag = tags.iter().find(|tag| tag["address"] == address)?;
        Some(json!([tag["name"], tag["unit_id"], tag["order"]]))
    };
    assert_eq!(
        ["41953", "41973", "41993"].map(at),
        [
            Some(json!(["TC1.SF", 250, "cdab"])),
            Some(json!(["L2SF", 250, "cdab"])),
            None
        ]
    );
}

#[test]
fn a_mistake_is_named() {
    let many_loops = format!("map: moore-353, loops: [{}]", ["{}"; 26].join(", "));
    for (keys, expected) in [
        ("map: missing.yaml", "devices[0].map: "),
        (
            "map: amci-1741",
            "map: `amci-1741` is a model; expected its map, amci-1700",
        ),
        ("map: round.yaml", "that does not come round"),
        ("ieee_reverse: false", "ieee_reverse: the unit has no `map`"),
        (
            "map: m.yaml, ieee_reverse: false",
            "the map's `order` takes its place",
        ),
        (
            "loops: [{}]",
            "loops: expected only with a `map` that has loops",
        ),
        (
            "map: m.yaml, loops: [{}]",
            "loops: expected only with a `map` that has loops",
        ),
        (&many_loops, "loops: expected at most 25 loops"),
        (
            "map: moore-353, loops: [{tag: A}, {tag: A}]",
            "loops[1].tag: tag \"A\" is taken by loop 1",
        ),
        ("map: moore-353, loops: [{gain: 2}]", "unknown field `gain`"),
        (
            "map: m.yaml}, {unit: 2, model: moore-353, loops: [{process: {signal: SPEED}}]",
            "no signal \"SPEED\": unit 1 is forwarded, and has no signals",
        ),
    ] {
        let plant = format!("devices: [{{unit: 1, model: remote, tcp: 502, {keys}}}]");
        let files = [
            ("plant.yaml", &*plant),
            ("m.yaml", DRIVE_MAP),
            ("round.yaml", "extends: round.yaml"),
        ];
        let error = load(&files).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}
