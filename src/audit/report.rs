//! The audit as the API gives it.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Audit;
use super::cuts::{Joints, cuts_of};
use super::finding::{FindingView, Findings};
use super::line_load::exchange_time;
use super::poll::{Poll, PollKey};
use crate::gateway::{SimulatedPlant, Span, UnitMap, UnreadPoints};

const DEFAULT_BAUD: u32 = 19_200;

/// How many polls, and how many loops with unread points, one report lists.
const MAX_LISTED: usize = 1000;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AuditQuery {
    /// Only this unit's polls, findings and unread points.
    unit: Option<u8>,
    /// The speed of the serial line that `line_load` is worked out for: 19200 unless given.
    baud: Option<NonZeroU32>,
    /// How many polls to skip. A report lists 1000 at most.
    #[serde(default)]
    offset: usize,
}

#[derive(Serialize, JsonSchema)]
pub struct AuditReport {
    /// In the order in which they were made.
    pub findings: Vec<FindingView>,
    /// By master, unit, function and address.
    polls: Vec<PollView>,
    /// How many polls match, on all pages.
    total_polls: usize,
    masters: Vec<MasterView>,
    baud: u32,
    /// The first 1000 polled loops that have alarms or everyday points which no master reads.
    unread: Vec<UnreadPoints>,
    /// Whether there have been more polls or findings than the audit keeps.
    full: bool,
}

/// One distinct request of a master.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Poll")]
struct PollView {
    /// The master's IP address, or the serial port.
    master: String,
    /// The plant's id for the unit, or the id that was sent if there is no such unit.
    unit: u8,
    function: u8,
    /// As the manual numbers it, such as 41951. For function 23 it is that of the read. Null for a
    /// function that has no address, and for a malformed request.
    address: Option<String>,
    /// How many coils or registers it covers.
    count: usize,
    /// The points among them, whole or in part.
    points: Vec<String>,
    requests: u64,
    /// How many of them got an exception or no reply.
    errors: u64,
    /// The mean real time between them. Null until there are two.
    period_s: Option<f64>,
    /// The share of a serial line's time that it would take. Null without a period, and once the
    /// master has gone on without it.
    line_load: Option<f64>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Master")]
struct MasterView {
    master: String,
    requests: u64,
    errors: u64,
    /// The sum of its polls' `line_load`. From 1 up, they do not fit on the line.
    line_load: f64,
}

/// A copy of what one master has asked, so that the master is not held up while it is described.
struct MasterPolls {
    name: Arc<str>,
    polls: Vec<(PollKey, Poll)>,
    joints: Joints,
    /// Of its last request.
    last_time: Duration,
}

impl Audit {
    pub fn report(&self, plant: &SimulatedPlant, query: &AuditQuery) -> AuditReport {
        let baud = query.baud.map_or(DEFAULT_BAUD, u32::from);
        let masters = self.copy_polls(query.unit);
        let mut findings = self.shared.findings.lock().clone();
        for master in &masters {
            master.count_findings(plant, &mut findings);
        }

        let all_polls = masters
            .iter()
            .flat_map(|master| master.polls.iter().map(move |poll| (master, poll)));
        let listed = all_polls.clone().skip(query.offset).take(MAX_LISTED);
        let is_asked_for =
            |finding: &FindingView| query.unit.is_none_or(|unit| unit == finding.unit);
        AuditReport {
            full: findings.has_overflowed || self.shared.has_overflowed.load(Relaxed),
            findings: findings.list().filter(is_asked_for).collect(),
            polls: listed
                .map(|(master, (key, poll))| master.describe(plant, *key, poll, baud))
                .collect(),
            total_polls: all_polls.count(),
            masters: masters.iter().map(|master| master.summary(baud)).collect(),
            baud,
            unread: unread_points(plant, &masters),
        }
    }

    fn copy_polls(&self, only_unit: Option<u8>) -> Vec<MasterPolls> {
        let mut copies = Vec::new();
        for master in self.masters() {
            let (mut polls, joints): (Vec<_>, _) = {
                let history = master.history.lock();
                let polls = history.polls.iter().map(|(key, poll)| (*key, poll.clone()));
                (polls.collect(), history.joints.clone())
            };
            let last_time = polls.iter().map(|(_, poll)| poll.tally.last_time).max();
            polls.retain(|(key, _)| only_unit.is_none_or(|unit| unit == key.unit));
            polls.sort_by_key(|(key, poll)| (key.unit, key.function, poll.read, poll.write));
            if !polls.is_empty() {
                copies.push(MasterPolls {
                    name: master.name.clone(),
                    polls,
                    joints,
                    last_time: last_time.unwrap_or_default(),
                });
            }
        }
        copies
    }
}

impl MasterPolls {
    /// Adds the requests of each poll to its findings. A cut that is still open counts too, since
    /// the read may never come again, but only in this report.
    fn count_findings(&self, plant: &SimulatedPlant, findings: &mut Findings) {
        for (key, poll) in &self.polls {
            for &id in &poll.findings {
                findings.add_requests(id, poll.tally.requests);
            }
            if poll.has_open_cut
                && let Some((map, span)) = map_of(plant, poll).zip(poll.read)
                && let Some(cut) = self.joints.first_open(&cuts_of(map, span))
            {
                findings.add(
                    &self.name,
                    key.unit,
                    cut.finding("read"),
                    poll.tally.requests,
                );
            }
        }
    }

    fn describe(&self, plant: &SimulatedPlant, key: PollKey, poll: &Poll, baud: u32) -> PollView {
        let span = poll.read.or(poll.write);
        let points = match map_of(plant, poll).zip(span) {
            Some((map, span)) => map.points_in(span).map(|point| point.name()).collect(),
            None => Vec::new(),
        };
        PollView {
            master: self.name.to_string(),
            unit: key.unit,
            function: key.function,
            address: span.map(|span| span.first.number()),
            count: span.map_or(0, |span| span.count),
            points,
            requests: poll.tally.requests,
            errors: poll.tally.errors,
            period_s: poll.tally.period().map(|period| period.as_secs_f64()),
            line_load: self.line_load(key, poll, baud),
        }
    }

    fn line_load(&self, key: PollKey, poll: &Poll, baud: u32) -> Option<f64> {
        // Requests that came in one packet have no time between them.
        let period = poll.tally.period().filter(|period| !period.is_zero())?;
        let time = exchange_time(key.function, poll.read, poll.write, baud);
        poll.tally
            .is_current(self.last_time)
            .then(|| time.div_duration_f64(period))
    }

    fn summary(&self, baud: u32) -> MasterView {
        let mut summary = MasterView {
            master: self.name.to_string(),
            requests: 0,
            errors: 0,
            line_load: 0.0,
        };
        for (key, poll) in &self.polls {
            summary.requests += poll.tally.requests;
            summary.errors += poll.tally.errors;
            summary.line_load += self.line_load(*key, poll, baud).unwrap_or(0.0);
        }
        summary
    }
}

fn map_of<'a>(plant: &'a SimulatedPlant, poll: &Poll) -> Option<UnitMap<'a>> {
    plant.unit_map(poll.unit?)
}

fn unread_points(plant: &SimulatedPlant, masters: &[MasterPolls]) -> Vec<UnreadPoints> {
    let mut reads_by_unit: BTreeMap<_, Vec<Span>> = BTreeMap::new();
    for (_, poll) in masters.iter().flat_map(|master| &master.polls) {
        // A read that has always been refused shows the operator nothing.
        if let Some((unit, span)) = poll.unit.zip(poll.read)
            && poll.tally.errors < poll.tally.requests
        {
            reads_by_unit.entry(unit).or_default().push(span);
        }
    }
    let maps = reads_by_unit
        .iter()
        .filter_map(|(&unit, reads)| Some((plant.unit_map(unit)?, reads)));
    maps.flat_map(|(map, reads)| map.unread_points(reads))
        .take(MAX_LISTED)
        .collect()
}
