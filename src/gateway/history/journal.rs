//! The most recent changes of alarms, and the most recent writes.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use schemars::JsonSchema;
use serde::Serialize;

use super::alarm::Alarm;
use crate::modbus::UnitId;

const MAX_ALARM_ENTRIES: usize = 10_000;
const MAX_WRITE_ENTRIES: usize = 2_000;

/// One request can write 1968 coils, and their names would take tens of kilobytes.
const MAX_WRITTEN_BYTES: usize = 500;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema, strum::EnumString, strum::VariantNames,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[schemars(rename = "JournalKind")]
pub enum EntryKind {
    On,
    Off,
    Acknowledged,
    Write,
}

pub struct Entry {
    /// Counts up from 1, through both queues.
    pub id: u64,
    pub time: Duration,
    pub kind: EntryKind,
    pub unit: UnitId,
    pub subject: Subject,
}

pub enum Subject {
    /// As it was just after the change.
    Alarm(Alarm),
    Write {
        peer: String,
        written: String,
    },
}

#[derive(Default)]
pub struct Journal {
    queues: Mutex<Queues>,
}

/// Writes have a queue of their own, so that a master that writes constantly pushes no alarm out.
#[derive(Default)]
struct Queues {
    last_id: u64,
    alarms: VecDeque<Arc<Entry>>,
    writes: VecDeque<Arc<Entry>>,
}

impl Journal {
    pub fn record_alarm(&self, time: Duration, kind: EntryKind, alarm: &Alarm) {
        self.record(time, kind, alarm.names.unit, Subject::Alarm(alarm.clone()));
    }

    pub fn record_write(&self, time: Duration, unit: UnitId, peer: &str, written: &str) {
        let kept = &written[..written.floor_char_boundary(MAX_WRITTEN_BYTES)];
        let ellipsis = if kept.len() < written.len() {
            "…"
        } else {
            ""
        };
        let subject = Subject::Write {
            peer: peer.into(),
            written: [kept, ellipsis].concat(),
        };
        self.record(time, EntryKind::Write, unit, subject);
    }

    fn record(&self, time: Duration, kind: EntryKind, unit: UnitId, subject: Subject) {
        let mut queues = self.queues.lock();
        queues.last_id += 1;
        let id = queues.last_id;
        let (queue, limit) = match subject {
            Subject::Alarm(_) => (&mut queues.alarms, MAX_ALARM_ENTRIES),
            Subject::Write { .. } => (&mut queues.writes, MAX_WRITE_ENTRIES),
        };
        if queue.len() == limit {
            queue.pop_front();
        }
        queue.push_back(Arc::new(Entry {
            id,
            time,
            kind,
            unit,
            subject,
        }));
    }

    /// The id of the newest entry, or 0.
    pub fn last_id(&self) -> u64 {
        self.queues.lock().last_id
    }

    /// Makes a journal without the entries after `last_kept`. Their ids are not given again.
    pub fn up_to(&self, last_kept: u64) -> Self {
        let queues = self.queues.lock();
        let kept = |queue: &VecDeque<Arc<Entry>>| {
            let entries = queue.iter().filter(|entry| entry.id <= last_kept);
            entries.cloned().collect()
        };
        Self {
            queues: Mutex::new(Queues {
                last_id: queues.last_id,
                alarms: kept(&queues.alarms),
                writes: kept(&queues.writes),
            }),
        }
    }

    /// Gives all entries, newest first. They are shared, so that a search holds up no scan or write.
    pub fn entries(&self) -> Vec<Arc<Entry>> {
        let mut entries: Vec<Arc<Entry>> = {
            let queues = self.queues.lock();
            queues
                .alarms
                .iter()
                .chain(&queues.writes)
                .cloned()
                .collect()
        };
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.id));
        entries
    }
}
