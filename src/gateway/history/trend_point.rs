//! A point that has been looked up by name for a trend.

use super::recording::{Column, Source};
use crate::device::{Code, DisplayVar, Var};
use crate::gateway::SimulatedPlant;
use crate::gateway::names::Found;
use crate::gateway::points::{NamedPoint, PointError, to_json};
use crate::lia::Station;
use crate::map::{Format, Group, Point, Slot, Value, ValueSource, without_padding};

pub struct TrendPoint<'a> {
    plant: &'a SimulatedPlant,
    /// A position in the plant's units.
    pub unit: usize,
    /// With the unit in front, however it was asked for.
    pub name: String,
    found: Found<'a>,
}

impl SimulatedPlant {
    pub(super) fn trend_point<'a>(&'a self, name: &'a str) -> Result<TrendPoint<'a>, PointError> {
        let NamedPoint { unit, found, .. } = self.point(name)?;
        let prefix = format!("{}/", unit.id);
        let own_name = match found {
            Found::Point(station, slot) => station.name_of(slot),
            Found::RemotePoint(points, slot) => points.names.name_of(slot),
            Found::ModulePoint { slot, .. } => slot.name(),
            Found::Output(..) => name.strip_prefix(&prefix).unwrap_or(name).into(),
        };
        Ok(TrendPoint {
            plant: self,
            unit: self.units.element_offset(unit).unwrap_or_default(),
            name: prefix + own_name.as_str(),
            found,
        })
    }
}

impl TrendPoint<'_> {
    /// What a recording of it from now on needs.
    pub fn column(&self) -> Column {
        let source = match self.found {
            Found::Point(_, slot) => Source::of_station_point(slot),
            Found::Output(_, code) => Source::Code(code, 1),
            Found::RemotePoint(_, slot) => Source::Point(Box::new(slot.point.clone()), slot.index),
            Found::ModulePoint { slot, .. } => {
                Source::ModulePoint(Box::new(slot.point.clone()), slot.index)
            }
        };
        Column {
            name: self.name.clone(),
            source,
            since: self.plant.now(),
        }
    }

    pub fn format(&self) -> Format {
        match self.found {
            Found::Point(_, slot) | Found::RemotePoint(_, slot) => slot.point.format,
            Found::ModulePoint { slot, .. } => slot.point.format,
            Found::Output(..) => Format::F32,
        }
    }

    pub fn description(&self) -> &str {
        match self.found {
            Found::Point(_, slot) | Found::RemotePoint(_, slot) => &slot.point.description,
            Found::ModulePoint { slot, .. } => &slot.point.description,
            Found::Output(..) => "Block output",
        }
    }

    /// Those of a generic point, or of a variable that a loop displays.
    pub fn units(&self) -> Option<String> {
        let units = match self.found {
            Found::Point(station, slot) if slot.point.generic.is_none() => {
                displayed_units(station, slot)?
            }
            Found::Point(_, slot) | Found::RemotePoint(_, slot) => {
                slot.point.generic.as_ref()?.units.clone()
            }
            Found::ModulePoint { .. } | Found::Output(..) => return None,
        };
        (!units.is_empty()).then_some(units)
    }

    /// Gives a sample as a master would have read it, like the value of a point in the API. A boolean
    /// is 0 or 1.
    pub fn to_number(&self, sample: f64) -> Option<serde_json::Number> {
        let value = match self.found {
            Found::Point(_, slot) | Found::RemotePoint(_, slot) => as_read(slot.point, sample),
            Found::ModulePoint { slot, .. } => as_read(slot.point, sample),
            Found::Output(..) => sample.into(),
        };
        to_json(Format::F32, value).as_number().cloned()
    }
}

/// A point's words may be coarser than the value that its device holds.
fn as_read<C>(point: &Point<C>, sample: f64) -> Value {
    let value = Value::from(sample);
    point.decode(&point.encode(value)).unwrap_or(value)
}

fn displayed_units(station: &Station, slot: Slot<'_, Code>) -> Option<String> {
    let ValueSource::Code(Code::Loop(Var::Display(mut variable))) = slot.point.source else {
        return None;
    };
    // A controller's setpoint has the units of its process. An indicator has a process there.
    if variable == DisplayVar::Setpoint && slot.point.group == Group::Controller {
        variable = DisplayVar::Process;
    }
    let units = station.peek(|device| device.read(Code::Loop(Var::Units(variable)), slot.index))?;
    Some(without_padding(&units.text()).into())
}
