//! Faults between a master and a unit.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use parking_lot::Mutex;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;
use serde::{Deserialize, Serialize};
use tokio_modbus::ExceptionCode;

use super::filter::RequestFilter;
use crate::modbus::{DecodedRequest, Framing, ModbusException};

/// What faults do to one request and to the frame of its reply. The default does nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LineEffect {
    pub offline: bool,
    pub reset: bool,
    pub exception: Option<u8>,
    pub delay: Duration,
    pub dropped: bool,
    pub bad_crc: bool,
    pub wrong_unit: bool,
    pub wrong_transaction: bool,
    /// Where the reply's frame ends too early.
    pub cut: Option<FramePoint>,
    /// Where the reply's frame pauses, and for how long.
    pub split: Option<(FramePoint, Duration)>,
}

/// A place inside a frame, after so many bytes. Without a number it is the middle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FramePoint(pub Option<u16>);

impl FramePoint {
    /// At least one byte always follows it.
    pub fn in_frame_of(self, length: usize) -> usize {
        self.0
            .map_or(length / 2, usize::from)
            .min(length.saturating_sub(1))
    }
}

/// All that faults do to one request.
#[derive(Default)]
pub struct Strike {
    pub effect: LineEffect,
    /// Of each fault that serves NaN.
    pub nan_filters: Vec<RequestFilter>,
}

impl LineEffect {
    /// The other effects strike the reply, after the unit has carried out the request.
    pub fn lets_request_arrive(self) -> bool {
        !self.offline && !self.reset && self.exception.is_none()
    }

    /// Whether the transport has to frame the reply wrongly.
    pub fn spoils_frame(&self) -> bool {
        self.bad_crc
            || self.wrong_unit
            || self.wrong_transaction
            || self.cut.is_some()
            || self.split.is_some()
    }

    /// What is left of a reply. The transport does what is to be done to its frame.
    #[inline(always)]
    pub fn apply_to_reply<T>(
        self,
        reply: Result<Option<T>, ModbusException>,
        framing: Framing,
    ) -> Result<Option<T>, ModbusException> {
        if self.dropped {
            return Ok(None);
        }
        if self.bad_crc && framing == Framing::Tcp {
            // As a gateway to a serial line reports it.
            return Err(ModbusException::new(
                ExceptionCode::GatewayTargetDevice,
                "a fault has spoilt the reply's CRC",
            ));
        }
        reply
    }

    fn combine(self, later: Self) -> Self {
        Self {
            offline: self.offline || later.offline,
            reset: self.reset || later.reset,
            exception: later.exception.or(self.exception),
            delay: self.delay.max(later.delay),
            dropped: self.dropped || later.dropped,
            bad_crc: self.bad_crc || later.bad_crc,
            wrong_unit: self.wrong_unit || later.wrong_unit,
            wrong_transaction: self.wrong_transaction || later.wrong_transaction,
            cut: later.cut.or(self.cut),
            split: later.split.or(self.split),
        }
    }
}

/// What one fault does, and to which requests.
#[derive(Clone, Copy)]
pub struct LineRule {
    pub effect: LineEffect,
    /// The most that is added to the delay, at random.
    pub jitter: Duration,
    pub serves_nan: bool,
    pub filter: RequestFilter,
    /// It strikes one in so many of the requests that its filter takes.
    pub every: u32,
    /// And then only with this chance.
    pub probability: f64,
}

pub(super) struct LineFault {
    id: u64,
    pub rule: LineRule,
    progress: LineProgress,
}

/// What decides which request a fault strikes next. The names of its fields are saved in snapshots.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct LineProgress {
    requests_since_strike: u32,
    random: Pcg32,
}

impl LineFault {
    /// Each fault draws its own numbers, so that none changes when another strikes.
    pub fn new(id: u64, rule: LineRule, plant_seed: u64) -> Self {
        Self {
            id,
            rule,
            progress: LineProgress {
                requests_since_strike: 0,
                random: Pcg32::seed_from_u64(plant_seed ^ id.rotate_left(32)),
            },
        }
    }

    /// Counts a request, and gives the effect if it strikes that one.
    fn strike(&mut self, request: &DecodedRequest) -> Option<LineEffect> {
        let rule = &self.rule;
        if !rule.filter.takes(request) {
            return None;
        }
        let progress = &mut self.progress;
        progress.requests_since_strike = progress.requests_since_strike.saturating_add(1);
        if progress.requests_since_strike < rule.every {
            return None;
        }
        progress.requests_since_strike = 0;
        if progress.random.random::<f64>() >= rule.probability {
            return None;
        }
        Some(LineEffect {
            delay: rule.effect.delay + rule.jitter.mul_f64(progress.random.random()),
            ..rule.effect
        })
    }
}

/// The active ones of one unit.
#[derive(Default)]
pub struct LineFaults {
    /// Spares a healthy unit's requests the lock.
    has_any: AtomicBool,
    faults: Mutex<Vec<LineFault>>,
}

impl LineFaults {
    /// A fault that stays goes on counting and drawing where it was.
    pub(super) fn replace(&self, mut new_faults: Vec<LineFault>) {
        let mut faults = self.faults.lock();
        for new in &mut new_faults {
            if let Some(old) = faults.iter().find(|old| old.id == new.id) {
                new.progress = old.progress.clone();
            }
        }
        self.has_any
            .store(!new_faults.is_empty(), Ordering::Relaxed);
        *faults = new_faults;
    }

    /// Nothing unless the fault with that id is one of these.
    pub(super) fn progress(&self, id: u64) -> Option<LineProgress> {
        let faults = self.faults.lock();
        let fault = faults.iter().find(|fault| fault.id == id)?;
        Some(fault.progress.clone())
    }

    pub(super) fn set_progress(&self, id: u64, progress: &LineProgress) {
        if let Some(fault) = self.faults.lock().iter_mut().find(|fault| fault.id == id) {
            fault.progress = progress.clone();
        }
    }

    /// Counts a request, and gives what happens to it.
    #[inline(always)]
    pub fn strike(&self, request: &DecodedRequest) -> Strike {
        let mut strike = Strike::default();
        if !self.has_any.load(Ordering::Relaxed) {
            return strike;
        }
        for fault in &mut *self.faults.lock() {
            if let Some(effect) = fault.strike(request) {
                strike.effect = strike.effect.combine(effect);
                if fault.rule.serves_nan {
                    strike.nan_filters.push(fault.rule.filter);
                }
            }
        }
        strike
    }
}
