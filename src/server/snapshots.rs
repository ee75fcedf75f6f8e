//! Saves the running plant under a name, and goes back to it.
//!
//! A restore works as a reload does. It builds a new plant from the plant file that is in force,
//! carries the snapshot's records into it, and only then puts it in the running one's place.

use std::sync::Arc;

use parking_lot::Mutex;

use super::clock_thread::ClockHandle;
use super::state::resume_from_snapshot;
use crate::gateway::{SharedPlant, SimulatedPlant};
use crate::http::SnapshotControl;
use crate::load::PlantSource;
use crate::store::{
    EncodedSnapshot, SnapshotError, SnapshotName, SnapshotStore, SnapshotView, Store, StoreError,
    WriteGate,
};

/// Locks are taken in this order: the source, and then either the saved snapshots or the write gate.
pub struct Snapshots {
    /// The plant file that is in force. No reload can replace the plant while this is locked.
    pub source: Arc<Mutex<PlantSource>>,
    pub saved: Mutex<SnapshotStore>,
    pub plant: SharedPlant,
    pub write_gate: WriteGate,
    pub clock: ClockHandle,
    pub state_file: Option<Arc<Store>>,
}

impl SnapshotControl for Snapshots {
    fn list(&self) -> Result<Vec<SnapshotView>, SnapshotError> {
        self.saved.lock().list()
    }

    fn save(&self, name: &str) -> Result<SnapshotView, SnapshotError> {
        let name: SnapshotName = name.parse()?;
        let source = self.source.lock();
        let settings = source
            .settings()
            .map_err(|error| SnapshotError::Rebuild(error.into()))?;
        let plant_file_checksum = source.checksum();

        let plant = self.plant.read().clone();
        let write_gate = self.write_gate.clone();
        let copy = move || {
            let _closed = write_gate.close();
            let encoded = EncodedSnapshot::encode(&plant.snapshot(settings, plant_file_checksum)?)?;
            plant.mark_history(encoded.checksum());
            Ok(encoded)
        };
        let encoded = self
            .clock
            .wait_between_scans(copy)
            .ok_or(SnapshotError::ClockStopped)?
            .map_err(SnapshotError::Encode)?;

        let view = self.saved.lock().insert(name, encoded)?;
        tracing::info!("saved snapshot {:?}", view.name);
        Ok(view)
    }

    fn restore(&self, name: &str) -> Result<SnapshotView, SnapshotError> {
        let name: SnapshotName = name.parse()?;
        let source = self.source.lock();
        let (name, encoded) = self.saved.lock().get(&name)?;
        let snapshot = match encoded.decode() {
            Ok(snapshot) => snapshot,
            Err(cause) => return Err(SnapshotError::Unusable { name, cause }),
        };

        // The running plant goes on scanning while the new one is made ready.
        let devices = source
            .build()
            .map_err(|error| SnapshotError::Rebuild(error.into()))?;
        if snapshot.is_foreign_to(&devices) {
            return Err(SnapshotError::OtherPlant(name));
        }
        resume_from_snapshot(&devices, snapshot, source.checksum())?;
        let now = devices.now();

        let restored = RestoredPlant {
            devices,
            snapshot_checksum: encoded.checksum(),
            state_file: self.state_file.clone(),
        };
        let shared_plant = self.plant.clone();
        let write_gate = self.write_gate.clone();
        self.clock
            .wait_for_restore(move || restored.install(&shared_plant, &write_gate))
            .ok_or(SnapshotError::ClockStopped)??;
        tracing::info!("restored snapshot \"{name}\"; the clock is at {now:?}");
        Ok(SnapshotView::new(&name, &encoded))
    }

    fn delete(&self, name: &str) -> Result<SnapshotView, SnapshotError> {
        self.saved.lock().remove(&name.parse()?)
    }
}

/// A plant at the moment of a snapshot, which is to take the place of the running one.
struct RestoredPlant {
    devices: SimulatedPlant,
    snapshot_checksum: u32,
    state_file: Option<Arc<Store>>,
}

impl RestoredPlant {
    /// Meanwhile writes wait and the running plant answers reads; the caller must hold off the
    /// scans. After an error the old plant stays.
    fn install(
        mut self,
        shared_plant: &SharedPlant,
        write_gate: &WriteGate,
    ) -> Result<(), StoreError> {
        let _closed = write_gate.close();
        if let Some(state_file) = self.state_file {
            state_file.save_restored(&self.devices)?;
            self.devices.store = Some(state_file);
        }
        let running = shared_plant.read().clone();
        // The log of command blocks tells what masters have sent, which no restore undoes.
        self.devices.log = running.log.clone();
        self.devices
            .rewind_history(&running, self.snapshot_checksum);
        *shared_plant.write() = Arc::new(self.devices);
        Ok(())
    }
}
