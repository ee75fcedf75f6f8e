//! The inputs of the plant by name, to look at them and to disturb them.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::SimulatedPlant;
use super::operator_words::codes_for;
use super::plant::{InputPosition, UnknownUnit};
use super::unit::Unit;
use crate::device::NamedInput;
use crate::lia::Station;
use crate::modbus::UnitId;
use crate::setting::{Number, Suggestion, nearest_first, one_of};

#[derive(Serialize, JsonSchema)]
pub struct InputView {
    /// `UNIT/LOOP.INPUT`, or `UNIT/INPUT` for one of the device itself.
    name: String,
    unit: UnitId,
    /// `value`, `signal`, `expr`, `steps`, `wave` or `model`.
    kind: &'static str,
    range: [f64; 2],
    /// What the device read at its last scan.
    reading: f64,
    /// The value that it is forced to, if it is.
    value: Option<f64>,
    disturbance: f64,
}

/// Omit `value` to release the force, or `disturbance` to clear it.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct InputChange {
    /// Forces the input, in its own units.
    value: Option<Number>,
    /// Percent that is added to a process model's drive, or percent of range to any other input.
    #[serde(default)]
    disturbance: Number,
}

impl InputChange {
    /// Forces an input, or without a value releases it.
    pub fn forcing(value: Option<Number>) -> Self {
        Self {
            value,
            disturbance: Number::default(),
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum InputNameError {
    #[error("no input {0:?}; GET /api/inputs lists them{1}")]
    Unknown(String, Suggestion),
    #[error("{name:?} is ambiguous; expected {}", one_of(candidates))]
    Ambiguous {
        name: String,
        candidates: Vec<String>,
    },
}

/// `LOOP.INPUT`, or `INPUT` for one of the device itself.
pub(super) fn name_in_unit(station: &Station, input: &NamedInput<'_>) -> String {
    match station
        .loops
        .iter()
        .find(|info| info.number == input.number)
    {
        Some(info) => format!("{}.{}", info.tag, input.name),
        None => input.name.into(),
    }
}

/// Turns a word for the process at the end of a name, as in `TC1.PV`, into the name of its input.
pub(super) fn in_terms_of_inputs(name: &str) -> String {
    let (path, word) = name.split_at(name.rfind('.').map_or(0, |dot| dot + 1));
    if word == "PF" || codes_for(word).any(|code| code == "PF") {
        format!("{path}process")
    } else {
        name.into()
    }
}

impl InputView {
    fn new(unit: &Unit, station: &Station, named: &NamedInput<'_>) -> Self {
        let input = &named.input;
        Self {
            name: format!("{}/{}", unit.id, name_in_unit(station, named)),
            unit: unit.id,
            kind: input.kind(),
            range: input.range.into(),
            reading: input.reading,
            value: input.overrides.forced,
            disturbance: input.overrides.disturbance,
        }
    }
}

impl SimulatedPlant {
    pub fn inputs(&self, only: Option<UnitId>) -> Result<Vec<InputView>, UnknownUnit> {
        let mut views = Vec::new();
        for unit in self.select_units(only)? {
            let Some(station) = self.station(unit) else {
                continue;
            };
            for input in station.lock().device.inputs() {
                views.push(InputView::new(unit, station, &input));
            }
        }
        Ok(views)
    }

    /// The device sees a change at its next scan. The unit may be left out of a name that only one
    /// unit has.
    pub fn input(
        &self,
        name: &str,
        change: Option<&InputChange>,
    ) -> Result<InputView, InputNameError> {
        let position = self.find_input(name)?;
        let unit = &self.units[position.unit];
        let station = self
            .station(unit)
            .ok_or_else(|| InputNameError::Unknown(name.into(), Suggestion::default()))?;
        let mut guard = station.lock();
        let named = &mut guard.device.inputs()[position.input];
        if let Some(change) = change {
            named.input.overrides.forced = change.value.map(|value| value.0);
            named.input.overrides.disturbance = change.disturbance.0;
        }
        Ok(InputView::new(unit, station, named))
    }

    fn find_input(&self, name: &str) -> Result<InputPosition, InputNameError> {
        let index = self.inputs_by_name.get_or_init(|| self.index_inputs());
        let id_of = |position: &InputPosition| self.units[position.unit].id;
        let mut matches = Vec::new();
        for position in index.get(name).into_iter().flatten() {
            matches.push((*position, name));
        }
        // A tag may hold a slash too, so both readings are tried.
        if let Some((prefix, rest)) = name.split_once('/') {
            for position in index.get(rest).into_iter().flatten() {
                if id_of(position).to_string() == prefix {
                    matches.push((*position, rest));
                }
            }
        }
        match matches[..] {
            [] => Err(InputNameError::Unknown(
                name.into(),
                self.suggest_input(name, index),
            )),
            [(position, _)] => Ok(position),
            _ => {
                let whole_names = matches
                    .iter()
                    .map(|(position, name)| format!("{}/{name}", id_of(position)));
                Err(InputNameError::Ambiguous {
                    name: name.into(),
                    candidates: whole_names.collect(),
                })
            }
        }
    }

    fn suggest_input(&self, name: &str, index: &HashMap<String, Vec<InputPosition>>) -> Suggestion {
        let (typed_id, rest) = match name.split_once('/') {
            Some((id, rest)) if id.parse::<u8>().is_ok() => (Some(id), rest),
            _ => (None, name),
        };
        let near = nearest_first(&in_terms_of_inputs(rest), index.keys());
        let Some(&nearest) = near.first() else {
            return Suggestion::default();
        };
        let ids: Vec<String> = index[nearest]
            .iter()
            .map(|position| self.units[position.unit].id.to_string())
            .collect();
        if typed_id.is_none() && ids.len() == 1 {
            return Suggestion(Some(nearest.clone()));
        }
        let same_id = ids.iter().find(|id| Some(id.as_str()) == typed_id);
        Suggestion(same_id.or(ids.first()).map(|id| format!("{id}/{nearest}")))
    }

    fn index_inputs(&self) -> HashMap<String, Vec<InputPosition>> {
        let mut index: HashMap<String, Vec<InputPosition>> = HashMap::new();
        for (unit_position, unit) in self.units.iter().enumerate() {
            let Some(station) = self.station(unit) else {
                continue;
            };
            for (position, input) in station.lock().device.inputs().iter().enumerate() {
                let positions = index.entry(name_in_unit(station, input)).or_default();
                positions.push(InputPosition {
                    unit: unit_position,
                    input: position,
                });
            }
        }
        index
    }
}
