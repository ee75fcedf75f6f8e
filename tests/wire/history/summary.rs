//! `GET /api/alarms`.

use serde_json::json;

use super::{TC1, alarm_entries, fields, force_process, summary, write};
use crate::support::TestPlant;

#[test]
fn an_alarm_has_its_onset_type_limit_priority_and_present_value() {
    let plant = TestPlant::with_loops(TC1);
    let api = plant.api();
    api.advance(10.0);
    assert_eq!(api.get("/api/alarms")["total"], 0);
    force_process(api, "TC1", 85.0);
    force_process(api, "TC1", 90.5);
    let alarm = json!({
        "name": "1/TC1.A1", "unit": 1, "description": "Alarm 1", "type": "hi", "priority": 3,
        "onset_s": 10.1, "limit": 80.0, "value": 90.5, "units": "DEG F",
        "active": true, "unacknowledged": true, "acknowledge": "1/TC1.N1",
    });
    assert_eq!(
        api.get("/api/alarms"),
        json!({"total": 1, "unacknowledged": 1, "alarms": [alarm]})
    );
}

#[test]
fn an_alarm_stays_until_it_has_both_cleared_and_been_acknowledged() {
    let plant = TestPlant::with_loops(TC1);
    let api = plant.api();
    let state = || summary(api, &["/active", "/unacknowledged"]);
    force_process(api, "TC1", 85.0);
    force_process(api, "TC1", 50.0);
    assert_eq!(state(), json!([[false, true]]));
    write(api, "1/TC1.N1", 0);
    assert_eq!(state(), json!([]));

    force_process(api, "TC1", 85.0);
    plant.write_coil(313, 0).unwrap();
    assert_eq!(state(), json!([[true, false]]));
    force_process(api, "TC1", 50.0);
    assert_eq!(state(), json!([]));
}

#[test]
fn the_unacknowledged_come_first_then_the_higher_priority_and_then_the_newer() {
    let loop_of = |tag, priority| {
        format!(
            "{{tag: {tag}, process: {{value: 0}}, \
             alarms: [{{type: hi, limit: 80, priority: {priority}}}]}}"
        )
    };
    let loops = [("SEEN", 1), ("OLD", 3), ("URGENT", 1), ("NEW", 3)];
    let plant = TestPlant::with_loops(
        &loops
            .map(|(tag, priority)| loop_of(tag, priority))
            .join(","),
    );
    let api = plant.api();
    for (tag, _) in loops {
        force_process(api, tag, 90.0);
    }
    write(api, "SEEN.N1", 0);
    assert_eq!(
        summary(api, &["/name"]),
        json!([["1/URGENT.A1"], ["1/NEW.A1"], ["1/OLD.A1"], ["1/SEEN.A1"]])
    );

    let page = api.get("/api/alarms?offset=1&limit=1");
    assert_eq!([&page["total"], &page["unacknowledged"]], [4, 3]);
    assert_eq!(fields(&page["alarms"], &["/name"]), json!([["1/NEW.A1"]]));
    assert_eq!(api.get("/api/alarms?search=urgent+HI")["total"], 1);
    assert_eq!(api.get("/api/alarms?unit=100")["total"], 0);
}

#[test]
fn a_deviation_alarm_shows_the_deviation_and_an_overrange_alarm_the_end_of_the_range() {
    let plant = TestPlant::with_loops(
        "{tag: TC1, setpoint: 50, process: {value: -2}, alarms: [{type: ldev, limit: 30}, \
         {type: dev, limit: 40}, {type: or}]}",
    );
    assert_eq!(
        summary(plant.api(), &["/type", "/limit", "/value"]),
        json!([["ldev", 30.0, 52.0], ["dev", 40.0, 52.0], ["or", 0.0, -2.0]])
    );
}

#[test]
fn indicators_resolvers_and_scales_have_alarms_that_their_own_points_acknowledge() {
    let plant = TestPlant::new(
        "{unit: 1, model: moore-353, loops: [{tag: IND, display: analog, \
           inputs: [{value: 1}, {value: 115}]}]}, \
         {unit: 2, model: amci-1741, channels: [{tag: CRANK, alarms: [{type: lo, limit: 10}]}]}, \
         {unit: 3, model: blh-lcp-200, capacity: 1000, units: kg, load: {value: 600}, \
           alarms: [{type: hi, limit: 500}]}",
    );
    let api = plant.api();
    assert_eq!(
        summary(api, &["/name", "/value", "/units", "/acknowledge"]),
        json!([
            ["1/IND.P2AA", 115.0, "PRCT", "1/IND.P2AN"],
            ["2/CRANK.A1", 0.0, "COUNTS", "2/CRANK.N1"],
            ["3/SCALE.P1AA", 600.0, "KG", "3/SCALE.P1AN"],
        ])
    );
    for name in ["1/IND.P2AN", "2/CRANK.N1", "3/SCALE.P1AN"] {
        write(api, name, 0);
    }
    assert_eq!(
        summary(api, &["/unacknowledged"]),
        json!([[false], [false], [false]])
    );
}

#[test]
fn a_status_event_has_the_priority_of_its_block() {
    let plant = TestPlant::with_loops(
        "{tag: LC1, fco: 106, setpoint: 50, setpoint_limits: {low: 10, high: 60, priority: 2}}",
    );
    let api = plant.api();
    write(api, "LC1.SF", 70);
    api.advance(0.1);
    assert_eq!(
        summary(
            api,
            &["/name", "/type", "/priority", "/limit", "/acknowledge"]
        ),
        json!([["1/LC1.HL", "status", 2, null, "1/LC1.NHL"]])
    );
}

#[test]
fn a_station_error_is_listed_with_its_code() {
    let plant = TestPlant::new("{unit: 1, model: moore-353, watchdog_s: 5, loops: [{}]}");
    let api = plant.api();
    plant.word(40001);
    api.advance(6.0);
    // Table 11.2 gives the watchdog's time-out the code 19.
    assert_eq!(
        summary(api, &["/name", "/type", "/value", "/acknowledge"]),
        json!([["1/SE", "error", 19.0, "1/SE"]])
    );
    write(api, "1/SE", 0);
    assert_eq!(summary(api, &[]), json!([]));
    assert_eq!(
        fields(&alarm_entries(api), &["/1"]),
        json!([["on"], ["off"]])
    );
}

#[test]
fn looking_at_the_history_feeds_no_watchdog() {
    let plant = TestPlant::new("{unit: 1, model: moore-353, watchdog_s: 5, loops: [{tag: TC1}]}");
    let api = plant.api();
    plant.word(40001);
    for _ in 0..6 {
        api.get("/api/alarms");
        api.get("/api/trends?points=TC1.PF,TC1.PGF,1/SSW");
        api.advance(1.0);
    }
    assert_eq!(plant.word(40002), 19);
}

#[test]
fn an_error_of_autotune_is_never_active_but_waits_to_be_acknowledged() {
    let plant = TestPlant::with_loops(
        "{tag: TC1, fco: 102, setpoint: 50, valve: 50, process: {value: 50}}",
    );
    let api = plant.api();
    write(api, "TC1.AT", 1);
    let has_ended = (0..300).any(|_| {
        api.advance(50.0);
        plant.coil(311) == 0
    });
    assert!(has_ended);
    assert_eq!(
        summary(api, &["/name", "/description", "/active", "/acknowledge"]),
        json!([["1/TC1.NE1", "Autotune error 1", false, "1/TC1.NE1"]])
    );
    write(api, "TC1.NE1", 0);
    assert_eq!(
        fields(&alarm_entries(api), &["/1"]),
        json!([["on"], ["acknowledged"]])
    );
}

#[test]
fn an_alarm_of_a_loop_without_a_display_is_acknowledged_with_the_stations_coil() {
    let plant = TestPlant::with_loops(
        "{tag: HIDDEN, blocks: {AIN1: {from: {value: 90}}, \
         ALARM: {input_p: AIN1.O1, a1_limit: 80}}}",
    );
    let api = plant.api();
    assert_eq!(
        summary(api, &["/name", "/acknowledge"]),
        json!([["1/HIDDEN.A1", "1/SEN"]])
    );
    write(api, "1/SEN", 0);
    assert_eq!(summary(api, &["/unacknowledged"]), json!([[false]]));
}

#[test]
fn a_scales_fault_is_a_station_error_and_a_status_event() {
    let plant = TestPlant::new("{unit: 1, model: blh-lcp-200}");
    let api = plant.api();
    api.send(
        "POST",
        "/api/faults",
        json!({"unit": 1, "kind": "load_cell"}),
    );
    api.advance(5.0);
    let listed = api.get("/api/alarms?search=fault");
    assert_eq!(
        fields(
            &listed["alarms"],
            &["/name", "/priority", "/unacknowledged"]
        ),
        json!([["1/SCALE.FAULT", 5, false]])
    );
    write(api, "1/SE", 0);
    let listed = api.get("/api/alarms?search=error");
    assert_eq!(
        fields(&listed["alarms"], &["/name", "/active", "/unacknowledged"]),
        json!([["1/SE", true, false]])
    );
}
