//! Follows the requests of one master, and has them judged.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio_modbus::ExceptionCode;

use super::cuts::{Joints, cuts_of};
use super::finding::{Finding, Findings, Kind};
use super::poll::{Poll, PollKey, Tally};
use super::units::{self, OtherSlaves};
use super::writes::{LastWrite, Write};
use super::{addresses, framing, limits};
use crate::gateway::{Port, RequestReport, Span, UnitMap, read_span, write_span, written_words};
use crate::modbus::{BROADCAST, DecodedRequest, Framing, ModbusException};

/// Of all masters together. It leaves room for five polls of each loop of the largest plant.
const MAX_POLLS: usize = 32_768;

/// By its third request, a master has been through its whole cycle, even if it has retried once.
/// Any read that joins this one has then been seen.
const REQUESTS_TO_SETTLE_A_CUT: u64 = 3;

/// What the masters of a server share.
pub(super) struct Shared {
    /// What the times of polls count from.
    pub origin: Instant,
    pub findings: Mutex<Findings>,
    pub poll_count: AtomicUsize,
    /// Whether a poll has found no room.
    pub has_overflowed: AtomicBool,
}

/// A request that has been served, or passed on to a real device.
pub struct ServedRequest<'a> {
    pub port: &'a Port,
    pub framing: Framing,
    /// The unit id as it was sent.
    pub id: u8,
    pub pdu: &'a [u8],
    pub writes: bool,
    pub report: &'a RequestReport,
    pub exception: Option<&'a ModbusException>,
    /// Whether the master got an exception, or waited for a reply in vain.
    pub has_failed: bool,
    pub time: Instant,
}

impl ServedRequest<'_> {
    #[inline(always)]
    fn key(&self) -> PollKey {
        poll_key(self.id, self.pdu, self.report)
    }
}

#[inline(always)]
fn poll_key(id: u8, pdu: &[u8], report: &RequestReport) -> PollKey {
    PollKey::new(report.unit.map_or(id, |unit| unit.get()), pdu)
}

/// All the connections from one IP address, or one serial port.
pub struct MasterAudit {
    pub(super) name: Arc<str>,
    shared: Arc<Shared>,
    /// It is never held while the plant is looked at, so no master waits here for a station.
    pub(super) history: Mutex<History>,
}

#[derive(Default)]
pub(super) struct History {
    pub polls: HashMap<PollKey, Poll, foldhash::fast::RandomState>,
    pub joints: Joints,
    /// Only for polls that are listed, which bounds it.
    last_writes: HashMap<PollKey, LastWrite>,
    other_slaves: OtherSlaves,
}

/// What is still to be done about a request once it has been counted.
enum NextStep {
    Nothing,
    ListPoll,
    SettleCut,
}

impl MasterAudit {
    pub(super) fn new(name: Arc<str>, shared: Arc<Shared>) -> Self {
        Self {
            name,
            shared,
            history: Mutex::default(),
        }
    }

    /// Every request comes through here, and nearly all of them only add to a count.
    #[inline(always)]
    pub fn note_request(&self, request: &ServedRequest<'_>) {
        let now = request.time.saturating_duration_since(self.shared.origin);
        let next_step = match self.history.lock().polls.get_mut(&request.key()) {
            Some(poll) => {
                poll.tally.count(now, request.has_failed);
                if poll.has_open_cut && poll.tally.requests >= REQUESTS_TO_SETTLE_A_CUT {
                    poll.has_open_cut = false;
                    NextStep::SettleCut
                } else {
                    NextStep::Nothing
                }
            }
            None => NextStep::ListPoll,
        };
        match next_step {
            NextStep::Nothing => {}
            NextStep::ListPoll => self.list_poll(request, now),
            NextStep::SettleCut => self.settle_cut(request),
        }
        if request.writes {
            self.judge_write(request, now);
        }
    }

    /// Counts an error for a request that was noted before its real device had answered.
    pub fn note_late_failure(&self, id: u8, pdu: &[u8], report: &RequestReport) {
        if let Some(poll) = self
            .history
            .lock()
            .polls
            .get_mut(&poll_key(id, pdu, report))
        {
            poll.tally.errors += 1;
        }
    }

    /// Takes a frame on a serial line that is no request to us: a unit id and a data unit.
    pub fn note_other_frame(&self, port: &Port, framing: Framing, message: &[u8]) {
        // Our own replies come back from some adapters.
        let Some(&unit) = message
            .first()
            .filter(|&&unit| unit != BROADCAST && !port.serves(unit))
        else {
            return;
        };
        let unanswered = self.history.lock().other_slaves.hear(unit, message);
        if unanswered > 0 {
            let finding = units::unanswered_unit(unit, &port.served_ids(framing));
            self.shared
                .findings
                .lock()
                .record(&self.name, unit, finding, unanswered);
        }
    }

    /// Takes bytes in which the listener's framing has found no request.
    pub fn note_stray_bytes(&self, expected: Framing, bytes: &[u8]) {
        if let Some((unit, finding)) = framing::judge(expected, bytes) {
            self.shared
                .findings
                .lock()
                .record(&self.name, unit, finding, 1);
        }
    }

    /// Lists a new poll, with the mistakes that lie in the request itself.
    #[cold]
    fn list_poll(&self, request: &ServedRequest<'_>, now: Duration) {
        if self.shared.poll_count.load(Relaxed) >= MAX_POLLS {
            self.shared.has_overflowed.store(true, Relaxed);
            return;
        }
        let plant = request.port.current_plant();
        let map = request.report.unit.and_then(|unit| plant.unit_map(unit));
        let decoded = DecodedRequest::decode(request.id, request.pdu);
        let well_formed = decoded.request.as_ref().ok();
        let read = well_formed.and_then(read_span);
        let write = well_formed.and_then(write_span);

        let mut findings = match map {
            Some(map) => judge_request(map, &decoded, read, write),
            None if request.id == BROADCAST => Vec::new(),
            None => vec![units::unknown_unit(
                request.id,
                &request.port.served_ids(request.framing),
            )],
        };
        let cuts = map
            .zip(read)
            .map_or(Vec::new(), |(map, span)| cuts_of(map, span));

        let open_cut = {
            let mut history = self.history.lock();
            for cut in &cuts {
                history.joints.add(cut);
            }
            let open_cut = history.joints.first_open(&cuts);
            // Another connection may have listed it meanwhile.
            let poll = history.polls.entry(request.key()).or_insert_with(|| {
                self.shared.poll_count.fetch_add(1, Relaxed);
                Poll {
                    tally: Tally::new(now),
                    has_open_cut: open_cut.is_some_and(|cut| !cut.is_certain()),
                    unit: request.report.unit,
                    read,
                    write,
                    findings: Default::default(),
                }
            });
            poll.tally.count(now, request.has_failed);
            open_cut
        };
        findings.extend(
            open_cut
                .filter(|cut| cut.is_certain())
                .map(|cut| cut.finding("read")),
        );
        for finding in findings {
            self.blame_poll(request.key(), finding);
        }
    }

    /// Decides that a read which no other read joins is a mistake.
    #[cold]
    fn settle_cut(&self, request: &ServedRequest<'_>) {
        let plant = request.port.current_plant();
        let map = request.report.unit.and_then(|unit| plant.unit_map(unit));
        let decoded = DecodedRequest::decode(request.id, request.pdu);
        let Some((map, span)) = map.zip(decoded.request.ok().as_ref().and_then(read_span)) else {
            return;
        };
        let cuts = cuts_of(map, span);
        let open_cut = self.history.lock().joints.first_open(&cuts);
        if let Some(cut) = open_cut {
            self.blame_poll(request.key(), cut.finding("read"));
        }
    }

    /// Records a mistake that every request of a poll makes. The report counts those requests.
    fn blame_poll(&self, key: PollKey, finding: Finding) {
        let id = self
            .shared
            .findings
            .lock()
            .record(&self.name, key.unit, finding, 0);
        if let Some(id) = id
            && let Some(poll) = self.history.lock().polls.get_mut(&key)
            && !poll.findings.contains(&id)
        {
            // No poll has more than there is room for.
            let _ = poll.findings.try_push(id);
        }
    }

    #[inline(never)]
    fn judge_write(&self, request: &ServedRequest<'_>, now: Duration) {
        let plant = request.port.current_plant();
        let map = request.report.unit.and_then(|unit| plant.unit_map(unit));
        let decoded = DecodedRequest::decode(request.id, request.pdu);
        let (Some(map), Ok(well_formed)) = (map, &decoded.request) else {
            return;
        };
        let Some(span) = write_span(well_formed) else {
            return;
        };
        let words = written_words(well_formed).unwrap_or_default();
        let key = request.key();
        let (previous, this) = {
            let mut history = self.history.lock();
            let previous = history.last_writes.remove(&key);
            // A master whose reply a fault has spoilt or delayed is right to write again.
            let effect = &request.report.line_effect;
            let is_answered =
                !request.has_failed && !effect.spoils_frame() && effect.delay.is_zero();
            let is_taken = is_answered && !words.is_empty();
            let this = LastWrite::after(previous.as_ref(), &words, is_taken, now);
            if history.polls.contains_key(&key) {
                history.last_writes.insert(key, this.clone());
            }
            (previous, this)
        };

        // An injected fault is not the master's mistake, and `strict` has its finding already.
        let is_explained = !request.report.line_effect.lets_request_arrive()
            || map.is_at_fault()
            || (map.is_strict() && limits::judge(map, decoded.function, Some(span)).is_some());
        let write = Write {
            map,
            span,
            words: &words,
            refusal: request.exception.filter(|_| !is_explained),
        };
        for finding in write.judge(previous.as_ref(), &this) {
            self.shared
                .findings
                .lock()
                .record(&self.name, key.unit, finding, 1);
        }
    }
}

/// Finds the mistakes that do not depend on a request's values, or on the master's other requests.
fn judge_request(
    map: UnitMap<'_>,
    request: &DecodedRequest,
    read: Option<Span>,
    write: Option<Span>,
) -> Vec<Finding> {
    // Only a real device knows which functions and addresses it has.
    if map.is_forwarded() {
        return Vec::new();
    }
    if let Err(refusal) = &request.request {
        return vec![bad_request(request, refusal)];
    }
    let beyond_limits = limits::judge(map, request.function, read.or(write));
    let misses_points = read.and_then(|span| addresses::judge_read(map, span));
    beyond_limits.into_iter().chain(misses_points).collect()
}

fn bad_request(request: &DecodedRequest, refusal: &ModbusException) -> Finding {
    let function = request.function.value();
    let advice = match refusal.code {
        ExceptionCode::IllegalFunction => "Turn off the HMI's use of it.",
        _ => "Check the HMI's block size, and that it uses the listener's framing.",
    };
    let message = format!(
        "A request with function {function:02} is refused with exception {:02X}: {}. {advice}",
        u8::from(refusal.code),
        refusal.reason
    );
    Finding::new(Kind::BadRequest, function, message)
}
