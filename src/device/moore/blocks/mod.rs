//! The function blocks (UM353-1, 3.2), and the table of their kinds.

mod alarm;
mod auto_manual;
mod button;
mod external_internal;
mod hardware;
mod logic;
mod odc;
mod override_selector;
mod pid;
mod setpoint;
mod setpoint_limit;

use super::board::{Board, RangeChange, Wire};
use super::setup::Setup;
use crate::device::events::Events;
use crate::device::{Refusal, Source, Var};
use crate::map::Value;
use crate::setting::Checked;
use crate::sim::{Range, Tick};

/// What a block sees of its station.
#[derive(Clone, Copy, Debug, Default)]
pub struct Status {
    pub error: bool,
    pub watchdog: bool,
    pub flashing: bool,
    /// Set by a block, to acknowledge the events of every loop.
    pub acknowledge: bool,
}

pub struct Scan<'a> {
    pub tick: Tick,
    pub board: &'a mut Board,
    pub events: &'a mut Events,
    pub station: &'a mut Status,
}

pub trait Block: dyn_clone::DynClone + Send {
    /// Also runs, with no time passing, after each write until the loop's outputs stand still.
    fn execute(&mut self, scan: &mut Scan<'_>);

    fn read(&self, _var: Var, _board: &Board) -> Option<Value> {
        None
    }

    fn write(&mut self, _var: Var, _value: Value, _board: &mut Board) -> Result<(), Refusal> {
        Err(Refusal::NotWritable)
    }

    /// What the integer view of `var` is a percentage of.
    fn range(&self, _var: Var, _board: &Board) -> Range {
        Range::PERCENT
    }

    /// Whether the integer view of `var` runs from 100% down.
    fn reversed(&self, _var: Var) -> bool {
        false
    }

    fn rescale(&mut self, _change: &RangeChange) {}

    /// The one source that an operator display takes changes from.
    fn owner(&self) -> Option<Source> {
        None
    }
}

dyn_clone::clone_trait_object!(Block);

/// The blocks that a loop has one of, and that its points belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumCount)]
pub enum Role {
    Display,
    Setpoint,
    Limit,
    Switch,
    Alarm,
    Controller,
    Override,
    Transfer,
    Button1,
    Button2,
}

/// Inputs are read before the blocks that have an execution sequence number, outputs written after.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Input,
    Sequenced,
    Output,
}

pub struct Kind {
    pub name: &'static str,
    /// A kind without a role may be used many times, with a number after its name.
    pub role: Option<Role>,
    pub stage: Stage,
    pub analog: &'static [&'static str],
    pub digital: &'static [&'static str],
    /// For a kind with an output range, its default decimal places.
    pub decimals: Option<u8>,
    pub build: fn(&mut Setup<'_>) -> Checked<Box<dyn Block>>,
}

impl Kind {
    const fn new(name: &'static str, build: fn(&mut Setup<'_>) -> Checked<Box<dyn Block>>) -> Self {
        Self { name, role: None, stage: Stage::Sequenced, analog: &[], digital: &[], decimals: None, build }
    }

    /// The kind of the block called `name`, such as `PID` or `OR01`.
    pub fn of(name: &str) -> Option<&'static Self> {
        let numbered = |number: &str| matches!(number.len(), 1 | 2) && number.bytes().all(|b| b.is_ascii_digit());
        KINDS.iter().find(|kind| match kind.role {
            Some(_) => name == kind.name,
            None => name.strip_prefix(kind.name).is_some_and(numbered),
        })
    }
}

pub static KINDS: [Kind; 14] = [
    hardware::AIN,
    hardware::AOUT,
    hardware::DOUT,
    alarm::KIND,
    auto_manual::KIND,
    external_internal::KIND,
    odc::KIND,
    logic::OR,
    override_selector::KIND,
    button::PB1,
    button::PB2,
    pid::KIND,
    setpoint::KIND,
    setpoint_limit::KIND,
];

/// A digital input that acts on its changes. Its level at time zero is no change.
#[derive(Clone, Debug)]
pub struct Edge {
    wire: Wire,
    level: bool,
}

impl Edge {
    pub fn new(wire: Wire) -> Self {
        Self { wire, level: false }
    }

    fn changed(&mut self, scan: &Scan<'_>) -> bool {
        let level = scan.board.high(self.wire);
        std::mem::replace(&mut self.level, level) != level && !scan.tick.starting
    }

    fn rose(&mut self, scan: &Scan<'_>) -> bool {
        self.changed(scan) && self.level
    }
}
