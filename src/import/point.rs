//! A point that has been read from a list, and how it is written as a row of a map.

use std::fmt::{self, Display};
use std::ops::Range;

use crate::map::{Access, Address, Format, WORD_BITS, WordOrder};
use crate::setting::{Unprintable, printable};

/// The words that YAML does not read as text.
const YAML_KEYWORDS: [&str; 3] = ["true", "false", "null"];

/// No real units are longer.
const MAX_REPEATED_UNITS: usize = 32;

#[derive(Clone)]
pub struct ImportedPoint {
    pub name: String,
    pub address: Address,
    pub bit_field: Option<BitField>,
    pub format: Format,
    /// The length of a text, and 0 for any other format.
    pub characters: usize,
    pub order: Option<WordOrder>,
    pub scaling: Scaling,
    pub units: String,
    pub access: Access,
    pub description: String,
    /// What it holds at time zero, as YAML.
    pub value: Option<String>,
}

/// A part of a register.
#[derive(Clone, Copy)]
pub struct BitField {
    pub lowest: usize,
    pub width: usize,
}

impl BitField {
    pub fn bits(self) -> Range<usize> {
        self.lowest..self.lowest + self.width
    }
}

/// The value is the number in the registers times `scale`, plus `offset`.
#[derive(Clone, Copy, PartialEq)]
pub struct Scaling {
    pub scale: f64,
    pub offset: f64,
}

impl Scaling {
    pub const NONE: Self = Self {
        scale: 1.0,
        offset: 0.0,
    };
}

impl ImportedPoint {
    /// Returns how many coils or registers it takes.
    pub fn address_count(&self) -> usize {
        if self.format == Format::Flags {
            WORD_BITS
        } else {
            self.format.words(self.characters)
        }
    }

    /// Gives one of a row of such points. Only the first has the description, which may be long.
    pub fn element(&self, index: usize) -> Self {
        Self {
            name: format!("{}_{}", self.name, index + 1),
            address: self.address.plus(index * self.address_count()),
            description: if index == 0 {
                self.description.clone()
            } else {
                String::new()
            },
            units: self.units.chars().take(MAX_REPEATED_UNITS).collect(),
            value: None,
            ..*self
        }
    }

    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        (0..self.address_count()).map(|count| self.address.plus(count))
    }

    /// Whether it is a number of several words whose row does not give their order.
    pub fn lacks_word_order(&self) -> bool {
        self.format.is_long() && self.order.is_none()
    }
}

/// Writes a YAML mapping on one line, without the keys that have their default values.
impl Display for ImportedPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{name: {}", yaml_text(&self.name))?;
        write!(f, ", address: {}", self.address.number())?;
        if let Some(BitField { lowest, width }) = self.bit_field {
            write!(f, ", bit: {lowest}")?;
            if width > 1 {
                write!(f, ", width: {width}")?;
            }
        }
        write!(f, ", type: {}", self.format)?;
        if self.characters > 0 {
            write!(f, ", length: {}", self.characters)?;
        }
        if let Some(order) = self.order {
            write!(f, ", order: {order}")?;
        }
        // The debug form of a float has an exponent where the plain one would be very long.
        let Scaling { scale, offset } = self.scaling;
        if scale != 1.0 {
            write!(f, ", scale: {scale:?}")?;
        }
        if offset != 0.0 {
            write!(f, ", offset: {offset:?}")?;
        }
        if !self.units.is_empty() {
            write!(f, ", units: {}", yaml_text(&self.units))?;
        }
        if self.access != Access::Read {
            write!(f, ", access: {}", self.access)?;
        }
        if let Some(value) = &self.value {
            write!(f, ", value: {value}")?;
        }
        if !self.description.is_empty() {
            write!(f, ", description: {}", yaml_text(&self.description))?;
        }
        f.write_str("}")
    }
}

/// Puts `text` in quotes, unless YAML would read it as the same text without them.
pub fn yaml_text(text: &str) -> String {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || " _.-/%".contains(c);
    let is_keyword = YAML_KEYWORDS
        .iter()
        .any(|keyword| text.eq_ignore_ascii_case(keyword));
    let starts_with_letter = text.starts_with(|c: char| c.is_ascii_alphabetic());
    if starts_with_letter && text.chars().all(is_safe) && !is_keyword {
        return text.into();
    }
    // A JSON string is also a YAML string.
    serde_json::Value::from(printable(text, Unprintable::Blank)).to_string()
}
