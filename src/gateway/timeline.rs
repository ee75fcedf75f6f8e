//! Scans the stations as simulated time passes: each at its own period, in the order of the plant file.
//! The modules follow, to collect what the stations send.

use std::time::Duration;

use super::Plant;
use super::plant::Target;
use crate::lia::{Link, Station};
use crate::sim::{Signals, Tick};

/// Bounds a chain of signals that runs against the scan order, or a ring that never settles.
const MOST_PASSES: usize = 256;

const MODULE_PERIOD: Duration = Duration::from_millis(100);

enum Member<'a> {
    Station(&'a Station),
    Module(&'a Link),
}

struct Turn<'a> {
    member: Member<'a>,
    period: Duration,
    due: Duration,
}

impl Turn<'_> {
    fn step(&self, tick: Tick, signals: &Signals) {
        match self.member {
            Member::Station(station) => station.hold().step(tick, signals),
            Member::Module(link) => link.module.lock().step(tick, signals),
        }
    }
}

pub struct Timeline<'a> {
    plant: &'a Plant,
    turns: Vec<Turn<'a>>,
    now: Duration,
}

impl<'a> Timeline<'a> {
    pub fn new(plant: &'a Plant) -> Self {
        let stations = plant.units.iter().filter_map(|unit| match unit.target {
            Target::Station(_, period) => Some((Member::Station(plant.station(unit)?), period)),
            Target::Module(_) => None,
        });
        let modules = plant.links.iter().map(|link| (Member::Module(link), MODULE_PERIOD));
        let turns = stations.chain(modules).map(|(member, period)| Turn { member, period, due: period });
        Self { plant, turns: turns.collect(), now: Duration::ZERO }
    }

    pub fn now(&self) -> Duration {
        self.now
    }

    pub fn next_scan(&self) -> Option<Duration> {
        self.turns.iter().map(|turn| turn.due).min()
    }

    /// Stops early, between two scans, when `go_on` says no.
    pub fn run_to(&mut self, end: Duration, mut go_on: impl FnMut() -> bool) {
        while let Some(now) = self.next_scan().filter(|&due| due <= end) {
            self.now = now;
            for turn in self.turns.iter_mut().filter(|turn| turn.due == now) {
                turn.step(Tick::scan(now, turn.period), &self.plant.signals);
                turn.due += turn.period;
            }
            if !go_on() {
                return;
            }
        }
        self.now = self.now.max(end);
    }

    fn step_all(&self, tick: Tick) {
        self.turns.iter().for_each(|turn| turn.step(tick, &self.plant.signals));
    }
}

/// Lets signals spread and controllers find their reset, then raises the alarms of that state.
pub(super) fn come_to_rest(plant: &Plant) {
    let timeline = Timeline::new(plant);
    timeline.step_all(Tick::START);
    // A process model sees its valve one pass late, so the signals must stand still for two.
    let mut still = 0;
    for _ in 0..MOST_PASSES {
        let before = plant.signals.snapshot();
        timeline.step_all(Tick::START);
        still = if before == plant.signals.snapshot() { still + 1 } else { 0 };
        if still == 2 {
            break;
        }
    }
    timeline.step_all(Tick::instant(Duration::ZERO));
}
