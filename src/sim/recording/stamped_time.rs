//! Times that are written as dates and times of day, in one column or several.

use super::date_order;
use super::error::RecordingError;
use super::options::{DAY_S, DateOrder};
use super::stamp::Stamp;
use super::table::Table;

/// The times as the file has them.
pub struct WrittenTimes {
    /// Each row that has a time, with its seconds.
    pub rows: Vec<(usize, f64)>,
    /// The first and last times of the other tags, if each has a time column of its own.
    pub other_ends: Vec<f64>,
    pub scale: Scale,
}

pub enum Scale {
    /// The times run evenly.
    Steady,
    /// Dates and times without an offset, which may follow summer time.
    Local,
    /// Times without a date, which start again after this many seconds.
    Repeating(f64),
}

impl WrittenTimes {
    pub fn steady(rows: Vec<(usize, f64)>) -> Self {
        Self {
            rows,
            other_ends: Vec::new(),
            scale: Scale::Steady,
        }
    }
}

/// The columns that together give the time of a row.
pub struct StampReader<'a> {
    pub table: &'a Table,
    pub main: usize,
    pub date: Option<usize>,
    pub milliseconds: Option<usize>,
}

struct PlacedStamp {
    stamp: Stamp,
    row: usize,
    /// Of its date.
    column: usize,
}

impl StampReader<'_> {
    /// The stamps in `end_cells` are read with the others, so that all take one order of the date.
    pub fn read(
        &self,
        order: Option<DateOrder>,
        end_cells: &[(usize, usize)],
    ) -> Result<WrittenTimes, RecordingError> {
        let mut stamps = self.stamps();
        let has_dates = stamps.iter().any(|placed| placed.stamp.date.is_some());
        stamps.retain(|placed| placed.stamp.date.is_some() == has_dates);
        let own_count = stamps.len();
        for &(row, column) in end_cells {
            if let Some(stamp) = Stamp::parse(self.table.cell(row, column))
                && has_dates
                && stamp.date.is_some()
            {
                stamps.push(PlacedStamp { stamp, row, column });
            }
        }

        let dates: Vec<_> = stamps
            .iter()
            .filter_map(|placed| placed.stamp.date)
            .collect();
        let quote = |at: usize| self.table.quote(stamps[at].row, stamps[at].column);
        let day_starts = date_order::resolve(&dates, order, quote)?;

        // A row without an offset is taken to have that of the row before it.
        let mut offset_s = stamps.iter().find_map(|placed| placed.stamp.offset_s);
        let mut rows = Vec::new();
        for (position, PlacedStamp { stamp, row, .. }) in stamps.iter().enumerate() {
            offset_s = stamp.offset_s.or(offset_s);
            let day_start = day_starts.get(position).copied().unwrap_or(0.0);
            let clock_s = stamp.clock.map_or(0.0, |clock| clock.seconds);
            rows.push((*row, day_start + clock_s - offset_s.unwrap_or(0.0)));
        }
        let other_ends = rows.drain(own_count..).map(|(_, time)| time).collect();

        let scale = if !has_dates {
            let first_clock = stamps.first().and_then(|placed| placed.stamp.clock);
            Scale::Repeating(first_clock.map_or(DAY_S, |clock| clock.period_s))
        } else if offset_s.is_some() {
            Scale::Steady
        } else {
            Scale::Local
        };
        Ok(WrittenTimes {
            rows,
            other_ends,
            scale,
        })
    }

    fn stamps(&self) -> Vec<PlacedStamp> {
        let mut stamps = Vec::new();
        let mut last_date = None;
        for (row, cell) in self.table.column(self.main).enumerate() {
            let Some(mut stamp) = Stamp::parse(cell) else {
                continue;
            };
            if let Some(column) = self.date {
                // A report may give the date only in the first row of each day.
                let date_cell = self.table.cell(row, column);
                if !date_cell.is_empty() {
                    last_date = Stamp::parse(date_cell).and_then(|stamp| stamp.date);
                }
                stamp.date = last_date;
            }
            if let Some(column) = self.milliseconds
                && let Ok(count @ 0..1000) = self.table.cell(row, column).parse::<u16>()
                && let Some(clock) = &mut stamp.clock
            {
                clock.seconds = clock.seconds.floor() + f64::from(count) / 1e3;
            }
            let column = self.date.unwrap_or(self.main);
            stamps.push(PlacedStamp { stamp, row, column });
        }
        stamps
    }
}
