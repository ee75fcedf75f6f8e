//! Recorded values in the order of their times, and the value that they give at any time.

use std::sync::Arc;
use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// Whole microseconds, so that a row falls on the same scan in every round of a loop.
    pub time: u64,
    pub value: f64,
}

#[derive(Debug)]
pub struct Track {
    /// There is at least one, and their times ascend.
    samples: Vec<Sample>,
    /// The length of a loop in microseconds. It is 0 for a file with a single time.
    period: u64,
}

impl Track {
    pub(super) fn new(samples: Vec<Sample>, period: u64) -> Option<Self> {
        (!samples.is_empty()).then_some(Self { samples, period })
    }
}

/// Its value depends only on the simulated time, so it has no state to save.
#[derive(Debug)]
pub struct Player {
    pub track: Arc<Track>,
    pub interpolates: bool,
    pub loops: bool,
}

impl Player {
    pub fn value_at(&self, now: Duration) -> f64 {
        let Track { samples, period } = &*self.track;
        let mut time = u64::try_from(now.as_micros()).unwrap_or(u64::MAX);
        let loops = self.loops && *period > 0;
        if loops {
            time %= period;
        }
        let passed = samples.partition_point(|sample| sample.time <= time);
        let first = samples[0];
        let Some(&before) = samples[..passed].last() else {
            return first.value;
        };
        if !self.interpolates {
            return before.value;
        }
        let after = match samples.get(passed) {
            Some(&after) => after,
            None if loops => Sample {
                time: *period,
                value: first.value,
            },
            None => return before.value,
        };
        let fraction = (time - before.time) as f64 / (after.time - before.time) as f64;
        before.value + (after.value - before.value) * fraction
    }
}
