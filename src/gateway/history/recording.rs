//! The points whose trends are recorded, with their samples.

use std::time::Duration;

use super::retention::{MAX_REQUESTED_POINTS, Retention};
use super::sample_table::SampleTable;
use crate::device::Code;
use crate::lia::ModuleCode;
use crate::map::{Point, Slot, ValueSource};

/// Where a point's value is read, so that no sample looks up a name. Each has the point's index.
pub enum Source {
    /// A code of a station, which a block's output has too.
    Code(Code, u16),
    /// A station's point that has no code, such as a status word, or a point of a forwarded unit.
    Point(Box<Point<Code>>, u16),
    ModulePoint(Box<Point<ModuleCode>>, u16),
}

impl Source {
    pub fn of_station_point(slot: Slot<'_, Code>) -> Self {
        match slot.point.source {
            ValueSource::Code(code) => Self::Code(code, slot.index),
            _ => Self::Point(Box::new(slot.point.clone()), slot.index),
        }
    }
}

/// One recorded point.
pub struct Column {
    /// As the API gives it, with the unit in front. A point keeps its trend through a reload by it.
    pub name: String,
    pub source: Source,
    /// When its recording began.
    pub since: Duration,
}

/// Points of one unit, which are read under one lock.
pub struct Recording {
    /// A position in the plant's units.
    pub unit: usize,
    pub columns: Vec<Column>,
    pub samples: SampleTable,
}

impl Recording {
    pub fn new(unit: usize, columns: Vec<Column>, retention: Retention) -> Self {
        Self {
            unit,
            samples: SampleTable::new(columns.len(), retention),
            columns,
        }
    }

    /// The trend of each column.
    pub fn series(&self) -> impl Iterator<Item = Series<'_>> {
        let columns = self.columns.iter().enumerate();
        columns.map(|(position, column)| Series {
            column,
            position,
            samples: &self.samples,
        })
    }
}

/// One column of a recording.
#[derive(Clone, Copy)]
pub struct Series<'a> {
    pub column: &'a Column,
    position: usize,
    samples: &'a SampleTable,
}

impl Series<'_> {
    pub fn value_at(self, second: u64) -> Option<f64> {
        self.samples.value_at(self.position, second)
    }
}

pub struct Recordings {
    /// Those of the points that are recorded from the start, at most one for each unit.
    pub from_start: Vec<Recording>,
    /// What each of those keeps.
    pub retention: Retention,
    /// Each has one point and [`Retention::FULL`]. The one that was asked for last comes last.
    pub on_request: Vec<Recording>,
}

impl Recordings {
    pub fn find_from_start(&self, unit: usize, name: &str) -> Option<Series<'_>> {
        find(&self.from_start, unit, name)
    }

    pub fn find_on_request(&self, unit: usize, name: &str) -> Option<Series<'_>> {
        find(&self.on_request, unit, name)
    }

    /// Sees to it that a point is recorded every second from now on. If there is no room, the point
    /// that has not been asked for the longest gives way.
    pub fn request(&mut self, unit: usize, column: Column) {
        let is_from_start = self.find_from_start(unit, &column.name).is_some();
        if is_from_start && self.retention.samples_every_second() {
            return;
        }
        let has_the_point = |recording: &Recording| {
            recording
                .columns
                .iter()
                .any(|known| known.name == column.name)
        };
        let recording = match self.on_request.iter().position(has_the_point) {
            Some(position) => self.on_request.remove(position),
            None => Recording::new(unit, vec![column], Retention::FULL),
        };
        if self.on_request.len() == MAX_REQUESTED_POINTS {
            self.on_request.remove(0);
        }
        self.on_request.push(recording);
    }
}

fn find<'a>(recordings: &'a [Recording], unit: usize, name: &str) -> Option<Series<'a>> {
    let of_unit = recordings.iter().filter(|recording| recording.unit == unit);
    let mut series = of_unit.flat_map(Recording::series);
    series.find(|series| series.column.name == name)
}
