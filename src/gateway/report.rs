//! What a request did, apart from its reply.

use super::faults::LineEffect;
use crate::lia::Exchange;
use crate::modbus::{ModbusException, UnitId};

#[derive(Debug, Default)]
pub struct RequestReport {
    /// The points of a write that was taken, with their values.
    pub written: String,
    pub blocks: Vec<Exchange>,
    /// What a fault does to the reply.
    pub line_effect: LineEffect,
    /// The plant's unit that the request was for. Nothing for a broadcast or an unknown id.
    pub unit: Option<UnitId>,
    /// The plant's unit, if the listener serves it under another id.
    pub renumbered_unit: Option<UnitId>,
    /// Where the transport is to send it on. There is then no reply yet.
    pub forward: Option<Forward>,
    /// The units that refused a broadcast. No reply tells of them.
    pub refusals: Vec<(UnitId, ModbusException)>,
}

#[derive(Debug)]
pub enum Forward {
    To(UnitId),
    Broadcast {
        units: Vec<UnitId>,
        /// Whether a serial line may get it as a broadcast, which all its slaves hear.
        as_one_frame: bool,
    },
}
