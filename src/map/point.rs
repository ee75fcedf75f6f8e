//! One row of a map.

use std::ops::RangeInclusive;

use super::{Address, Channel, Format, LinkAddress, MOST_LOOPS, Value, WordOrder, Words};
use crate::setting::named;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantArray)]
pub enum Access {
    #[strum(serialize = "r")]
    Read,
    #[strum(serialize = "rw")]
    ReadWrite,
    /// A command. It reads 0.
    #[strum(serialize = "w")]
    Write,
}

named!(Access);

/// Whose point it is: the device's, or that of each loop with one kind of operator display.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Group {
    Device,
    /// Every loop, of whatever kind.
    Every,
    Controller,
    Sequencer,
    Analog,
    Discrete,
    Pushbutton,
}

/// The kind of each loop of a station, from loop 1. One that is not configured counts as a controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kinds([Group; MOST_LOOPS as usize]);

impl Kinds {
    pub fn new(loops: impl IntoIterator<Item = (u16, Group)>) -> Self {
        let mut kinds = [Group::Controller; MOST_LOOPS as usize];
        loops.into_iter().for_each(|(number, group)| kinds[usize::from(number) - 1] = group);
        Self(kinds)
    }

    pub(super) fn has<C>(&self, point: &Point<C>, index: u16) -> bool {
        let of_its_kind = || self.0.get(usize::from(index) - 1) == Some(&point.group);
        point.indices.contains(&index) && (matches!(point.group, Group::Device | Group::Every) || of_its_kind())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Origin<C> {
    Code(C),
    Constant(Value),
    /// A status word: bit numbers, each with the position of its point in the map.
    Bits(Vec<(u8, usize)>),
}

#[derive(Clone, Debug)]
pub struct Point<C> {
    pub name: String,
    pub description: String,
    pub group: Group,
    pub origin: Origin<C>,
    pub format: Format,
    /// Of a text point.
    pub characters: usize,
    /// Overrides the device's.
    pub order: Option<WordOrder>,
    pub access: Access,
    /// The loop numbers, or the elements of an array, that have this point.
    pub indices: RangeInclusive<u16>,
    /// Of the first index.
    pub address: Option<Address>,
    pub stride: Option<usize>,
    /// Of index 1.
    pub link: Option<LinkAddress>,
    pub link_stride: u16,
    pub channel_stride: u16,
    /// Its link address is that of whichever loop the link's sequencer pointer names.
    pub pointed: bool,
    /// Reading it makes the device take a new copy of its trends.
    pub latch: bool,
    /// A second Modbus address for another point, whose link address it shares.
    pub alias: bool,
}

impl<C> Point<C> {
    pub fn words(&self) -> usize {
        self.format.words(self.characters)
    }

    /// Its registers or coils.
    pub fn addresses(&self) -> usize {
        if self.format == Format::Flags { 16 } else { self.words() }
    }

    pub fn writable(&self) -> bool {
        self.access != Access::Read
    }

    pub fn encode(&self, value: Value) -> Words {
        self.format.encode(value, self.characters)
    }

    pub fn decode(&self, words: &[u16]) -> Result<Value, String> {
        self.format.decode(words, self.characters)
    }

    /// Turns the point's words from link order to Modbus order, or back.
    pub fn arrange(&self, device: WordOrder, words: &mut [u16]) {
        if self.format.is_long() && self.order.unwrap_or(device) == WordOrder::LowFirst {
            words.reverse();
        }
    }

    pub fn address_of(&self, index: u16) -> Option<Address> {
        let steps = usize::from(index.checked_sub(*self.indices.start())?);
        self.address.map(|first| Address { offset: first.offset + steps * self.stride.unwrap_or(0), ..first })
    }

    pub fn link_of(&self, index: u16) -> Option<LinkAddress> {
        let (first, steps) = (self.link?, index.saturating_sub(1));
        let step = |from: u16, stride: u16| from.saturating_add(stride.saturating_mul(steps));
        let channel = match first.channel {
            Channel::Fixed(channel) => Channel::Fixed(step(channel, self.channel_stride)),
            relative => relative,
        };
        Some(LinkAddress { channel, parameter: step(first.parameter, self.link_stride), ..first })
    }

    /// The manual's name for one loop's or element's point: `L3SF`, `S001TIM`, `GLOBAL7`. In the name
    /// of an array, `#` stands for the digits of the index, and `?` for a hex digit that counts from 0.
    pub fn name_of(&self, index: u16) -> String {
        let (name, width) = (&self.name, self.name.matches('#').count());
        match self.group {
            Group::Device if width > 0 => name.replace(&"#".repeat(width), &format!("{index:0width$}")),
            Group::Device if name.contains('?') => name.replace('?', &format!("{:X}", index - 1)),
            Group::Device if self.indices.len() == 1 => name.clone(),
            Group::Device => format!("{name}{index}"),
            _ => format!("L{index}{name}"),
        }
    }

    /// The key of a link word: channels that the map does not fix are told apart by the index.
    pub(super) fn link_key(link: LinkAddress, index: u16) -> (u16, Channel, u16) {
        (if matches!(link.channel, Channel::Fixed(_)) { 0 } else { index }, link.channel, link.parameter)
    }
}
