//! Reports a program that fails while the plant runs, and keeps it from holding up the scan.

use std::time::Duration;

use super::error::RunError;
use crate::setting::Place;
use crate::sim::{ProgramId, Signals, Tick};

/// How long a program that has used up its steps is left out, in simulated time.
const REST_AFTER_TOO_MANY_STEPS: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub struct FailureWatch {
    id: ProgramId,
    is_failing: bool,
    /// A program that fails now and then is logged only the first time.
    has_been_logged: bool,
    resting_until: Duration,
}

impl FailureWatch {
    pub fn new(id: ProgramId) -> Self {
        Self {
            id,
            is_failing: false,
            has_been_logged: false,
            resting_until: Duration::ZERO,
        }
    }

    /// Whether a scan is to run the program.
    pub fn is_due(&self, tick: Tick) -> bool {
        tick.now >= self.resting_until
    }

    pub fn note_success(&mut self, signals: &Signals) {
        if self.is_failing {
            self.is_failing = false;
            signals.failures.remove(self.id);
        }
    }

    pub fn note_failure(&mut self, error: &RunError, place: &Place, tick: Tick, signals: &Signals) {
        let is_endless = matches!(error, RunError::TooManySteps { .. });
        if is_endless {
            self.resting_until = tick.now + REST_AFTER_TOO_MANY_STEPS;
        }
        // Signals are 0 until they have spread, and a division by one of them is no mistake yet.
        if self.is_failing || (tick.starting && !is_endless) {
            return;
        }
        self.is_failing = true;
        signals
            .failures
            .add(self.id, format!("{place}, line {}: {error}", error.line()));
        if !self.has_been_logged {
            self.has_been_logged = true;
            let message = format!("it fails: {error}");
            signals.failures.warn(place, error.line(), &message);
        }
    }
}
