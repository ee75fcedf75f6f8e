//! What the functions with memory keep from scan to scan.
//!
//! While the plant finds its rest state, each gives what it would if its input had always been as
//! it is. Between two scans no time passes, so timers and edges stand still.

use rand::RngExt;
use rand_pcg::Pcg32;
use serde::{Deserialize, Serialize};

use super::functions::Role;
use crate::sim::{Archive, Persist, Tick};

/// Adding up scans leaves a timer short of its time by far less than this.
const TIMER_TOLERANCE_S: f64 = 1e-6;

/// All that one program remembers, and the time of its present run.
#[derive(Clone, Debug)]
pub struct Memory {
    pub tick: Tick,
    cells: Vec<Cell>,
    generator: Pcg32,
    /// A write is an event of its own, although no time passes in it.
    draws_between_scans: bool,
}

/// What one call in a program's text remembers. The names of its fields are saved in state files.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Cell {
    /// A bit is 0 or 1. There is none before the first call.
    output: Option<f64>,
    timer_s: f64,
    /// The input of an edge at the last scan.
    was_on: bool,
}

impl Memory {
    pub fn new(cell_count: usize, generator: Pcg32, role: Role) -> Self {
        Self {
            tick: Tick::START,
            cells: vec![Cell::default(); cell_count],
            generator,
            draws_between_scans: role == Role::OnWrite,
        }
    }

    /// What stands in a variable while no program's memory does.
    pub fn unused() -> Self {
        Self::new(0, Pcg32::new(0, 0), Role::Expression)
    }

    pub fn cell(&mut self, number: usize) -> Option<&mut Cell> {
        self.cells.get_mut(number)
    }

    /// From 0 up to 1. It stands at the middle until time passes, so that the plant can come to rest.
    pub fn random(&mut self) -> f64 {
        if self.tick.starting {
            return 0.5;
        }
        if self.tick.is_between_scans() && !self.draws_between_scans {
            // A reload that brings outputs up to date must not use up a number.
            return self.generator.clone().random();
        }
        self.generator.random()
    }

    /// `functions` names the function of each cell. A cell is saved as the first, second or later
    /// call of its function, so that an edit elsewhere in the text leaves it its memory.
    pub fn persist(&mut self, functions: &[&str], archive: &mut Archive<'_>) {
        self.generator.persist("random", archive);
        for (position, (cell, function)) in self.cells.iter_mut().zip(functions).enumerate() {
            let earlier = functions[..position]
                .iter()
                .filter(|other| *other == function);
            cell.persist(&format!("{function}{}", earlier.count() + 1), archive);
        }
    }
}

impl Cell {
    fn is_on(&self) -> bool {
        self.output == Some(1.0)
    }

    fn give_bit(&mut self, on: bool) -> bool {
        self.output = Some(on.into());
        on
    }

    fn give(&mut self, number: f64) -> f64 {
        self.output = Some(number);
        number
    }

    /// Gives the last output, or `at_rest` if there has been no scan with this call in it.
    fn last_or(&self, at_rest: f64, tick: Tick) -> f64 {
        self.output.filter(|_| !tick.starting).unwrap_or(at_rest)
    }

    /// Runs the timer while `runs` holds, and tells whether it has reached `seconds`.
    fn has_lasted(&mut self, runs: bool, seconds: f64, tick: Tick) -> bool {
        self.timer_s = if runs { self.timer_s + tick.dt } else { 0.0 };
        runs && (tick.starting || self.timer_s + TIMER_TOLERANCE_S >= seconds)
    }

    pub fn on_delay(&mut self, on: bool, seconds: f64, tick: Tick) -> bool {
        let has_lasted = self.has_lasted(on, seconds, tick);
        self.give_bit(on && (has_lasted || self.is_on()))
    }

    pub fn off_delay(&mut self, on: bool, seconds: f64, tick: Tick) -> bool {
        let has_lasted = self.has_lasted(!on, seconds, tick);
        self.give_bit(on || (self.is_on() && !has_lasted))
    }

    /// Set wins, so that a trip cannot be reset while its cause lasts.
    pub fn latch(&mut self, set: bool, reset: bool, tick: Tick) -> bool {
        self.give_bit(set || (self.is_on() && !reset && !tick.starting))
    }

    /// Gives true for one scan.
    pub fn rise(&mut self, on: bool, tick: Tick) -> bool {
        if tick.is_between_scans() {
            return self.is_on();
        }
        let has_risen = on && !self.was_on && !tick.starting;
        self.was_on = on;
        self.give_bit(has_risen)
    }

    /// Gives true for one scan.
    pub fn fall(&mut self, on: bool, tick: Tick) -> bool {
        if tick.is_between_scans() {
            return self.is_on();
        }
        let has_fallen = !on && self.was_on && !tick.starting;
        self.was_on = on;
        self.give_bit(has_fallen)
    }

    pub fn ramp(&mut self, target: f64, per_second: f64, tick: Tick) -> f64 {
        let last = self.last_or(target, tick);
        let step = per_second.abs() * tick.dt;
        self.give(target.max(last - step).min(last + step))
    }

    pub fn lag(&mut self, input: f64, seconds: f64, tick: Tick) -> f64 {
        if seconds <= 0.0 {
            return self.give(input);
        }
        let last = self.last_or(input, tick);
        self.give(input + (last - input) * (-tick.dt / seconds).exp())
    }

    pub fn integrate(
        &mut self,
        per_second: f64,
        initial: f64,
        [low, high]: [f64; 2],
        tick: Tick,
    ) -> f64 {
        let sum = self.last_or(initial, tick) + per_second * tick.dt;
        self.give(sum.min(high).max(low))
    }
}
