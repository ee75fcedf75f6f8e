//! A point of a map: its name, where its value comes from, and its addresses.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{
    Address, Channel, Format, Group, LinkAddress, LoopKinds, MAX_LOOPS, Value, WORD_BITS, WordOrder,
};
use crate::setting::deserialize_by_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantArray)]
pub enum Access {
    #[strum(serialize = "r")]
    Read,
    #[strum(serialize = "rw")]
    ReadWrite,
    /// The point is a command, and reads 0.
    #[strum(serialize = "w")]
    Write,
}

deserialize_by_name!(Access);

#[derive(Clone, Debug, PartialEq)]
pub enum ValueSource<C> {
    /// The device gives the value for this code.
    Code(C),
    /// The map gives the value. It is boxed because a value is large, and few points have one.
    Constant(Box<Value>),
    /// The point is a status word, whose bits are other points.
    Bits(Vec<StatusBit>),
}

/// One bit of a status word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StatusBit {
    pub bit: u8,
    /// The position in the map of the point that the bit shows.
    pub position: usize,
}

/// One row of a map. It stands for one value for each of its `indices`.
#[derive(Clone, Debug)]
pub struct Point<C> {
    pub name: String,
    pub description: Arc<str>,
    pub group: Group,
    pub source: ValueSource<C>,
    pub format: Format,
    /// The length of a text. Other formats ignore it.
    pub characters: usize,
    /// This overrides the device's word order.
    pub order: Option<WordOrder>,
    pub access: Access,
    /// The loop numbers, or the elements of an array, that have this point.
    pub indices: RangeInclusive<u16>,
    /// The Modbus address for the first of `indices`.
    pub address: Option<Address>,
    /// An input register that shows the point too, for the first of `indices`. Function 04 reads it
    /// there in place of the holding register of the same number.
    pub input_address: Option<Address>,
    /// What each further index adds to the Modbus address.
    pub stride: Option<usize>,
    /// The link address for index 1, even if `indices` start later.
    pub link: Option<LinkAddress>,
    /// What each further index adds to the link parameter.
    pub link_stride: u16,
    /// What each further index adds to a fixed channel.
    pub channel_stride: u16,
    /// Its link address serves whichever loop the link's sequencer pointer, LSLCP, names.
    pub pointed: bool,
    /// Reading it makes the device take a new copy of its trends.
    pub latch: bool,
    /// It is a second Modbus address for another point, whose link address it shares.
    pub alias: bool,
    /// Only a station with Ethernet peer blocks has it.
    pub ethernet: bool,
    /// A map may replace the device's value with a constant.
    pub replaceable: bool,
    pub generic: Option<Arc<GenericDetails>>,
}

/// What only a point of a generic device has.
#[derive(Clone, Debug, PartialEq)]
pub struct GenericDetails {
    /// The value is the number in the registers times `scale`, plus `offset`.
    pub scale: f64,
    pub offset: f64,
    pub units: String,
    /// Only for a point that is part of a register.
    pub bits: Option<BitRange>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BitRange {
    /// Counted from 0.
    pub lowest_bit: u8,
    pub width: u8,
}

impl BitRange {
    /// Returns the number that these bits of a register hold.
    pub fn extract(self, word: u16) -> u16 {
        (word >> self.lowest_bit) & (u16::MAX >> (WORD_BITS - usize::from(self.width)))
    }
}

impl<C> Point<C> {
    /// Makes a point that is read-only and has no address.
    pub fn new(name: String, group: Group, origin: ValueSource<C>, format: Format) -> Self {
        let last_index = if group == Group::Device { 1 } else { MAX_LOOPS };
        Self {
            name,
            description: Arc::default(),
            group,
            source: origin,
            format,
            characters: 0,
            order: None,
            access: Access::Read,
            indices: 1..=last_index,
            address: None,
            input_address: None,
            stride: None,
            link: None,
            link_stride: 0,
            channel_stride: 0,
            pointed: false,
            latch: false,
            alias: false,
            ethernet: false,
            replaceable: false,
            generic: None,
        }
    }

    /// Returns how many words its value takes.
    pub fn words(&self) -> usize {
        self.format.words(self.characters)
    }

    /// Returns how many registers or coils it takes on Modbus.
    pub fn address_count(&self) -> usize {
        if self.format == Format::Flags {
            WORD_BITS
        } else {
            self.words()
        }
    }

    pub fn writable(&self) -> bool {
        self.access != Access::Read
    }

    /// Returns the width in bits of a point that is only part of a register.
    pub(super) fn bit_field_width(&self) -> Option<u8> {
        Some(self.generic.as_ref()?.bits?.width)
    }

    /// Whether loop or element `index` has this point, in a station whose loops are of `kinds`.
    pub(super) fn exists_for(&self, index: u16, kinds: &LoopKinds) -> bool {
        self.indices.contains(&index)
            && kinds.has_points_of(self.group, index)
            && (!self.ethernet || kinds.has_ethernet)
    }

    /// Returns the first Modbus address of the point for loop or element `index`.
    pub fn address_of(&self, index: u16) -> Option<Address> {
        self.stepped(self.address?, index)
    }

    /// Returns the first input register of the point for element `index`, if it has its own.
    pub fn input_address_of(&self, index: u16) -> Option<Address> {
        self.stepped(self.input_address?, index)
    }

    fn stepped(&self, first: Address, index: u16) -> Option<Address> {
        let steps = usize::from(index.checked_sub(*self.indices.start())?);
        Some(first.plus(steps * self.stride.unwrap_or(0)))
    }

    /// Returns the first link address of the point for loop or element `index`.
    pub fn link_of(&self, index: u16) -> Option<LinkAddress> {
        let first = self.link?;
        let steps = index.saturating_sub(1);
        // Saturating leaves an address that is too high for the map's checks to report.
        let advance = |start: u16, stride: u16| start.saturating_add(stride.saturating_mul(steps));
        let channel = match first.channel {
            Channel::Fixed(channel) => Channel::Fixed(advance(channel, self.channel_stride)),
            relative => relative,
        };
        Some(LinkAddress {
            channel,
            parameter: advance(first.parameter, self.link_stride),
            bit: first.bit,
        })
    }

    /// Returns the manual's name for one loop's or element's point: `L3SF`, `S001TIM`, `GLOBAL7`.
    ///
    /// In the name of an array, each `#` stands for a digit of the index, and `?` for a hex digit
    /// that counts from 0.
    pub fn name_of(&self, index: u16) -> String {
        let name = &self.name;
        if self.group != Group::Device {
            return format!("L{index}{name}");
        }
        let digits = name.matches('#').count();
        if digits > 0 {
            name.replace(&"#".repeat(digits), &format!("{index:0digits$}"))
        } else if name.contains('?') {
            name.replace('?', &format!("{:X}", index - 1))
        } else if self.indices.len() == 1 {
            name.clone()
        } else {
            format!("{name}{index}")
        }
    }
}
