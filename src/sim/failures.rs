//! The expressions and scripts of a plant that are failing.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::modbus::UnitId;
use crate::setting::Place;
use crate::setting::yaml::Report;

/// Finding a line means parsing the file again, so later warnings give only the key.
const MAX_WARNINGS_WITH_LINES: usize = 10;
/// The repeats of a row may all have the same mistake.
const MAX_WARNINGS: usize = 100;
const MAX_LISTED_FAILURES: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ProgramId {
    pub(super) unit: UnitId,
    pub(super) number: usize,
}

#[derive(Debug, Default)]
pub struct Failures {
    messages: Mutex<BTreeMap<ProgramId, String>>,
    warning_count: AtomicUsize,
}

impl Failures {
    pub(super) fn add(&self, program: ProgramId, message: String) {
        self.messages.lock().insert(program, message);
    }

    pub(super) fn remove(&self, program: ProgramId) {
        self.messages.lock().remove(&program);
    }

    /// Gives the place and the cause of each of a unit's first few.
    pub fn of_unit(&self, unit: UnitId) -> Vec<String> {
        let [first, last] = [0, usize::MAX].map(|number| ProgramId { unit, number });
        let messages = self.messages.lock();
        let of_unit = messages
            .range(first..=last)
            .map(|(_, message)| message.clone());
        of_unit.take(MAX_LISTED_FAILURES).collect()
    }

    /// Logs something about a line of the text at `place`.
    pub(super) fn warn(&self, place: &Place, line: usize, message: &str) {
        match self.warning_count.fetch_add(1, Relaxed) {
            ..MAX_WARNINGS_WITH_LINES => {
                tracing::warn!(
                    "{}",
                    Report::from(place.invalid(message).on_line_of_text(line))
                );
            }
            MAX_WARNINGS_WITH_LINES..MAX_WARNINGS => tracing::warn!("{place}: {message}"),
            MAX_WARNINGS => {
                tracing::warn!("further expressions and scripts that fail are not logged")
            }
            _ => {}
        }
    }
}
