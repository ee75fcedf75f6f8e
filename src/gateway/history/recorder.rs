//! Starts a plant's history, carries it through a reload, and records writes.

use std::sync::Arc;

use parking_lot::Mutex;

use super::alarm_watch::AlarmWatch;
use super::journal::Journal;
use super::state::History;
use crate::gateway::SimulatedPlant;
use crate::gateway::unit::Target;
use crate::modbus::UnitId;

impl SimulatedPlant {
    /// Records from the present on. At a reload, it goes on with the history of the `running`
    /// plant, whose scans and writes the caller must hold off.
    pub fn start_history(&mut self, running: Option<&Self>) {
        let watches = self.units.iter().map(|unit| {
            let loops = self.station(unit).map_or(&[][..], |station| &station.loops);
            Mutex::new(AlarmWatch::new(unit.id, loops))
        });
        let mut history = History {
            journal: Arc::default(),
            alarms: watches.collect(),
            trends: Mutex::new(self.start_recordings(running)),
            marks: Mutex::default(),
        };

        if let Some(running) = running
            && let Some(old_history) = &running.history
        {
            history.journal = old_history.journal.clone();
            self.take_over_alarms(&history, running, old_history);
        } else if !self.now().is_zero() {
            self.note_standing_alarms(&history);
        }
        self.history = Some(history);
        for position in 0..self.units.len() {
            self.watch_alarms_of(position);
        }
    }

    fn take_over_alarms(&self, history: &History, running: &Self, old_history: &History) {
        for (old_unit, old_watch) in running.units.iter().zip(&old_history.alarms) {
            // The running plant answers until it is replaced, so its own watch stays whole.
            let mut old_watch = old_watch.lock().clone();
            if let Some(old_station) = running.station(old_unit)
                && let Some(position) = self.position_of(old_unit.id.get())
                && let Some(station) = self.station(&self.units[position])
            {
                let mut watch = history.alarms[position].lock();
                watch.take_over(station, &mut old_watch, old_station);
            }
            old_watch.end_all(self.now(), &history.journal);
        }
    }

    /// Lists the alarms that came on before the history began, without a time or a journal entry.
    fn note_standing_alarms(&self, history: &History) {
        let discarded = Journal::default();
        for (unit, watch) in self.units.iter().zip(&history.alarms) {
            let Some(station) = self.station(unit) else {
                continue;
            };
            station.peek(|device| {
                let mut watch = watch.lock();
                watch.update(station, device, self.now(), &discarded);
                watch.forget_onsets();
            });
        }
    }

    /// Journals a write that `unit` has taken, and then what it has done to the alarms, such as
    /// acknowledge one. On a paused clock no scan would come to see that.
    pub fn journal_write(&self, peer: &str, unit: UnitId, written: &str) {
        let (Some(history), Some(position)) = (&self.history, self.position_of(unit.get())) else {
            return;
        };
        history
            .journal
            .record_write(self.now(), unit, peer, written);

        let Target::Module { link, .. } = self.units[position].target else {
            self.watch_alarms_of(position);
            return;
        };
        // A command block in the module's window can reach any station of its link.
        for (position, unit) in self.units.iter().enumerate() {
            if unit.link() == Some(link) {
                self.watch_alarms_of(position);
            }
        }
    }

    /// Looks between two scans at the alarms of the unit at `position`, if it is a station.
    pub(super) fn watch_alarms_of(&self, position: usize) {
        if let Some(history) = &self.history
            && let Some(station) = self.station(&self.units[position])
        {
            station.peek(|device| history.watch_alarms(position, station, device, self.now()));
        }
    }
}
