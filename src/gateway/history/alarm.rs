//! One alarm, status event or station error, as the summary and the journal keep it.

use std::sync::Arc;
use std::time::Duration;

use super::alarm_names::AlarmNames;
use crate::device::EventDetail;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AlarmState {
    pub active: bool,
    pub unacknowledged: bool,
}

impl AlarmState {
    /// Whether the alarm belongs in the summary.
    pub fn is_pending(self) -> bool {
        self.active || self.unacknowledged
    }
}

#[derive(Clone, Debug)]
pub struct Alarm {
    pub names: Arc<AlarmNames>,
    pub state: AlarmState,
    /// When it last came on. That is not known of one that was restored from a state file.
    pub onset: Option<Duration>,
    pub detail: EventDetail,
    /// Only a station error has one.
    pub error_code: Option<u16>,
}

impl Alarm {
    /// Makes an alarm that is not pending.
    pub fn new(names: AlarmNames) -> Self {
        Self {
            names: Arc::new(names),
            state: AlarmState::default(),
            onset: None,
            detail: EventDetail::ERROR,
            error_code: None,
        }
    }

    /// Its type as the API gives it.
    pub fn type_name(&self) -> &'static str {
        match self.detail.reading {
            Some(reading) => reading.type_name,
            None if self.names.is_station_error => "error",
            None => "status",
        }
    }

    /// The text in which a search looks.
    pub fn search_text(&self) -> String {
        let names = &self.names;
        format!("{} {} {}", names.name, names.description, self.type_name())
    }
}
