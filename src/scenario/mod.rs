//! Runs scenarios: a plant, and steps that upset it and say what must follow.
//!
//! `file` has the keys, and `step` checks them against the plant before anything runs. A `run`
//! keeps the server's clock paused and moves time itself, so that it can look after every scan.

mod condition;
mod file;
mod junit;
mod load;
mod masters;
mod outcome;
mod pace;
mod program;
mod run;
mod step;

pub use file::ScenarioFile;
pub use junit::junit_report;
pub use outcome::{ScenarioOutcome, StepOutcome, Verdict};
pub use run::run;
