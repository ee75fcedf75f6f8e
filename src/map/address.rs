//! Modbus addresses, written as the manuals write them.

use std::fmt::{self, Display};
use std::str::FromStr;

use strum::VariantArray;

use super::ADDRESSES;

/// The four Modbus tables, in the order of their first digits.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, strum::Display, strum::VariantArray,
)]
pub enum Table {
    #[strum(serialize = "coil")]
    Coils,
    #[strum(serialize = "discrete")]
    DiscreteInputs,
    #[strum(serialize = "input")]
    InputRegisters,
    #[strum(serialize = "holding")]
    HoldingRegisters,
}

impl Table {
    /// Returns the table whose addresses start with `digit`, as the 4 of 40201 does.
    pub fn from_digit(digit: &str) -> Option<Self> {
        Self::VARIANTS
            .iter()
            .copied()
            .find(|table| table.digit() == digit)
    }

    fn digit(self) -> &'static str {
        match self {
            Self::Coils => "0",
            Self::DiscreteInputs => "1",
            Self::InputRegisters => "3",
            Self::HoldingRegisters => "4",
        }
    }

    /// Returns what a message calls one address of the table.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Coils => "coil",
            Self::DiscreteInputs => "discrete input",
            Self::InputRegisters => "input register",
            Self::HoldingRegisters => "register",
        }
    }

    /// Returns the code of the function that reads it.
    pub fn read_function(self) -> u8 {
        match self {
            Self::Coils => 1,
            Self::DiscreteInputs => 2,
            Self::HoldingRegisters => 3,
            Self::InputRegisters => 4,
        }
    }

    /// Returns the other table of bits, or the other table of registers.
    pub fn sibling(self) -> Self {
        match self {
            Self::Coils => Self::DiscreteInputs,
            Self::DiscreteInputs => Self::Coils,
            Self::InputRegisters => Self::HoldingRegisters,
            Self::HoldingRegisters => Self::InputRegisters,
        }
    }

    pub fn holds_bits(self) -> bool {
        matches!(self, Self::Coils | Self::DiscreteInputs)
    }

    /// Returns the table that serves this one in a Section 7 station, which has only one table of
    /// bits and one of words (UM353-1, 6.1).
    pub fn folded(self) -> Self {
        if self.holds_bits() {
            Self::Coils
        } else {
            Self::HoldingRegisters
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Address {
    pub table: Table,
    /// It counts from 0, as on the wire: register 40201 has the offset 200.
    pub offset: usize,
}

#[derive(Debug, thiserror::Error)]
#[error("expected a coil such as 00296 or a register such as 40201, found {0:?}")]
pub struct InvalidAddress(String);

impl FromStr for Address {
    type Err = InvalidAddress;

    fn from_str(text: &str) -> Result<Self, InvalidAddress> {
        parse_address(text).ok_or_else(|| InvalidAddress(text.into()))
    }
}

fn parse_address(text: &str) -> Option<Address> {
    if !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (table, number) = match text.len() {
        // A coil may be written without its leading zeros.
        ..=4 => (Table::Coils, text),
        5 | 6 => {
            let (digit, number) = text.split_at(1);
            (Table::from_digit(digit)?, number)
        }
        _ => return None,
    };
    let number: usize = number.parse().ok()?;
    if !(1..=ADDRESSES).contains(&number) {
        return None;
    }
    Some(Address {
        table,
        offset: number - 1,
    })
}

impl Address {
    /// Returns the same offset in the [`Table::folded`] table.
    pub fn folded(self) -> Self {
        Self {
            table: self.table.folded(),
            ..self
        }
    }

    /// Returns the address that comes `count` after this one in its table.
    #[inline]
    pub fn plus(self, count: usize) -> Self {
        Self {
            offset: self.offset + count,
            ..self
        }
    }

    /// Returns the address that lies `distance` above or below this one, if its table has one.
    pub fn shifted(self, distance: isize) -> Option<Self> {
        let offset = self.offset.checked_add_signed(distance)?;
        (offset < ADDRESSES).then_some(Self { offset, ..self })
    }

    /// Returns the address as the manuals print it: 00296, 40201, 410001.
    pub fn number(self) -> String {
        format!("{}{:04}", self.table.digit(), self.offset + 1)
    }
}

impl Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.table.noun(), self.number())
    }
}
