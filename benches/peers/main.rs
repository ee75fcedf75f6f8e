//! `cargo bench` measures loopgate beside other servers, on Linux with two cores.
//!
//! An argument runs only the parts whose names contain it. docs/measurements.md has the figures.
//! The variable `LOOPGATE_BINARY` names another build of loopgate to measure.

mod compare;
mod floor;
mod forwarding;
mod line;
mod line_master;
mod load;
mod mock_line;
mod plants;
mod requests;
mod servers;
mod state;

use std::time::Duration;

use compare::compare;
use load::Load;
use plants::{points, stations};
use requests::{DISTINCT_READS, Work};
use servers::{MASTERS_CORE, SERVER_CORE, Server};

/// The load from which each part departs.
const READS: Load = Load {
    work: Work::DistinctReads,
    connections: 1,
    in_flight: 1,
    units: 32,
    duration: Duration::from_secs(1),
};
const LONG_RUN: Duration = Duration::from_secs(5);
/// A station's default scan period.
const SCAN_S: f64 = 0.1;

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Compares read rates and latencies with those of other servers.
fn peers() {
    let servers = [
        ("loopgate", Server::loopgate(&stations(32))),
        ("floor", Server::floor(SERVER_CORE)),
        ("libmodbus", Server::libmodbus()),
        ("pymodbus", Server::pymodbus()),
    ];
    for (title, work, connections, in_flight) in [
        ("distinct reads", Work::DistinctReads, 64, 1),
        ("distinct reads", Work::DistinctReads, 8, 16),
        ("distinct reads", Work::DistinctReads, 1, 1),
        ("a repeated read", Work::RepeatedRead, 64, 1),
        ("a repeated read", Work::RepeatedRead, 8, 16),
    ] {
        // pymodbus answers only the first of the requests that come together.
        let taking_part = if in_flight == 1 {
            &servers[..]
        } else {
            &servers[..3]
        };
        let load = Load {
            work,
            connections,
            in_flight,
            ..READS
        };
        let best_rate = compare(title, taking_part, load);
        // A read that came round again before the next scan could be answered from a copy.
        let reads_between_scans = best_rate * SCAN_S / f64::from(load.units);
        assert!(
            work == Work::RepeatedRead || reads_between_scans < f64::from(DISTINCT_READS),
            "this machine needs more distinct reads"
        );
    }
}

/// Measures a plant with a full station at every unit ID.
fn large() {
    let plant = stations(247);
    let start = median((0..3).map(|_| Server::loopgate(&plant).start_time.as_secs_f64()));
    let server = Server::loopgate(&plant);
    let percent = server.idle_cpu_percent(2 * LONG_RUN);
    let load = Load {
        units: 247,
        duration: LONG_RUN,
        ..READS
    };
    let outcome = load.run(server.address);
    println!(
        "247 stations of 25 loops: listens in {start:.2} s, {percent:.1}% of a core, {:.0} MB",
        server.peak_megabytes()
    );
    println!(
        "  one connection: p50 {:.1} us, p99 {:.1} us, p99.9 {:.0} us",
        outcome.latency_us(0.5),
        outcome.latency_us(0.99),
        outcome.latency_us(0.999)
    );
}

/// Measures 10,000 masters at once.
fn connections() {
    let server = Server::loopgate(&stations(32));
    let megabytes_before = server.peak_megabytes();
    let load = Load {
        connections: 10_000,
        duration: LONG_RUN,
        ..READS
    };
    let outcome = load.run(server.address);
    println!(
        "10000 connections: {:.0} a second, p99 {:.0} ms, {:.0} MB more",
        outcome.per_second,
        outcome.latency_us(0.99) / 1e3,
        server.peak_megabytes() - megabytes_before
    );
}

/// What it takes to run a plant.
struct PlantCost {
    start_s: f64,
    /// Simulated seconds in a real one.
    speed: f64,
    megabytes: f64,
}

impl PlantCost {
    fn measure(plant: &str) -> Self {
        let server = Server::loopgate(plant);
        Self {
            start_s: server.start_time.as_secs_f64(),
            speed: server.simulation_speed(30.0),
            megabytes: server.peak_megabytes(),
        }
    }

    fn median_of_three(plant: &str) -> Self {
        let runs: Vec<Self> = (0..3).map(|_| Self::measure(plant)).collect();
        Self {
            start_s: median(runs.iter().map(|run| run.start_s)),
            speed: median(runs.iter().map(|run| run.speed)),
            megabytes: median(runs.iter().map(|run| run.megabytes)),
        }
    }
}

/// Measures how costs grow when a plant is ten times as big.
fn scaling() {
    let demo = include_str!("../../maps/plants/demo.yaml");
    let demo_devices = &demo[demo.find("devices:").unwrap()..];
    println!(
        "the demo: {:.0} simulated seconds a second",
        Server::loopgate(demo_devices).simulation_speed(36_000.0)
    );
    for (name, small_plant, big_plant) in [
        ("600 and 6000 loops", stations(24), stations(240)),
        ("6000 and 60000 points", points(6000), points(60_000)),
    ] {
        let small = PlantCost::median_of_three(&small_plant);
        let big = PlantCost::median_of_three(&big_plant);
        println!(
            "{name}: start {:.2} and {:.2} s, {:.0} and {:.0} simulated seconds a second, \
             {:.0} and {:.0} MB",
            small.start_s, big.start_s, small.speed, big.speed, small.megabytes, big.megabytes
        );
        println!(
            "  ratios: start {:.1}, scan {:.1}, memory {:.1}",
            big.start_s / small.start_s,
            small.speed / big.speed,
            big.megabytes / small.megabytes
        );
    }
}

/// Measures what 5,000 expressions take of a core, at the default scan of 100 ms.
fn expressions() {
    let server = Server::loopgate(&plants::expressions(5000));
    let percent = server.idle_cpu_percent(2 * LONG_RUN);
    println!(
        "5000 expressions: listens in {:.2} s, {percent:.1}% of a core, {:.0} MB",
        server.start_time.as_secs_f64(),
        server.peak_megabytes()
    );
}

fn main() {
    // Cargo adds flags of its own, such as `--bench`.
    let filter = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'))
        .unwrap_or_default();
    // `Server::floor` starts this same program with that argument.
    if filter == "floor" {
        floor::serve();
    }
    assert!(
        rlimit::increase_nofile_limit(20_000).unwrap() > 10_300,
        "10,000 connections need a higher `ulimit -n`"
    );
    // The masters have a core of their own, so that they take no time from the server.
    let pinned = std::process::Command::new("taskset")
        .args(["-pc", MASTERS_CORE, &std::process::id().to_string()])
        .output();
    assert!(
        pinned.is_ok_and(|output| output.status.success()),
        "it needs taskset, and a second core"
    );
    let parts = [
        ("peers", peers as fn()),
        ("forwarding", forwarding::beside_modbus_proxy),
        ("line", line::all_cases),
        ("large", large),
        ("expressions", expressions),
        ("writes", state::writes),
        ("state", state::large_plant),
        ("connections", connections),
        ("scaling", scaling),
    ];
    for (name, part) in parts {
        if name.contains(&filter) {
            part();
        }
    }
}
