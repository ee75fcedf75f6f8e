//! Gives each row of a table its simulated time.

use super::error::{RecordingError, Tally};
use super::number::common_mark;
use super::number_reader::NumberReader;
use super::options::ReadOptions;
use super::stamped_time::{Scale, StampReader, WrittenTimes};
use super::table::Table;
use super::time_columns::TimeColumns;
use super::{numeric_time, summer_time};

pub struct Timeline {
    /// The microseconds since the oldest row, for each row that has a time.
    pub times: Vec<Option<u64>>,
    /// The column to quote in a message about a time.
    pub column: usize,
    pub is_newest_first: bool,
    /// The length of a loop, in which the last row lasts as long as the one before it.
    pub period: u64,
    /// What was skipped or corrected.
    pub notes: Vec<String>,
}

impl Timeline {
    /// `file_mark` is the decimal mark that the whole table proves. `end_cells` are the first
    /// and last stamps of other time columns that this one keeps in step with.
    pub fn read(
        table: &Table,
        columns: TimeColumns,
        options: &ReadOptions,
        file_mark: Option<char>,
        end_cells: &[(usize, usize)],
    ) -> Result<Self, RecordingError> {
        let (column, written) = match columns {
            TimeColumns::Numbers(column) => {
                let reader = NumberReader {
                    table,
                    column,
                    stated: options.decimal,
                    usual_mark: common_mark(table.column(column)).or(file_mark),
                };
                let rows = numeric_time::read(&reader, options.time_unit)?;
                (column, WrittenTimes::steady(rows))
            }
            TimeColumns::Stamps {
                main,
                date,
                milliseconds,
            } => {
                let reader = StampReader {
                    table,
                    main,
                    date,
                    milliseconds,
                };
                (main, reader.read(options.date_order, end_cells)?)
            }
        };

        let (mut rows, mut seconds): (Vec<usize>, Vec<f64>) = written.rows.into_iter().unzip();
        let is_newest_first = mostly_falls(&seconds, &written.scale);
        if is_newest_first {
            rows.reverse();
            seconds.reverse();
        }
        let mut changes = Tally::default();
        match written.scale {
            Scale::Steady => {}
            Scale::Repeating(period_s) => unwind(&mut seconds, period_s),
            Scale::Local => {
                for position in summer_time::remove_changes(&mut seconds) {
                    changes.add(|| table.quote(rows[position], column));
                }
            }
        }

        let all_seconds = seconds.iter().chain(&written.other_ends);
        let start = all_seconds.clone().copied().fold(f64::INFINITY, f64::min);
        let since_start = |time: &f64| ((time - start) * 1e6).round() as u64;
        let period = period_of(all_seconds.map(since_start));
        let mut times = vec![None; table.row_count()];
        for (row, time) in rows.into_iter().zip(&seconds) {
            times[row] = Some(since_start(time));
        }
        let untimed = count_untimed(table, column, &times)?;
        let notes = [
            untimed.note("skipped", "without a time"),
            changes.note("took", "for a change of summer time"),
        ];
        Ok(Self {
            period,
            times,
            column,
            is_newest_first,
            notes: notes.into_iter().flatten().collect(),
        })
    }
}

fn mostly_falls(seconds: &[f64], scale: &Scale) -> bool {
    let mut balance = 0_i64;
    for pair in seconds.windows(2) {
        let mut step = pair[1] - pair[0];
        // From 23:59 to 00:00 is a step forward.
        if let Scale::Repeating(period_s) = *scale
            && step.abs() > period_s / 2.0
        {
            step = -step;
        }
        balance += i64::from(step > 0.0) - i64::from(step < 0.0);
    }
    balance < 0
}

/// Makes times of day count on past midnight.
fn unwind(seconds: &mut [f64], period_s: f64) {
    let mut passed_s = 0.0;
    let mut previous = f64::MIN;
    for time in seconds {
        if *time <= previous - period_s / 2.0 {
            passed_s += period_s;
        }
        previous = *time;
        *time += passed_s;
    }
}

/// A few rows without a time are totals or remarks. If most have none, the column is misread.
fn count_untimed(
    table: &Table,
    column: usize,
    times: &[Option<u64>],
) -> Result<Tally, RecordingError> {
    let mut untimed = Tally::default();
    let mut unreadable = Tally::default();
    for row in (0..times.len()).filter(|&row| times[row].is_none()) {
        untimed.add(|| table.quote(row, column));
        if !table.cell(row, column).is_empty() {
            unreadable.add(|| table.quote(row, column));
        }
    }
    let timed_count = times.len() - untimed.count;
    match unreadable.first {
        Some(cell) if unreadable.count > timed_count => Err(RecordingError::NotATime(cell)),
        _ => Ok(untimed),
    }
}

fn period_of(times: impl Iterator<Item = u64> + Clone) -> u64 {
    let last = times.clone().max().unwrap_or(0);
    let before_last = times.filter(|&time| time < last).max().unwrap_or(0);
    last.saturating_add(last - before_last)
}
