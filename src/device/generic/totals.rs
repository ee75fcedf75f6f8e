//! Counts what each point of a row adds to the totals of its plant.

use super::settings::PointRow;
use crate::setting::{Budget, Place, SettingResult, Text, Total};
use crate::sim::InputSettings;

/// The number of a repeat is a `u16`, so it never needs more digits than this.
pub const MAX_DIGITS: usize = 5;

/// Counts even the text that repeats share, since a list of tags writes it out for each of them.
pub fn spend_on_row(row: &PointRow, place: &Place, budget: &Budget) -> SettingResult<()> {
    let spending = RowSpending {
        repeats: row.point_count(),
        place,
        budget,
    };
    spending.spend_on_text(&row.name.0)?;
    for Text(text) in row.description.iter().chain(&row.units) {
        spending.spend_on_text(text)?;
    }
    if let Some(signal) = &row.signal {
        spending.spend_on_input(&InputSettings::signal(signal))?;
    }
    if let Some(input) = &row.input {
        spending.spend_on_input(input)?;
    }
    Ok(())
}

struct RowSpending<'a> {
    repeats: usize,
    place: &'a Place,
    budget: &'a Budget,
}

impl RowSpending<'_> {
    fn spend(&self, total: Total, each: usize) -> SettingResult<()> {
        self.budget
            .spend(total, each.saturating_mul(self.repeats), self.place)
    }

    /// Each `#` counts as the longest number that could take its place.
    fn spend_on_text(&self, text: &str) -> SettingResult<()> {
        let growth = text.matches('#').count() * (MAX_DIGITS - 1);
        self.spend(Total::TextBytes, text.len() + growth)
    }

    fn spend_on_input(&self, input: &InputSettings) -> SettingResult<()> {
        self.spend(Total::Inputs, 1)?;
        self.spend(Total::InputSteps, input.step_count())?;
        self.spend_on_text(input.signal_name().unwrap_or_default())?;
        for name in input.recording_names() {
            self.spend_on_text(name)?;
        }
        for nested in input.nested() {
            self.spend_on_input(nested)?;
        }
        Ok(())
    }
}
