//! What a master finds at each address of a unit, whether that is a station, an interface module or
//! a real device. Looking changes nothing: it feeds no watchdog and latches no trend.

use super::SimulatedPlant;
use super::piece;
use super::points::to_json;
use super::remote_points::RemotePoints;
use super::span::Span;
use super::tags::exists;
use super::unit::{Target, Unit};
use crate::device::Code;
use crate::lia::{ModuleCode, Station};
use crate::map::{Access, Address, Format, Group, Map, Slot, ValueSource, WordOrder};
use crate::modbus::UnitId;

#[derive(Clone, Copy)]
pub struct UnitMap<'a> {
    plant: &'a SimulatedPlant,
    unit: &'a Unit,
}

/// What stands at one address.
pub enum Content<'a> {
    /// The map does not have the address. A simulated unit refuses it.
    Outside,
    /// It has no point, and reads 0.
    Spare,
    /// Its point belongs to a loop or a block that the device does not have, and reads 0.
    Absent(MapPoint<'a>),
    Point(MapPoint<'a>),
}

/// A point where a request has found it.
#[derive(Clone, Copy)]
pub struct MapPoint<'a> {
    /// Its first address, in the table that was asked for.
    pub first: Address,
    /// How many coils or registers it takes.
    pub count: usize,
    pub format: Format,
    /// Nothing for a point whose words have no order to choose.
    pub order: Option<WordOrder>,
    owner: Owner<'a>,
}

#[derive(Clone, Copy)]
enum Owner<'a> {
    Station(&'a Station, Slot<'a, Code>),
    Module(Slot<'a, ModuleCode>),
    Remote(&'a RemotePoints, Slot<'a, Code>),
}

/// The name of a point, and what some words of a request or a reply make of it.
pub struct NamedValue {
    pub name: String,
    /// Null if the words are only a part of the point, or stand for no value.
    pub value: serde_json::Value,
}

impl SimulatedPlant {
    pub fn unit_map(&self, id: UnitId) -> Option<UnitMap<'_>> {
        let unit = self.unit(id.get())?;
        Some(UnitMap { plant: self, unit })
    }
}

impl<'a> UnitMap<'a> {
    pub fn id(self) -> UnitId {
        self.unit.id
    }

    /// Whether it is a real device. Its map, if it has one, may then know only some of its points.
    pub fn is_forwarded(self) -> bool {
        matches!(self.unit.target, Target::Remote { .. })
    }

    /// Whether it refuses what the port of a real 353 would.
    pub fn is_strict(self) -> bool {
        self.unit.strict
    }

    /// Whether it does so, or stands for a device that does.
    pub fn has_strict_limits(self) -> bool {
        self.unit.has_strict_limits()
    }

    /// Whether it may refuse a good write, because an injected fault keeps command blocks from its
    /// station or a script of its own is failing.
    pub fn is_at_fault(self) -> bool {
        self.station()
            .is_some_and(|station| station.fault.lock().is_some())
            || !self.plant.script_errors(self.id()).is_empty()
    }

    pub(super) fn station(self) -> Option<&'a Station> {
        self.plant.station(self.unit)
    }

    pub fn content(self, address: Address) -> Content<'a> {
        let order = self.unit.order;
        if let Some(station) = self.station() {
            let Some(slot) = station.map.at(address) else {
                return gap_in(&station.map, address);
            };
            let point = MapPoint::new(address, slot, order, Owner::Station(station, slot));
            if station.peek(|device| exists(station, device, slot)) {
                return Content::Point(point);
            }
            return Content::Absent(point);
        }
        if let Target::Module { map, .. } = &self.unit.target {
            return match map.at(address) {
                Some(slot) => {
                    Content::Point(MapPoint::new(address, slot, order, Owner::Module(slot)))
                }
                None => gap_in(map, address),
            };
        }
        let Some(points) = self.unit.remote_points() else {
            return Content::Outside;
        };
        match points.names.map.at(address) {
            Some(slot) => Content::Point(MapPoint::new(
                address,
                slot,
                order,
                Owner::Remote(points, slot),
            )),
            None => gap_in(&points.names.map, address),
        }
    }

    /// The first address of `span` that is outside the map.
    pub fn first_outside(self, span: Span) -> Option<Address> {
        let Span { first, count } = span;
        match (self.station(), &self.unit.target) {
            (Some(station), _) => station.map.first_outside(first, count),
            (None, Target::Module { map, .. }) => map.first_outside(first, count),
            (None, _) => match self.unit.remote_points() {
                Some(points) => points.names.map.first_outside(first, count),
                None => Some(first),
            },
        }
    }

    /// Finds the point that has the address, unless the device lacks it.
    pub fn point_at(self, address: Address) -> Option<MapPoint<'a>> {
        match self.content(address) {
            Content::Point(point) => Some(point),
            Content::Outside | Content::Spare | Content::Absent(_) => None,
        }
    }

    /// The points that the device has, and that lie wholly or partly in `span`.
    pub fn points_in(self, span: Span) -> impl Iterator<Item = MapPoint<'a>> {
        let mut next = span.first;
        std::iter::from_fn(move || {
            while next.offset < span.end().offset {
                if let Some(point) = self.point_at(next) {
                    next = point.end();
                    return Some(point);
                }
                next = next.plus(1);
            }
            None
        })
    }

    /// Decodes the data of a write, or of the reply to a read. A coil is the word 0 or 1. Spares
    /// and points that the device lacks are left out.
    pub fn values(self, first: Address, data: &[u16]) -> Vec<NamedValue> {
        if let Some(station) = self.station() {
            self.values_in(&station.map, first, data)
        } else if let Target::Module { map, .. } = &self.unit.target {
            self.values_in(map, first, data)
        } else if let Some(points) = self.unit.remote_points() {
            self.values_in(&points.names.map, first, data)
        } else {
            Vec::new()
        }
    }

    fn values_in<C>(self, map: &Map<C>, first: Address, data: &[u16]) -> Vec<NamedValue> {
        let mut values = Vec::new();
        for piece in piece::split(map, first, data) {
            let Some(point) = self.point_at(piece.first) else {
                continue;
            };
            let decoded = piece
                .whole(self.unit.order)
                .and_then(|whole| whole.slot.point.decode(&whole.words).ok());
            values.push(NamedValue {
                name: point.name(),
                value: decoded.map_or(serde_json::Value::Null, |value| {
                    to_json(point.format, value)
                }),
            });
        }
        values
    }

    /// The words that a read of `span` would give now. Gives nothing if the read would be refused,
    /// or if a real device has not been seen to give them all.
    pub fn words(self, span: Span) -> Option<Vec<u16>> {
        let Span { first, count } = span;
        let order = self.unit.order;
        let (words, outside) = if let Some(station) = self.station() {
            station.peek(|device| {
                let read = |code, index| device.read(code, index);
                station.map.read_and_check(first, count, order, read)
            })
        } else if let Target::Module { link, map } = &self.unit.target {
            let module = self.plant.links[*link].module.lock();
            map.read_and_check(first, count, order, |code, index| module.read(code, index))
        } else {
            let points = self.unit.remote_points()?;
            return span
                .addresses()
                .map(|address| points.last_word(address))
                .collect();
        };
        outside.is_none().then_some(words)
    }
}

/// Tells a spare from what is outside the map, at an address that has no point.
fn gap_in<C>(map: &Map<C>, address: Address) -> Content<'static> {
    match map.first_outside(address, 1) {
        Some(_) => Content::Outside,
        None => Content::Spare,
    }
}

impl<'a> MapPoint<'a> {
    /// `slot` is the word at `address`.
    fn new<C>(address: Address, slot: Slot<'_, C>, order: WordOrder, owner: Owner<'a>) -> Self {
        Self {
            first: Address {
                offset: address.offset - slot.word,
                ..address
            },
            count: slot.point.address_count(),
            format: slot.point.format,
            order: slot.point.order(order),
            owner,
        }
    }

    /// The name that it has everywhere, such as `TC2053.SF`.
    pub fn name(&self) -> String {
        match self.owner {
            Owner::Station(station, slot) => station.name_of(slot),
            Owner::Module(slot) => slot.name(),
            Owner::Remote(points, slot) => points.names.name_of(slot),
        }
    }

    /// The first address that its map gives it, which may be in another table than `first`.
    pub fn own_address(&self) -> Option<Address> {
        match self.owner {
            Owner::Station(_, slot) | Owner::Remote(_, slot) => slot.point.address_of(slot.index),
            Owner::Module(slot) => slot.point.address_of(slot.index),
        }
    }

    /// The address that follows its last.
    pub fn end(&self) -> Address {
        self.first.plus(self.count)
    }

    /// Whether it is a number of several registers.
    pub fn is_long_number(&self) -> bool {
        self.format.is_long()
    }

    /// As its map gives it.
    pub fn access(&self) -> Access {
        match self.owner {
            Owner::Station(_, slot) | Owner::Remote(_, slot) => slot.point.access,
            Owner::Module(slot) => slot.point.access,
        }
    }

    /// Its values at 0% and at 100%, if it is a loop's value in engineering units.
    pub fn range(&self) -> Option<[f64; 2]> {
        let (Owner::Station(station, _), Some((Code::Loop(var), index))) =
            (self.owner, self.code())
        else {
            return None;
        };
        station.peek(|device| device.percent_ends(var, index))
    }

    /// The number and the tag of its loop, as far as its station has them.
    pub fn in_loop(&self) -> Option<(u16, Option<&'a str>)> {
        let Owner::Station(station, slot) = self.owner else {
            return None;
        };
        let info = station
            .loops
            .iter()
            .find(|info| info.number == slot.index && info.has_display());
        (slot.point.group != Group::Device)
            .then(|| (slot.index, info.map(|info| info.tag.as_str())))
    }

    /// What the point is to its device, and the number of its loop or element. Nothing for a point
    /// of an interface module, a constant or a status word.
    pub fn code(&self) -> Option<(Code, u16)> {
        let (Owner::Station(_, slot) | Owner::Remote(_, slot)) = self.owner else {
            return None;
        };
        match slot.point.source {
            ValueSource::Code(code) => Some((code, slot.index)),
            ValueSource::Constant(_) | ValueSource::Bits(_) => None,
        }
    }
}
