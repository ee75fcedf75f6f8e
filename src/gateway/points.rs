//! Points by name, for people: what they are, what they hold, and writing them as a master would.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::changes::Change;
use super::name_error::NameError;
use super::names::Found;
use super::plant::UnknownUnit;
use super::remote_points::RemotePoints;
use super::tables::{ModuleTables, StationTables, Tables};
use super::unit::Unit;
use super::{RequestReport, SimulatedPlant};
use crate::device::Code;
use crate::lia::ModuleCode;
use crate::map::{Access, Format, Map, Slot, Value, without_padding};
use crate::modbus::{ModbusException, UnitId};
use crate::setting::Suggestion;

#[derive(Debug, Serialize, JsonSchema)]
pub struct PointView {
    /// With its unit in front, so that it is never ambiguous.
    pub name: String,
    pub unit: UnitId,
    pub code: String,
    pub description: String,
    #[serde(rename = "type")]
    pub format: String,
    /// `r`, `rw`, or `w` for a command that reads 0.
    pub access: String,
    /// As the manual numbers it, such as 41951. Null for a point that is not on Modbus.
    pub address: Option<String>,
    /// As a request gives it, from 0.
    pub wire_address: Option<usize>,
    /// The words that a master reads. For a forwarded unit, those that were last seen, if any.
    pub words: Vec<u16>,
    /// A number, a boolean or a text. For a forwarded unit it is null until the point has been
    /// seen, and while its words stand for no value.
    pub value: serde_json::Value,
}

#[derive(Debug, thiserror::Error)]
pub enum PointError {
    #[error(transparent)]
    UnknownUnit(#[from] UnknownUnit),
    #[error("unit {unit} has no loop {tag:?}{suggestion}")]
    UnknownLoop {
        unit: UnitId,
        tag: String,
        suggestion: Suggestion,
    },
    #[error("no point {name:?}: {cause}{suggestion}")]
    UnknownPoint {
        name: String,
        cause: NameError,
        suggestion: Suggestion,
    },
    /// Such as a step of the sequencer, once the pointer has moved to a loop that has none.
    #[error("{0:?} has no value at present")]
    NoValue(String),
}

/// With the digits that its words hold, and no more.
pub(super) fn to_json(format: Format, value: Value) -> serde_json::Value {
    match (format, value) {
        (_, Value::Text(text)) => json!(without_padding(&text)),
        (Format::Bool, _) => json!(value.on()),
        _ => value.to_string().parse().unwrap_or_default(),
    }
}

fn last_part(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

impl PointView {
    pub(super) fn new<C>(
        unit: &Unit,
        name: &str,
        slot: Slot<'_, C>,
        value: Value,
        access: Access,
    ) -> Self {
        let point = slot.point;
        let mut words = point.encode(value);
        // The value that a master would make of the words, which may be coarser than the device's.
        let value = to_json(point.format, point.decode(&words).unwrap_or(value));
        point.reorder_words(unit.order, &mut words);
        Self {
            words: words.to_vec(),
            value,
            ..Self::without_value(unit, name, slot, access)
        }
    }

    pub(super) fn of_remote_point(
        unit: &Unit,
        points: &RemotePoints,
        slot: Slot<'_, Code>,
    ) -> Self {
        let point = slot.point;
        let mut view = Self::without_value(unit, &points.names.name_of(slot), slot, point.access);
        if let Some(mut words) = points.last_seen(slot) {
            if let Ok(value) = point.decode(&words) {
                view.value = to_json(point.format, value);
            }
            point.reorder_words(unit.order, &mut words);
            view.words = words.to_vec();
        }
        view
    }

    fn without_value<C>(unit: &Unit, name: &str, slot: Slot<'_, C>, access: Access) -> Self {
        let point = slot.point;
        let address = point.address_of(slot.index);
        Self {
            name: format!("{}/{name}", unit.id),
            unit: unit.id,
            code: last_part(name).into(),
            description: point.description.to_string(),
            format: point.format.to_string(),
            access: access.to_string(),
            address: address.map(|address| address.number()),
            wire_address: address.map(|address| address.offset),
            words: Vec::new(),
            value: serde_json::Value::Null,
        }
    }

    fn of_block_output(unit: &Unit, name: &str, value: Value) -> Self {
        Self {
            name: format!("{}/{name}", unit.id),
            unit: unit.id,
            code: last_part(name).into(),
            description: "Block output".into(),
            format: Format::F32.to_string(),
            access: Access::Read.to_string(),
            address: None,
            wire_address: None,
            words: Vec::new(),
            value: to_json(Format::F32, value),
        }
    }
}

impl SimulatedPlant {
    pub fn point<'a>(&'a self, name: &'a str) -> Result<NamedPoint<'a>, PointError> {
        self.point_without_suggestion(name)
            .map_err(|cause| PointError::UnknownPoint {
                name: name.into(),
                suggestion: self.suggest_anywhere(name, &cause),
                cause,
            })
    }

    /// For a caller that asks again and again, since a suggestion searches the whole plant.
    pub fn point_without_suggestion<'a>(
        &'a self,
        name: &'a str,
    ) -> Result<NamedPoint<'a>, NameError> {
        let (unit, found) = self.find_anywhere(name)?;
        Ok(NamedPoint {
            plant: self,
            unit,
            name,
            found,
        })
    }

    pub(super) fn module_value(
        &self,
        link: usize,
        map: &Map<ModuleCode>,
        slot: Slot<'_, ModuleCode>,
    ) -> Option<Value> {
        let module = self.links[link].module.lock();
        map.value(slot, &|code, index| module.read(code, index))
    }
}

/// A point or a block's output whose name has been looked up.
pub struct NamedPoint<'a> {
    plant: &'a SimulatedPlant,
    pub(super) unit: &'a Unit,
    name: &'a str,
    pub(super) found: Found<'a>,
}

impl NamedPoint<'_> {
    pub fn unit(&self) -> UnitId {
        self.unit.id
    }

    /// The one name that logs and refusals give the point, however it was asked for.
    pub fn name_in_unit(&self) -> String {
        match self.found {
            Found::Point(station, slot) => station.name_of(slot),
            Found::ModulePoint { slot, .. } => slot.name(),
            Found::RemotePoint(points, slot) => points.names.name_of(slot),
            Found::Output(..) => {
                let prefix = format!("{}/", self.unit.id);
                self.name.strip_prefix(&prefix).unwrap_or(self.name).into()
            }
        }
    }

    /// What the device holds, whatever faults keep from its masters.
    pub fn view(&self) -> Result<PointView, PointError> {
        let no_value = || PointError::NoValue(self.name.into());
        match self.found {
            Found::Point(station, slot) => {
                let guard = station.lock();
                let value = guard.value(slot).ok_or_else(no_value)?;
                Ok(PointView::new(
                    self.unit,
                    &station.name_of(slot),
                    slot,
                    value,
                    guard.access(slot),
                ))
            }
            Found::ModulePoint { link, map, slot } => {
                let value = self
                    .plant
                    .module_value(link, map, slot)
                    .ok_or_else(no_value)?;
                Ok(PointView::new(
                    self.unit,
                    &slot.name(),
                    slot,
                    value,
                    slot.point.access,
                ))
            }
            Found::Output(station, code) => {
                let value = station.lock().device.read(code, 1).ok_or_else(no_value)?;
                Ok(PointView::of_block_output(
                    self.unit,
                    &self.name_in_unit(),
                    value,
                ))
            }
            Found::RemotePoint(points, slot) => {
                Ok(PointView::of_remote_point(self.unit, points, slot))
            }
        }
    }

    /// Becomes the same command blocks as a Modbus write.
    pub fn write(
        &self,
        value: &serde_json::Value,
        report: &mut RequestReport,
    ) -> Result<(), ModbusException> {
        let order = self.unit.order;
        let name = self.name_in_unit();
        match (self.found, self.unit.link()) {
            (Found::Point(station, slot), Some(link)) => {
                let changes = [change_to(slot, &name, value)?];
                StationTables { station, order }.apply(
                    &mut self.plant.session(link),
                    &changes,
                    report,
                )
            }
            (Found::ModulePoint { link, map, slot }, _) => {
                let changes = [change_to(slot, &name, value)?];
                ModuleTables { map, order }.apply(&mut self.plant.session(link), &changes, report)
            }
            (Found::RemotePoint(..), _) => Err(ModbusException::illegal_address(format!(
                "{name}: unit {} is forwarded, and only a Modbus master can write to it",
                self.unit.id
            ))),
            _ => Err(ModbusException::illegal_address(format!(
                "{name} is a block's output, which is read-only"
            ))),
        }
    }
}

fn change_to<'a, C>(
    slot: Slot<'a, C>,
    name: &str,
    value: &serde_json::Value,
) -> Result<Change<'a, C>, ModbusException> {
    if !slot.point.writable() {
        return Err(ModbusException::illegal_address(format!(
            "{name} is read-only"
        )));
    }
    let words = slot
        .point
        .parse(value)
        .map_err(|error| ModbusException::illegal_value(format!("{name}: {error}")))?;
    Ok(Change { slot, words })
}
