//! Finds the point or block output behind a name.
//!
//! A name is `CODE`, `TAG.CODE` or `TAG.BLOCK.OUTPUT`. A tag and a generic device's point may have
//! dots of their own, so a name cannot be split without knowing the plant's tags.

use super::name_error::{Missing, NameError};
use super::remote_points::RemotePoints;
use super::unit::{Target, Unit};
use super::{RemoteLoop, SimulatedPlant};
use crate::device::{Code, LoopInfo};
use crate::lia::{ModuleCode, Station};
use crate::map::{Map, Slot};
use crate::sim::{SignalName, split_name};

#[derive(Clone, Copy)]
pub enum Found<'a> {
    Point(&'a Station, Slot<'a, Code>),
    /// A function block's output.
    Output(&'a Station, Code),
    ModulePoint {
        link: usize,
        map: &'a Map<ModuleCode>,
        slot: Slot<'a, ModuleCode>,
    },
    /// A point of a forwarded unit.
    RemotePoint(&'a RemotePoints, Slot<'a, Code>),
}

/// Which units are searched.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    Anywhere,
    /// What this unit has hides the same name elsewhere.
    Preferring(&'a Unit),
    Only(&'a Unit),
}

impl<'a> Scope<'a> {
    pub fn unit(self) -> Option<&'a Unit> {
        match self {
            Self::Anywhere => None,
            Self::Preferring(unit) | Self::Only(unit) => Some(unit),
        }
    }
}

/// A name that starts with one of the plant's tags.
struct TaggedName<'a> {
    tag: &'a str,
    block: Option<&'a str>,
    /// The point's code, or the block's output.
    last_part: &'a str,
}

type Lookup<'a> = Result<(&'a Unit, Found<'a>), NameError>;

impl SimulatedPlant {
    /// A whole name, as the API takes it: with or without `UNIT/`, and `global.N` too.
    pub(super) fn find_anywhere(&self, text: &str) -> Lookup<'_> {
        let (id, name) = split_name(text)?;
        let scope = match id {
            Some(id) => Scope::Only(self.require_unit(id)?),
            None => Scope::Anywhere,
        };
        match name {
            SignalName::Point(name) => self.find(&name, scope),
            SignalName::Global(channel) | SignalName::Link { channel, .. } => {
                let scope = match scope.unit() {
                    Some(unit) => Scope::Only(self.module_of(unit)?),
                    None => Scope::Anywhere,
                };
                self.find(&format!("GLOBAL{channel}"), scope)
            }
            // Only a station's own settings make these, and no text names them.
            SignalName::Clock { .. } | SignalName::Peer(_) => {
                Err(NameError::NotInPlant(Missing::Point))
            }
        }
    }

    /// The interface module of the unit's link.
    fn module_of(&self, unit: &Unit) -> Result<&Unit, NameError> {
        let mut modules = self
            .units
            .iter()
            .filter(|other| matches!(other.target, Target::Module { .. }));
        modules
            .find(|module| module.link() == unit.link())
            .ok_or(NameError::ModuleNotListed)
    }

    /// `name` has no `UNIT/`.
    pub(super) fn find<'a>(&'a self, name: &str, scope: Scope<'a>) -> Lookup<'a> {
        if let Some(unit) = scope.unit()
            && let Some(found) = self.device_point(unit, name)
        {
            return Ok((unit, found));
        }
        let Some(tagged) = self.split_at_tag(name) else {
            return self.find_untagged(name, scope);
        };
        let TaggedName { tag, .. } = tagged;
        let owners = self.units_by_tag[tag]
            .iter()
            .map(|&position| &self.units[position]);
        let unit = choose_owner(
            &owners.collect::<Vec<_>>(),
            scope,
            name,
            Missing::Tag(tag.into()),
        )?;

        let found = if let Some(station) = self.station(unit)
            && let Some(info) = station.loops.iter().find(|info| info.tag == tag)
        {
            self.find_in_loop(unit, station, info, &tagged)?
        } else if let Some(points) = unit.remote_points()
            && let Some(info) = points.names.loop_tagged(tag)
        {
            find_in_remote_loop(points, info, &tagged)?
        } else {
            // The tag is the device's own, so all the rest is the name of its point.
            let point_name = &name[tag.len() + 1..];
            self.device_point(unit, point_name)
                .ok_or_else(|| NameError::UnknownDevicePoint(tag.into()))?
        };
        Ok((unit, found))
    }

    /// Prefers the longer tag.
    fn split_at_tag<'n>(&self, name: &'n str) -> Option<TaggedName<'n>> {
        let (path, last_part) = name.rsplit_once('.')?;
        if self.units_by_tag.contains_key(path) {
            return Some(TaggedName {
                tag: path,
                block: None,
                last_part,
            });
        }
        let (tag, block) = path.rsplit_once('.')?;
        self.units_by_tag.contains_key(tag).then_some(TaggedName {
            tag,
            block: Some(block),
            last_part,
        })
    }

    fn find_untagged<'a>(&'a self, name: &str, scope: Scope<'a>) -> Lookup<'a> {
        let missing = match name.split_once('.') {
            Some((tag, _)) => Missing::Tag(tag.into()),
            None => Missing::Point,
        };
        let owners: Vec<&Unit> = self
            .units
            .iter()
            .filter(|unit| self.device_point(unit, name).is_some())
            .collect();
        let unit = choose_owner(&owners, scope, name, missing.clone())?;
        let found = self
            .device_point(unit, name)
            .ok_or(NameError::NotInPlant(missing))?;
        Ok((unit, found))
    }

    fn find_in_loop<'a>(
        &'a self,
        unit: &'a Unit,
        station: &'a Station,
        info: &LoopInfo,
        name: &TaggedName<'_>,
    ) -> Result<Found<'a>, NameError> {
        if let Some(block) = name.block {
            let outputs = station.features.block_outputs.as_ref();
            return match outputs
                .and_then(|outputs| outputs.find(info.number, block, name.last_part))
            {
                Some(code) => Ok(Found::Output(station, code)),
                None => Err(NameError::UnknownOutput(name.tag.into())),
            };
        }
        match station.map.slot_named(name.last_part, Some(info.number)) {
            Some(slot) if station.value(slot).is_some() => Ok(Found::Point(station, slot)),
            Some(_) => Err(NameError::BlockNotInLoop),
            // An instrument's loop often has the device's tag, and must not hide the device's
            // points.
            None => self
                .device_point(unit, name.last_part)
                .ok_or(NameError::UnknownCode),
        }
    }

    /// A point of the device itself, as against one of its loops.
    fn device_point<'a>(&'a self, unit: &'a Unit, name: &str) -> Option<Found<'a>> {
        if let Target::Module { link, ref map } = unit.target {
            let slot = map.slot_named(name, None)?;
            return Some(Found::ModulePoint { link, map, slot });
        }
        if let Some(points) = unit.remote_points() {
            return Some(Found::RemotePoint(points, points.names.point(name)?));
        }
        let station = self.station(unit)?;
        let slot = station.map.slot_named(name, None)?;
        // A point that the map has and this device lacks gives no value.
        station.value(slot)?;
        Some(Found::Point(station, slot))
    }
}

fn find_in_remote_loop<'a>(
    points: &'a RemotePoints,
    info: &RemoteLoop,
    name: &TaggedName<'_>,
) -> Result<Found<'a>, NameError> {
    if name.block.is_some() {
        return Err(NameError::ForwardedOutput);
    }
    // As in a station, a loop that has the device's tag must not hide the device's points.
    let in_loop = points.names.loop_point(info, name.last_part);
    match in_loop.or_else(|| points.names.point(name.last_part)) {
        Some(slot) => Ok(Found::RemotePoint(points, slot)),
        None => Err(NameError::UnknownCode),
    }
}

/// Chooses among the units that have `name`.
fn choose_owner<'a>(
    owners: &[&'a Unit],
    scope: Scope<'a>,
    name: &str,
    missing: Missing,
) -> Result<&'a Unit, NameError> {
    if let Some(unit) = scope.unit()
        && owners.iter().any(|owner| owner.id == unit.id)
    {
        return Ok(unit);
    }
    if let Scope::Only(unit) = scope {
        return Err(NameError::NotInUnit(missing, unit.id));
    }
    match owners {
        [] => Err(NameError::NotInPlant(missing)),
        [owner] => Ok(owner),
        _ => Err(NameError::Ambiguous(
            owners
                .iter()
                .map(|owner| format!("{}/{name}", owner.id))
                .collect(),
        )),
    }
}
