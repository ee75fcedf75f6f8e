//! `GET /api/journal`.

use serde_json::json;

use super::{TC1, alarm_entries, fields, force_process, write};
use crate::support::TestPlant;

#[test]
fn an_alarm_that_comes_and_goes_inside_one_advance_has_its_own_times_and_values() {
    // The process rises by 1 a second up to 100, and then falls to 0 again.
    let plant = TestPlant::with_loops(
        "{tag: TC1, process: {wave: triangle, min: 0, max: 100, period_s: 200}, \
         alarms: [{type: hi, limit: 80, priority: 4}]}",
    );
    let api = plant.api();
    api.advance(200.0);
    assert_eq!(api.get("/api/alarms")["total"], 0);
    // It clears once it is past the deadband of 0.5%.
    assert_eq!(
        fields(
            &api.get("/api/journal")["entries"],
            &["/time_s", "/kind", "/alarm/value"]
        ),
        json!([[120.6, "off", 79.4], [80.0, "on", 80.0]])
    );
}

#[test]
fn an_acknowledgement_on_a_paused_clock_follows_the_write_that_made_it() {
    let plant = TestPlant::with_loops(TC1);
    let api = plant.api();
    force_process(api, "TC1", 85.0);
    api.advance(4.9);
    plant.write_coil(313, 0).unwrap();
    api.advance(5.0);
    assert_eq!(
        fields(
            &api.get("/api/journal")["entries"],
            &["/id", "/time_s", "/kind", "/written"]
        ),
        json!([
            [3, 5.0, "acknowledged", null],
            [2, 5.0, "write", "TC1.N1 = 0"],
            [1, 0.1, "on", null],
        ])
    );
}

#[test]
fn an_alarm_that_acknowledges_itself_only_goes_off() {
    let plant = TestPlant::with_loops(TC1);
    force_process(plant.api(), "TC1", 10.0);
    force_process(plant.api(), "TC1", 50.0);
    assert_eq!(
        alarm_entries(plant.api()),
        json!([[0.1, "on", "1/TC1.A2"], [0.2, "off", "1/TC1.A2"]])
    );
}

#[test]
fn an_alarm_that_a_write_trips_comes_on_once_and_stays_acknowledged() {
    let plant = TestPlant::with_loops(TC1);
    let api = plant.api();
    write(api, "TC1.A1LF", 40);
    api.advance(0.1);
    write(api, "TC1.N1", 0);
    write(api, "TC1.SF", 55);
    api.advance(1.0);
    assert_eq!(
        fields(&alarm_entries(api), &["/1"]),
        json!([["on"], ["acknowledged"]])
    );
}

#[test]
fn a_write_names_who_made_it_and_a_refused_one_is_left_out() {
    let plant = TestPlant::with_loops(TC1);
    let api = plant.api();
    plant.write_real(41953, 60.0).unwrap();
    plant.write_real(41951, 60.0).unwrap_err();
    plant.unit(100).write(49307, &[2048]).unwrap();
    write(api, "TC1.SF", 70);

    let entries = api.get("/api/journal")["entries"].take();
    assert_eq!(
        fields(&entries, &["/unit", "/written"]),
        json!([
            [1, "TC1.SF = 70"],
            [100, "GLOBAL7 = 2048"],
            [1, "TC1.SF = 60"]
        ])
    );
    let peer = |position: usize| entries[position]["peer"].as_str().unwrap();
    assert!(peer(0).starts_with("http://127.0.0.1:"), "{}", peer(0));
    assert!(peer(2).starts_with("127.0.0.1:"), "{}", peer(2));
}

#[test]
fn the_journal_is_filtered_by_kind_unit_and_words() {
    let plant = TestPlant::with_loops(TC1);
    let api = plant.api();
    force_process(api, "TC1", 85.0);
    write(api, "TC1.N1", 0);
    plant.unit(100).write(49307, &[2048]).unwrap();
    let ids = |query| {
        fields(
            &api.get(&format!("/api/journal?{query}"))["entries"],
            &["/id"],
        )
    };
    assert_eq!(ids("kinds=on,write"), json!([[4], [2], [1]]));
    assert_eq!(ids("unit=100"), json!([[4]]));
    assert_eq!(ids("search=tc1.a1+HI"), json!([[3], [1]]));
    assert_eq!(ids("search=http"), json!([[2]]));
    assert_eq!(ids("offset=1&limit=2"), json!([[3], [2]]));

    let (status, reply) = plant.http("/api/journal?kinds=alarm", &[], None);
    let error = "kinds: found \"alarm\"; expected one of `on`, `off`, `acknowledged`, `write`";
    assert_eq!((status, reply), (400, json!({ "error": error })));
}

#[test]
fn a_master_that_writes_constantly_pushes_out_only_writes() {
    let plant = TestPlant::with_loops(TC1);
    let api = plant.api();
    force_process(api, "TC1", 85.0);
    let module = plant.unit(100);
    for count in 0..2100 {
        module.write(49307, &[count]).unwrap();
    }
    let oldest = api.get("/api/journal?kinds=write&offset=1999");
    assert_eq!(oldest["total"], 2000);
    assert_eq!(oldest["entries"][0]["written"], "GLOBAL7 = 100");
    assert_eq!(alarm_entries(api), json!([[0.1, "on", "1/TC1.A1"]]));
}

#[test]
fn an_alarm_that_chatters_fills_no_more_than_its_bound() {
    let plant = TestPlant::with_loops(
        "{process: {wave: square, min: 0, max: 100, period_s: 0.4}, alarms: [{type: hi, limit: 80}]}",
    );
    plant.write_real(41953, 60.0).unwrap();
    plant.advance(2200.0);
    assert_eq!(
        plant.api().get("/api/journal?kinds=on,off&limit=0")["total"],
        10_000
    );
    assert_eq!(plant.api().get("/api/journal?kinds=write")["total"], 1);
}

#[test]
fn a_long_write_is_cut_short_between_two_characters() {
    let plant = TestPlant::new(
        "{unit: 1, model: generic, points: [{name: ÄÖÜ, address: 40001, type: u16, access: rw, \
         last: 100}]}",
    );
    plant.write(40001, &[7; 100]).unwrap();
    let journal = plant.api().get("/api/journal");
    let written = journal["entries"][0]["written"].as_str().unwrap();
    assert!(
        written.starts_with("ÄÖÜ1 = 7, ") && written.ends_with('…'),
        "{written}"
    );
    assert!(written.len() <= 503);
}

#[test]
fn a_write_that_a_real_device_takes_is_in_the_journal() {
    let real = TestPlant::with_loops("{tag: TC1}");
    let address = real.server.tcp_addresses()[0];
    let gateway = TestPlant::new(&format!(
        "{{unit: 1, model: remote, tcp: '{address}', map: moore-353, loops: [{{tag: TC1}}]}}"
    ));
    gateway.write_real(41953, 60.0).unwrap();
    assert_eq!(gateway.write_real(41955, 10.0), Err(4));
    gateway.read(41951, 6);
    let journal = gateway.api().get("/api/journal").to_string();
    assert_eq!(journal.matches("TC1.").count(), 1, "{journal}");
    assert!(journal.contains("TC1.SF = 60"), "{journal}");
}
