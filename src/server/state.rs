//! Carries state into a newly built plant: from the state file at a start, from the running plant
//! at a reload, and from a snapshot.
//!
//! Records pass between the file and the plant one by one, so a start needs little more memory with
//! a state file than without.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use crate::gateway::{
    Edit, Recalled, Records, SharedPlant, SimulatedPlant, Snapshot, list_for_log,
};
use crate::setting::yaml::as_whole_number;
use crate::sim::{Extent, RecordKey, SavedRecord};
use crate::store::{Store, StoreError, Update, WriteGate};

/// Brings a newly built plant to where its state file left off, or with `fresh` to time zero, and
/// has it save there from now on.
pub fn resume_from_file(
    devices: &mut SimulatedPlant,
    store: Arc<Store>,
    fresh: bool,
) -> Result<(), StoreError> {
    let mut file = store.update()?;
    file.migrate()?;
    if fresh {
        file.clear()?;
    }
    let clock = file.clock();
    let past = Past::new(devices, Some(file), Records::new(), Records::new());
    past.carry_into(devices, clock.now, Some(clock.off))?;
    devices.store = Some(store);
    Ok(())
}

/// Brings a newly built plant to the moment of a snapshot. `plant_file_checksum` is that of the
/// file that it was built from.
pub fn resume_from_snapshot(
    devices: &SimulatedPlant,
    mut snapshot: Snapshot,
    plant_file_checksum: u32,
) -> Result<(), StoreError> {
    let (settings, state) = snapshot.take_records();
    let mut past = Past::new(devices, None, settings, state);
    let edits = past.compare_settings(devices)?;
    let is_same_plant = edits.is_empty() && snapshot.plant_file_checksum == plant_file_checksum;
    devices.come_to_rest();
    // The faults come before the records, which say whether their errors have been acknowledged.
    devices.restore_faults(&snapshot.faults, snapshot.time);
    // To the devices, a restore is not a power failure.
    past.resume(devices, edits, snapshot.time, None)?;
    if is_same_plant {
        devices.restore_transients(&snapshot);
    }
    devices.update_faults();
    Ok(())
}

/// A newly built plant from an edited file, which is to take the place of the running one.
pub struct Replacement {
    pub devices: SimulatedPlant,
    /// What the running plant's file gave, unless the store has that. Where the edited file differs,
    /// it wins over the state.
    pub old_settings: Records,
    pub store: Option<Arc<Store>>,
    /// Whether it is to record alarms, writes and trends.
    pub keeps_history: bool,
}

impl Replacement {
    /// Takes over the state of the running plant, and then its place. Meanwhile writes wait and the
    /// running plant answers reads; the caller must hold off the scans. After an error the old
    /// plant stays.
    pub fn install(
        mut self,
        shared_plant: &SharedPlant,
        write_gate: &WriteGate,
    ) -> Result<(), StoreError> {
        let _closed = write_gate.close();
        let running = shared_plant.read().clone();
        let file = match &self.store {
            Some(store) => Some(store.update()?),
            None => None,
        };
        let state = running.records(Extent::WHOLE).collect();
        let past = Past::new(&self.devices, file, self.old_settings, state);
        // To the devices, a reload is not a power failure.
        past.carry_into(&self.devices, running.now(), None)?;
        if let Some(store) = self.store {
            self.devices.store = Some(store);
        }
        // This copies every trend, so it comes before the lock that keeps reads waiting.
        if self.keeps_history {
            self.devices.start_history(Some(&running));
        }

        let mut in_force = shared_plant.write();
        self.devices.inherit(&running);
        self.devices.update_faults();
        *in_force = Arc::new(self.devices);
        Ok(())
    }
}

/// All that is known of a plant's earlier state.
struct Past<'a> {
    /// At a reload, the file may still hold a device that was taken out and is now back.
    file: Option<Update<'a>>,
    /// Without a file: the running plant's, until those of the new plant take their place.
    settings: Records,
    /// A snapshot's, or at a reload the running plant's. They are newer than the file's.
    state: Records,
    /// The fields that the new plant has taken over from the running one, for parts without an edit.
    unedited: HashMap<RecordKey, String>,
    /// The keys of the records that have state, and that the new plant does not have.
    left_over: HashSet<RecordKey>,
    is_empty: bool,
}

impl<'a> Past<'a> {
    fn new(
        devices: &SimulatedPlant,
        file: Option<Update<'a>>,
        settings: Records,
        state: Records,
    ) -> Self {
        let in_file = file.iter().flat_map(Update::earlier_keys);
        let mut left_over: HashSet<RecordKey> = in_file.chain(state.keys()).cloned().collect();
        let is_empty = left_over.is_empty();
        for key in devices.record_keys() {
            left_over.remove(&key);
        }
        Self {
            file,
            settings,
            state,
            unedited: HashMap::new(),
            left_over,
            is_empty,
        }
    }

    /// Has `devices` go on at `now`, and saves them. After an error the file is as it was.
    fn carry_into(
        mut self,
        devices: &SimulatedPlant,
        now: Duration,
        off: Option<Duration>,
    ) -> Result<(), StoreError> {
        // This comes before anything has run, so that only an edit of the file changes the settings.
        let edits = self.compare_settings(devices)?;
        devices.come_to_rest();
        self.resume(devices, edits, now, off)?;

        let Some(mut file) = self.file else {
            return Ok(());
        };
        // What is left has been taken out of the plant, and goes on from here if it comes back.
        for (key, record) in &self.state {
            file.replace(key, record)?;
        }
        for member in 0..devices.member_count() {
            let records = devices.member_records(member, Extent::WHOLE);
            // A member that a reload has not changed can wait for the periodic save, as it would
            // have without the reload. One large write to the disk slows the whole machine.
            let is_unchanged = records
                .iter()
                .all(|(key, record)| self.unedited.get(key) == Some(&record.fields));
            if is_unchanged {
                continue;
            }
            for (key, record) in &records {
                file.replace(key, record)?;
            }
        }
        Ok(file.commit(devices.now())?)
    }

    /// Restores the records into `devices`, which are at rest.
    fn resume(
        &mut self,
        devices: &SimulatedPlant,
        mut edits: HashMap<RecordKey, Edit>,
        now: Duration,
        off: Option<Duration>,
    ) -> Result<(), StoreError> {
        if !self.is_empty {
            devices.resume(now, off, |key| self.recall(key, edits.remove(key)))?;
        }

        let mut unused: Vec<String> = self.left_over.iter().map(RecordKey::to_string).collect();
        unused.sort_unstable();
        if let Some(names) = list_for_log(&unused) {
            tracing::info!("the plant file no longer has {names}");
        }
        Ok(())
    }

    /// Puts the new settings in place of the old, and gives the edit of each record that has one.
    fn compare_settings(
        &mut self,
        devices: &SimulatedPlant,
    ) -> Result<HashMap<RecordKey, Edit>, StoreError> {
        let mut edits = HashMap::new();
        for (key, new) in devices.records(Extent::Settings) {
            let mut old = self.settings_of(&key)?;
            if let Some(file) = &mut self.file
                && old.as_ref() != Some(&new.fields)
            {
                file.save_settings(&key, &new.fields)?;
            }
            if self.is_empty {
                continue;
            }
            if old.is_none()
                && let Some(earlier_key) = self.earlier_spelling(&key)
            {
                old = self.settings_of(&earlier_key)?;
            }
            if let Some(edit) = Edit::between(old.unwrap_or_default(), &new.fields) {
                edits.insert(key.clone(), edit);
            }
            if self.file.is_none() {
                self.settings.insert(key, new);
            }
        }
        Ok(edits)
    }

    fn settings_of(&self, key: &RecordKey) -> Result<Option<String>, StoreError> {
        match &self.file {
            Some(file) => file.settings(key),
            None => Ok(self.settings.get(key).map(|record| record.fields.clone())),
        }
    }

    fn take_record(&mut self, key: &RecordKey) -> Result<Option<SavedRecord>, StoreError> {
        match (self.state.remove(key), &self.file) {
            (None, Some(file)) => file.record(key),
            (running, _) => Ok(running),
        }
    }

    fn recall(&mut self, key: &RecordKey, edit: Option<Edit>) -> Result<Recalled, StoreError> {
        if edit.is_none()
            && let Some(running) = self.state.get(key)
        {
            self.unedited.insert(key.clone(), running.fields.clone());
        }
        let mut record = self.take_record(key)?;
        if record.is_none()
            && let Some(earlier_key) = self.earlier_spelling(key)
        {
            self.left_over.remove(&earlier_key);
            record = self.take_record(&earlier_key)?;
        }
        Ok(Recalled {
            record,
            settings: self.settings_of(key)?.unwrap_or_default(),
            edit,
        })
    }

    /// An earlier release read a tag such as 2E01 as a number, and saved its loop as 20.
    fn earlier_spelling(&self, key: &RecordKey) -> Option<RecordKey> {
        let earlier_key = RecordKey {
            device: key.device.clone(),
            tag: Some(as_whole_number(key.tag.as_ref()?)?),
        };
        self.left_over.contains(&earlier_key).then_some(earlier_key)
    }
}
