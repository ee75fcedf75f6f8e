//! One moment of a plant, with all that decides what happens next.
//!
//! The names of the fields are saved in snapshot files.

use std::collections::HashSet;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::faults::SavedFaults;
use super::{Records, SimulatedPlant};
use crate::sim::{Archive, DelayLine, Extent, PendingChange, RecordKey, SavedRecord};

#[derive(Serialize, Deserialize)]
pub struct Snapshot {
    /// The simulated time.
    pub time: Duration,
    /// Of the text of the plant file that was in force.
    pub plant_file_checksum: u32,
    records: Vec<Record>,
    pub faults: SavedFaults,
    /// The bits of each signal. Some lag behind their sources from a write until the next scan.
    signals: Vec<u64>,
    /// What a restart would begin anew, for each module and then each of its stations.
    transients: Vec<Box<RawValue>>,
}

/// A module, a device or a loop, with the same objects as the state file has.
#[derive(Serialize, Deserialize)]
struct Record {
    device: String,
    tag: Option<String>,
    /// What the plant file gave it, to tell what has been edited since.
    settings: Box<RawValue>,
    state: Box<RawValue>,
    delay_lines: Vec<NamedDelayLine>,
}

#[derive(Serialize, Deserialize)]
struct NamedDelayLine {
    name: String,
    changes: Vec<PendingChange>,
}

impl Snapshot {
    /// Whether no time in it is after `max_time`. Adding to a later one could overflow.
    pub fn is_in_range(&self, max_time: Duration) -> bool {
        self.time <= max_time && self.faults.is_in_range(max_time)
    }

    /// Whether `plant` has stations, and the snapshot has none of them.
    pub fn is_foreign_to(&self, plant: &SimulatedPlant) -> bool {
        let stations = plant.links.iter().flat_map(|link| &link.stations);
        let names: HashSet<&str> = stations.map(|station| station.name.as_str()).collect();
        let is_shared = |record: &Record| names.contains(record.device.as_str());
        !names.is_empty() && !self.records.iter().any(is_shared)
    }

    /// Takes out the settings and the state of each part.
    pub fn take_records(&mut self) -> (Records, Records) {
        let mut settings = Records::new();
        let mut state = Records::new();
        for record in std::mem::take(&mut self.records) {
            let key = RecordKey {
                device: record.device,
                tag: record.tag,
            };
            let mut saved = record_of(&record.state);
            for NamedDelayLine { name, changes } in record.delay_lines {
                saved.delay_lines.push(DelayLine {
                    name,
                    changes,
                    first_due: Duration::ZERO,
                });
            }
            settings.insert(key.clone(), record_of(&record.settings));
            state.insert(key, saved);
        }
        (settings, state)
    }
}

impl SimulatedPlant {
    /// The caller must hold off scans and writes. `settings` are what the plant file gives.
    pub fn snapshot(
        &self,
        mut settings: Records,
        plant_file_checksum: u32,
    ) -> serde_json::Result<Snapshot> {
        let mut records = Vec::new();
        for (key, state) in self.records(Extent::WHOLE) {
            let settings = match settings.remove(&key) {
                Some(record) => record.fields,
                None => "{}".into(),
            };
            let mut delay_lines = Vec::new();
            for DelayLine { name, changes, .. } in state.delay_lines {
                delay_lines.push(NamedDelayLine { name, changes });
            }
            records.push(Record {
                device: key.device,
                tag: key.tag,
                settings: RawValue::from_string(settings)?,
                state: RawValue::from_string(state.fields)?,
                delay_lines,
            });
        }

        let mut transients = Vec::new();
        self.for_each_transient(|persist| {
            transients.push(RawValue::from_string(
                SavedRecord::collect(Extent::Fields, persist).fields,
            ));
        });
        Ok(Snapshot {
            time: self.now(),
            plant_file_checksum,
            records,
            faults: self.save_faults(),
            signals: self.signals.snapshot(),
            transients: transients.into_iter().collect::<Result<_, _>>()?,
        })
    }

    /// Completes a plant that has resumed from the snapshot's records. These values go by position,
    /// so it must have been built from the same plant file.
    pub fn restore_transients(&self, snapshot: &Snapshot) {
        // A map that the plant file names may have been edited, and have other inputs.
        if snapshot.signals.len() == self.signals.snapshot().len() {
            self.signals.restore(&snapshot.signals);
        }
        let mut transients = snapshot.transients.iter();
        self.for_each_transient(|persist| {
            if let Some(fields) = transients.next() {
                persist(&mut Archive::restoring(&record_of(fields), snapshot.time));
            }
        });
    }

    /// Hands `visit` the `persist_transient` method of each module and station in turn.
    fn for_each_transient(&self, mut visit: impl FnMut(&mut dyn FnMut(&mut Archive<'_>))) {
        for link in &self.links {
            visit(&mut |archive| link.module.lock().persist_transient(archive));
            for station in &link.stations {
                visit(&mut |archive| station.lock().device.persist_transient(archive));
            }
        }
    }
}

fn record_of(fields: &RawValue) -> SavedRecord {
    SavedRecord {
        fields: fields.get().into(),
        ..SavedRecord::default()
    }
}
