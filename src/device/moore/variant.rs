//! What sets the 352 apart. We have no manual for it: these follow the 1771-LIA2's product data.

use std::ops::RangeInclusive;

use crate::map::MOST_LOOPS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variant {
    M352,
    M353,
}

impl Variant {
    pub fn most_loops(self) -> u16 {
        if self == Self::M352 { 2 } else { MOST_LOOPS }
    }

    /// Where loop `number` may have the first of its five channels. Station data comes before.
    pub fn first_channels(self, number: u16) -> RangeInclusive<u16> {
        match self {
            Self::M352 => 1 + 5 * number..=1 + 5 * number,
            Self::M353 => 8..=251,
        }
    }
}
