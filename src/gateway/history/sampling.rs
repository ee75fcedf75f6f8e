//! Starts the recordings of trends, carries them through a reload, and takes their samples.

use std::collections::HashMap;

use super::recording::{Column, Recording, Recordings, Series, Source};
use super::retention::Retention;
use crate::gateway::SimulatedPlant;
use crate::gateway::unit::Target;
use crate::map::{Format, Point, Slot, Value};

impl SimulatedPlant {
    /// At a reload, each point that the `running` plant has recorded keeps its trend.
    pub(super) fn start_recordings(&self, running: Option<&Self>) -> Recordings {
        let selected = self.select_trend_points();
        let retention = Retention::shared_by(selected.iter().map(Vec::len).sum());
        let mut recordings = Recordings {
            from_start: Vec::new(),
            retention,
            on_request: Vec::new(),
        };
        for (unit, columns) in selected.into_iter().enumerate() {
            if !columns.is_empty() {
                recordings
                    .from_start
                    .push(Recording::new(unit, columns, retention));
            }
        }
        match running.and_then(|running| running.history.as_ref()) {
            Some(old_history) => self.take_over_trends(&mut recordings, &old_history.trends.lock()),
            // No scan comes for the moment of the start itself.
            None if self.now().subsec_nanos() == 0 => self.take_samples(&mut recordings),
            None => {}
        }
        recordings
    }

    fn take_over_trends(&self, recordings: &mut Recordings, old: &Recordings) {
        for series in old.on_request.iter().flat_map(Recording::series) {
            if let Ok(point) = self.trend_point(&series.column.name)
                && point.format() != Format::Text
            {
                recordings.request(point.unit, point.column());
            }
        }

        // In a large plant, a point may have been recorded both from the start and on request.
        let mut old_series: HashMap<&str, Vec<Series<'_>>> = HashMap::new();
        for series in old
            .from_start
            .iter()
            .chain(&old.on_request)
            .flat_map(Recording::series)
        {
            old_series
                .entry(&series.column.name)
                .or_default()
                .push(series);
        }
        for recording in recordings
            .from_start
            .iter_mut()
            .chain(&mut recordings.on_request)
        {
            let mut pasts: Vec<&[Series<'_>]> = Vec::new();
            for column in &mut recording.columns {
                let past = old_series
                    .get(column.name.as_str())
                    .map_or(&[][..], Vec::as_slice);
                for series in past {
                    column.since = column.since.min(series.column.since);
                }
                pasts.push(past);
            }
            recording
                .samples
                .fill(self.now().as_secs(), |column, second| {
                    pasts[column]
                        .iter()
                        .find_map(|series| series.value_at(second))
                });
        }
    }

    /// The scan calls this at each whole second, after the stations.
    pub(in crate::gateway) fn sample_trends(&self) {
        if let Some(history) = &self.history {
            self.take_samples(&mut history.trends.lock());
        }
    }

    fn take_samples(&self, recordings: &mut Recordings) {
        let second = self.now().as_secs();
        let mut row = Vec::new();
        let mut sample = |recording: &mut Recording| {
            self.read_columns(recording.unit, &recording.columns, &mut row);
            recording.samples.push(second, &row);
        };
        if recordings.retention.samples_at(second) {
            for recording in &mut recordings.from_start {
                sample(recording);
            }
        }
        for recording in &mut recordings.on_request {
            sample(recording);
        }
    }

    /// Puts the present value of each column into `row`, or NaN where there is none. They are all
    /// points of the unit at position `unit`.
    pub(super) fn read_columns(&self, unit: usize, columns: &[Column], row: &mut Vec<f64>) {
        row.clear();
        let mut read_each = |read: &dyn Fn(&Source) -> Option<Value>| {
            let values = columns.iter().map(|column| read(&column.source));
            row.extend(values.map(|value| value.map_or(f64::NAN, Value::number)));
        };
        let unit = &self.units[unit];
        match &unit.target {
            &Target::Station { link, position, .. } => {
                let station = &self.links[link].stations[position];
                station.peek(|device| {
                    let read_code = |code, index| device.read(code, index);
                    read_each(&|source| match source {
                        Source::Code(code, index) => read_code(*code, *index),
                        Source::Point(point, index) => {
                            station.map.value(slot(point, *index), &read_code)
                        }
                        Source::ModulePoint(..) => None,
                    });
                });
            }
            Target::Module { link, map } => {
                let module = self.links[*link].module.lock();
                read_each(&|source| {
                    let Source::ModulePoint(point, index) = source else {
                        return None;
                    };
                    map.value(slot(point, *index), &|code, index| module.read(code, index))
                });
            }
            // The real device is not asked. Its value is the last that a master's request showed.
            Target::Remote { .. } => read_each(&|source| {
                let Source::Point(point, index) = source else {
                    return None;
                };
                let words = unit.remote_points()?.last_seen(slot(point, *index))?;
                point.decode(&words).ok()
            }),
        }
    }
}

fn slot<C>(point: &Point<C>, index: u16) -> Slot<'_, C> {
    Slot {
        point,
        index,
        word: 0,
    }
}
