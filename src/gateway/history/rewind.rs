//! Takes a plant's history back to the moment of a snapshot.
//!
//! A snapshot holds no history. If the running plant has passed through its moment, the history up
//! to that moment is the running plant's. Any other history did not lead there, and begins anew.

use std::sync::Arc;

use parking_lot::Mutex;

use super::state::{History, Mark};
use crate::gateway::SimulatedPlant;

/// Marks outlast the snapshots that are replaced or deleted, so the oldest give way.
const MAX_MARKS: usize = 100;

impl SimulatedPlant {
    /// Notes that the snapshot with this checksum is of the present moment. The caller must hold
    /// off scans and writes.
    pub fn mark_history(&self, snapshot_checksum: u32) {
        let Some(history) = &self.history else {
            return;
        };
        let watches = history.alarms.iter().map(|watch| watch.lock().clone());
        let mark = Mark {
            snapshot_checksum,
            last_journal_id: history.journal.last_id(),
            alarms: watches.collect(),
        };
        let mut marks = history.marks.lock();
        if marks.len() == MAX_MARKS {
            marks.remove(0);
        }
        marks.push(mark);
    }

    /// Gives a history to a plant that has been restored from the snapshot with this checksum, if
    /// the `running` plant keeps one. The caller must hold off that plant's scans and writes.
    pub fn rewind_history(&mut self, running: &Self, snapshot_checksum: u32) {
        let Some(old_history) = &running.history else {
            return;
        };
        let mut marks = old_history.marks.lock().clone();
        let is_of_snapshot = |mark: &Mark| mark.snapshot_checksum == snapshot_checksum;
        let Some(position) = marks.iter().rposition(is_of_snapshot) else {
            self.start_history(None);
            return;
        };
        // The later marks are of moments that are now undone.
        marks.truncate(position + 1);
        let mark = &marks[position];
        self.history = Some(History {
            journal: Arc::new(old_history.journal.up_to(mark.last_journal_id)),
            alarms: mark.alarms.iter().cloned().map(Mutex::new).collect(),
            // Only the samples up to this plant's time are taken over.
            trends: Mutex::new(self.start_recordings(Some(running))),
            marks: Mutex::new(marks),
        });
    }
}
