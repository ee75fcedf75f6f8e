//! Decides from all the dates of a file whether the day, the month or the year comes first.

use jiff::civil::Date;

use super::error::{Cell, RecordingError};
use super::options::{DAY_S, DateOrder};
use super::stamp::WrittenDate;

/// Times are counted in seconds from the start of this day, which was a Thursday.
pub const EPOCH: Date = Date::constant(1970, 1, 1);

/// A day that is mistaken for the year makes the dates advance by about this much.
const YEAR_S: f64 = 360.0 * DAY_S;

/// One way to read the dates.
struct Reading {
    order: DateOrder,
    /// The start of each date, up to the first that does not exist in this order.
    seconds: Vec<f64>,
}

/// Gives the start of each date in seconds. `quote` gives the cell of the date at a position.
pub fn resolve(
    dates: &[WrittenDate],
    stated: Option<DateOrder>,
    quote: impl Fn(usize) -> Cell,
) -> Result<Vec<f64>, RecordingError> {
    let mut readings = Vec::new();
    for order in [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd] {
        if stated.is_none_or(|stated| stated == order) {
            let seconds = dates
                .iter()
                .map_while(|date| start_of(*date, order))
                .collect();
            readings.push(Reading { order, seconds });
        }
    }
    let furthest = readings.iter().map(|reading| reading.seconds.len()).max();
    if let Some(furthest) = furthest.filter(|&furthest| furthest < dates.len()) {
        return Err(RecordingError::NotADate(quote(furthest)));
    }
    readings.retain(|reading| reading.seconds.len() == dates.len());

    prefer(&mut readings, |reading| !reading.leaps_by_years());
    // No country writes the month first with dots.
    if matches!(
        dates.first(),
        Some(WrittenDate::Numbers { has_dots: true, .. })
    ) {
        prefer(&mut readings, |reading| reading.order != DateOrder::Mdy);
    }

    let mut readings = readings.into_iter();
    let chosen = readings
        .next()
        .map(|reading| reading.seconds)
        .unwrap_or_default();
    // Only the time between rows is played, so a file of a single day needs no decision.
    for other in readings {
        let differs = |&at: &usize| chosen[at] - chosen[0] != other.seconds[at] - other.seconds[0];
        if let Some(position) = (0..dates.len()).find(differs) {
            return Err(RecordingError::AmbiguousDate(quote(position)));
        }
    }
    Ok(chosen)
}

/// Keeps the readings that pass a test, unless none does.
fn prefer(readings: &mut Vec<Reading>, test: impl Fn(&Reading) -> bool) {
    if readings.iter().any(&test) {
        readings.retain(test);
    }
}

impl Reading {
    /// Whether at least half of the changes of date are by a year or more.
    fn leaps_by_years(&self) -> bool {
        let steps = self
            .seconds
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).abs());
        let changes = steps.filter(|&step| step > 0.0);
        let leaps = changes.clone().filter(|&step| step >= YEAR_S).count();
        leaps > 0 && 2 * leaps >= changes.count()
    }
}

fn start_of(date: WrittenDate, order: DateOrder) -> Option<f64> {
    let (year, month, day) = match date {
        WrittenDate::Clear { year, month, day } => (year, month, day),
        WrittenDate::Numbers {
            fields: [first, second, third],
            ..
        } => match order {
            DateOrder::Dmy => (third, second, first),
            DateOrder::Mdy => (third, first, second),
            DateOrder::Ymd => (first, second, third),
        },
    };
    // POSIX puts a year of two digits between 1969 and 2068.
    let year = match year {
        0..69 => year + 2000,
        69..100 => year + 1900,
        _ => year,
    };
    let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(date.duration_since(EPOCH).as_secs_f64())
}
