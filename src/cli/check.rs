//! `loopgate check` loads a plant file and lists its devices.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::output::print_ignoring_errors;
use crate::Plant;
use crate::gateway::Scheduler;

/// Some mistakes in expressions and scripts show only while they run. They are then logged.
const TRIAL_RUN: Duration = Duration::from_secs(1);

pub fn run(path: &Path) -> anyhow::Result<()> {
    let devices = Plant::load(path)?.devices;
    print_ignoring_errors(&devices);
    if devices.has_programs {
        devices.come_to_rest();
        Scheduler::new(Arc::new(devices)).run_to(TRIAL_RUN, |_| true);
    }
    Ok(())
}
