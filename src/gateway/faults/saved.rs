//! The faults of a snapshot, each with how far it has come.
//!
//! The names of the fields are saved in snapshot files.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::FaultSettings;
use super::line::LineProgress;
use super::list::{Fault, MAX_FAULTS};
use super::settings::FaultKind;
use crate::gateway::SimulatedPlant;
use crate::setting::Place;
use crate::sim::InputFault;

#[derive(Serialize, Deserialize)]
pub struct SavedFaults {
    /// The ids go back too, since a fault's random numbers follow from its id.
    last_id: u64,
    /// All that the plant file had, also those that were over.
    in_plant_file: Vec<FaultSettings>,
    /// Those that were active or still to come.
    pending: Vec<SavedFault>,
}

#[derive(Serialize, Deserialize)]
struct SavedFault {
    id: u64,
    settings: FaultSettings,
    in_plant_file: bool,
    from: Duration,
    /// What a sensor has frozen at, or where a valve has stuck.
    held_value: Option<f64>,
    line: Option<LineProgress>,
}

impl SavedFaults {
    /// Whether no time is after `max_time`, and there is room for further ids.
    pub fn is_in_range(&self, max_time: Duration) -> bool {
        self.last_id < u64::MAX / 2
            && self.pending.len() <= MAX_FAULTS
            && self.pending.iter().all(|fault| fault.from <= max_time)
    }
}

impl SimulatedPlant {
    pub(in crate::gateway) fn save_faults(&self) -> SavedFaults {
        let list = self.faults.lock();
        let mut pending = Vec::new();
        // A fault that has just been removed may still be in the list.
        for fault in list.faults.iter().filter(|fault| self.now() < fault.until) {
            let held_value = match fault.input_fault {
                Some(InputFault::Reads(value) | InputFault::Stuck(value)) => Some(value),
                Some(InputFault::Drifts { .. }) | None => None,
            };
            let unit = self.unit(fault.settings.unit.get());
            pending.push(SavedFault {
                id: fault.id,
                settings: fault.settings.clone(),
                in_plant_file: fault.in_plant_file,
                from: fault.from,
                held_value,
                line: unit.and_then(|unit| unit.line_faults.progress(fault.id)),
            });
        }
        SavedFaults {
            last_id: list.last_id,
            in_plant_file: list.in_plant_file.clone(),
            pending,
        }
    }

    /// Gives a newly built plant the faults that were saved at `now`, and puts those that were
    /// active into force. A fault that an edit has taken out of the plant file is left out, and one
    /// that an edit has added starts with the next [`SimulatedPlant::update_faults`].
    pub fn restore_faults(&self, saved: &SavedFaults, now: Duration) {
        let mut list = self.faults.lock();
        let mut added_by_edit = std::mem::take(&mut list.faults);
        let mut still_in_file = Vec::new();
        for settings in &saved.in_plant_file {
            let is_same = |fault: &Fault| fault.settings == *settings;
            if let Some(position) = added_by_edit.iter().position(is_same) {
                added_by_edit.remove(position);
                still_in_file.push(settings);
            }
        }

        list.last_id = saved.last_id;
        for fault in &saved.pending {
            if fault.in_plant_file {
                let is_same = |settings: &&FaultSettings| **settings == fault.settings;
                let Some(position) = still_in_file.iter().position(is_same) else {
                    continue;
                };
                still_in_file.swap_remove(position);
            }
            list.faults.extend(self.check_saved_fault(fault, now));
        }
        for fault in added_by_edit.into_iter().filter(|fault| now < fault.until) {
            if let Err(error) = list.add(fault, &Place::nowhere()) {
                tracing::warn!("a fault of the plant file is left out: {}", error.message);
            }
        }

        let seed = list.seed;
        for unit in &self.units {
            let is_in_force = |fault: &Fault| fault.active && fault.settings.unit == unit.id;
            if list.faults.iter().any(is_in_force) {
                let faults = list.faults.iter_mut().filter(|fault| is_in_force(fault));
                self.set_faults(unit, faults, seed);
            }
        }
        for fault in &saved.pending {
            if let Some(progress) = &fault.line
                && let Some(unit) = self.unit(fault.settings.unit.get())
            {
                unit.line_faults.set_progress(fault.id, progress);
            }
        }
    }

    /// Nothing if the fault no longer fits the plant.
    fn check_saved_fault(&self, saved: &SavedFault, now: Duration) -> Option<Fault> {
        let checked = match self.check_fault(&saved.settings, &Place::nowhere(), saved.from) {
            Ok(checked) => checked,
            Err(error) => {
                tracing::warn!("fault {} ends: {}", saved.id, error.message);
                return None;
            }
        };
        let input_fault = saved.held_value.map(|value| match saved.settings.kind {
            FaultKind::StuckValve => InputFault::Stuck(value),
            _ => InputFault::Reads(value),
        });
        Some(Fault {
            id: saved.id,
            active: (checked.from..checked.until).contains(&now),
            input_fault,
            in_plant_file: saved.in_plant_file,
            ..checked
        })
    }
}
