//! An alarm as the API gives it.

use schemars::JsonSchema;
use serde::Serialize;

use super::alarm::Alarm;
use crate::gateway::points::to_json;
use crate::map::{Format, without_padding};
use crate::modbus::UnitId;

/// An alarm, a status event or a station error.
#[derive(Serialize, JsonSchema)]
pub struct AlarmView {
    /// The point that shows it, with its unit in front, such as `1/TC2053.A1`.
    name: String,
    unit: UnitId,
    description: String,
    /// For an alarm `hi`, `lo`, `hdev`, `ldev`, `dev` or `or`. Otherwise `status` or `error`.
    #[serde(rename = "type")]
    kind: &'static str,
    /// From 1, which is the highest, to 5.
    priority: u8,
    /// The simulated time at which it came on. Null if that was before a restart.
    onset_s: Option<f64>,
    /// Null unless it is an alarm.
    limit: Option<f64>,
    /// What is compared with the limit: the process or its deviation. For an error, its code.
    value: Option<f64>,
    /// Of the limit and the value.
    units: Option<String>,
    active: bool,
    unacknowledged: bool,
    /// Writing 0 to this point acknowledges it.
    acknowledge: Option<String>,
}

impl AlarmView {
    pub fn new(alarm: &Alarm) -> Self {
        // These have the digits that a master reads from the float registers.
        let as_float = |number: f64| to_json(Format::F32, number.into()).as_f64();
        let reading = alarm.detail.reading;
        Self {
            name: alarm.names.name.clone(),
            unit: alarm.names.unit,
            description: alarm.names.description.clone(),
            kind: alarm.type_name(),
            priority: alarm.detail.priority,
            onset_s: alarm.onset.map(|onset| onset.as_secs_f64()),
            limit: reading.and_then(|reading| as_float(reading.limit)),
            value: match reading {
                Some(reading) => as_float(reading.value),
                None => alarm.error_code.map(f64::from),
            },
            units: reading.map(|reading| without_padding(&reading.units).into()),
            active: alarm.state.active,
            unacknowledged: alarm.state.unacknowledged,
            acknowledge: alarm.names.acknowledge.clone(),
        }
    }
}
