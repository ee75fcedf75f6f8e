//! What an alarm summary shows of an event, beyond whether it is active and acknowledged.

use super::events::STATUS_ONLY_PRIORITY;
use crate::map::Label;

/// The manual gives no priority to errors and to autotune's warnings. They wait for an
/// acknowledgement and do not flash the bargraphs, as an event of priority 3 does (UM353-1, 9.1).
const ERROR_PRIORITY: u8 = 3;

#[derive(Clone, Copy, Debug)]
pub struct EventDetail {
    /// From 1, which is the highest, to 5.
    pub priority: u8,
    /// Only an alarm has one.
    pub reading: Option<AlarmReading>,
}

/// What an alarm compares, in engineering units.
#[derive(Clone, Copy, Debug)]
pub struct AlarmReading {
    /// The alarm's type as a plant file spells it, such as `hi`.
    pub type_name: &'static str,
    pub limit: f64,
    /// The process, or for a deviation alarm, the deviation.
    pub value: f64,
    pub units: Label,
}

impl EventDetail {
    pub const ERROR: Self = Self::status(ERROR_PRIORITY);
    pub const STATUS_ONLY: Self = Self::status(STATUS_ONLY_PRIORITY);

    pub const fn status(priority: u8) -> Self {
        Self {
            priority,
            reading: None,
        }
    }
}
