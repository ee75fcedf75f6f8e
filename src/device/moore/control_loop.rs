//! One controller loop: its blocks in execution order, and which of them each point belongs to.

use std::ops;

use strum::EnumCount;

use super::blocks::{Block, Role, Scan, Status};
use super::board::{Board, RangeChange};
use crate::device::events::{Event, Events};
use crate::device::{Refusal, Source, Var};
use crate::map::Value;
use crate::sim::Tick;

/// A wire that runs against the execution order takes one more pass. The bound ends an oscillation.
const MOST_PASSES: usize = 8;

#[derive(Clone)]
pub struct Loop {
    pub blocks: Vec<Box<dyn Block>>,
    /// Positions in `blocks`, by [`Role`].
    pub roles: [Option<u8>; Role::COUNT],
    /// The part of the board that holds the blocks' outputs.
    pub wires: ops::Range<usize>,
    pub events: Events,
    pub changed: bool,
}

/// The block that shows a point. A loop's own points need no block but the display.
fn role(var: Var) -> Role {
    match var {
        Var::Active(event) | Var::Unacknowledged(event) => match event {
            Event::STANDBY | Event::EMERGENCY_MANUAL => Role::Transfer,
            Event::HIGH_LIMIT | Event::LOW_LIMIT => Role::Limit,
            Event::OVERRIDE => Role::Override,
            _ if event.is_alarm() => Role::Alarm,
            _ => Role::Display,
        },
        Var::Target | Var::RampTime | Var::RampRate | Var::Ramping => Role::Setpoint,
        Var::HighLimit | Var::LowLimit => Role::Limit,
        Var::External => Role::Switch,
        Var::Auto | Var::Standby | Var::EmergencyManual => Role::Transfer,
        Var::Alarm(..) | Var::OutOfService => Role::Alarm,
        Var::Button(0) => Role::Button1,
        Var::Button(1) => Role::Button2,
        Var::Gain
        | Var::SignedGain
        | Var::Direct
        | Var::Integral
        | Var::Derivative
        | Var::DerivativeGain
        | Var::WideDerivativeGain
        | Var::TuneDeviation
        | Var::TuneHysteresis
        | Var::TuneStep => Role::Controller,
        _ => Role::Display,
    }
}

impl Loop {
    fn block(&self, role: Role) -> Option<&dyn Block> {
        self.roles[role as usize].map(|position| &*self.blocks[usize::from(position)])
    }

    pub fn execute(&mut self, tick: Tick, board: &mut Board, station: &mut Status) {
        let mut scan = Scan { tick, board, events: &mut self.events, station };
        self.blocks.iter_mut().for_each(|block| block.execute(&mut scan));
    }

    /// Executes, with no time passing, until the outputs stand still.
    pub fn settle(&mut self, tick: Tick, board: &mut Board, station: &mut Status) {
        let mut before = Vec::with_capacity(self.wires.len());
        for _ in 0..MOST_PASSES {
            before.clear();
            before.extend_from_slice(&board.wires[self.wires.clone()]);
            self.execute(tick, board, station);
            if before == board.wires[self.wires.clone()] {
                break;
            }
        }
    }

    pub fn rescale(&mut self, change: &RangeChange) {
        self.blocks.iter_mut().for_each(|block| block.rescale(change));
    }

    pub fn read(&self, var: Var, board: &Board) -> Option<Value> {
        let block = self.block(role(var))?;
        match var {
            Var::Changed => Some(self.changed.into()),
            _ => self.events.read(var).or_else(|| block.read(var, board)),
        }
    }

    pub fn read_percent(&self, var: Var, board: &Board) -> Option<Value> {
        let block = self.block(role(var))?;
        let percent = block.range(var, board).percent(block.read(var, board)?.number());
        Some(if block.reversed(var) { 100.0 - percent } else { percent }.into())
    }

    /// The engineering value that the integer view of `var` shows as `percent`.
    pub fn at_percent(&self, var: Var, percent: f64, board: &Board) -> Result<Value, Refusal> {
        let block = self.block(role(var)).ok_or(Refusal::NotWritable)?;
        Ok(block.range(var, board).value(if block.reversed(var) { 100.0 - percent } else { percent }).into())
    }

    /// Source arbitration (3.2.62).
    pub fn admit(&self, var: Var, source: Source) -> Result<(), Refusal> {
        match self.block(Role::Display).and_then(|display| display.owner()) {
            Some(owner)
                if source != owner && source != Source::Any && !var.is_source() && !var.is_acknowledgement() =>
            {
                Err(Refusal::State(format!("the loop is on {owner}, and the change comes from {source}").into()))
            }
            _ => Ok(()),
        }
    }

    pub fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), Refusal> {
        let role = match var {
            Var::SETPOINT => Role::Setpoint,
            Var::VALVE => Role::Transfer,
            _ => role(var),
        };
        let position = self.roles[role as usize].ok_or(Refusal::NotWritable)?;
        if var.is_acknowledgement() {
            self.events.write(var, value);
            return Ok(());
        }
        self.blocks[usize::from(position)].write(var, value, board)
    }
}
