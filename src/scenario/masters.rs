//! Watches what Modbus masters read and write while a scenario runs.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexSet;
use serde_json::Value as Json;

use crate::gateway::{SimulatedPlant, Span, read_span, write_span, written_words};
use crate::modbus::{DecodedRequest, UnitId, is_exception};
use crate::monitor::{Monitor, TrafficEntry};

/// How many writes, and how many distinct reads, wait for a step to expect them.
const MAX_KEPT_REQUESTS: usize = 10_000;

/// How many requests a failure lists.
const MAX_LISTED: usize = 5;

pub struct Masters {
    monitor: Arc<Monitor>,
    /// Keeps reads being recorded.
    _read_watch: Arc<()>,
    last_id: u64,
    /// Those since the plant was last upset that no step has taken, oldest first.
    writes: VecDeque<SeenWrite>,
    /// The distinct reads that have been answered since then.
    reads: IndexSet<(UnitId, Span)>,
}

struct SeenWrite {
    unit: UnitId,
    span: Span,
    words: Vec<u16>,
    /// What it wrote, or why it was refused.
    description: String,
    is_taken: bool,
    /// The points of it that steps have taken already.
    used_for: Vec<String>,
}

impl Masters {
    pub fn new(monitor: Arc<Monitor>) -> Self {
        Self {
            _read_watch: monitor.traffic.watch_reads(),
            monitor,
            last_id: 0,
            writes: VecDeque::new(),
            reads: IndexSet::new(),
        }
    }

    /// Takes in the requests that have come since the last call. The server keeps only the latest,
    /// so call it often.
    pub fn catch_up(&mut self) {
        for recorded in self.monitor.traffic.after(self.last_id, true) {
            self.last_id = recorded.entry.id;
            self.add(&recorded.entry);
        }
    }

    /// A write through the API has no request, and so is no master's.
    fn add(&mut self, entry: &TrafficEntry) {
        let (Some(unit), Ok(request)) = (
            entry.reached_unit,
            DecodedRequest::decode(entry.unit, &entry.request).request,
        ) else {
            return;
        };
        if let Some(span) = write_span(&request) {
            if self.writes.len() == MAX_KEPT_REQUESTS {
                self.writes.pop_front();
            }
            let is_taken = !entry.written.is_empty();
            let reason = entry
                .reason
                .as_deref()
                .unwrap_or("it did not reach the unit");
            self.writes.push_back(SeenWrite {
                unit,
                span,
                words: written_words(&request).unwrap_or_default(),
                description: if is_taken {
                    entry.written.clone()
                } else {
                    format!("a refused write ({reason})")
                },
                is_taken,
                used_for: Vec::new(),
            });
        }
        let is_answered = !entry.reply.is_empty() && !is_exception(&entry.reply);
        if let Some(span) = read_span(&request)
            && is_answered
            && self.reads.len() < MAX_KEPT_REQUESTS
        {
            self.reads.insert((unit, span));
        }
    }

    /// Call it when the plant is upset, since no earlier request can be an answer to that.
    pub fn forget(&mut self) {
        self.catch_up();
        self.writes.clear();
        self.reads.clear();
    }

    /// Whether a master has written the point, as `value` if there is one. Each write counts once.
    pub fn take_write(&mut self, plant: &SimulatedPlant, name: &str, value: Option<&Json>) -> bool {
        let Ok(point) = plant.point_without_suggestion(name) else {
            return false;
        };
        let name = point.name_in_unit();
        for write in &mut self.writes {
            if write.is_taken
                && write.unit == point.unit()
                && !write.used_for.contains(&name)
                && let Some(written) = point.value_written_by(write.span, &write.words)
                && value.is_none_or(|value| *value == written)
            {
                write.used_for.push(name);
                return true;
            }
        }
        false
    }

    /// Whether a master has read the point, or without a name, anything.
    pub fn has_read(&self, plant: &SimulatedPlant, name: Option<&str>) -> bool {
        let Some(name) = name else {
            return !self.reads.is_empty();
        };
        let Ok(point) = plant.point_without_suggestion(name) else {
            return false;
        };
        let Some(map) = plant.unit_map(point.unit()) else {
            return false;
        };
        let mut of_unit = self.reads.iter().filter(|(unit, _)| *unit == point.unit());
        of_unit.any(|&(_, span)| {
            // Half of a number is not its value.
            let mut whole = map.points_in(span).filter(|read| {
                !read.is_long_number() || (read.first >= span.first && read.end() <= span.end())
            });
            whole.any(|read| read.own_address() == point.first_address())
        })
    }

    pub fn writes_seen(&self) -> String {
        let unused = self.writes.iter().filter(|write| write.used_for.is_empty());
        let mut descriptions: Vec<String> = unused.map(|write| write.description.clone()).collect();
        descriptions.dedup();
        list(
            "the writes that came instead",
            &descriptions,
            "no other write came",
        )
    }

    pub fn reads_seen(&self) -> String {
        let describe = |(unit, span): &(UnitId, Span)| {
            format!("{} from {} of unit {unit}", span.count, span.first)
        };
        let descriptions: Vec<String> = self.reads.iter().map(describe).collect();
        list(
            "the reads that were answered",
            &descriptions,
            "no read was answered",
        )
    }
}

fn list(heading: &str, items: &[String], when_empty: &str) -> String {
    match items.len() {
        0 => when_empty.into(),
        count if count <= MAX_LISTED => format!("{heading}: {}", items.join("; ")),
        count => format!(
            "{heading}: {}; and {} more",
            items[..MAX_LISTED].join("; "),
            count - MAX_LISTED
        ),
    }
}
