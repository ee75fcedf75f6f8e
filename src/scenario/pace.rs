//! How fast the time of a step passes.

use std::thread;
use std::time::{Duration, Instant};

/// How often a step in real time looks at the masters, and brings the plant up to the present.
const REAL_TIME_PERIOD: Duration = Duration::from_millis(5);

/// How much simulated time passes between two looks at the masters, when it passes as fast as it can.
const FAST_PERIOD: Duration = Duration::from_secs(10);

/// Cuts a stretch of simulated time into pieces, as fast as they are asked for or in real time.
pub struct Pace {
    start: Duration,
    length: Duration,
    /// How much of it has been given out.
    passed: Duration,
    /// Only in real time.
    began: Option<Instant>,
}

impl Pace {
    pub fn new(start: Duration, length: Duration, is_real_time: bool) -> Self {
        Self {
            start,
            length,
            passed: Duration::ZERO,
            began: is_real_time.then(Instant::now),
        }
    }

    /// Gives the simulated time to run to next, once that is due. Nothing after the end.
    pub fn next_target(&mut self) -> Option<Duration> {
        if self.passed >= self.length {
            return None;
        }
        let due = match self.began {
            Some(began) => {
                thread::sleep(REAL_TIME_PERIOD);
                began.elapsed()
            }
            None => self.passed + FAST_PERIOD,
        };
        self.passed = due.min(self.length);
        Some(self.start + self.passed)
    }
}
