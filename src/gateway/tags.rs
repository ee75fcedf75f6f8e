//! The list of points that an HMI is configured from.

use std::fmt::Display;

use serde::{Serialize, Serializer};

use super::plant::UnknownUnit;
use super::strict::max_strict_quantity;
use super::unit::{Target, Unit};
use super::{RemoteMap, SimulatedPlant};
use crate::device::code::{Discrete, GroupVar, SequenceVar};
use crate::device::{Code, Device, Digits, DisplayVar, StationVar, StoredRegister, Var};
use crate::lia::{Station, StationGuard};
use crate::map::{Access, Address, Format, Point, Slot, Table, Value, ValueSource, WordOrder};
use crate::modbus::UnitId;

/// A field that does not apply is null, or empty.
#[derive(Clone, Serialize)]
pub struct Tag {
    pub name: String,
    pub unit_id: u8,
    pub address: String,
    #[serde(serialize_with = "by_name")]
    pub table: Table,
    pub wire_address: usize,
    pub bit: Option<u8>,
    pub width: Option<u8>,
    #[serde(rename = "type", serialize_with = "by_name")]
    pub format: Format,
    pub characters: Option<usize>,
    #[serde(serialize_with = "by_name_or_null")]
    pub order: Option<WordOrder>,
    /// The value is the register's number times `scale`, plus `offset`.
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    /// For the 353's own codes.
    scaling: String,
    pub units: String,
    #[serde(serialize_with = "by_name")]
    pub access: Access,
    pub description: String,
    /// Whether it belongs on an operator's overview.
    #[serde(skip)]
    pub is_everyday: bool,
    /// Whether it is the integer view of such a point.
    #[serde(skip)]
    pub is_everyday_view: bool,
    /// Whether it is a point of a user's own map, and not of a built-in one.
    #[serde(skip)]
    pub is_generic: bool,
    #[serde(skip)]
    pub reads_locked_out: bool,
    /// The most addresses that its unit, or the real device that it stands for, gives in one read,
    /// where that is less than Modbus allows.
    #[serde(skip)]
    pub max_read: Option<usize>,
}

fn by_name<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

fn by_name_or_null<S: Serializer>(
    value: &Option<impl Display>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match value {
        Some(value) => serializer.collect_str(value),
        None => serializer.serialize_none(),
    }
}

impl Tag {
    pub const COLUMNS: [&str; 16] = [
        "name",
        "unit_id",
        "address",
        "table",
        "wire_address",
        "bit",
        "width",
        "type",
        "characters",
        "order",
        "scale",
        "offset",
        "scaling",
        "units",
        "access",
        "description",
    ];

    /// Nothing for a point that is not on Modbus.
    fn new<C>(unit: &Unit, name: String, slot: Slot<'_, C>) -> Option<Self> {
        let point = slot.point;
        let address = point.address_of(slot.index)?;
        let mut tag = Self {
            name,
            unit_id: unit.id.get(),
            address: address.number(),
            table: address.table,
            wire_address: address.offset,
            bit: None,
            width: None,
            format: point.format,
            characters: (point.format == Format::Text).then_some(point.characters),
            order: point.order(unit.order),
            scale: None,
            offset: None,
            scaling: scaling_of(point.format).into(),
            units: String::new(),
            access: point.access,
            description: point.description.to_string(),
            is_everyday: false,
            is_everyday_view: false,
            is_generic: point.generic.is_some(),
            reads_locked_out: false,
            max_read: unit
                .has_strict_limits()
                .then(|| max_strict_quantity(address.table)),
        };
        tag.set_scale(1.0, 0.0);
        if let Some(details) = &point.generic {
            tag.set_scale(details.scale, details.offset);
            tag.units.clone_from(&details.units);
            if let Some(bits) = details.bits {
                tag.bit = Some(bits.lowest_bit);
                tag.width = (point.format != Format::Bool).then_some(bits.width);
            }
        }
        Some(tag)
    }

    pub fn first_address(&self) -> Address {
        Address {
            table: self.table,
            offset: self.wire_address,
        }
    }

    /// Says how the number in its registers becomes its value, unless the two are the same.
    pub fn scaling_in_words(&self) -> Option<String> {
        if !self.scaling.is_empty() {
            return Some(self.scaling.clone());
        }
        let times = self.scale.map(|scale| format!(" × {}", Value::from(scale)));
        let plus = self
            .offset
            .map(|offset| format!(" + {}", Value::from(offset)));
        let steps: String = times.into_iter().chain(plus).collect();
        (!steps.is_empty()).then(|| format!("raw{steps}"))
    }

    fn set_everyday(&mut self, point: &Point<Code>) {
        self.is_everyday = is_everyday(point);
        self.is_everyday_view = matches!(
            point.source,
            ValueSource::Code(Code::Percent(Var::Display(_)))
        );
    }

    /// Notes the addresses that the point has besides its first.
    fn add_other_addresses(&mut self, slot: Slot<'_, Code>) {
        if let Some(input_register) = slot.point.input_address_of(slot.index) {
            self.description += &format!("; also {input_register}");
        }
        if slot.point.format == Format::Flags {
            self.description += "; 16 coils";
        }
    }

    /// Takes the scale and offset of the number that the point's words stand for.
    fn set_scale(&mut self, scale: f64, offset: f64) {
        let (scale, offset) = self.format.register_scale(scale, offset);
        // A program that converts an integer view needs both, even if one changes nothing.
        let is_view = self.format.is_coded() && !self.format.has_several_bands();
        self.scale = (is_view || scale != 1.0).then_some(scale);
        self.offset = (is_view || offset != 0.0).then_some(offset);
    }

    /// Adds the range that an integer view has at time zero.
    fn add_range(&mut self, guard: &StationGuard<'_>, slot: Slot<'_, Code>) {
        if let ValueSource::Code(Code::Percent(var)) = slot.point.source
            && matches!(self.format, Format::Percent | Format::Bias)
            && let Some([low, high]) = guard.device.percent_ends(var, slot.index)
        {
            self.set_scale((high - low) / 100.0, low);
            if self.format == Format::Percent {
                let (low, high) = (Value::from(low), Value::from(high));
                self.scaling = format!("128 is {low}, 3968 is {high}");
            }
        }
    }

    /// Adds the units that the point's loop has at time zero.
    fn add_units(&mut self, guard: &StationGuard<'_>, slot: Slot<'_, Code>) {
        let ValueSource::Code(Code::Loop(var) | Code::Percent(var)) = slot.point.source else {
            return;
        };
        let read = |var| guard.device.read(Code::Loop(var), slot.index);
        let shown_as = match var {
            // In an analog indicator, which has no auto, this is a process with units of its own.
            Var::SETPOINT if read(Var::Auto).is_some() => DisplayVar::Process,
            Var::Target | Var::HighLimit | Var::LowLimit => DisplayVar::Process,
            Var::Display(variable) => variable,
            _ => return,
        };
        if let Some(units) = read(Var::Units(shown_as)) {
            self.units = units.text().trim_end().into();
        }
    }
}

/// Whether an operator watches the point: a loop's values, modes and alarms. Whoever listed the
/// points of a generic device has chosen them already.
pub(super) fn is_everyday(point: &Point<Code>) -> bool {
    if point.generic.is_some() {
        return true;
    }
    let ValueSource::Code(Code::Loop(var)) = point.source else {
        return false;
    };
    match var {
        _ if point.alias => false,
        Var::Active(event) => event.is_alarm(),
        // Their integers show the same numbers again.
        Var::Sequence(SequenceVar::Step | SequenceVar::Recipe) => point.format == Format::F32,
        Var::Display(_)
        | Var::Auto
        | Var::External
        | Var::AnyUnacknowledged
        | Var::Total(Digits::All)
        | Var::Discrete(_, Discrete::Input | Discrete::Output)
        | Var::Group(_, GroupVar::Feedback) => true,
        _ => false,
    }
}

/// How an HMI turns one of the 353's own codes into a number.
fn scaling_of(format: Format) -> &'static str {
    match format {
        Format::Percent => "128 is 0%, 3968 is 100%",
        Format::Minutes => "raw - 128",
        Format::Ratio => "(raw - 128) / 100",
        Format::Bias => "(raw - 2048) / 19.2",
        Format::Gain => "(raw - 6144) / 100 below 8192, else (raw - 10240) / 10",
        Format::Integral | Format::Derivative => {
            "(raw - 4224) / 10 below 8192, (raw - 8320) / 100 below 12288, else raw - 12416"
        }
        Format::DerivativeGain => "(raw - 8320) / 100",
        _ => "",
    }
}

/// Gives the numbers of the loops that have `var`.
fn loops_with(station: &Station, device: &dyn Device, var: Var) -> Vec<u16> {
    let displayed = station.loops.iter().filter(|info| info.has_display());
    let numbers = displayed.map(|info| info.number);
    numbers
        .filter(|&number| device.read(Code::Loop(var), number).is_some())
        .collect()
}

/// Whether the station has the point. One that a pointer register serves exists if it does for any
/// loop that the pointer may come to name.
pub(super) fn exists(station: &Station, device: &dyn Device, slot: Slot<'_, Code>) -> bool {
    match slot.point.source {
        ValueSource::Code(Code::Pointed(_, var)) => {
            !loops_with(station, device, var.element(slot.index)).is_empty()
        }
        _ => station
            .map
            .value(slot, &|code, index| device.read(code, index))
            .is_some(),
    }
}

/// Tells how a master reaches a point that a pointer register serves.
fn pointer_note(station: &Station, pointer: StoredRegister, loops: &[u16]) -> String {
    let source = ValueSource::Code(Code::Station(StationVar::Stored(pointer)));
    let mut slots = station.map.slots(None);
    let register = slots.find(|slot| slot.point.source == source);
    let name = register.map(|slot| slot.name()).unwrap_or_default();
    let numbers: Vec<String> = loops.iter().map(u16::to_string).collect();
    format!("; while {name} is {}", numbers.join(" or "))
}

fn station_tags(unit: &Unit, station: &Station) -> Vec<Tag> {
    let guard = station.lock();
    let loop_slots = station
        .loops
        .iter()
        .flat_map(|info| station.map.slots(Some(info.number)));
    let mut tags = Vec::new();
    for slot in loop_slots.chain(station.map.slots(None)) {
        if !exists(station, &*guard.device, slot) {
            continue;
        }
        let Some(mut tag) = Tag::new(unit, station.name_of(slot), slot) else {
            continue;
        };
        if let ValueSource::Code(Code::Pointed(pointer, var)) = slot.point.source {
            let loops = loops_with(station, &*guard.device, var.element(slot.index));
            tag.description += &pointer_note(station, pointer, &loops);
        }
        tag.access = guard.access(slot);
        tag.set_everyday(slot.point);
        tag.add_range(&guard, slot);
        tag.add_units(&guard, slot);
        tag.add_other_addresses(slot);
        if station.features.parameter_lockout.reads {
            tag.reads_locked_out = true;
            tag.description += "; reads are locked out";
        }
        tags.push(tag);
    }
    tags
}

/// Which blocks and ranges a real device has is not known, so these are all that its map has.
fn remote_tags(unit: &Unit, names: &RemoteMap) -> Vec<Tag> {
    let mut tags = Vec::new();
    for slot in names.slots() {
        if let Some(mut tag) = Tag::new(unit, names.name_of(slot), slot) {
            tag.set_everyday(slot.point);
            if matches!(slot.point.source, ValueSource::Code(Code::Percent(_))) {
                tag.units = "%".into();
            }
            tag.add_other_addresses(slot);
            tags.push(tag);
        }
    }
    tags
}

impl SimulatedPlant {
    /// Every point that exists and is on Modbus, by unit and address.
    pub fn tags(&self, only: Option<UnitId>) -> Result<Vec<Tag>, UnknownUnit> {
        let mut tags = Vec::new();
        for unit in self.select_units(only)? {
            if let Target::Module { map, .. } = &unit.target {
                tags.extend(
                    map.slots(None)
                        .filter_map(|slot| Tag::new(unit, slot.name(), slot)),
                );
            } else if let Some(station) = self.station(unit) {
                tags.extend(station_tags(unit, station));
            } else if let Some(points) = unit.remote_points() {
                tags.extend(remote_tags(unit, &points.names));
            }
        }
        tags.sort_by_key(|tag| (tag.unit_id, tag.table, tag.wire_address, tag.bit));
        Ok(tags)
    }
}
