//! Describes an alarm for the alarm summary.

use super::Alarm;
use super::alarm_type::AlarmType;
use crate::device::{AlarmReading, EventDetail};
use crate::map::Label;
use crate::sim::Range;

impl Alarm {
    /// Takes the same inputs as [`Alarm::execute`]. An alarm that has no type gives nothing.
    pub fn detail(
        &self,
        [process, reference]: [f64; 2],
        range: Range,
        units: Label,
    ) -> Option<EventDetail> {
        let (value, limit) = match self.kind {
            AlarmType::None => return None,
            AlarmType::Hi | AlarmType::Lo => (process, self.limit),
            AlarmType::HDev => (process - reference, self.limit),
            AlarmType::LDev => (reference - process, self.limit),
            AlarmType::Dev => ((process - reference).abs(), self.limit),
            // An overrange alarm ignores its own limit, so the nearer end of the range stands in.
            AlarmType::Or if range.percent(process) < 50.0 => (process, range.value(0.0)),
            AlarmType::Or => (process, range.value(100.0)),
        };
        Some(EventDetail {
            priority: self.priority,
            reading: Some(AlarmReading {
                type_name: self.kind.into(),
                limit,
                value,
                units,
            }),
        })
    }
}
