//! A point as a master that knows nothing of the 353 sees it.

use super::error::Omission;
use crate::gateway::Tag;
use crate::map::{Access, Address, BitRange, Format, Table, WordOrder};
use crate::setting::{Unprintable, printable};

/// JavaScript's `toFixed` is certain to take this many.
const MAX_DECIMALS: f64 = 20.0;

#[derive(Clone)]
pub struct Point {
    pub name: String,
    /// As the plant file numbers it.
    pub unit: u8,
    /// The id under which the listener serves the unit.
    pub id: u8,
    pub address: Address,
    /// How many registers or coils it takes.
    pub count: usize,
    /// It is `Bool` only for a coil, a discrete input or one bit, and never one of the 353's codes.
    pub format: Format,
    pub bits: Option<BitRange>,
    /// For a text or one word, it only says whether the bytes are swapped.
    pub order: WordOrder,
    pub scale: f64,
    pub offset: f64,
    pub writable: bool,
    pub units: String,
    pub description: String,
    pub max_read: Option<usize>,
}

impl Point {
    /// For a word of coils, this is the first coil.
    pub fn new(tag: &Tag, id: u8) -> Result<Self, Omission> {
        if tag.reads_locked_out {
            return Err(Omission::ReadsLockedOut);
        }
        if tag.format.has_several_bands() {
            return Err(Omission::TuningCode);
        }
        let format = match tag.format {
            _ if tag.table.holds_bits() => Format::Bool,
            Format::Bool if tag.bit.is_none() => Format::U16,
            other => other.plain(),
        };
        let order = match tag.order {
            Some(order) if format.is_long() => order,
            Some(WordOrder::HighFirstSwapped | WordOrder::LowFirstSwapped) => {
                WordOrder::HighFirstSwapped
            }
            _ => WordOrder::HighFirst,
        };
        // Modbus has no function that writes the other two tables.
        let is_output = matches!(tag.table, Table::Coils | Table::HoldingRegisters);
        Ok(Self {
            name: printable(&tag.name, Unprintable::Blank),
            unit: tag.unit_id,
            id,
            address: tag.first_address(),
            count: format.words(tag.characters.unwrap_or(0)),
            format,
            bits: tag.bit.map(|lowest_bit| BitRange {
                lowest_bit,
                width: tag.width.unwrap_or(1),
            }),
            order,
            scale: tag.scale.unwrap_or(1.0),
            offset: tag.offset.unwrap_or(0.0),
            writable: is_output && tag.access != Access::Read,
            units: printable(&tag.units, Unprintable::Blank),
            description: printable(&tag.description, Unprintable::Blank),
            max_read: tag.max_read,
        })
    }

    /// The offset that follows its last.
    pub fn end(&self) -> usize {
        self.address.offset + self.count
    }

    pub fn is_scaled(&self) -> bool {
        self.scale != 1.0 || self.offset != 0.0
    }

    pub fn is_float(&self) -> bool {
        matches!(self.format, Format::F32 | Format::F64)
    }

    /// The bit's number, if the point is one bit of a register. Wider fields are refused.
    pub fn single_bit(&self) -> Result<Option<u8>, Omission> {
        let Some(bits) = self.bits else {
            return Ok(None);
        };
        if bits.width > 1 || self.is_scaled() || self.order != WordOrder::HighFirst {
            return Err(Omission::Bits);
        }
        Ok(Some(bits.lowest_bit))
    }

    /// The decimal places that show every step of a scaled integer.
    pub fn decimals(&self) -> u8 {
        let of_one_step = (-self.scale.abs().log10()).ceil().clamp(0.0, MAX_DECIMALS) as u8;
        // A scale such as 0.125 is shown in full, and one that never ends gets one more place.
        let is_enough = |decimals: &u8| {
            [self.scale, self.offset].iter().all(|number| {
                let shifted = number * 10_f64.powi((*decimals).into());
                (shifted - shifted.round()).abs() < 1e-6
            })
        };
        (of_one_step..=of_one_step + 3)
            .find(is_enough)
            .unwrap_or(of_one_step + 1)
    }
}

/// Writes a number so that YAML and TOML both take it for a float.
pub fn float_literal(number: f64) -> String {
    if number.fract() == 0.0 {
        format!("{number:.1}")
    } else {
        number.to_string()
    }
}

/// Quotes a printable text for YAML or TOML, which both have JSON's escapes.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
