//! Searches, sorts and pages the alarm summary and the journal.

use std::cmp::Reverse;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use strum::VariantNames;

use super::alarm::Alarm;
use super::alarm_view::AlarmView;
use super::journal::{Entry, EntryKind, Subject};
use crate::gateway::SimulatedPlant;
use crate::modbus::UnitId;
use crate::setting::one_of;

const MAX_PAGE_ROWS: usize = 1000;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AlarmQuery {
    unit: Option<UnitId>,
    /// Words that must all be in the name, description or type, in any letter case.
    #[serde(default)]
    search: String,
    #[serde(default)]
    offset: usize,
    /// How many alarms to give: 1000 at most, which is the default.
    limit: Option<usize>,
}

#[derive(Serialize, JsonSchema)]
pub struct AlarmSummary {
    /// How many alarms match, on all pages.
    total: usize,
    /// How many of those wait to be acknowledged.
    unacknowledged: usize,
    /// The unacknowledged ones first, then by priority, and then the newest first.
    alarms: Vec<AlarmView>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct JournalQuery {
    unit: Option<UnitId>,
    /// Any of `on`, `off`, `acknowledged` and `write`, between commas. The default is all.
    #[serde(default)]
    kinds: String,
    /// Words that must all be in an alarm's name, description or type, or in a write's `peer` or
    /// `written`, in any letter case.
    #[serde(default)]
    search: String,
    #[serde(default)]
    offset: usize,
    /// How many entries to give: 1000 at most, which is the default.
    limit: Option<usize>,
}

#[derive(Serialize, JsonSchema)]
pub struct JournalPage {
    /// How many entries match, on all pages.
    total: usize,
    /// The newest first.
    entries: Vec<JournalEntry>,
}

#[derive(Serialize, JsonSchema)]
struct JournalEntry {
    /// Counts up from 1.
    id: u64,
    /// Simulated seconds.
    time_s: f64,
    kind: EntryKind,
    unit: UnitId,
    /// The alarm as it was just after the change. Null for a write.
    alarm: Option<AlarmView>,
    /// Who wrote, as the log names the master or the API's client. Null for an alarm.
    peer: Option<String>,
    /// The points and values of the write, cut short after 500 bytes. Null for an alarm.
    written: Option<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("kinds: found {0:?}; expected {expected}", expected = one_of(EntryKind::VARIANTS))]
pub struct UnknownKind(String);

impl SimulatedPlant {
    pub fn alarm_summary(&self, query: &AlarmQuery) -> AlarmSummary {
        let search = Search::new(&query.search);
        let mut alarms = self.pending_alarms();
        alarms.retain(|alarm| {
            query.unit.is_none_or(|unit| unit == alarm.names.unit)
                && search.finds(|| alarm.search_text())
        });
        // The sort is stable, so alarms of one moment stay in the order of the plant file.
        alarms.sort_by_key(|alarm| {
            let is_acknowledged = !alarm.state.unacknowledged;
            (is_acknowledged, alarm.detail.priority, Reverse(alarm.onset))
        });
        AlarmSummary {
            total: alarms.len(),
            unacknowledged: alarms
                .iter()
                .filter(|alarm| alarm.state.unacknowledged)
                .count(),
            alarms: page(&alarms, query.offset, query.limit)
                .map(AlarmView::new)
                .collect(),
        }
    }

    fn pending_alarms(&self) -> Vec<Alarm> {
        let mut alarms = Vec::new();
        let Some(history) = &self.history else {
            return alarms;
        };
        for (unit, watch) in self.units.iter().zip(&history.alarms) {
            let Some(station) = self.station(unit) else {
                continue;
            };
            station.peek(|device| {
                let mut watch = watch.lock();
                // A fault may have been injected since the last scan, and the clock may be paused.
                watch.update(station, device, self.now(), &history.journal);
                watch.read_details(device);
                alarms.extend(watch.pending().cloned());
            });
        }
        alarms
    }

    /// A unit need not be in the plant, since its entries outlast a reload that takes it out.
    pub fn journal(&self, query: &JournalQuery) -> Result<JournalPage, UnknownKind> {
        let mut kinds: Vec<EntryKind> = Vec::new();
        for name in query.kinds.split(',').filter(|name| !name.is_empty()) {
            kinds.push(name.parse().map_err(|_| UnknownKind(name.into()))?);
        }
        let search = Search::new(&query.search);
        let mut entries = match &self.history {
            Some(history) => history.journal.entries(),
            None => Vec::new(),
        };
        entries.retain(|entry| {
            query.unit.is_none_or(|unit| unit == entry.unit)
                && (kinds.is_empty() || kinds.contains(&entry.kind))
                && search.finds(|| search_text(entry))
        });
        let shown = page(&entries, query.offset, query.limit);
        Ok(JournalPage {
            total: entries.len(),
            entries: shown.map(|entry| JournalEntry::new(entry)).collect(),
        })
    }
}

impl JournalEntry {
    fn new(entry: &Entry) -> Self {
        let (alarm, peer, written) = match &entry.subject {
            Subject::Alarm(alarm) => (Some(AlarmView::new(alarm)), None, None),
            Subject::Write { peer, written } => (None, Some(peer.clone()), Some(written.clone())),
        };
        Self {
            id: entry.id,
            time_s: entry.time.as_secs_f64(),
            kind: entry.kind,
            unit: entry.unit,
            alarm,
            peer,
            written,
        }
    }
}

fn search_text(entry: &Entry) -> String {
    match &entry.subject {
        Subject::Alarm(alarm) => alarm.search_text(),
        Subject::Write { peer, written } => format!("{peer} {written}"),
    }
}

struct Search {
    /// In lower case.
    words: Vec<String>,
}

impl Search {
    fn new(text: &str) -> Self {
        Self {
            words: text.split_whitespace().map(str::to_lowercase).collect(),
        }
    }

    /// The text is made only if there is a word to look for.
    fn finds(&self, text: impl FnOnce() -> String) -> bool {
        if self.words.is_empty() {
            return true;
        }
        let text = text().to_lowercase();
        self.words.iter().all(|word| text.contains(word))
    }
}

fn page<T>(rows: &[T], offset: usize, limit: Option<usize>) -> impl Iterator<Item = &T> {
    let limit = limit.unwrap_or(MAX_PAGE_ROWS).min(MAX_PAGE_ROWS);
    rows.iter().skip(offset).take(limit)
}
