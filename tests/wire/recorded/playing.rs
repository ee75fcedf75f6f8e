//! How recorded values move, and where they are taken.

use nix::sys::signal::Signal;

use super::{device, folder_with, play, values_at};
use crate::support::{TestPlant, assert_near};

const RAMP: &str = "time,FLOW\n100,10\n110,30\n120,70\n";

#[test]
fn values_are_held_or_interpolated_once_or_in_a_loop() {
    let times = [0, 5, 10, 20, 25, 30, 45];
    for (keys, expected) in [
        ("", [10, 10, 30, 70, 70, 70, 70]),
        ("interpolate: true", [10, 20, 30, 70, 70, 70, 70]),
        ("loop: true", [10, 10, 30, 70, 70, 10, 30]),
        (
            "interpolate: true, loop: true",
            [10, 20, 30, 70, 40, 10, 50],
        ),
    ] {
        let values = play(RAMP, &format!("column: FLOW, {keys}"), &times);
        assert_eq!(values, expected.map(|value| value as f32), "{keys}");
    }
}

#[test]
fn a_single_row_is_a_constant() {
    let keys = "column: A, loop: true, interpolate: true";
    assert_eq!(play("time,A\n5,7\n", keys, &[0, 9]), [7.0, 7.0]);
}

#[test]
fn gaps_are_bridged_and_the_first_value_also_fills_the_start() {
    let file = "time,A\n0,Bad\n10,10\n20,I/O Timeout\n25,\n30,50\n40,#N/A\n";
    let values = play(file, "column: A, interpolate: true", &[0, 10, 20, 40]);
    assert_eq!(values, [10.0, 10.0, 30.0, 50.0]);
}

#[test]
fn each_repeat_plays_its_own_column_from_beside_its_map() {
    let devices = "devices: [{unit: 1, model: generic, map: maps/oven.yaml, \
        points: [{name: 'ZONE#', scale: 0.5}]}]";
    let folder = folder_with("time,T01,T02\n0,1,1\n", devices);
    let map = "points: [{name: 'ZONE#', address: 40001, type: u16, last: 2, \
        input: {csv: log.csv, column: 'T##'}}]";
    std::fs::create_dir(folder.file("maps")).unwrap();
    std::fs::write(folder.file("maps/oven.yaml"), map).unwrap();
    std::fs::write(folder.file("maps/log.csv"), "time,T02,T01\n0,20,10\n").unwrap();
    assert_eq!(folder.start().unit(1).read(40001, 2), [20, 40]);
}

#[test]
fn a_loop_takes_it_as_its_process_and_a_model_as_its_drive() {
    let devices = "devices: [{unit: 1, model: moore-353, loops: [\
        {tag: A, process: {csv: log.csv, column: FLOW}}, \
        {tag: B, process: {gain: 0.5, initial: 20, drive: {csv: log.csv, column: FLOW}}}]}]";
    let plant = folder_with(RAMP, devices).start();
    plant.advance(15.0);
    for (point, expected) in [("A.PF", 30.0), ("B.PF", 30.0)] {
        let answer = plant.api().get(&format!("/api/points/{point}"));
        assert_near(answer["value"].as_f64().unwrap() as f32, expected, 0.01);
    }
}

#[test]
fn a_restart_goes_on_in_mid_play() {
    let keys = device("column: FLOW, interpolate: true");
    let folder = folder_with(RAMP, &format!("state: plant.db\n{keys}"));
    assert_eq!(values_at(&folder.start(), &[5]), [20.0]);
    assert_eq!(values_at(&folder.start(), &[0, 10]), [20.0, 50.0]);
}

#[test]
fn a_reload_plays_the_edited_file_from_the_same_time() {
    let folder = folder_with(RAMP, &device("column: FLOW, interpolate: true"));
    let mut server = folder.serve(&[]);
    let master = server.unit(1);
    server.api().advance(5.0);
    std::fs::write(folder.file("log.csv"), "time,FLOW\n0,0\n100,100\n").unwrap();
    server.signal(Signal::SIGHUP);
    assert!(server.wait_for("reload").contains("reloaded"));
    server.api().advance(2.0);
    assert_eq!(master.real(40001), 7.0);

    std::fs::write(folder.file("log.csv"), "time,LEVEL\n0,0\n").unwrap();
    server.signal(Signal::SIGHUP);
    server.wait_for("found `FLOW`");
    server.api().advance(2.0);
    assert_eq!(master.real(40001), 9.0);
}

#[test]
fn our_own_trends_play() {
    let source = TestPlant::new(
        "{unit: 1, model: moore-353, loops: [{tag: A, process: {steps: [[0, 1.125], [2.5, 4.375]]}}]}",
    );
    source.advance(5.0);
    let address = source.server.http_address().unwrap();
    let answer = ureq::get(format!("http://{address}/api/trends.csv?points=A.PF")).call();
    let file = answer.unwrap().body_mut().read_to_vec().unwrap();
    assert_eq!(
        play(file, "column: 1/A.PF", &[0, 2, 3]),
        [1.125, 1.125, 4.375]
    );
}
