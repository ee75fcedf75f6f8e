//! What has become of a scenario and of its steps.

use std::time::Duration;

pub struct ScenarioOutcome {
    /// The path of its file.
    pub name: String,
    /// Why it could not be run. It then has no steps.
    pub error: Option<String>,
    pub steps: Vec<StepOutcome>,
}

pub struct StepOutcome {
    /// Counted from 1.
    pub number: usize,
    pub title: String,
    pub verdict: Verdict,
    /// The simulated time at its end.
    pub plant_time: Duration,
    /// How long it took in real time.
    pub real_time: Duration,
}

pub enum Verdict {
    Passed,
    /// With the file and the line, the cause, and the values that were seen.
    Failed(String),
    /// An earlier step has failed.
    Skipped,
}

impl ScenarioOutcome {
    pub fn has_passed(&self) -> bool {
        self.error.is_none()
            && self
                .steps
                .iter()
                .all(|step| matches!(step.verdict, Verdict::Passed))
    }
}
