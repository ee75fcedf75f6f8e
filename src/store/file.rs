//! The open state file, which the listeners and the periodic saver share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use parking_lot::Mutex;

use super::database::{self, Database};
use super::error::StoreError;
use super::{Update, tables};
use crate::gateway::SimulatedPlant;
use crate::sim::{Extent, SaveError, StateChange, StateStore};

/// A master's write that brings the log to this many pages also copies it into the file. That is
/// SQLite's default.
const MAX_LOG_PAGES: u32 = 1000;

const UNLIMITED_LOG: u32 = 0;

pub struct Store {
    path: PathBuf,
    database: Mutex<Database>,
    /// The earliest simulated time that a restore has gone to since the periodic saver last asked.
    rewound_to: Mutex<Option<Duration>>,
}

impl Store {
    /// Checks and locks the file. With `fresh`, a file that cannot be read is moved aside.
    pub fn open(path: &Path, fresh: bool) -> Result<Self, StoreError> {
        let opened = match Database::open(path) {
            Err(cause) if fresh && cause.is_about_contents() => {
                let new_path =
                    database::move_aside(path).map_err(|source| StoreError::MoveAside {
                        path: path.into(),
                        source,
                    })?;
                tracing::warn!("moved state file {path:?} to {new_path:?}: {cause}");
                Database::open(path)
            }
            opened => opened,
        };
        let database = opened.map_err(|cause| StoreError::Open {
            path: path.into(),
            cause,
        })?;
        let store = Self {
            path: path.into(),
            database: Mutex::new(database),
            rewound_to: Mutex::default(),
        };
        // A start saves the whole plant. Copying that from the log is left to the first flush, so
        // that masters need not wait for the disk before they can connect.
        store.limit_log(UNLIMITED_LOG)?;
        Ok(store)
    }

    /// Begins a transaction. Other users of the file wait until it ends.
    pub fn update(&self) -> Result<Update<'_>, SaveError> {
        Update::begin(&self.path, self.database.lock())
    }

    /// Saves all of a plant that has been restored from a snapshot, or nothing. The caller has
    /// closed the write gate.
    pub fn save_restored(&self, plant: &SimulatedPlant) -> Result<(), SaveError> {
        let now = plant.now();
        self.in_background(|| {
            let mut update = self.update()?;
            for (key, record) in plant.records(Extent::WHOLE) {
                update.replace(&key, &record)?;
            }
            update.reset_clock(now)?;
            update.commit(now)
        })?;
        let mut rewound_to = self.rewound_to.lock();
        *rewound_to = Some(rewound_to.map_or(now, |earlier| earlier.min(now)));
        Ok(())
    }

    pub(super) fn take_rewound_time(&self) -> Option<Duration> {
        self.rewound_to.lock().take()
    }

    /// Runs `save`, which leaves the log at most half full. Copying the log waits for the disk, and
    /// a master's write must not be left to do that for a periodic save: its thread serves reads.
    pub(super) fn in_background(
        &self,
        save: impl FnOnce() -> Result<(), SaveError>,
    ) -> Result<(), SaveError> {
        self.limit_log(MAX_LOG_PAGES / 2)?;
        let result = save();
        result.and(self.limit_log(MAX_LOG_PAGES))
    }

    fn limit_log(&self, pages: u32) -> Result<(), SaveError> {
        let connection = &self.database.lock().connection;
        connection
            .pragma_update(None, "wal_autocheckpoint", pages)
            .map_err(|error| SaveError::new(&self.path, error))
    }

    /// Notes that the server still runs, and puts all that is saved on the disk itself.
    pub(super) fn flush(&self, now: Duration) -> Result<(), SaveError> {
        self.limit_log(MAX_LOG_PAGES)?;
        let mut database = self.database.lock();
        database
            .ensure_in_place()
            .map_err(|error| SaveError::new(&self.path, error))?;
        let clock_result = tables::write_clock(&database.connection, now);
        // This is tried even if that write failed, since it frees the log's space on a full disk.
        let checkpoint_result =
            database
                .connection
                .pragma_update(None, "wal_checkpoint", "RESTART");
        clock_result
            .and(checkpoint_result)
            .map_err(|error| SaveError::new(&self.path, error))
    }
}

impl StateStore for Store {
    fn save(&self, changes: &[StateChange], now: Duration) -> Result<(), SaveError> {
        if changes.is_empty() {
            return Ok(());
        }
        let mut update = self.update()?;
        for change in changes {
            match change {
                StateChange::Fields(key, fields) => update.save_fields(key, fields)?,
                StateChange::Amendment(key, fields) => update.amend(key, fields)?,
            }
        }
        update.commit(now)
    }
}
