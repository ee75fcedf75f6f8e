//! Which of a loop's events are active, and their acknowledgement by priority (UM353-1, 9.1).

use super::code::PhaseVar;
pub use super::event::Event;
use super::{StationVar, Var};
use crate::map::Value;

/// An event of this priority is not reported at all.
const UNREPORTED_PRIORITY: u8 = 0;
/// Events of this priority or a lower number flash the bargraphs.
const LAST_FLASHING_PRIORITY: u8 = 2;
/// Events of these priorities must be acknowledged even after they clear. Those of priorities 2
/// and 4 acknowledge themselves as they clear.
const LATCHING_PRIORITIES: [u8; 2] = [1, 3];
/// An event of this priority is shown, but needs no acknowledgement.
pub const STATUS_ONLY_PRIORITY: u8 = 5;

const PHASE_EVENTS: u32 =
    Event::EMERGENCY_OVERRIDE.mask() | Event::INTERLOCK.mask() | Event::PHASE_FAILED.mask();
const TUNE_WARNINGS: u32 =
    Event::tune_warning(1).mask() | Event::tune_warning(2).mask() | Event::tune_warning(3).mask();

/// The state of one loop's events. Each field is a set, with one bit for each [`Event`].
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Events {
    active: u32,
    unacknowledged: u32,
    /// The events that flash the bargraphs while they are unacknowledged.
    urgent: u32,
}

impl Events {
    /// Records whether `event` is active now. With `ringback`, an event that was acknowledged must
    /// be acknowledged again when it clears (3.2.12).
    pub fn update(&mut self, event: Event, active: bool, priority: u8, ringback: bool) {
        let is_active = active && priority != UNREPORTED_PRIORITY;
        let was_active = contains(self.active, event);
        let was_unacknowledged = contains(self.unacknowledged, event);

        let is_unacknowledged = if matches!(priority, UNREPORTED_PRIORITY | STATUS_ONLY_PRIORITY) {
            false
        } else if is_active == was_active {
            was_unacknowledged
        } else if is_active {
            true
        } else if was_unacknowledged {
            LATCHING_PRIORITIES.contains(&priority)
        } else {
            ringback
        };

        set_bit(&mut self.active, event, is_active);
        set_bit(&mut self.unacknowledged, event, is_unacknowledged);
        set_bit(&mut self.urgent, event, priority <= LAST_FLASHING_PRIORITY);
    }

    /// Ends `event`, and leaves nothing to acknowledge.
    pub fn clear(&mut self, event: Event) {
        self.update(event, false, UNREPORTED_PRIORITY, false);
    }

    /// Records an event that is over as soon as it happens, but must still be acknowledged.
    pub fn report(&mut self, event: Event) {
        self.unacknowledged |= event.mask();
    }

    /// The events that are active, or wait to be acknowledged.
    pub fn pending(self) -> impl Iterator<Item = Event> {
        Event::all().filter(move |&event| contains(self.active | self.unacknowledged, event))
    }

    pub fn is_active(&self, event: Event) -> bool {
        contains(self.active, event)
    }

    pub fn is_unacknowledged(&self, event: Event) -> bool {
        contains(self.unacknowledged, event)
    }

    pub fn any_active(&self) -> bool {
        self.active != 0
    }

    pub fn any_unacknowledged(&self) -> bool {
        self.unacknowledged != 0
    }

    /// Whether an autotune warning is waiting to be acknowledged.
    pub fn has_tune_warning(&self) -> bool {
        self.unacknowledged & TUNE_WARNINGS != 0
    }

    /// Whether the bargraphs are flashing.
    pub fn flashing(&self) -> bool {
        self.unacknowledged & self.urgent != 0
    }

    pub fn acknowledge_all(&mut self) {
        self.unacknowledged = 0;
    }

    /// Reads a station coil that sums up the events of all `loops`. Other points give `None`.
    pub fn summary<'a>(
        var: StationVar,
        mut loops: impl Iterator<Item = &'a Self>,
    ) -> Option<Value> {
        let is_on = match var {
            StationVar::EventActive => loops.any(Self::any_active),
            StationVar::EventUnacknowledged => loops.any(Self::any_unacknowledged),
            StationVar::Flashing => loops.any(Self::flashing),
            _ => return None,
        };
        Some(is_on.into())
    }

    /// Reads a loop coil that shows one or more events. Other points give `None`.
    pub fn read(&self, var: Var) -> Option<Value> {
        let is_on = match var {
            Var::Active(event) => contains(self.active, event),
            Var::Unacknowledged(event) => contains(self.unacknowledged, event),
            Var::Phase(PhaseVar::AnyActive) => self.active & PHASE_EVENTS != 0,
            Var::Phase(PhaseVar::AnyUnacknowledged) => self.unacknowledged & PHASE_EVENTS != 0,
            Var::AnyActive => self.any_active(),
            Var::AnyUnacknowledged => self.any_unacknowledged(),
            _ => return None,
        };
        Some(is_on.into())
    }

    /// Writing 0 to a "not acknowledged" coil acknowledges its events.
    pub fn write(&mut self, var: Var, value: Value) {
        // Only the process can raise an event, so a 1 changes nothing.
        if value.on() {
            return;
        }
        match var {
            Var::Unacknowledged(event) => self.unacknowledged &= !event.mask(),
            Var::Phase(PhaseVar::AnyUnacknowledged) => self.unacknowledged &= !PHASE_EVENTS,
            Var::AnyUnacknowledged => self.acknowledge_all(),
            _ => {}
        }
    }
}

fn contains(set: u32, event: Event) -> bool {
    set & event.mask() != 0
}

fn set_bit(set: &mut u32, event: Event, is_on: bool) {
    if is_on {
        *set |= event.mask();
    } else {
        *set &= !event.mask();
    }
}
