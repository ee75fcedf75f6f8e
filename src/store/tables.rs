//! Reads and writes the rows that hold the clock and the records' fields.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hasher};
use std::time::{Duration, SystemTime};

use crc::{CRC_32_ISO_HDLC, Crc};
use rusqlite::{Connection, OptionalExtension};

use super::error::DatabaseError;
use crate::sim::RecordKey;

/// The statements that make each format from the one before it, starting with an empty file.
///
/// A device's own record has the tag '', and a loop's record has the loop's tag after a slash.
pub const MIGRATIONS: [&str; 2] = [
    "CREATE TABLE clock (simulated_s INTEGER NOT NULL, simulated_ns INTEGER NOT NULL, \
        unix_ms INTEGER NOT NULL) STRICT;
    CREATE TABLE settings (device TEXT, tag TEXT, fields TEXT NOT NULL, crc INTEGER NOT NULL, \
        PRIMARY KEY (device, tag)) STRICT;
    CREATE TABLE state (device TEXT, tag TEXT, fields TEXT NOT NULL, crc INTEGER NOT NULL, \
        PRIMARY KEY (device, tag)) STRICT;
    INSERT INTO clock VALUES (0, 0, 0);",
    "CREATE TABLE amendments (number INTEGER PRIMARY KEY, device TEXT NOT NULL, \
        tag TEXT NOT NULL, fields TEXT NOT NULL, crc INTEGER NOT NULL) STRICT;
    CREATE TABLE delay_lines (device TEXT, tag TEXT, name TEXT, last_due_s INTEGER, \
        last_due_ns INTEGER, changes BLOB NOT NULL, crc INTEGER NOT NULL, \
        PRIMARY KEY (device, tag, name, last_due_s, last_due_ns)) STRICT;",
];

/// SQLite's own integrity check does not notice a changed byte inside a value.
const CHECKSUM: Crc<u32, crc::Table<16>> = Crc::<u32, crc::Table<16>>::new(&CRC_32_ISO_HDLC);

/// A later time can only be damage, and arithmetic with it could overflow.
pub const MAX_SIMULATED_SECONDS: i64 = (1 << 48) - 1;

/// The tables whose rows are JSON objects.
#[derive(Clone, Copy)]
pub enum Table {
    Settings,
    State,
    Amendments,
}

impl Table {
    fn name(self) -> &'static str {
        match self {
            Self::Settings => "settings",
            Self::State => "state",
            Self::Amendments => "amendments",
        }
    }
}

/// What the file holds of a record, in brief.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stored {
    /// Fields with this hash.
    Fields(u64),
    /// Fields, and amendments to them.
    Amended,
}

impl Stored {
    /// The checksum would not do here: with its 32 bits, a busy plant would some day take a changed
    /// record for the saved one.
    pub fn of(fields: &str) -> Self {
        let mut hasher = DefaultHasher::new();
        hasher.write(fields.as_bytes());
        Self::Fields(hasher.finish())
    }
}

/// Every record of the file, so that one that has not changed costs no write.
pub type Index = HashMap<RecordKey, Stored>;

/// Where a plant stopped.
#[derive(Clone, Copy, Default)]
pub struct SavedClock {
    pub now: Duration,
    /// The real time since the last save.
    pub off: Duration,
}

pub fn read_clock(connection: &Connection) -> Result<SavedClock, DatabaseError> {
    let (simulated_s, simulated_ns, saved_at_ms): (i64, u32, i64) = connection.query_row(
        "SELECT simulated_s, simulated_ns, unix_ms FROM clock",
        [],
        |row| row.try_into(),
    )?;
    if !(0..=MAX_SIMULATED_SECONDS).contains(&simulated_s) {
        return Err(DatabaseError::Damaged("its clock is out of range".into()));
    }
    // If the host's clock has been set back, the plant counts as not having been off at all.
    let off_ms = u64::try_from(unix_ms().saturating_sub(saved_at_ms)).unwrap_or(0);
    Ok(SavedClock {
        now: Duration::new(simulated_s.cast_unsigned(), simulated_ns),
        off: Duration::from_millis(off_ms),
    })
}

/// Never moves the clock back. Two saves may overtake each other, and the clock must not be behind
/// any record.
pub fn write_clock(connection: &Connection, now: Duration) -> rusqlite::Result<()> {
    let mut update = connection.prepare_cached(
        "UPDATE clock SET simulated_s = ?1, simulated_ns = ?2, unix_ms = ?3
        WHERE (simulated_s, simulated_ns) <= (?1, ?2)",
    )?;
    update.execute((now.as_secs().cast_signed(), now.subsec_nanos(), unix_ms()))?;
    Ok(())
}

/// Sets the clock, also to an earlier time. No save of a later time may still be under way.
pub fn reset_clock(connection: &Connection, now: Duration) -> rusqlite::Result<()> {
    connection.execute("UPDATE clock SET simulated_s = 0, simulated_ns = 0", [])?;
    write_clock(connection, now)
}

/// Checks every row of a table against its checksum, and shows it to `visit`.
pub fn verify(
    connection: &Connection,
    table: Table,
    mut visit: impl FnMut(RecordKey, &str),
) -> Result<(), DatabaseError> {
    let select = format!("SELECT device, tag, fields, crc FROM {}", table.name());
    let mut query = connection.prepare(&select)?;
    let mut rows = query.query([])?;
    while let Some(row) = rows.next()? {
        let (device, tag, fields, saved_crc): (String, String, String, u32) = row.try_into()?;
        let actual_crc = checksum(&[device.as_bytes(), tag.as_bytes(), fields.as_bytes()]);
        let key = key_of_row(device, &tag);
        if actual_crc != saved_crc {
            return Err(DatabaseError::wrong_checksum(&key));
        }
        visit(key, &fields);
    }
    Ok(())
}

/// Reads a record's row of the settings or the state.
pub fn read_fields(
    connection: &Connection,
    table: Table,
    key: &RecordKey,
) -> rusqlite::Result<Option<String>> {
    let select = format!(
        "SELECT fields FROM {} WHERE device = ?1 AND tag = ?2",
        table.name()
    );
    let mut query = connection.prepare_cached(&select)?;
    query
        .query_row((&key.device, tag_column(key)), |row| row.get(0))
        .optional()
}

/// Writes a record's row of the settings or the state, or adds an amendment.
pub fn write_fields(
    connection: &Connection,
    table: Table,
    key: &RecordKey,
    fields: &str,
) -> rusqlite::Result<()> {
    let mut upsert = connection.prepare_cached(&format!(
        "INSERT INTO {} (device, tag, fields, crc) VALUES (?1, ?2, ?3, ?4) \
         ON CONFLICT DO UPDATE SET fields = ?3, crc = ?4",
        table.name()
    ))?;
    let tag = tag_column(key);
    let crc = checksum(&[key.device.as_bytes(), tag.as_bytes(), fields.as_bytes()]);
    upsert.execute((&key.device, &tag, fields, crc))?;
    Ok(())
}

/// Oldest first.
pub fn read_amendments(connection: &Connection, key: &RecordKey) -> rusqlite::Result<Vec<String>> {
    let mut query = connection.prepare_cached(
        "SELECT fields FROM amendments WHERE device = ?1 AND tag = ?2 ORDER BY number",
    )?;
    let rows = query.query_map((&key.device, tag_column(key)), |row| row.get(0))?;
    rows.collect()
}

pub fn delete_amendments(connection: &Connection, key: &RecordKey) -> rusqlite::Result<()> {
    let mut delete =
        connection.prepare_cached("DELETE FROM amendments WHERE device = ?1 AND tag = ?2")?;
    delete.execute((&key.device, tag_column(key)))?;
    Ok(())
}

/// Deletes every record, and sets the time back to zero.
pub fn clear(connection: &Connection) -> rusqlite::Result<()> {
    connection.execute_batch(
        "DELETE FROM settings; DELETE FROM state; DELETE FROM amendments; DELETE FROM delay_lines; \
         UPDATE clock SET simulated_s = 0, simulated_ns = 0",
    )
}

pub fn tag_column(key: &RecordKey) -> String {
    match &key.tag {
        Some(loop_tag) => format!("/{loop_tag}"),
        None => String::new(),
    }
}

pub fn key_of_row(device: String, tag_column: &str) -> RecordKey {
    RecordKey {
        device,
        tag: tag_column.strip_prefix('/').map(str::to_owned),
    }
}

pub fn checksum(columns: &[&[u8]]) -> u32 {
    let mut digest = CHECKSUM.digest();
    for column in columns {
        digest.update(column);
    }
    digest.finalize()
}

fn unix_ms() -> i64 {
    let since_epoch = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    since_epoch.as_millis() as i64
}
