//! The devices and their loops at a glance.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::FaultView;
use super::SimulatedPlant;
use super::loop_view::{LoopView, Reading};
use super::points::PointView;
use super::remote_points::RemotePoints;
use super::unit::{Target, Unit};
use crate::device::{Code, Device, LoopInfo, StationVar, Var};
use crate::lia::StationAddress;
use crate::map::{Map, Slot, Value};
use crate::modbus::UnitId;

/// How many points stand for a device that has no loops.
const MAX_READINGS: usize = 8;

#[derive(Deserialize, JsonSchema)]
pub struct DeviceQuery {
    /// Unit ids between commas, or none. Only these devices come with `loops` and `readings`, which
    /// keeps the answer small for a large plant. Without it, all do.
    values_of: Option<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("values_of: expected unit ids between commas, found {0:?}")]
pub struct InvalidUnitList(String);

#[derive(Serialize, JsonSchema)]
pub struct DeviceView {
    unit: UnitId,
    model: String,
    tag: String,
    link: Option<u16>,
    /// Null for an interface module and for a real device.
    station: Option<StationAddress>,
    /// The station's error register, or the diagnostic that lights a module's MODULE FAULT, or 0.
    error: u16,
    /// The kinds of the faults that are active.
    faults: Vec<String>,
    /// The place and the cause of each expression or script that is failing, up to ten. While there
    /// is one, `faults` has `script`.
    script_errors: Vec<String>,
    loops: Vec<LoopView>,
    /// The tags of its loops, also those of a forwarded unit.
    loop_tags: Vec<String>,
    /// The tags of the loops in which an alarm or status event is active.
    active_loops: Vec<String>,
    /// The tags of the loops in which one waits to be acknowledged.
    unacknowledged_loops: Vec<String>,
    /// The first eight points of a device that is a list of points. For a forwarded unit with
    /// loops, the processes of those that have tags. A value that has not been seen is null.
    readings: Vec<Reading>,
}

impl DeviceQuery {
    /// Gives `None` if the values of all units are wanted.
    fn units_with_values(&self) -> Result<Option<Vec<u8>>, InvalidUnitList> {
        let Some(list) = &self.values_of else {
            return Ok(None);
        };
        let ids = list.split(',').filter(|id| !id.is_empty());
        ids.map(|id| id.parse().map_err(|_| InvalidUnitList(id.into())))
            .collect::<Result<_, _>>()
            .map(Some)
    }
}

impl SimulatedPlant {
    pub fn overview(&self, query: &DeviceQuery) -> Result<Vec<DeviceView>, InvalidUnitList> {
        let wanted = query.units_with_values()?;
        let faults = self.faults();
        let mut views = Vec::new();
        for unit in &self.units {
            let mut view = self.device_view(unit, &faults);
            if wanted
                .as_ref()
                .is_none_or(|ids| ids.contains(&unit.id.get()))
            {
                self.add_values(unit, &mut view);
            }
            views.push(view);
        }
        Ok(views)
    }

    /// Gives all but the values.
    fn device_view(&self, unit: &Unit, faults: &[FaultView]) -> DeviceView {
        let active_faults = faults
            .iter()
            .filter(|fault| fault.active && fault.settings.unit == unit.id);
        let mut view = DeviceView {
            unit: unit.id,
            model: unit.model.to_string(),
            tag: unit.tag.clone(),
            link: unit.link().map(|link| self.links[link].number),
            station: None,
            error: 0,
            faults: active_faults
                .map(|fault| fault.settings.kind.to_string())
                .collect(),
            script_errors: self.script_errors(unit.id),
            loops: Vec::new(),
            loop_tags: Vec::new(),
            active_loops: Vec::new(),
            unacknowledged_loops: Vec::new(),
            readings: Vec::new(),
        };
        if !view.script_errors.is_empty() {
            view.faults.push("script".into());
        }
        if let Target::Module { link, .. } = unit.target
            && let Some(diagnostic) = self.links[link].module.lock().fault_light_cause()
        {
            view.error = diagnostic as u16;
        }
        if let Some(points) = unit.remote_points() {
            view.loop_tags = points.names.loop_tags().map(String::from).collect();
        }
        if let Some(station) = self.station(unit) {
            view.station = Some(station.address);
            station.peek(|device| view.add_state_of(device, &station.loops));
        }
        view
    }

    fn add_values(&self, unit: &Unit, view: &mut DeviceView) {
        if let Some(points) = unit.remote_points() {
            view.readings = remote_readings(unit, points);
        }
        let Some(station) = self.station(unit) else {
            return;
        };
        // A lock for each loop, so that no master waits for the whole station.
        for info in station.loops.iter().filter(|info| info.has_display()) {
            view.loops
                .push(station.peek(|device| LoopView::new(device, info)));
        }
        for slot in first_listed_points(&station.map) {
            if let Some(value) = station.value(slot) {
                let point = PointView::new(unit, &slot.name(), slot, value, slot.point.access);
                view.readings.push(reading(slot.name(), slot, point));
            }
        }
    }
}

impl DeviceView {
    fn add_state_of(&mut self, device: &dyn Device, loops: &[LoopInfo]) {
        if let Some(error) = device.read(Code::Station(StationVar::Error), 1) {
            self.error = error.number() as u16;
        }
        for info in loops.iter().filter(|info| info.has_display()) {
            let is_on = |var| {
                device
                    .read(Code::Loop(var), info.number)
                    .is_some_and(Value::on)
            };
            self.loop_tags.push(info.tag.clone());
            if is_on(Var::AnyActive) {
                self.active_loops.push(info.tag.clone());
            }
            if is_on(Var::AnyUnacknowledged) {
                self.unacknowledged_loops.push(info.tag.clone());
            }
        }
    }
}

/// Gives nothing for a map of Section 7, whose first points are only the types of its boards.
fn first_listed_points(map: &Map<Code>) -> impl Iterator<Item = Slot<'_, Code>> {
    map.slots(None)
        .take(MAX_READINGS)
        .filter(|slot| slot.point.generic.is_some())
}

fn remote_readings(unit: &Unit, points: &RemotePoints) -> Vec<Reading> {
    let names = &points.names;
    let tagged_loops = names.loops.iter().filter(|info| info.tag.is_some());
    let processes = tagged_loops.filter_map(|info| {
        names
            .loop_point(info, "PF")
            .or_else(|| names.loop_point(info, "P1F"))
    });
    let mut readings = Vec::new();
    for slot in processes.chain(first_listed_points(&names.map)) {
        let point = PointView::of_remote_point(unit, points, slot);
        readings.push(reading(names.name_of(slot), slot, point));
    }
    readings
}

fn reading(name: String, slot: Slot<'_, Code>, point: PointView) -> Reading {
    let details = slot.point.generic.as_ref();
    Reading {
        name,
        value: point.value,
        units: details
            .map(|details| details.units.clone())
            .unwrap_or_default(),
    }
}
