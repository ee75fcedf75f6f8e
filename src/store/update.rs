//! One transaction on the state file: records are read and written, and then all or none are kept.

use std::path::Path;
use std::time::Duration;

use parking_lot::MutexGuard;

use super::database::Database;
use super::delay_lines;
use super::error::StoreError;
use super::tables::{self, Index, SavedClock, Stored, Table};
use crate::sim::{RecordKey, SaveError, SavedRecord};

/// Dropping it undoes whatever has not been committed.
pub struct Update<'a> {
    path: &'a Path,
    database: MutexGuard<'a, Database>,
    /// What the commit will add to the database's index.
    written: Index,
    /// Whether the records in the database's index have been deleted.
    is_cleared: bool,
}

impl<'a> Update<'a> {
    pub(super) fn begin(
        path: &'a Path,
        mut database: MutexGuard<'a, Database>,
    ) -> Result<Self, SaveError> {
        database
            .ensure_in_place()
            .map_err(|error| SaveError::new(path, error))?;
        let update = Self {
            path,
            database,
            written: Index::new(),
            is_cleared: false,
        };
        update.write(|connection| connection.execute_batch("BEGIN"))?;
        Ok(update)
    }

    fn read<T>(
        &self,
        query: impl FnOnce(&rusqlite::Connection) -> rusqlite::Result<T>,
    ) -> Result<T, StoreError> {
        query(&self.database.connection).map_err(|error| StoreError::Read {
            path: self.path.into(),
            source: error.into(),
        })
    }

    fn write(
        &self,
        statements: impl FnOnce(&rusqlite::Connection) -> rusqlite::Result<()>,
    ) -> Result<(), SaveError> {
        statements(&self.database.connection).map_err(|error| SaveError::new(self.path, error))
    }

    fn stored(&self, key: &RecordKey) -> Option<Stored> {
        match self.written.get(key) {
            None if !self.is_cleared => self.database.index.get(key).copied(),
            written => written.copied(),
        }
    }

    /// Brings a new file, or one of an earlier release, to the present format.
    pub fn migrate(&mut self) -> Result<(), SaveError> {
        self.write(|_| self.database.migrate())
    }

    pub fn clear(&mut self) -> Result<(), SaveError> {
        self.written.clear();
        self.is_cleared = true;
        self.write(tables::clear)
    }

    /// The keys of the records that the file had before this update, unless it has cleared them.
    pub fn earlier_keys(&self) -> impl Iterator<Item = &RecordKey> {
        self.database.index.keys().filter(|_| !self.is_cleared)
    }

    /// The clock as it was when the file was opened.
    pub fn clock(&self) -> SavedClock {
        self.database.clock
    }

    pub fn settings(&self, key: &RecordKey) -> Result<Option<String>, StoreError> {
        self.read(|connection| tables::read_fields(connection, Table::Settings, key))
    }

    pub fn record(&self, key: &RecordKey) -> Result<Option<SavedRecord>, StoreError> {
        self.read(|connection| {
            let Some(fields) = tables::read_fields(connection, Table::State, key)? else {
                return Ok(None);
            };
            let amendments = match self.stored(key) {
                Some(Stored::Amended) => tables::read_amendments(connection, key)?,
                _ => Vec::new(),
            };
            Ok(Some(SavedRecord {
                fields,
                amendments,
                delay_lines: delay_lines::read(connection, key)?,
            }))
        })
    }

    pub fn save_settings(&mut self, key: &RecordKey, fields: &str) -> Result<(), SaveError> {
        self.write(|connection| tables::write_fields(connection, Table::Settings, key, fields))
    }

    /// Saves a record whose delay lines are whole, in place of all that the file has for its key.
    pub fn replace(&mut self, key: &RecordKey, record: &SavedRecord) -> Result<(), SaveError> {
        self.write(|connection| delay_lines::delete(connection, key))?;
        self.save(key, record)
    }

    /// Saves a record whose delay lines go on from those in the file.
    pub(super) fn save(&mut self, key: &RecordKey, record: &SavedRecord) -> Result<(), SaveError> {
        for line in &record.delay_lines {
            self.write(|connection| delay_lines::extend(connection, key, line))?;
        }
        self.save_fields(key, &record.fields)
    }

    pub(super) fn save_fields(&mut self, key: &RecordKey, fields: &str) -> Result<(), SaveError> {
        let before = self.stored(key);
        let after = Stored::of(fields);
        if before == Some(after) {
            return Ok(());
        }
        if before == Some(Stored::Amended) {
            self.write(|connection| tables::delete_amendments(connection, key))?;
        }
        self.write(|connection| tables::write_fields(connection, Table::State, key, fields))?;
        self.written.insert(key.clone(), after);
        Ok(())
    }

    pub(super) fn amend(&mut self, key: &RecordKey, fields: &str) -> Result<(), SaveError> {
        self.write(|connection| tables::write_fields(connection, Table::Amendments, key, fields))?;
        self.written.insert(key.clone(), Stored::Amended);
        Ok(())
    }

    /// A commit by itself never moves the clock back.
    pub(super) fn reset_clock(&mut self, now: Duration) -> Result<(), SaveError> {
        self.write(|connection| tables::reset_clock(connection, now))
    }

    /// `now` is the simulated time.
    pub fn commit(mut self, now: Duration) -> Result<(), SaveError> {
        // An update that changes nothing must not need the disk, which may be full.
        if !self.written.is_empty() {
            self.write(|connection| tables::write_clock(connection, now))?;
        }
        self.write(|connection| connection.execute_batch("COMMIT"))?;
        if self.is_cleared {
            self.database.index.clear();
        }
        self.database.index.extend(self.written.drain());
        Ok(())
    }
}

impl Drop for Update<'_> {
    fn drop(&mut self) {
        // After some errors SQLite has already rolled back by itself.
        let connection = &self.database.connection;
        if !connection.is_autocommit() {
            let _ = connection.execute_batch("ROLLBACK");
        }
    }
}
