//! Finds the row of column names among the first rows of a file.

use super::heading;
use super::number::Numeral;
use super::stamp::Stamp;

/// Rows are counted from 0, without the empty ones.
#[derive(Clone, Copy)]
pub struct Header {
    pub names_row: usize,
    /// Rows between the names and this one have units or descriptions.
    pub first_data_row: usize,
    /// Whether a name such as `Time` stands above a time.
    pub names_a_time: bool,
    /// How many rows of data follow without a break.
    pub data_rows: usize,
}

impl Header {
    /// A title can look like data, as `Exported, 2024-01-31` does. So every run of such rows is
    /// tried, and the first with a named time is taken, or else the longest.
    pub fn find(rows: &[Vec<String>]) -> Option<Self> {
        let mut best: Option<Self> = None;
        let mut text_start = 0;
        loop {
            let text_rows = rows[text_start..].iter().take_while(|row| !is_data(row));
            let first_data_row = text_start + text_rows.count();
            let run = rows[first_data_row..].iter().take_while(|row| is_data(row));
            let data_rows = run.count();
            if data_rows == 0 {
                return best;
            }

            let data = &rows[first_data_row];
            // Of rows that fit equally well the first is taken, since units come after names.
            let names_row = (text_start..first_data_row)
                .rev()
                .filter(|&row| rows[row].len() > 1)
                .max_by_key(|&row| (names_a_time(&rows[row], data), filled_count(&rows[row])));
            if let Some(names_row) = names_row {
                let header = Self {
                    names_row,
                    first_data_row,
                    names_a_time: names_a_time(&rows[names_row], data),
                    data_rows,
                };
                if header.names_a_time {
                    return Some(header);
                }
                if best.is_none_or(|best| data_rows > best.data_rows) {
                    best = Some(header);
                }
            }
            text_start = first_data_row + data_rows;
        }
    }
}

fn filled_count(row: &[String]) -> usize {
    row.iter().filter(|cell| !cell.is_empty()).count()
}

/// A row of data has a time stamp or starts with a number. One that has a number after a label
/// and nothing else is a title.
fn is_data(row: &[String]) -> bool {
    let first_filled = row.iter().find(|cell| !cell.is_empty());
    let numbers = row.iter().filter(|cell| Numeral::is_plain(cell)).count();
    let has_time_name = row.iter().any(|cell| heading::is_time(cell));
    first_filled.is_some_and(|cell| Numeral::is_plain(cell))
        || row.iter().any(|cell| Stamp::parse(cell).is_some())
        || (numbers > 1 && numbers + 1 == filled_count(row) && !has_time_name)
}

fn names_a_time(names: &[String], data: &[String]) -> bool {
    // `Time, 10:00` in a title has its value beside it, and so fails this test.
    names.iter().zip(data).any(|(name, cell)| {
        heading::mentions_time(name) && (Stamp::parse(cell).is_some() || Numeral::is_plain(cell))
    })
}
