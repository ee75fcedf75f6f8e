//! Chooses the decimal mark for each number of a column.

use super::error::RecordingError;
use super::number::Numeral;
use super::options::DecimalMark;
use super::table::Table;

/// Reads the numbers of one column.
pub struct NumberReader<'a> {
    pub table: &'a Table,
    pub column: usize,
    pub stated: Option<DecimalMark>,
    /// The decimal mark that other numbers prove, for one such as 1.234 that proves none.
    pub usual_mark: Option<char>,
}

impl NumberReader<'_> {
    /// `numeral` is what the column has in `row`.
    pub fn value(&self, numeral: &Numeral<'_>, row: usize) -> Result<f64, RecordingError> {
        let cell = || self.table.quote(row, self.column);
        if let Some(stated) = self.stated {
            let value = numeral.value(stated.character());
            return value.ok_or_else(|| RecordingError::OtherDecimalMark(cell()));
        }
        let mark = match numeral.proven_mark().or(self.usual_mark) {
            Some(mark) => Some(mark),
            None if !numeral.has_mark('.') && !numeral.has_mark(',') => Some('.'),
            // Where a point groups thousands, programs do not separate cells with commas.
            None if self.table.separator == b',' && !numeral.has_mark(',') => Some('.'),
            None => None,
        };
        let value = mark.and_then(|mark| numeral.value(mark));
        value.ok_or_else(|| RecordingError::AmbiguousNumber(cell()))
    }
}
