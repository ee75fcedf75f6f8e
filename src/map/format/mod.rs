//! Number and text formats, and how each turns a value into words (UM353-1, 7.2).

mod band;
mod scale;
#[cfg(test)]
mod tests;

use arrayvec::ArrayVec;

use super::{MAX_CHARACTERS, Value, WORD_BITS};
use crate::setting::deserialize_by_name;
use band::Band;

const MAX_BCD: u32 = 9999;
const MAX_BCD32: u32 = 99_999_999;

/// One point's words, the most significant first.
pub type Words = ArrayVec<u16, { MAX_CHARACTERS / 2 }>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Format {
    Bool,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
    /// Four digits of binary-coded decimal.
    Bcd,
    /// Eight digits of binary-coded decimal.
    Bcd32,
    /// Two ASCII characters to a word, padded with spaces.
    Text,
    /// A status word, made of the points whose link addresses are its bits.
    Bits,
    /// A word on the link, and 16 coils on Modbus.
    Flags,
    // The rest are the 353's own codes, each in one word.
    Percent,
    Minutes,
    Ratio,
    Bias,
    Gain,
    Integral,
    Derivative,
    DerivativeGain,
}

deserialize_by_name!(Format);

/// Why words stand for no value.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum DecodeError {
    #[error("{0} is not a finite number")]
    NotFinite(f64),
    #[error("{0:04X}H is not BCD")]
    NotBcd(u64),
    #[error("{0:04X}H is outside the point's codes")]
    UnknownCode(u16),
    #[error("{0} words do not fit the point")]
    WordCount(usize),
    #[error(
        "\"{}\" is not printable ASCII of at most {characters} characters",
        bytes.escape_ascii()
    )]
    NotAscii { bytes: Vec<u8>, characters: usize },
}

/// Returns the code of [`Format::Percent`] that is nearest to `percent`.
pub fn percent_code(percent: f64) -> u16 {
    band::PERCENT.nearest_code(percent)
}

/// Returns the percentage that a code of [`Format::Percent`] stands for.
pub fn percent_of(code: u16) -> f64 {
    band::PERCENT.number(code)
}

impl Format {
    /// Returns the bands of a format that is one unsigned word, and none for any other.
    fn bands(self) -> &'static [Band] {
        match self {
            Self::Bool
            | Self::I16
            | Self::U32
            | Self::I32
            | Self::U64
            | Self::I64
            | Self::F32
            | Self::F64
            | Self::Bcd
            | Self::Bcd32
            | Self::Text => &[],
            Self::U16 | Self::Bits | Self::Flags => &[band::WORD],
            Self::Percent => &[band::PERCENT],
            Self::Minutes => &[band::MINUTES],
            Self::Ratio => &[band::RATIO],
            Self::Bias => &[band::BIAS],
            Self::Gain => &band::GAIN,
            Self::Integral => &band::INTEGRAL,
            Self::Derivative => &band::DERIVATIVE,
            Self::DerivativeGain => &[band::DERIVATIVE_GAIN],
        }
    }

    /// Whether it is one of the 353's own codes.
    pub fn is_coded(self) -> bool {
        self.bands().first().is_some_and(Band::has_offset)
    }

    /// Whether it is one of the tuning codes, which carry their range in the top four bits.
    pub fn is_ranged(self) -> bool {
        matches!(
            self,
            Self::Gain | Self::Integral | Self::Derivative | Self::DerivativeGain
        )
    }

    /// Returns the format as a master sees it that knows nothing of the 353: codes and status words
    /// are plain words.
    pub fn plain(self) -> Self {
        if self.bands().is_empty() {
            self
        } else {
            Self::U16
        }
    }

    /// Whether it is a number of several words.
    pub fn is_long(self) -> bool {
        self.words(0) > 1
    }

    /// Returns how many words a value takes. `characters` counts only for text.
    pub fn words(self, characters: usize) -> usize {
        match self {
            Self::U32 | Self::I32 | Self::F32 | Self::Bcd32 => 2,
            Self::U64 | Self::I64 | Self::F64 => 4,
            Self::Text => characters.div_ceil(2),
            _ => 1,
        }
    }

    /// Returns how many addresses a number takes, and `None` for a text or a word of coils.
    pub(super) fn number_registers(self) -> Option<usize> {
        match self {
            Self::Text | Self::Flags => None,
            _ => Some(self.words(0)),
        }
    }

    /// A value that the format cannot hold becomes the nearest that it can.
    #[inline]
    pub fn encode(self, value: Value, characters: usize) -> Words {
        let bits = match (self, value) {
            (Self::Text, Value::Text(text)) => return encode_text(&text, characters),
            (Self::Text, _) => return encode_text("", characters),
            (_, Value::Exact { bits, .. }) => bits,
            _ => self.encode_number(value.number()),
        };
        split_into_words(bits, self.words(characters))
    }

    /// Returns an integer whose lowest words are those of the number. It means nothing for a text.
    #[inline(always)]
    pub(super) fn encode_number(self, number: f64) -> u64 {
        // A cast from a float to an integer saturates, which gives the nearest value.
        match self {
            Self::F32 => (number as f32).to_bits().into(),
            Self::F64 => number.to_bits(),
            Self::Bool => (number != 0.0).into(),
            Self::I16 => number.round() as i16 as u64,
            Self::U32 => (number.round() as u32).into(),
            Self::I32 => number.round() as i32 as u64,
            Self::U64 => number.round() as u64,
            Self::I64 => number.round() as i64 as u64,
            Self::Bcd => encode_bcd(number, MAX_BCD),
            Self::Bcd32 => encode_bcd(number, MAX_BCD32),
            _ => band::nearest_code(self.bands(), number).into(),
        }
    }

    /// Returns `None` for a value that the format cannot hold. An integer format takes a fraction
    /// only if it `may_round`.
    pub(super) fn encode_checked(
        self,
        value: Value,
        characters: usize,
        may_round: bool,
    ) -> Option<Words> {
        let words = self.encode(value, characters);
        let decoded = self.decode(&words, characters).ok()?;
        let fits = match (self, value) {
            (Self::Text, Value::Text(text)) => decoded == text.trim_end().into(),
            (Self::Text, _) | (_, Value::Text(_)) => false,
            // One that is too large became infinite, and did not decode.
            (Self::F32 | Self::F64, _) => true,
            _ => self.holds_number(value.number(), decoded.number(), may_round),
        };
        fits.then_some(words)
    }

    /// Whether a code or an integer that reads back as `decoded` will do for `wanted`.
    fn holds_number(self, wanted: f64, decoded: f64, may_round: bool) -> bool {
        if self.is_coded() {
            // Few numbers have a code of their own, so a code is always rounded.
            self.bands().iter().any(|band| band.covers(wanted))
        } else if may_round {
            decoded == wanted.round()
        } else {
            decoded == wanted
        }
    }

    pub fn decode(self, words: &[u16], characters: usize) -> Result<Value, DecodeError> {
        if self == Self::Text {
            return decode_text(words, characters);
        }
        if words.len() != self.words(0) {
            return Err(DecodeError::WordCount(words.len()));
        }
        let bits = join_words(words);
        match self.number_of(bits) {
            Some(number) if number.is_finite() => Ok(Value::Number(number)),
            Some(number) => Err(DecodeError::NotFinite(number)),
            None if matches!(self, Self::Bcd | Self::Bcd32) => Err(DecodeError::NotBcd(bits)),
            None => Err(DecodeError::UnknownCode(bits as u16)),
        }
    }

    /// Returns the number that the lowest words of `bits` stand for, which may be NaN or infinite.
    /// A text has none, and neither has a word that is not among the format's codes.
    pub fn number_of(self, bits: u64) -> Option<f64> {
        Some(match self {
            Self::F32 => f32::from_bits(bits as u32).into(),
            Self::F64 => f64::from_bits(bits),
            Self::Bool if bits <= 1 => bits as f64,
            Self::I16 => (bits as i16).into(),
            Self::I32 => (bits as i32).into(),
            Self::I64 => bits.cast_signed() as f64,
            Self::U32 | Self::U64 => bits as f64,
            Self::Bcd | Self::Bcd32 => decode_bcd(bits)?.into(),
            _ => {
                let code = bits as u16;
                self.bands()
                    .iter()
                    .find(|band| band.has_code(code))?
                    .number(code)
            }
        })
    }
}

/// Returns the lowest `count` words of `bits`, the most significant first.
#[inline]
fn split_into_words(bits: u64, count: usize) -> Words {
    (0..count)
        .rev()
        .map(|word| (bits >> (WORD_BITS * word)) as u16)
        .collect()
}

/// Joins up to four words, the most significant first.
pub(super) fn join_words(words: &[u16]) -> u64 {
    words
        .iter()
        .fold(0, |bits, &word| (bits << WORD_BITS) | u64::from(word))
}

/// A number in BCD is its decimal digits, read as hexadecimal ones.
fn encode_bcd(number: f64, max: u32) -> u64 {
    let digits = (number.round() as u32).min(max).to_string();
    u64::from_str_radix(&digits, 16).unwrap_or(0)
}

fn decode_bcd(bits: u64) -> Option<u32> {
    format!("{bits:X}").parse().ok()
}

/// Cuts `text` to `characters`, and pads it with spaces to the end of the last word.
fn encode_text(text: &str, characters: usize) -> Words {
    let bytes = &text.as_bytes()[..text.len().min(characters)];
    let byte = |position: usize| bytes.get(position).copied().unwrap_or(b' ');
    (0..Format::Text.words(characters))
        .map(|word| u16::from_be_bytes([byte(2 * word), byte(2 * word + 1)]))
        .collect()
}

fn decode_text(words: &[u16], characters: usize) -> Result<Value, DecodeError> {
    let mut bytes: Vec<u8> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
    // Some masters pad with zeros, and others with spaces.
    while let Some(0 | b' ') = bytes.last() {
        bytes.pop();
    }
    let is_printable = bytes.iter().all(|byte| (b' '..=b'~').contains(byte));
    match str::from_utf8(&bytes) {
        Ok(text) if is_printable && text.len() <= characters => Ok(text.into()),
        _ => Err(DecodeError::NotAscii { bytes, characters }),
    }
}

/// Fills `count` words with `text`, and pads it with NULs if it ends in one, or else with spaces.
pub(super) fn encode_verbatim(text: &str, count: usize) -> Words {
    let padding = if text.ends_with('\0') { 0 } else { b' ' };
    let byte = |position: usize| text.as_bytes().get(position).copied().unwrap_or(padding);
    (0..count)
        .map(|word| u16::from_be_bytes([byte(2 * word), byte(2 * word + 1)]))
        .collect()
}

/// Keeps every byte. A NUL may stand anywhere, since a master that writes a shorter text ends it
/// with one and leaves the rest of the longer one behind.
pub(super) fn decode_verbatim(words: &[u16], characters: usize) -> Result<Value, DecodeError> {
    let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
    let is_printable = bytes.iter().all(|byte| matches!(byte, 0 | b' '..=b'~'));
    let fits = bytes
        .iter()
        .skip(characters)
        .all(|byte| matches!(byte, 0 | b' '));
    match str::from_utf8(&bytes) {
        Ok(text) if is_printable && fits => Ok(text.into()),
        _ => Err(DecodeError::NotAscii { bytes, characters }),
    }
}
