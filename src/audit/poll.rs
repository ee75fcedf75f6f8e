//! One distinct request of a master, and how often it comes.

use std::hash::{Hash, Hasher};
use std::time::Duration;

use arrayvec::ArrayVec;
use tokio_modbus::FunctionCode;

use super::finding::FindingId;
use crate::gateway::Span;
use crate::modbus::UnitId;

/// A master that comes back after a silence this long, and this many periods long, has been stopped
/// or has shown another screen. The period is then measured afresh.
const MIN_PAUSE: Duration = Duration::from_secs(30);
const PERIODS_IN_PAUSE: u32 = 10;

/// A poll is current until its master has gone on for this many of its periods without it.
const MISSED_PERIODS: u32 = 3;

/// A read can be wrong in its address, in its length, and in where it starts or ends.
const MAX_FINDINGS_OF_POLL: usize = 3;

/// What makes requests the same poll: all but the values that they write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PollKey {
    /// The plant's id for the unit, or the id that was sent if there is no such unit.
    pub unit: u8,
    pub function: u8,
    /// The request's addresses and quantities as they were sent. They are not decoded, since every
    /// request pays for making its key.
    fields: [u8; 8],
}

impl PollKey {
    #[inline(always)]
    pub fn new(unit: u8, pdu: &[u8]) -> Self {
        let mut fields = [0; 8];
        let (&function, data) = pdu.split_first().unwrap_or((&0, &[]));
        match FunctionCode::new(function) {
            FunctionCode::ReadCoils
            | FunctionCode::ReadDiscreteInputs
            | FunctionCode::ReadHoldingRegisters
            | FunctionCode::ReadInputRegisters
            | FunctionCode::WriteMultipleCoils
            | FunctionCode::WriteMultipleRegisters => copy_start::<4>(data, &mut fields),
            FunctionCode::WriteSingleCoil
            | FunctionCode::WriteSingleRegister
            | FunctionCode::MaskWriteRegister => copy_start::<2>(data, &mut fields),
            FunctionCode::ReadWriteMultipleRegisters => copy_start::<8>(data, &mut fields),
            _ => {}
        }
        Self {
            unit,
            function,
            fields,
        }
    }
}

#[inline(always)]
fn copy_start<const BYTES: usize>(data: &[u8], fields: &mut [u8; 8]) {
    if let Some(start) = data.first_chunk::<BYTES>() {
        fields[..BYTES].copy_from_slice(start);
    }
}

/// Hashes two numbers, which is quicker than hashing a slice.
impl Hash for PollKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u16(u16::from_be_bytes([self.unit, self.function]));
        state.write_u64(u64::from_ne_bytes(self.fields));
    }
}

/// What every request of a poll changes. Times are real ones, from any fixed moment.
#[derive(Clone, Copy)]
pub struct Tally {
    pub requests: u64,
    pub errors: u64,
    pub last_time: Duration,
    /// The time and the number of the request from which the period is measured.
    start_time: Duration,
    start_request: u64,
}

impl Tally {
    /// Its first request is still to be counted.
    pub fn new(now: Duration) -> Self {
        Self {
            requests: 0,
            errors: 0,
            last_time: now,
            start_time: now,
            start_request: 1,
        }
    }

    #[inline(always)]
    pub fn count(&mut self, now: Duration, has_failed: bool) {
        let silence = now.saturating_sub(self.last_time);
        let has_paused = silence > MIN_PAUSE
            && self
                .period()
                .is_some_and(|period| silence > period * PERIODS_IN_PAUSE);
        self.requests += 1;
        self.errors += u64::from(has_failed);
        // Two connections of a master may be counted out of order.
        self.last_time = self.last_time.max(now);
        if has_paused {
            self.start_time = now;
            self.start_request = self.requests;
        }
    }

    /// The mean time between requests. It takes two to tell.
    pub fn period(&self) -> Option<Duration> {
        let intervals = self.requests.saturating_sub(self.start_request);
        let time = self.last_time.saturating_sub(self.start_time);
        (intervals > 0).then(|| time.div_f64(intervals as f64))
    }

    /// Whether the master was still making the poll when it was last heard, at `master_time`.
    pub fn is_current(&self, master_time: Duration) -> bool {
        let silence = master_time.saturating_sub(self.last_time);
        self.period()
            .is_some_and(|period| silence <= period * MISSED_PERIODS)
    }
}

#[derive(Clone)]
pub struct Poll {
    pub tally: Tally,
    /// Whether it starts or ends inside a number, and it is too early to say if that is a mistake.
    pub has_open_cut: bool,
    /// Nothing for a broadcast, and for an id that the listener does not serve.
    pub unit: Option<UnitId>,
    /// What it reads and what it writes, if it is well formed.
    pub read: Option<Span>,
    pub write: Option<Span>,
    /// The mistakes that every one of its requests makes.
    pub findings: ArrayVec<FindingId, MAX_FINDINGS_OF_POLL>,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tally_of(seconds: &[u64]) -> Tally {
        let mut tally = Tally::new(Duration::from_secs(seconds[0]));
        for &second in seconds {
            tally.count(Duration::from_secs(second), false);
        }
        tally
    }

    fn period_of(seconds: &[u64]) -> Option<u64> {
        tally_of(seconds).period().map(|period| period.as_secs())
    }

    #[test]
    fn the_period_is_the_mean_time_between_requests() {
        assert_eq!(period_of(&[7]), None);
        assert_eq!(period_of(&[7, 8, 11, 13]), Some(2));
        assert_eq!(period_of(&[0, 600, 1200]), Some(600));
    }

    #[test]
    fn a_pause_does_not_count_toward_the_period() {
        assert_eq!(period_of(&[0, 1, 2, 500]), None);
        assert_eq!(period_of(&[0, 1, 2, 500, 505, 510]), Some(5));
    }

    #[test]
    fn a_poll_that_its_master_has_dropped_is_not_current() {
        let tally = tally_of(&[0, 2, 4]);
        assert!(tally.is_current(Duration::from_secs(10)));
        assert!(!tally.is_current(Duration::from_secs(11)));
    }

    #[test]
    fn writes_of_different_values_are_one_poll() {
        let key = |pdu: &[u8]| PollKey::new(1, pdu);
        assert!(key(&[6, 0, 201, 8, 0]) == key(&[6, 0, 201, 9, 0]));
        assert!(key(&[6, 0, 201, 8, 0]) != key(&[6, 0, 202, 8, 0]));
        assert!(key(&[3, 0, 201, 0, 1]) != key(&[3, 0, 201, 0, 2]));
    }
}
