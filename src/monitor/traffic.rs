//! The most recent requests, for the live traffic view. Watchers copy them out at their own pace,
//! so a slow one misses some and holds nothing up.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;
use schemars::JsonSchema;
use serde::Serialize;

use crate::lia::Exchange;
use crate::modbus::UnitId;

/// How many entries each of the two queues holds.
const MAX_ENTRIES: usize = 128;

#[derive(Serialize, JsonSchema)]
pub struct BlockView {
    link: u16,
    command: Vec<u16>,
    reply: Vec<u16>,
    /// Why it was refused, if it was.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

impl BlockView {
    pub fn is_refused(&self) -> bool {
        self.reason.is_some()
    }
}

impl From<Exchange> for BlockView {
    fn from(exchange: Exchange) -> Self {
        Self {
            link: exchange.link,
            command: exchange.command.to_vec(),
            reply: exchange.reply.to_vec(),
            reason: exchange.error.map(|error| error.to_string()),
        }
    }
}

/// A request and what became of it.
#[derive(Default, Serialize, JsonSchema)]
pub struct TrafficEntry {
    /// Counts up from 1.
    pub id: u64,
    /// Simulated seconds.
    pub time_s: f64,
    pub peer: String,
    pub unit: u8,
    /// The plant's unit that got it, which `unit` is not if it is 0 or 255.
    #[serde(skip)]
    pub reached_unit: Option<UnitId>,
    /// The function code and data. Empty for a write through this API.
    pub request: Vec<u8>,
    /// Empty for silence.
    pub reply: Vec<u8>,
    /// The points and values of a write that was taken.
    pub written: String,
    pub blocks: Vec<BlockView>,
    /// Why it was refused.
    pub reason: Option<String>,
}

/// What a write through the API asked for. It has no request that could be decoded later.
pub struct ApiWrite {
    /// The point's name, without its unit.
    pub name: String,
    pub value: serde_json::Value,
    /// The exception that a master would have got.
    pub exception: Option<u8>,
}

/// An entry as it is kept.
pub struct RecordedRequest {
    pub entry: TrafficEntry,
    pub api_write: Option<ApiWrite>,
}

#[derive(Default)]
pub struct Traffic {
    history: Mutex<TrafficHistory>,
    /// Everyone who wants to see reads holds a clone, so its reference count counts them.
    read_watchers: Arc<()>,
}

/// Reads have a queue of their own, so that constant polling does not push the rest out.
#[derive(Default)]
struct TrafficHistory {
    last_id: u64,
    writes_and_refusals: VecDeque<Arc<RecordedRequest>>,
    /// This also gets any other request that neither wrote anything nor was refused.
    reads: VecDeque<Arc<RecordedRequest>>,
}

impl Traffic {
    /// Asks for reads to be recorded, until the returned token is dropped.
    pub fn watch_reads(&self) -> Arc<()> {
        self.read_watchers.clone()
    }

    /// Whether anyone is watching reads. Otherwise callers spare themselves recording them.
    pub fn wants_reads(&self) -> bool {
        Arc::strong_count(&self.read_watchers) > 1
    }

    /// Records a master's request.
    pub fn record(&self, entry: TrafficEntry) {
        self.add(entry, None);
    }

    pub fn record_api_write(&self, entry: TrafficEntry, write: ApiWrite) {
        self.add(entry, Some(write));
    }

    /// Gives the entry the next id, and keeps it.
    fn add(&self, mut entry: TrafficEntry, api_write: Option<ApiWrite>) {
        let is_read = entry.written.is_empty() && entry.reason.is_none();
        let mut history = self.history.lock();
        history.last_id += 1;
        entry.id = history.last_id;
        let queue = if is_read {
            &mut history.reads
        } else {
            &mut history.writes_and_refusals
        };
        if queue.len() == MAX_ENTRIES {
            queue.pop_front();
        }
        queue.push_back(Arc::new(RecordedRequest { entry, api_write }));
    }

    /// Returns the entries that are newer than `id`, oldest first.
    pub fn after(&self, id: u64, include_reads: bool) -> Vec<Arc<RecordedRequest>> {
        let is_newer = |recorded: &&Arc<RecordedRequest>| recorded.entry.id > id;
        let mut entries = Vec::new();
        {
            let history = self.history.lock();
            entries.extend(history.writes_and_refusals.iter().filter(is_newer).cloned());
            if include_reads {
                entries.extend(history.reads.iter().filter(is_newer).cloned());
            }
        }
        entries.sort_by_key(|recorded| recorded.entry.id);
        entries
    }
}
