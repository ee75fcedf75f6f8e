//! Converts between a point's value and its words, with the point's scale and word order.
//!
//! Words are in link order, the most significant first, until [`Point::reorder_words`] reorders them.

use serde_json::Value as Json;

use super::format::{decode_verbatim, encode_verbatim, join_words};
use super::{DecodeError, Format, Point, Value, WORD_BITS, WordOrder, Words};
use crate::sim::SignalType;

/// A value that a point's words cannot stand for.
#[derive(Debug, thiserror::Error)]
pub enum DoesNotFit {
    #[error("{given} does not fit: expected at most {characters} characters of printable ASCII")]
    Text { given: Json, characters: usize },
    #[error("{given} does not fit a point of type {format}")]
    Number { given: Json, format: Format },
}

impl<C> Point<C> {
    /// A value that the point cannot hold becomes the nearest that it can.
    #[inline]
    pub fn encode(&self, value: Value) -> Words {
        if let Value::Text(text) = &value
            && self.keeps_padding()
        {
            return encode_verbatim(text, self.words());
        }
        self.format.encode(self.unscaled(value), self.characters)
    }

    /// Returns what [`Point::encode`] does, joined into one integer. The point must not be a text.
    #[inline(always)]
    pub(super) fn encode_number(&self, value: &Value) -> u64 {
        match *value {
            Value::Number(number) => self.format.encode_number(self.unscaled_number(number)),
            Value::Exact { bits, .. } => bits,
            Value::Text(_) => join_words(&self.encode(*value)),
        }
    }

    /// A generic device's number keeps its bits and its text keeps its padding, so that both read
    /// back as written.
    pub fn decode(&self, words: &[u16]) -> Result<Value, DecodeError> {
        if self.keeps_padding() {
            return decode_verbatim(words, self.characters);
        }
        let value = self.format.decode(words, self.characters)?;
        let (Value::Number(mut number), Some(details)) = (value, &self.generic) else {
            return Ok(value);
        };
        // Both steps go through decimal text to get the digits that were meant: 0.3, and neither
        // the nearest f32 to it nor three times the nearest double to 0.1.
        if self.format == Format::F32 {
            number = (number as f32).to_string().parse().unwrap_or(number);
        }
        if self.is_scaled() {
            let scaled = number * details.scale + details.offset;
            number = format!("{scaled:.13e}").parse().unwrap_or(number);
        }
        Ok(Value::Exact {
            bits: join_words(words),
            number,
        })
    }

    /// Returns the words for a value that a person gives. Unlike [`Point::encode`], it refuses a
    /// value that they cannot stand for.
    pub fn parse(&self, given: &Json) -> Result<Words, DoesNotFit> {
        if let Some(words) = self.encode_json(given)
            && self.fits_bit_field(words[0])
        {
            return Ok(words);
        }
        let given = given.clone();
        Err(match self.format {
            Format::Text => DoesNotFit::Text {
                given,
                characters: self.characters,
            },
            format => DoesNotFit::Number { given, format },
        })
    }

    fn encode_json(&self, given: &Json) -> Option<Words> {
        // A double cannot hold every 64-bit integer, so those do not pass through one.
        let is_64_bit = matches!(self.format, Format::U64 | Format::I64);
        if is_64_bit && (given.is_i64() || given.is_u64()) && !self.is_scaled() {
            let bits = match self.format {
                Format::I64 => given.as_i64()?.cast_unsigned(),
                _ => given.as_u64()?,
            };
            return Some(self.encode(Value::Exact { bits, number: 0.0 }));
        }
        let value = match given {
            Json::Bool(on) => Value::from(*on),
            Json::Number(number) => Value::from(number.as_f64()?),
            Json::String(text) if text.len() <= self.characters => Value::from(text.as_str()),
            _ => return None,
        };
        if matches!(value, Value::Text(_)) && self.keeps_padding() {
            let words = self.encode(value);
            return self.decode(&words).is_ok().then_some(words);
        }
        // Undoing a scale seldom gives a whole number.
        let may_round = self.is_scaled();
        self.format
            .encode_checked(self.unscaled(value), self.characters, may_round)
    }

    /// Any word fits a point that has whole registers.
    fn fits_bit_field(&self, word: u16) -> bool {
        let width = self.bit_field_width().map_or(WORD_BITS, usize::from);
        u32::from(word) >> width == 0
    }

    fn keeps_padding(&self) -> bool {
        self.format == Format::Text && self.generic.is_some()
    }

    /// What an expression takes a point for that is not a text.
    pub fn signal_type(&self) -> SignalType {
        match self.format {
            Format::Bool => SignalType::Bit,
            Format::F32 | Format::F64 => SignalType::Real,
            format if format.is_coded() || self.is_scaled() => SignalType::Real,
            _ => SignalType::Integer,
        }
    }

    fn is_scaled(&self) -> bool {
        self.generic
            .as_ref()
            .is_some_and(|details| details.scale != 1.0 || details.offset != 0.0)
    }

    /// Turns a value in engineering units into the number that the registers hold.
    fn unscaled(&self, value: Value) -> Value {
        match value {
            Value::Number(number) => Value::Number(self.unscaled_number(number)),
            _ => value,
        }
    }

    fn unscaled_number(&self, number: f64) -> f64 {
        match &self.generic {
            Some(details) => (number - details.offset) / details.scale,
            None => number,
        }
    }

    /// Returns the word order that applies to the point, or `None` where none does. The device's
    /// order applies only to numbers of several words.
    pub fn order(&self, device_order: WordOrder) -> Option<WordOrder> {
        if matches!(self.format, Format::Bool | Format::Flags) {
            return None;
        }
        self.order.or(self.format.is_long().then_some(device_order))
    }

    /// Turns the point's words from link order to Modbus order, or back.
    #[inline]
    pub fn reorder_words(&self, device_order: WordOrder, words: &mut [u16]) {
        let Some(order) = self.order(device_order) else {
            return;
        };
        // The words of a text stay in reading order.
        if self.format.is_long() && order.puts_low_word_first() {
            words.reverse();
        }
        for word in words {
            *word = order.arrange(*word);
        }
    }
}
