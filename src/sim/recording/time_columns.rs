//! Finds the columns that give the time of each value.

use super::columns::find_column;
use super::error::{Names, RecordingError};
use super::heading;
use super::number::Numeral;
use super::paired_columns::PairedColumns;
use super::stamp::Stamp;
use super::table::Table;

/// What a column holds is judged by this many rows.
const ROWS_SAMPLED: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum TimeColumns {
    Numbers(usize),
    Stamps {
        main: usize,
        /// The dates, if the main column has only times of day.
        date: Option<usize>,
        milliseconds: Option<usize>,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Contents {
    DatesWithTimes,
    Dates,
    TimesOfDay,
    Numbers,
    Other,
}

/// The columns of a table that could give a time.
pub struct TimeCandidates {
    columns: Vec<(usize, Contents)>,
    pub paired: PairedColumns,
}

impl TimeCandidates {
    pub fn of(table: &Table) -> Self {
        let columns = (0..table.headings.len()).map(|column| (column, contents(table, column)));
        let candidates = columns.filter(|&(column, contents)| match contents {
            Contents::Numbers => {
                let name = &table.headings[column];
                if column == 0 {
                    heading::mentions_time(name) || heading::time_unit(name).is_some()
                } else {
                    // Further right, `T` and `Cycle time` are more likely to be measurements.
                    (heading::is_time(name) && heading::without_units(name).len() > 2)
                        || name.to_lowercase().contains("elapsed")
                }
            }
            _ => contents != Contents::Other,
        });
        let columns: Vec<_> = candidates.collect();
        let with_stamps = columns.iter().filter(|(_, contents)| {
            matches!(contents, Contents::DatesWithTimes | Contents::TimesOfDay)
        });
        let paired = PairedColumns::among(table, with_stamps.map(|(column, _)| *column).collect());
        Self { columns, paired }
    }

    /// Chooses the time of the column `values`. `stated` is the key `time_column`.
    pub fn choose(
        &self,
        table: &Table,
        values: usize,
        stated: Option<&str>,
    ) -> Result<TimeColumns, RecordingError> {
        let mut main = match stated {
            Some(name) => find_column(table, name, [])?,
            None => self.likeliest(table, values)?,
        };
        let mut date = None;
        match contents(table, main) {
            Contents::Numbers => return Ok(TimeColumns::Numbers(main)),
            Contents::TimesOfDay => date = self.nearest(main, Contents::Dates),
            Contents::Dates => {
                if let Some(times) = self.nearest(main, Contents::TimesOfDay) {
                    date = Some(main);
                    main = times;
                }
            }
            Contents::DatesWithTimes | Contents::Other => {}
        }
        let next_heading = table.headings.get(main + 1);
        let has_milliseconds = next_heading.is_some_and(|name| heading::is_milliseconds(name));
        Ok(TimeColumns::Stamps {
            main,
            date,
            milliseconds: has_milliseconds.then_some(main + 1),
        })
    }

    fn holding(&self, wanted: Contents) -> impl Iterator<Item = usize> {
        let matching = self
            .columns
            .iter()
            .filter(move |(_, contents)| *contents == wanted);
        matching.map(|(column, _)| *column)
    }

    fn nearest(&self, to: usize, wanted: Contents) -> Option<usize> {
        self.holding(wanted)
            .min_by_key(|column| column.abs_diff(to))
    }

    fn likeliest(&self, table: &Table, values: usize) -> Result<usize, RecordingError> {
        if let Some(column) = self.paired.time_of(values) {
            return Ok(column);
        }
        let name = |column: usize| table.headings[column].as_str();
        let best_first = [
            Contents::DatesWithTimes,
            Contents::TimesOfDay,
            Contents::Dates,
            Contents::Numbers,
        ];
        let mut columns: Vec<usize> = Vec::new();
        for contents in best_first {
            columns.extend(self.holding(contents).filter(|&column| column != values));
            if !columns.is_empty() {
                break;
            }
        }
        // A column such as `Batch start` has stamps too, and gives way to one named `Time`.
        let is_plain = |column: usize| name(column).is_empty() || heading::is_time(name(column));
        if columns.iter().any(|&column| is_plain(column)) {
            columns.retain(|&column| is_plain(column));
        }

        match columns[..] {
            [only] => Ok(only),
            [] => {
                let names = table.headings.iter().map(String::as_str);
                Err(RecordingError::UnclearTimeColumn(Names::new(names)))
            }
            _ => {
                let names = columns.iter().map(|&column| name(column));
                Err(RecordingError::UnclearTimeColumn(Names::new(names)))
            }
        }
    }
}

/// Gives what most of the first filled cells of a column are.
fn contents(table: &Table, column: usize) -> Contents {
    let cells = table
        .column(column)
        .take(ROWS_SAMPLED)
        .filter(|cell| !cell.is_empty());
    let is_named_as_time = heading::mentions_time(&table.headings[column]);
    let kinds: Vec<_> = cells
        .map(|cell| cell_contents(cell, is_named_as_time))
        .collect();
    let count = |kind: Contents| kinds.iter().filter(|&&other| other == kind).count();
    let usual = kinds.iter().rev().copied().max_by_key(|&kind| count(kind));
    match usual.unwrap_or(Contents::Other) {
        // Some programs leave out the time at midnight.
        Contents::Dates if count(Contents::DatesWithTimes) > 0 => Contents::DatesWithTimes,
        usual => usual,
    }
}

fn cell_contents(cell: &str, is_named_as_time: bool) -> Contents {
    let is_number = Numeral::is_plain(cell);
    // 20240131 is a date only where the name of the column says so.
    let stamp = Stamp::parse(cell).filter(|_| is_named_as_time || !is_number);
    match stamp.map(|stamp| (stamp.date, stamp.clock)) {
        Some((Some(_), Some(_))) => Contents::DatesWithTimes,
        Some((Some(_), None)) => Contents::Dates,
        Some((None, _)) => Contents::TimesOfDay,
        None if is_number => Contents::Numbers,
        None => Contents::Other,
    }
}
