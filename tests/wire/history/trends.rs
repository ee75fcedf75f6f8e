//! `GET /api/trends` and `GET /api/trends.csv`.

use serde_json::json;

use super::{TC1, fields, samples, trend_rows, write};
use crate::support::TestPlant;

/// A generic device whose point CLOCK holds the simulated time in seconds.
const CLOCK: &str = "{unit: 1, model: generic, scan_ms: 1000, points: [{name: CLOCK, address: 30001, \
     type: u32, units: s, input: {wave: sawtooth, min: 0, max: 100000, period_s: 100000}}]}";

#[test]
fn an_advance_of_an_hour_gives_an_hour_of_a_loop_that_nobody_had_asked_for() {
    let plant = TestPlant::with_loops(TC1);
    let api = plant.api();
    api.advance(600.0);
    write(api, "TC1.SF", 62.5);
    api.advance(3000.0);
    let expected: Vec<(f64, f64)> = (0..=3600)
        .map(|second| (f64::from(second), if second <= 600 { 50.0 } else { 62.5 }))
        .collect();
    assert_eq!(samples(api, "points=TC1.SF"), expected);

    let trend = api.get("/api/trends?points=TC1.PF,TC1.SF,TC1.A&from_s=3600");
    assert_eq!(
        fields(
            &trend["points"],
            &[
                "/name",
                "/type",
                "/units",
                "/on_request",
                "/since_s",
                "/values"
            ]
        ),
        json!([
            ["1/TC1.PF", "f32", "DEG F", false, 0.0, [50]],
            ["1/TC1.SF", "f32", "DEG F", false, 0.0, [62.5]],
            ["1/TC1.A", "bool", null, false, 0.0, [1]],
        ])
    );
}

#[test]
fn older_samples_and_longer_spans_are_thinned() {
    let plant = TestPlant::new(CLOCK);
    let api = plant.api();
    api.advance(40_000.5);
    let times = |query: &str| -> Vec<f64> {
        let samples = samples(api, &format!("points=CLOCK&{query}"));
        assert!(samples.iter().all(|(time, value)| time.floor() == *value));
        samples.iter().map(|(time, _)| *time).collect()
    };
    assert_eq!(
        times("from_s=39998"),
        [39_998.0, 39_999.0, 40_000.0, 40_000.5]
    );
    assert_eq!(
        times("from_s=20000&to_s=20025"),
        [20_000.0, 20_010.0, 20_020.0]
    );
    assert_eq!(times("from_s=-5&to_s=130"), [0.0, 60.0, 120.0]);
    // One sample a minute from time zero, and then the present.
    assert_eq!(times("").len(), 667 + 1);
    assert_eq!(times("from_s=1e300"), [0.0; 0]);
    assert_eq!(times("to_s=-1"), [0.0; 0]);
}

#[test]
fn any_other_point_is_recorded_from_the_first_request_and_says_so() {
    let plant = TestPlant::with_loops("{tag: TC1, setpoint: 50, pid: {gain: 2}}");
    let api = plant.api();
    let query = "points=TC1.PGF,TC1.SETPT.O1,global.7,TC1.SF";
    api.advance(1.5);
    let first = api.get(&format!("/api/trends?{query}"));
    assert_eq!(
        fields(&first["points"], &["/name", "/on_request", "/since_s"]),
        json!([
            ["1/TC1.PGF", true, 1.5],
            ["1/TC1.SETPT.O1", true, 1.5],
            ["100/GLOBAL7", true, 1.5],
            ["1/TC1.SF", false, 0.0],
        ])
    );
    plant.unit(100).write(49307, &[2048]).unwrap();
    api.advance(1.0);
    write(api, "TC1.PGF", 3);
    assert_eq!(
        json!(trend_rows(api, query)),
        json!([
            [0.0, null, null, null, 50.0],
            [1.0, null, null, null, 50.0],
            [2.0, 2.0, 50.0, 2048.0, 50.0],
            [2.5, 3.0, 50.0, 2048.0, 50.0],
        ])
    );
}

#[test]
fn the_point_that_was_asked_for_longest_ago_gives_way_to_the_65th() {
    let plant = TestPlant::with_loops("{}");
    let api = plant.api();
    let since = |channel: u16| {
        let trend = api.get(&format!("/api/trends?points=global.{channel}"));
        trend["points"][0]["since_s"].as_f64().unwrap()
    };
    for channel in 101..=164 {
        since(channel);
    }
    api.advance(5.0);
    assert_eq!(
        [since(101), since(165), since(103), since(102)],
        [0.0, 5.0, 0.0, 5.0]
    );
}

#[test]
fn a_large_plant_is_sampled_less_often_until_a_point_is_asked_for() {
    let plant = TestPlant::new(
        "{unit: 1, model: generic, points: [{name: W, address: 400001, type: u16, last: 20000}]}",
    );
    let api = plant.api();
    api.advance(25.0);
    let trend = api.get("/api/trends?points=W18750,W18751");
    assert_eq!(
        fields(&trend["points"], &["/on_request"]),
        json!([[false], [true]])
    );
    api.advance(3.0);
    assert_eq!(
        api.get("/api/trends?points=W18750")["times_s"],
        json!([0.0, 10.0, 20.0, 26.0, 27.0, 28.0])
    );
}

#[test]
fn a_sample_has_the_digits_that_a_master_reads() {
    let plant = TestPlant::new(
        "{unit: 1, model: generic, points: [\
         {name: TOTAL, address: 40001, type: u32, value: 4000000001}, \
         {name: LEVEL, address: 40003, type: i16, scale: 0.1, value: -12.3}, \
         {name: FINE, address: 40004, type: f64, value: 0.123456789012}]}",
    );
    plant.advance(1.0);
    assert_eq!(
        trend_rows(plant.api(), "points=TOTAL,LEVEL,FINE")[0],
        [0.0, 4_000_000_001.0, -12.3, 0.123_456_789_012].map(Some)
    );
}

#[test]
fn a_forwarded_point_has_the_values_that_masters_last_saw() {
    let device = TestPlant::with_loops(TC1);
    let gateway = TestPlant::new(&format!(
        "{{unit: 1, model: remote, tcp: '{}', map: moore-353, loops: [{{tag: TC1}}]}}",
        device.server.tcp_addresses()[0]
    ));
    let api = gateway.api();
    assert_eq!(trend_rows(api, "points=TC1.SF"), [[Some(0.0), None]]);
    api.advance(1.0);
    gateway.real(41953);
    api.advance(2.0);
    assert_eq!(samples(api, "points=TC1.SF"), [(2.0, 50.0), (3.0, 50.0)]);
}

#[test]
fn no_cell_of_the_csv_can_be_taken_for_a_formula() {
    let plant = TestPlant::with_loops("{tag: '=A1,;=\"2', setpoint: -2.5, pid: {gain: 2}}");
    plant.advance(1.0);
    let tag = "%3DA1,;%3D%22%222";
    let path = format!("/api/trends.csv?points=%22{tag}.SF%22,%22{tag}.PGF%22");
    assert_eq!(
        plant.api().get(&path),
        "\u{FEFF}\"time_s\",\"1/=A1,;=\"\"2.SF\",\"1/=A1,;=\"\"2.PGF\"\r\n\
         \"0\",\"-2.5\",\"\"\r\n\
         \"1\",\"-2.5\",\"2\"\r\n"
    );
}

#[test]
fn a_bad_request_names_its_cause() {
    let plant = TestPlant::with_loops(TC1);
    let too_many = format!("points={}", ["TC1.PF"; 17].join(","));
    for (query, expected_status, words) in [
        ("points=TC9.PF", 404, "no point \"TC9.PF\""),
        ("points=1/STAG", 400, "is a text"),
        (too_many.as_str(), 400, "expected at most 16"),
        (
            "points=TC1.PF&from_s=NaN",
            400,
            "from_s: expected a finite number",
        ),
        ("points=TC1.PF&from_s=5&to_s=4", 400, "not before from_s"),
    ] {
        for route in ["trends", "trends.csv"] {
            let (status, reply) = plant.http(&format!("/api/{route}?{query}"), &[], None);
            assert_eq!(status, expected_status, "{query}");
            assert!(reply["error"].as_str().unwrap().contains(words), "{reply}");
        }
    }
}
