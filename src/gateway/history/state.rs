//! The parts of a plant's history, each under its own lock.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::alarm_watch::AlarmWatch;
use super::journal::Journal;
use super::recording::Recordings;
use crate::device::Device;
use crate::lia::Station;

pub struct History {
    /// A reload hands it on to the new plant.
    pub(super) journal: Arc<Journal>,
    /// By position in the plant's units. That of a unit which is no station stays empty.
    pub(super) alarms: Vec<Mutex<AlarmWatch>>,
    pub(super) trends: Mutex<Recordings>,
    /// Where snapshots were saved on the way to the present, oldest first.
    pub(super) marks: Mutex<Vec<Mark>>,
}

/// How the history stood when a snapshot was saved. A reload drops all marks, since the units and
/// loops may then be others.
#[derive(Clone)]
pub struct Mark {
    pub snapshot_checksum: u32,
    pub last_journal_id: u64,
    /// By position in the plant's units.
    pub alarms: Arc<[AlarmWatch]>,
}

impl History {
    /// Journals what has happened to the alarms of the locked station at position `unit`.
    pub fn watch_alarms(&self, unit: usize, station: &Station, device: &dyn Device, now: Duration) {
        let mut watch = self.alarms[unit].lock();
        watch.update(station, device, now, &self.journal);
    }
}
