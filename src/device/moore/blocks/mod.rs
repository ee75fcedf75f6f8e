//! The function blocks (UM353-1, 3.2).
//!
//! Each block implements the trait in `interface`, describes itself with the types in `kinds`, and
//! is listed in `catalog`.

mod alarm;
mod auto_manual;
mod batch_switch;
mod button;
mod catalog;
mod controller;
mod counters;
mod display;
mod dynamics;
mod edge;
mod external_internal;
mod formula;
mod gas;
mod interface;
mod io;
mod kinds;
mod logger;
mod logic;
mod math;
mod override_selector;
mod phase;
mod quickset;
mod ratio_bias;
mod selectors;
mod sequencer;
mod setpoint;
mod setpoint_limit;
mod timers;
mod totalizer;
mod trend;
mod trip;

pub use catalog::BlockId;
#[cfg(test)]
pub use catalog::all_kinds;
pub use interface::{Block, Scan, StationStatus};
pub use kinds::{BlockKind, Role, Stage};

/// The names that nearly every block's file needs.
mod prelude {
    pub(super) use super::edge::Edge;
    pub(super) use super::kinds::BuiltBlock;
    pub(super) use super::{Block, BlockKind, Role, Scan, Stage};
    pub(super) use crate::device::code::*;
    pub(super) use crate::device::events::Event;
    pub(super) use crate::device::moore::board::{Board, RangeChange, RangePointer, Wire};
    pub(super) use crate::device::moore::setup::Setup;
    pub(super) use crate::device::parameters::Suffix;
    pub(super) use crate::device::{EventDetail, WriteError, bounded, whole};
    pub(super) use crate::map::{Label, Value};
    pub(super) use crate::setting::{MAX_MAGNITUDE, SettingResult};
    pub(super) use crate::sim::{Archive, Persist, Range, Review, StartType, persist};
}
