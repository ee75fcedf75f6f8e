//! A compiled map, and how points are found in it. Finding an address is one index into a flat
//! table.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::{ADDRESSES, Address, Channel, Group, LoopKinds, Point, Table, ValueSource};

/// What a compiled map holds for one address. It is kept small, since a table may have 65,536.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TableEntry {
    /// The address is not in the map.
    Outside,
    /// The address is in one of the map's areas but has no point, and reads 0.
    Spare,
    /// This is a [`Slot`] whose point is given by its position in the map.
    Word { position: u16, index: u16, word: u8 },
}

/// Identifies one word on the link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LinkKey {
    /// It tells apart the channels that the map does not fix, and is 0 for a fixed one.
    index: u16,
    channel: Channel,
    parameter: u16,
}

impl LinkKey {
    pub fn new(channel: Channel, parameter: u16, index: u16) -> Self {
        let is_fixed = matches!(channel, Channel::Fixed(_));
        Self {
            index: if is_fixed { 0 } else { index },
            channel,
            parameter,
        }
    }
}

/// One word of one loop's or element's point.
#[derive(Debug)]
pub struct Slot<'a, C> {
    pub point: &'a Point<C>,
    /// The number of the loop or element.
    pub index: u16,
    /// Which of the point's registers, coils or link parameters it is, counted from 0.
    pub word: usize,
}

// Deriving these would require `C` to be `Copy` too.
impl<C> Clone for Slot<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for Slot<'_, C> {}

impl<C> Slot<'_, C> {
    pub fn name(&self) -> String {
        self.point.name_of(self.index)
    }
}

/// How a device uses the four Modbus tables.
#[derive(Clone, Copy, Debug, Default)]
pub struct TableLayout {
    /// Whether inputs have tables of their own, apart from coils and holding registers.
    pub separate_inputs: bool,
    /// Whether every unused address reads 0.
    pub unused_read_zero: bool,
}

/// A map that is compiled for one arrangement of loop kinds.
#[derive(Debug)]
pub struct Map<C> {
    pub(super) loop_kinds: LoopKinds,
    pub(super) points: Vec<Point<C>>,
    /// Indexed by [`Table`] and then by offset. Each ends at the last address that is in the map.
    pub(super) tables: [Vec<TableEntry>; 4],
    pub(super) layout: TableLayout,
    pub(super) link_words: HashMap<LinkKey, TableEntry>,
    /// The offsets of the registers of [`Point::latch`] points, in ascending order.
    pub(super) latching_registers: Vec<usize>,
    /// The points of [`Group::Device`] by name. It is filled when one is first asked for.
    pub(super) device_points: OnceLock<HashMap<String, TableEntry>>,
}

impl<C> Map<C> {
    pub(super) fn slot(&self, entry: TableEntry) -> Option<Slot<'_, C>> {
        let TableEntry::Word {
            position,
            index,
            word,
        } = entry
        else {
            return None;
        };
        Some(Slot {
            point: &self.points[usize::from(position)],
            index,
            word: word.into(),
        })
    }

    /// Returns the entries that serve requests to `table`.
    fn entries(&self, table: Table) -> &[TableEntry] {
        // A Section 7 station has input registers of its own only if a point has an input address.
        let is_separate = self.layout.separate_inputs || !self.tables[table as usize].is_empty();
        let table = if is_separate { table } else { table.folded() };
        &self.tables[table as usize]
    }

    /// Returns the entries of `count` addresses from `first`, or fewer if the table ends there.
    pub(super) fn entries_from(&self, first: Address, count: usize) -> &[TableEntry] {
        let entries = self.entries(first.table);
        let from_first = entries.get(first.offset..).unwrap_or_default();
        from_first.get(..count).unwrap_or(from_first)
    }

    /// Returns the first of `count` addresses from `first` that is outside the map.
    pub fn first_outside(&self, first: Address, count: usize) -> Option<Address> {
        let inside = if self.layout.unused_read_zero {
            ADDRESSES.saturating_sub(first.offset)
        } else {
            let entries = self.entries_from(first, count);
            let is_outside = |entry: &TableEntry| matches!(entry, TableEntry::Outside);
            entries.iter().position(is_outside).unwrap_or(entries.len())
        };
        (inside < count).then_some(first.plus(inside))
    }

    /// Whether a read of `count` addresses from `first` includes a [`Point::latch`] point.
    pub fn latches(&self, first: Address, count: usize) -> bool {
        if first.table.holds_bits() {
            return false;
        }
        let registers = &self.latching_registers;
        let next = registers.partition_point(|&offset| offset < first.offset);
        registers
            .get(next)
            .is_some_and(|&offset| offset < first.offset + count)
    }

    /// Returns a point by its position in the list that the map was compiled from.
    pub fn point(&self, position: usize) -> &Point<C> {
        &self.points[position]
    }

    /// Returns `None` for an address that is spare or outside the map.
    pub fn at(&self, address: Address) -> Option<Slot<'_, C>> {
        let entry = self.entries(address.table).get(address.offset)?;
        self.slot(*entry)
    }

    /// Finds a word by its link address. `index` is the number of the loop that the channel belongs
    /// to, or of a global data block's channel.
    pub fn slot_on_link(
        &self,
        channel: Channel,
        parameter: u16,
        index: u16,
    ) -> Option<Slot<'_, C>> {
        let key = LinkKey::new(channel, parameter, index);
        self.slot(*self.link_words.get(&key)?)
    }

    /// Returns the first word of each point of a loop, or without a loop, of the device.
    pub fn slots(&self, loop_number: Option<u16>) -> impl Iterator<Item = Slot<'_, C>> {
        self.first_words(loop_number)
            .filter_map(|entry| self.slot(entry))
    }

    fn first_words(&self, loop_number: Option<u16>) -> impl Iterator<Item = TableEntry> {
        let wants_device = loop_number.is_none();
        let points = (0..=u16::MAX)
            .zip(&self.points)
            .filter(move |(_, point)| (point.group == Group::Device) == wants_device);
        points.flat_map(move |(position, point)| {
            let indices = match loop_number {
                Some(number) => number..=number,
                None => point.indices.clone(),
            };
            indices
                .filter(|&index| point.exists_for(index, &self.loop_kinds))
                .map(move |index| TableEntry::Word {
                    position,
                    index,
                    word: 0,
                })
        })
    }

    /// Finds one of [`Map::slots`] by name. A loop's point goes by its name without the loop, such
    /// as `SF`, and an element of an array by its full name, such as `GLOBAL7`.
    pub fn slot_named(&self, name: &str, loop_number: Option<u16>) -> Option<Slot<'_, C>> {
        if loop_number.is_some() {
            return self.slots(loop_number).find(|slot| slot.point.name == name);
        }
        self.slot(*self.device_points_by_name().get(name)?)
    }

    /// Returns the names of the points that belong to no loop, in no order.
    pub fn device_point_names(&self) -> impl Iterator<Item = &str> {
        self.device_points_by_name().keys().map(String::as_str)
    }

    fn device_points_by_name(&self) -> &HashMap<String, TableEntry> {
        self.device_points.get_or_init(|| {
            self.first_words(None)
                .filter_map(|entry| Some((self.slot(entry)?.name(), entry)))
                .collect()
        })
    }

    /// Returns the points that make up a status word, each with its bit number.
    pub fn bits<'a>(&'a self, word: Slot<'a, C>) -> impl Iterator<Item = (u8, Slot<'a, C>)> {
        let status_bits = match &word.point.source {
            ValueSource::Bits(status_bits) => &status_bits[..],
            ValueSource::Code(_) | ValueSource::Constant(_) => &[],
        };
        status_bits.iter().map(move |status_bit| {
            let point = &self.points[status_bit.position];
            (status_bit.bit, Slot { point, ..word })
        })
    }
}
