//! The HTTP API: here its clock and its guard.

mod faults;
mod names;
mod overview;
mod points;
mod traffic;
mod watching;

use serde_json::json;

use crate::support::{TestPlant, load};

#[test]
fn the_clock_is_stepped_and_reports_its_state() {
    let plant = TestPlant::with_loops("{}");
    let reply = plant.http(
        "/api/clock",
        &[],
        Some(r#"{"advance_s": 1.25, "speed": 4}"#),
    );
    assert_eq!(
        reply,
        (200, json!({"time_s": 1.25, "paused": true, "speed": 4.0}))
    );
    assert_eq!(plant.http("/api/clock", &[], None), reply);
}

#[test]
fn a_running_clock_moves_the_plant_and_a_paused_one_does_not() {
    let plant = TestPlant::with_loops("{process: {steps: [[0, 10], [600, 20]]}}");
    plant.http(
        "/api/clock",
        &[],
        Some(r#"{"paused": false, "speed": 100000}"#),
    );
    assert!((0..2_000_000).any(|_| plant.real(41951) == 20.0));
    let (_, stopped) = plant.http("/api/clock", &[], Some(r#"{"paused": true}"#));
    assert!(stopped["time_s"].as_f64().unwrap() >= 600.0);
    assert_eq!(plant.http("/api/clock", &[], None).1, stopped);
}

#[test]
fn a_long_advance_shows_its_progress_and_a_pause_gives_it_up() {
    let plant = TestPlant::new("{unit: 1, model: moore-353, scan_ms: 1, loops: [{}]}");
    plant.advance(2.0);
    let api = plant.api();
    let body = r#"{"advance_s": 604800, "paused": false, "speed": 9}"#;
    let asker = std::thread::spawn(move || api.request("POST", "/api/clock", &[], body));
    while api.get("/api/clock")["time_s"] == 2.0 {}
    assert_eq!(
        api.get("/api/clock")["advance"],
        json!({"from_s": 2.0, "to_s": 604_802.0})
    );

    let stopped = api.send("POST", "/api/clock", json!({"paused": true}));
    let time_s = stopped["time_s"].as_f64().unwrap();
    assert!(time_s > 2.0 && time_s < 604_802.0);
    assert_eq!(
        stopped,
        json!({"time_s": time_s, "paused": true, "speed": 1.0})
    );
    let error = format!("a pause gave up the advance, with the clock at {time_s} s");
    assert_eq!(asker.join().unwrap(), (409, json!({ "error": error })));
    assert_eq!(api.get("/api/clock"), stopped);
}

#[test]
fn openapi_gives_a_faults_id_as_an_integer() {
    let document = TestPlant::with_loops("{}").api().get("/api/openapi.json");
    let id = &document["paths"]["/api/faults/{id}"]["delete"]["parameters"][0];
    assert_eq!(id["schema"]["type"], "integer");
}

#[test]
fn a_bad_request_names_its_cause_and_changes_nothing() {
    let plant = TestPlant::with_loops("{}");
    for (body, status, cause) in [
        (
            r#"{"advance_s": -1}"#,
            400,
            "advance_s: expected 0 to 604800",
        ),
        (
            r#"{"advance_s": 1e300}"#,
            400,
            "advance_s: expected 0 to 604800",
        ),
        (
            r#"{"advance_s": 5, "speed": 0}"#,
            400,
            "speed: expected 0.001 to 1000000",
        ),
        (r#"{"advance": 5}"#, 422, "unknown field `advance`"),
        ("five", 400, "JSON"),
    ] {
        let reply = plant.http("/api/clock", &[], Some(body));
        assert!(
            reply.0 == status && reply.1["error"].as_str().unwrap().contains(cause),
            "{reply:?}"
        );
    }
    assert_eq!(plant.http("/api/clock", &[], None).1["time_s"], 0.0);
    assert_eq!(
        [
            plant.http("/api/nothing", &[], None).0,
            plant.http("/api/blocks", &[], Some("{}")).0
        ],
        [404, 405]
    );
}

#[test]
fn another_sites_page_is_kept_out() {
    let plant = TestPlant::with_loops("{}");
    let origin = format!("http://{}", plant.server.http_address().unwrap());
    for (header, status) in [
        (("Origin", origin.as_str()), 200),
        (("Host", "localhost:8020"), 200),
        (("Origin", "http://elsewhere.example"), 403),
        (("Origin", "null"), 403),
        (("Host", "elsewhere.example"), 403),
    ] {
        assert_eq!(
            plant.http("/api/clock", &[header], Some("{}")).0,
            status,
            "{header:?}"
        );
    }
}

#[test]
fn a_token_is_needed_off_loopback_and_then_of_everyone() {
    let devices = "devices: [{unit: 1, model: moore-353}]";
    let open = format!("http: '0.0.0.0:0'\nhttp_token_file: token\n{devices}");
    assert!(
        load(&[("plant.yaml", &open), ("token", "short")])
            .unwrap_err()
            .contains("at least 16")
    );
    load(&[("plant.yaml", &open), ("token", "0123456789abcdef")]).unwrap();

    let plant = TestPlant::with_files(
        "{tcp: 0}",
        &format!("http_token_file: token\n{devices}"),
        &[("token", "0123456789abcdef\r\n")],
    );
    let good = ("Authorization", "Bearer 0123456789abcdef");
    for (path, headers, status) in [
        ("/api/clock", &[][..], 401),
        (
            "/metrics",
            &[("Authorization", "Bearer 0123456789abcdeF")],
            401,
        ),
        ("/api/clock", &[good, ("Host", "plant.example")], 200),
        (
            "/api/clock",
            &[good, ("Origin", "http://elsewhere.example")],
            403,
        ),
        ("/healthz", &[], 200),
        ("/", &[], 200),
    ] {
        assert_eq!(
            plant.http(path, headers, None).0,
            status,
            "{path} {headers:?}"
        );
    }
}

#[test]
fn a_body_is_bounded() {
    let (status, reply) = TestPlant::with_loops("{}").http(
        "/api/clock",
        &[],
        Some(&format!("{}{{}}", " ".repeat(17_000))),
    );
    assert!(status == 413 && reply["error"].is_string(), "{reply}");
}
