//! What a loop asks of a running function block, and what the block is given in each scan.

use jiff::civil::DateTime;

use crate::device::code::DisplayVar;
use crate::device::events::Events;
use crate::device::moore::board::{Board, RangeChange, Wire};
use crate::device::moore::station_errors::InputFaults;
use crate::device::{Event, EventDetail, Source, Var, WriteError};
use crate::map::Value;
use crate::sim::{Archive, Range, Review, StartType, Tick};

/// What a block sees of its station.
#[derive(Clone, Copy, Debug, Default)]
pub struct StationStatus {
    /// The date and time at time zero.
    pub epoch: DateTime,
    /// Whether a station error is active or unacknowledged.
    pub error: bool,
    /// Whether the watchdog has run out.
    pub watchdog: bool,
    /// Whether an event of any loop makes the faceplate flash.
    pub flashing: bool,
    /// Whether the Ethernet input blocks ask their sources in this scan.
    pub polls_peers: bool,
    /// A block sets this to acknowledge the events of every loop.
    pub acknowledge: bool,
    /// An input block reports its fault here, in every scan that finds it.
    pub input_faults: InputFaults,
}

pub struct Scan<'a> {
    pub tick: Tick,
    pub board: &'a mut Board,
    /// The events of the block's loop.
    pub events: &'a mut Events,
    pub station: &'a mut StationStatus,
    /// The autotuner sets this to ask the loop's A/M block to go to manual.
    pub to_manual: &'a mut bool,
    /// Whether the block is a copy that executes to show a write ahead of the scan.
    pub shows_write: bool,
}

/// A function block. It is cloned so that a refused write can be undone.
pub trait Block: dyn_clone::DynClone + Send {
    /// Computes the block's outputs. It runs once in each scan. Between scans it may run with no
    /// time passing, to bring its outputs up to date.
    fn execute(&mut self, scan: &mut Scan<'_>);

    /// Gives nothing for a variable that the block does not have.
    fn read(&self, _var: Var, _board: &Board) -> Option<Value> {
        None
    }

    /// Gives the wire that an operator display shows as `variable`. The loop asks once, and then
    /// reads the wire itself.
    fn displayed_wire(&self, _variable: DisplayVar) -> Option<Wire> {
        None
    }

    /// Describes one of the events that this block raises.
    fn event_detail(&self, _event: Event, _board: &Board) -> Option<EventDetail> {
        None
    }

    /// Gives whether this block's wiring lets a master write `var`.
    fn is_writable(&self, _var: Var) -> bool {
        true
    }

    fn write(&mut self, _var: Var, _value: Value, _board: &mut Board) -> Result<(), WriteError> {
        Err(WriteError::NotWritable)
    }

    /// Has a controller start an autotune exercise. `was_auto` is the mode to return to.
    fn start_autotune(&mut self, _was_auto: bool) -> Result<(), WriteError> {
        Err(WriteError::NotWritable)
    }

    /// Has a controller drop its exercise, and leave the valve and the mode as they are.
    fn abandon_autotune(&mut self) {}

    /// Gives the range of which the integer register of `var` shows a percentage.
    fn range(&self, _var: Var, _board: &Board) -> Range {
        Range::PERCENT
    }

    /// Gives whether the integer register of `var` runs from 100% down.
    fn reversed(&self, _var: Var) -> bool {
        false
    }

    /// Converts the values that the block holds in a range that a master has changed.
    fn rescale(&mut self, _change: &RangeChange) {}

    /// Saves or restores the block's state. The loop sees to its outputs and its output range.
    fn persist(&mut self, _archive: &mut Archive<'_>) {}

    /// Makes restored values give way where the block would no longer take them, after an edit.
    fn review(&mut self, _review: &mut Review<'_>, _board: &Board) {}

    /// Resets what a warm or a cold start loses, after the saved state has been restored.
    fn power_up(&mut self, _start: StartType) {}

    /// Makes a trend take the copy of its samples that masters read (7.3.12).
    fn latch(&mut self, _calendar: DateTime) {}

    /// Gives the source that an operator display takes changes from, if it is limited to one.
    fn owner(&self) -> Option<Source> {
        None
    }
}

dyn_clone::clone_trait_object!(Block);
