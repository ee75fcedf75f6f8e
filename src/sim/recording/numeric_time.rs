//! Times that are plain numbers: elapsed time, Unix time or a spreadsheet's serial days.

use std::ops::Range;

use super::error::RecordingError;
use super::heading;
use super::number::Numeral;
use super::number_reader::NumberReader;
use super::options::TimeUnit;

/// The years 1979 to 2128 as Unix time. No recording has run for so many seconds.
const UNIX_SECONDS: Range<f64> = 3e8..5e9;

/// The years 1970 to 2099 as a spreadsheet counts them. Seconds since midnight look the same.
const SERIAL_DAYS: Range<f64> = 25_569.0..73_051.0;

/// A time of day needs this many as a fraction of a day, and loggers give seconds fewer.
const MIN_DECIMAL_PLACES_OF_DAYS: usize = 5;

/// Larger numbers are no times, and would not fit once they are microseconds.
const MAX_SECONDS: f64 = 1e12;

/// Gives the seconds of each row that has a number, with the row.
pub fn read(
    reader: &NumberReader<'_>,
    stated: Option<TimeUnit>,
) -> Result<Vec<(usize, f64)>, RecordingError> {
    let mut times = Vec::new();
    let mut decimal_places = 0;
    for (row, cell) in reader.table.column(reader.column).enumerate() {
        if let Some(numeral) = Numeral::parse(cell).filter(|numeral| numeral.units.is_empty()) {
            decimal_places = decimal_places.max(numeral.decimal_places());
            times.push((row, reader.value(&numeral, row)?));
        }
    }
    let unit = match stated.or_else(|| named_unit(reader)) {
        Some(unit) => unit,
        None => unit_by_size(reader, &times, decimal_places)?,
    };
    for (_, time) in &mut times {
        *time *= unit.seconds();
    }
    times.retain(|(_, time)| time.abs() < MAX_SECONDS);

    // A fraction of a day is seldom exact, so 01:00:00 would come a moment early or late.
    let are_seconds_apart = times.windows(2).all(|pair| {
        let step = (pair[1].1 - pair[0].1).abs();
        step == 0.0 || step > 0.8
    });
    if unit == TimeUnit::Days && are_seconds_apart {
        for (_, time) in &mut times {
            *time = time.round();
        }
    }
    Ok(times)
}

/// Looks in the column's name, and in a row of units below it.
fn named_unit(reader: &NumberReader<'_>) -> Option<TimeUnit> {
    let rows = [&reader.table.headings]
        .into_iter()
        .chain(&reader.table.subheadings);
    rows.filter_map(|row| row.get(reader.column))
        .find_map(|name| heading::time_unit(name))
}

fn unit_by_size(
    reader: &NumberReader<'_>,
    times: &[(usize, f64)],
    decimal_places: usize,
) -> Result<TimeUnit, RecordingError> {
    // The middle row decides, so that one stray number cannot.
    let Some(&(row, middle)) = times.get(times.len() / 2) else {
        return Ok(TimeUnit::Seconds);
    };
    for unit in [
        TimeUnit::Milliseconds,
        TimeUnit::Microseconds,
        TimeUnit::Nanoseconds,
    ] {
        if UNIX_SECONDS.contains(&(middle * unit.seconds())) {
            return Ok(unit);
        }
    }
    let are_all_in = |range: Range<f64>| times.iter().all(|(_, time)| range.contains(time));
    let has_long_fractions = decimal_places >= MIN_DECIMAL_PLACES_OF_DAYS;
    let ambiguous = || RecordingError::AmbiguousTimeUnit(reader.table.quote(row, reader.column));
    if are_all_in(SERIAL_DAYS) {
        if has_long_fractions || heading::mentions_date(&reader.table.headings[reader.column]) {
            return Ok(TimeUnit::Days);
        }
        return Err(ambiguous());
    }
    if are_all_in(0.0..1.0) && has_long_fractions {
        return Err(ambiguous());
    }
    Ok(TimeUnit::Seconds)
}
