//! One alarm (UM353-1, 3.2.12): its state, and when it trips and clears.

mod alarm_type;
mod detail;
mod points;
mod settings;

use std::ops::RangeInclusive;
use std::time::Duration;

use alarm_type::AlarmType;
pub use alarm_type::INDICATOR_TYPES;
pub use settings::{INDICATOR_PREFIXES, PREFIXES, set_parameters_from_list};

use super::events::{Event, Events};
use crate::sim::{Archive, Persist, Range, Review, StartType, Tick, persist};

/// The deadbands in percent of range, in the order of their codes.
const DEADBANDS_PERCENT: [f64; 4] = [0.1, 0.5, 1.0, 5.0];
/// The delays in seconds, in the order of their codes.
const DELAYS_S: [f64; 8] = [0.0, 0.4, 1.0, 2.0, 5.0, 15.0, 30.0, 60.0];

const PRIORITIES: RangeInclusive<u8> = 1..=5;

#[derive(Clone, Debug)]
pub struct Alarm {
    pub kind: AlarmType,
    /// The limit in engineering units.
    limit: f64,
    /// An index into [`DEADBANDS_PERCENT`].
    deadband_code: u8,
    /// The delay before the alarm trips, as an index into [`DELAYS_S`].
    delay_in_code: u8,
    /// The delay before the alarm clears, as an index into [`DELAYS_S`].
    delay_out_code: u8,
    priority: u8,
    /// Whether the alarm must be acknowledged again when it clears.
    ringback: bool,
    enabled: bool,
    powers_up_enabled: bool,
    tripped: bool,
    /// While a delay is running, the time at which it began.
    delay_start: Option<Duration>,
}

impl Alarm {
    /// Makes an alarm with the manual's defaults.
    fn new(kind: AlarmType, limit_percent: f64, range: Range) -> Self {
        Self {
            kind,
            limit: kind.limit_range(range).value(limit_percent),
            deadband_code: 1,
            delay_in_code: 0,
            delay_out_code: 0,
            priority: 3,
            ringback: false,
            enabled: true,
            powers_up_enabled: true,
            tripped: false,
            delay_start: None,
        }
    }

    /// Makes alarm 0 to 3 of a controller loop, as the factory sets it.
    pub fn standard(position: u8, range: Range) -> Self {
        match position {
            0 => Self::new(AlarmType::Hi, 110.0, range),
            1 => Self::new(AlarmType::Lo, -10.0, range),
            2 => Self::new(AlarmType::Dev, 100.0, range),
            _ => Self::new(AlarmType::None, 0.0, range),
        }
    }

    /// Makes alarm 0 to 7 of an analog indicator, as the factory sets it. Each process has a high
    /// alarm A and a low alarm B.
    pub fn for_indicator(position: u8, range: Range) -> Self {
        Self::standard(position % 2, range)
    }

    /// Runs one scan, reports the result as `event`, and returns whether the alarm is tripped.
    /// Deviations are measured from `reference`.
    pub fn execute(
        &mut self,
        [process, reference]: [f64; 2],
        range: Range,
        tick: Tick,
        event: Event,
        events: &mut Events,
    ) -> bool {
        if tick.starting || !self.enabled || self.kind == AlarmType::None {
            self.reset();
            events.clear(event);
            return false;
        }
        if self.is_condition_met(process, reference, range) == self.tripped {
            self.delay_start = None;
        } else {
            self.change_state_after_delay(tick.now);
        }
        events.update(event, self.tripped, self.priority, self.ringback);
        self.tripped
    }

    fn reset(&mut self) {
        self.tripped = false;
        self.delay_start = None;
    }

    fn change_state_after_delay(&mut self, now: Duration) {
        let delay_code = if self.tripped {
            self.delay_out_code
        } else {
            self.delay_in_code
        };
        let start = *self.delay_start.get_or_insert(now);
        if now.saturating_sub(start).as_secs_f64() >= DELAYS_S[usize::from(delay_code)] {
            self.tripped = !self.tripped;
            self.delay_start = None;
        }
    }

    fn is_condition_met(&self, process: f64, reference: f64, range: Range) -> bool {
        // The deadband only holds back clearing. An alarm trips at its limit exactly.
        let deadband = if self.tripped {
            let percent = DEADBANDS_PERCENT[usize::from(self.deadband_code)];
            range.relative().value(percent)
        } else {
            0.0
        };
        // The controller compares 32-bit floats, so a limit that is set to a reading trips on it.
        let is_at_or_above = |value: f64, limit: f64| value as f32 >= (limit - deadband) as f32;
        let is_at_or_below = |value: f64, limit: f64| is_at_or_above(-value, -limit);
        match self.kind {
            AlarmType::None => false,
            AlarmType::Hi => is_at_or_above(process, self.limit),
            AlarmType::Lo => is_at_or_below(process, self.limit),
            AlarmType::HDev => is_at_or_above(process - reference, self.limit),
            AlarmType::LDev => is_at_or_above(reference - process, self.limit),
            AlarmType::Dev => is_at_or_above((process - reference).abs(), self.limit),
            AlarmType::Or => {
                is_at_or_above(process, range.max()) || is_at_or_below(process, range.min())
            }
        }
    }

    pub fn persist(&mut self, archive: &mut Archive<'_>) {
        persist!(archive, self, kind, limit);
        self.deadband_code.persist("deadband", archive);
        self.delay_in_code.persist("delay_in", archive);
        self.delay_out_code.persist("delay_out", archive);
        persist!(archive, self, priority, ringback, enabled, tripped);
        self.delay_start.persist("since", archive);
    }

    /// `range` is the range of the process that the alarm watches.
    pub fn review(&mut self, range: Range, review: &mut Review<'_>) {
        let settable = self.kind.limit_range(range).settable();
        review.confine("limit", &mut self.limit, settable);
    }

    pub fn power_up(&mut self, start: StartType) {
        if start == StartType::Cold {
            self.enabled = self.powers_up_enabled;
            self.reset();
        }
    }

    /// Keeps the limit at the same percentage when the range of the process changes.
    pub fn rescale(&mut self, old: Range, new: Range) {
        let old_limits = self.kind.limit_range(old);
        let new_limits = self.kind.limit_range(new);
        self.limit = old_limits.convert(self.limit, new_limits);
    }
}
