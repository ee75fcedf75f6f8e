//! Finds what an operator would miss in the loops that masters poll.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::Serialize;

use super::span::Span;
use super::tags::is_everyday;
use super::unit_map::UnitMap;
use crate::device::{AlarmVar, Code, LoopInfo, Var};
use crate::lia::Station;
use crate::map::{Address, Slot, Value, ValueSource};
use crate::modbus::UnitId;

/// What no master reads of a loop that is polled.
#[derive(Serialize, JsonSchema)]
pub struct UnreadPoints {
    unit: UnitId,
    /// The loop's tag.
    #[serde(rename = "loop")]
    tag: String,
    /// The coils of the alarms that are in use.
    alarms: Vec<String>,
    /// Its values and modes.
    points: Vec<String>,
}

impl UnitMap<'_> {
    /// Gives the loops of which `reads` cover some points, but not all the everyday ones.
    pub fn unread_points(self, reads: &[Span]) -> Vec<UnreadPoints> {
        let Some(station) = self.station() else {
            return Vec::new();
        };
        let addresses = reads.iter().flat_map(|span| span.addresses());
        let covered: HashSet<Address, foldhash::fast::RandomState> =
            addresses.map(Address::folded).collect();
        let is_read = |address: Address| covered.contains(&address.folded());
        let loops = station.loops.iter().filter(|info| info.has_display());
        loops
            .filter_map(|info| unread_in_loop(self.id(), station, info, is_read))
            .collect()
    }
}

fn unread_in_loop(
    unit: UnitId,
    station: &Station,
    info: &LoopInfo,
    is_read: impl Fn(Address) -> bool,
) -> Option<UnreadPoints> {
    let (read, others): (Vec<_>, Vec<_>) = station
        .map
        .slots(Some(info.number))
        .filter(|slot| slot.point.address.is_some())
        .partition(|slot| slot.point.address_of(slot.index).is_some_and(&is_read));
    if read.is_empty() {
        return None;
    }
    // A master that reads the integer view of a value has no need of its float.
    let read_vars: Vec<Var> = read.into_iter().filter_map(var_of).collect();

    let mut unread = UnreadPoints {
        unit,
        tag: info.tag.clone(),
        alarms: Vec::new(),
        points: Vec::new(),
    };

    for slot in others {
        let Some(var) = var_of(slot) else {
            continue;
        };
        if !is_everyday(slot.point) || read_vars.contains(&var) || station.value(slot).is_none() {
            continue;
        }
        match var {
            Var::Active(event) => {
                if event
                    .alarm_position()
                    .is_some_and(|alarm| is_in_use(station, info, alarm))
                {
                    unread.alarms.push(station.name_of(slot));
                }
            }
            _ => unread.points.push(station.name_of(slot)),
        }
    }
    (!unread.alarms.is_empty() || !unread.points.is_empty()).then_some(unread)
}

fn var_of(slot: Slot<'_, Code>) -> Option<Var> {
    match slot.point.source {
        ValueSource::Code(Code::Loop(var) | Code::Percent(var)) => Some(var),
        _ => None,
    }
}

/// An alarm of type 0 watches nothing.
fn is_in_use(station: &Station, info: &LoopInfo, alarm: u8) -> bool {
    let alarm_type = Code::Loop(Var::Alarm(alarm, AlarmVar::Type));
    station
        .peek(|device| device.read(alarm_type, info.number))
        .is_some_and(Value::on)
}
