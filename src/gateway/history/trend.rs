//! Answers a request for the trends of some points, on one axis of time.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Number;

use super::recording::{Recordings, Series};
use super::retention::{MAX_DEPTH, PERIODS_S};
use super::trend_point::TrendPoint;
use crate::gateway::SimulatedPlant;
use crate::gateway::points::PointError;
use crate::map::Format;

const MAX_QUERY_POINTS: usize = 16;

/// The most periods between the first sample of an answer and its last.
const MAX_STEPS: u64 = MAX_DEPTH as u64;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TrendQuery {
    /// Up to 16 names between commas. A name that has a comma is in double quotes, as in CSV.
    #[serde(default)]
    points: String,
    /// Simulated seconds. The default is the start of the recording.
    from_s: Option<f64>,
    /// Simulated seconds. The default is the present.
    to_s: Option<f64>,
}

#[derive(Default, Serialize, JsonSchema)]
pub struct Trend {
    /// The simulated time of each sample, oldest first. The last is the present, unless `to_s` is
    /// earlier.
    pub times_s: Vec<f64>,
    /// In the order of the request.
    pub points: Vec<TrendSeries>,
}

#[derive(Serialize, JsonSchema)]
pub struct TrendSeries {
    /// With its unit in front.
    pub name: String,
    description: String,
    #[serde(rename = "type")]
    format: String,
    /// Null if they are not known.
    units: Option<String>,
    /// Whether it is recorded only because it was asked for, and not from the start.
    on_request: bool,
    /// The simulated time at which its recording began.
    since_s: f64,
    /// One for each of `times_s`. A boolean is 0 or 1, and null stands for no sample.
    pub values: Vec<Option<Number>>,
}

#[derive(Debug, thiserror::Error)]
pub enum TrendError {
    #[error(transparent)]
    UnknownPoint(#[from] PointError),
    #[error("points: {0:?} is a text; expected a number or a boolean")]
    TextPoint(String),
    #[error("points: {0}")]
    MalformedList(#[from] csv::Error),
    #[error("points: expected at most {MAX_QUERY_POINTS}")]
    TooManyPoints,
    #[error("{0}: expected a finite number")]
    NotFinite(&'static str),
    #[error("to_s: expected a time that is not before from_s")]
    EndsBeforeStart,
}

/// The recordings of one point. In a large plant it may have both.
struct Past<'a> {
    from_start: Option<Series<'a>>,
    on_request: Option<Series<'a>>,
}

/// The samples of all the points at one time.
struct Row {
    time_s: f64,
    values: Vec<Option<f64>>,
}

impl TrendQuery {
    fn names(&self) -> Result<csv::StringRecord, TrendError> {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .from_reader(self.points.as_bytes());
        let mut names = csv::StringRecord::new();
        reader.read_record(&mut names)?;
        if names.len() > MAX_QUERY_POINTS {
            return Err(TrendError::TooManyPoints);
        }
        Ok(names)
    }

    /// Gives `from_s` and `to_s`, with no bound where one is left out.
    fn span(&self) -> Result<(f64, f64), TrendError> {
        for (key, time_s) in [("from_s", self.from_s), ("to_s", self.to_s)] {
            if time_s.is_some_and(|time_s| !time_s.is_finite()) {
                return Err(TrendError::NotFinite(key));
            }
        }
        let from_s = self.from_s.unwrap_or(f64::NEG_INFINITY);
        let to_s = self.to_s.unwrap_or(f64::INFINITY);
        if to_s < from_s {
            return Err(TrendError::EndsBeforeStart);
        }
        Ok((from_s, to_s))
    }
}

impl SimulatedPlant {
    /// A point that is not yet recorded is recorded from now on.
    pub fn trend(&self, query: &TrendQuery) -> Result<Trend, TrendError> {
        let (from_s, to_s) = query.span()?;
        let names = query.names()?;
        let mut points = Vec::new();
        for name in &names {
            let point = self.trend_point(name)?;
            if point.format() == Format::Text {
                return Err(TrendError::TextPoint(name.into()));
            }
            points.push(point);
        }
        let Some(history) = self.history.as_ref().filter(|_| !points.is_empty()) else {
            return Ok(Trend::default());
        };

        let mut recordings = history.trends.lock();
        for point in &points {
            recordings.request(point.unit, point.column());
        }
        let now = self.now();
        let now_s = now.as_secs_f64();
        let pasts: Vec<Past<'_>> = points
            .iter()
            .map(|point| Past::of(point, &recordings))
            .collect();
        let mut rows = recorded_rows(&pasts, from_s, to_s.min(now_s));
        let mut series: Vec<TrendSeries> = points
            .iter()
            .zip(&pasts)
            .map(|(point, past)| TrendSeries::new(point, past, now))
            .collect();
        // The scan waits for this lock, and what follows takes longer.
        drop(recordings);

        // A write on a paused clock shows at once, and a point that is new has a value too.
        if (from_s..=to_s).contains(&now_s) {
            rows.pop_if(|row| row.time_s == now_s);
            rows.push(Row {
                time_s: now_s,
                values: points
                    .iter()
                    .map(|point| self.present_value(point))
                    .collect(),
            });
        }
        for row in &rows {
            for ((series, point), value) in series.iter_mut().zip(&points).zip(&row.values) {
                series
                    .values
                    .push(value.and_then(|value| point.to_number(value)));
            }
        }
        Ok(Trend {
            times_s: rows.iter().map(|row| row.time_s).collect(),
            points: series,
        })
    }

    fn present_value(&self, point: &TrendPoint<'_>) -> Option<f64> {
        let mut row = Vec::new();
        self.read_columns(point.unit, &[point.column()], &mut row);
        row.pop().filter(|value| !value.is_nan())
    }
}

impl TrendSeries {
    /// Makes one that has no values yet.
    fn new(point: &TrendPoint<'_>, past: &Past<'_>, now: Duration) -> Self {
        Self {
            name: point.name.clone(),
            description: point.description().into(),
            format: point.format().to_string(),
            units: point.units(),
            on_request: past.from_start.is_none(),
            since_s: past.since().unwrap_or(now).as_secs_f64(),
            values: Vec::new(),
        }
    }
}

impl<'a> Past<'a> {
    fn of(point: &TrendPoint<'_>, recordings: &'a Recordings) -> Self {
        Self {
            from_start: recordings.find_from_start(point.unit, &point.name),
            on_request: recordings.find_on_request(point.unit, &point.name),
        }
    }

    fn series(&self) -> impl Iterator<Item = Series<'a>> {
        self.on_request.into_iter().chain(self.from_start)
    }

    fn since(&self) -> Option<Duration> {
        self.series().map(|series| series.column.since).min()
    }

    fn value_at(&self, second: u64) -> Option<f64> {
        self.series().find_map(|series| series.value_at(second))
    }
}

/// Takes the shortest period that covers the span in [`MAX_STEPS`], and leaves out the times at
/// which no point has a sample.
fn recorded_rows(pasts: &[Past<'_>], from_s: f64, to_s: f64) -> Vec<Row> {
    let mut rows = Vec::new();
    let Some(since) = pasts.iter().filter_map(Past::since).min() else {
        return rows;
    };
    let from_s = from_s.max(since.as_secs_f64());
    if to_s < from_s {
        return rows;
    }
    let first = from_s.ceil() as u64;
    let last = to_s.floor() as u64;
    let [.., longest_period_s] = PERIODS_S;
    let covers_span = |period_s: &u64| last.saturating_sub(first) <= period_s * MAX_STEPS;
    let period_s = PERIODS_S
        .into_iter()
        .find(covers_span)
        .unwrap_or(longest_period_s);

    let last_step = last / period_s;
    let first_step = first
        .div_ceil(period_s)
        .max(last_step.saturating_sub(MAX_STEPS));
    for step in first_step..=last_step {
        let second = step * period_s;
        let values: Vec<Option<f64>> = pasts.iter().map(|past| past.value_at(second)).collect();
        if values.iter().any(Option::is_some) {
            rows.push(Row {
                time_s: second as f64,
                values,
            });
        }
    }
    rows
}
