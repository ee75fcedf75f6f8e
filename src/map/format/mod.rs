//! Number and text formats (UM353-1, 7.2 and the range columns of 7.3).

#[cfg(test)]
mod tests;

use arrayvec::{ArrayString, ArrayVec};

use crate::setting::named;

/// The longest text of Section 7.
pub const MOST_CHARACTERS: usize = 20;

pub type Label = ArrayString<MOST_CHARACTERS>;

/// One point's words, the most significant first.
pub type Words = ArrayVec<u16, { MOST_CHARACTERS / 2 }>;

/// A bit is the number 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    Text(Label),
}

impl Value {
    pub fn number(self) -> f64 {
        match self {
            Self::Number(number) => number,
            Self::Text(_) => 0.0,
        }
    }

    pub fn on(self) -> bool {
        self.number() != 0.0
    }

    pub fn text(self) -> Label {
        match self {
            Self::Number(_) => Label::new(),
            Self::Text(text) => text,
        }
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => write!(f, "{number}"),
            Self::Number(number) => write!(f, "{:?}", number as f32),
            Self::Text(text) => write!(f, "{:?}", text.as_str()),
        }
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<bool> for Value {
    fn from(on: bool) -> Self {
        Self::Number(on.into())
    }
}

impl From<u16> for Value {
    fn from(number: u16) -> Self {
        Self::Number(number.into())
    }
}

impl From<&str> for Value {
    /// Keeps as much as a label holds.
    fn from(text: &str) -> Self {
        Self::Text(Label::from(&text[..text.floor_char_boundary(MOST_CHARACTERS)]).unwrap_or_default())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Format {
    Bool,
    U16,
    I16,
    I32,
    F32,
    Text,
    /// A word made of the points whose link addresses are its bits.
    Bits,
    /// A word on the link, and 16 coils on Modbus.
    Flags,
    Percent,
    Minutes,
    Ratio,
    Bias,
    Gain,
    Integral,
    Derivative,
    DerivativeGain,
}

named!(Format);

/// A run of codes that stand for `(code - zero) / per_unit`.
struct Band {
    zero: f64,
    per_unit: f64,
    first: u16,
    last: u16,
}

const fn band(zero: u16, per_unit: f64, first: u16, last: u16) -> Band {
    Band { zero: zero as f64, per_unit, first, last }
}

impl Band {
    fn code(&self, number: f64) -> f64 {
        (self.zero + self.per_unit * number).round()
    }

    fn nearest(&self, number: f64) -> u16 {
        (self.code(number) as u16).clamp(self.first, self.last)
    }

    fn number(&self, code: u16) -> f64 {
        (f64::from(code) - self.zero) / self.per_unit
    }
}

const PERCENT: Band = band(0x0080, 38.4, 0x0000, 0x0FFF);

pub fn percent_code(percent: f64) -> u16 {
    PERCENT.nearest(percent)
}

pub fn percent_of(code: u16) -> f64 {
    PERCENT.number(code)
}

impl Format {
    /// The bands of a coded format, by ascending value.
    fn bands(self) -> &'static [Band] {
        match self {
            Self::Bool | Self::I16 | Self::I32 | Self::F32 | Self::Text => &[],
            Self::U16 | Self::Bits | Self::Flags => const { &[band(0, 1.0, 0, 0xFFFF)] },
            Self::Percent => &[PERCENT],
            Self::Minutes => const { &[band(0x0080, 1.0, 0x0080, 0x0F80)] },
            Self::Ratio => const { &[band(0x0080, 100.0, 0x0080, 0x0F80)] },
            Self::Bias => const { &[band(0x0800, 19.2, 0x0080, 0x0F80)] },
            Self::Gain => {
                const {
                    &[
                        band(0x2800, 10.0, 0x2418, 0x279C),
                        band(0x1800, 100.0, 0x1419, 0x17FF),
                        band(0x1800, 100.0, 0x1801, 0x1BE7),
                        band(0x2800, 10.0, 0x2864, 0x2BE8),
                    ]
                }
            }
            Self::Integral => {
                const {
                    &[
                        band(0x2080, 100.0, 0x2081, 0x2467),
                        band(0x1080, 10.0, 0x10E4, 0x1467),
                        band(0x3080, 1.0, 0x30E4, 0x3FFF),
                    ]
                }
            }
            Self::Derivative => const { &[band(0x2080, 100.0, 0x2080, 0x2467), band(0x1080, 10.0, 0x10E4, 0x1468)] },
            Self::DerivativeGain => const { &[band(0x2080, 100.0, 0x20E4, 0x2FFF)] },
        }
    }

    /// The tuning codes, which carry their range in the top four bits.
    pub fn ranged(self) -> bool {
        matches!(self, Self::Gain | Self::Integral | Self::Derivative | Self::DerivativeGain)
    }

    /// A number in two words.
    pub fn is_long(self) -> bool {
        matches!(self, Self::I32 | Self::F32)
    }

    /// `characters` counts only for text.
    pub fn words(self, characters: usize) -> usize {
        match self {
            Self::I32 | Self::F32 => 2,
            Self::Text => characters.div_ceil(2),
            _ => 1,
        }
    }

    /// A value that the format cannot hold becomes the nearest that it can.
    pub fn encode(self, value: Value, characters: usize) -> Words {
        let mut words = Words::new();
        match self {
            Self::I32 | Self::F32 => {
                let number = value.number();
                let bits =
                    if self == Self::F32 { (number as f32).to_bits() } else { (number.round() as i32).cast_unsigned() };
                words.extend([(bits >> 16) as u16, bits as u16]);
            }
            Self::Text => {
                let text = value.text();
                let byte = |at: usize| text.as_bytes().get(at).copied().filter(|_| at < characters).unwrap_or(b' ');
                words
                    .extend((0..self.words(characters)).map(|at| u16::from_be_bytes([byte(2 * at), byte(2 * at + 1)])));
            }
            Self::Bool => words.push(value.on().into()),
            Self::I16 => words.push((value.number().round() as i16).cast_unsigned()),
            _ => words.push(self.nearest(value.number())),
        }
        words
    }

    /// Unlike [`Format::encode`], refuses a value that the words cannot stand for.
    pub fn encode_exactly(self, value: Value, characters: usize) -> Result<Words, String> {
        let words = self.encode(value, characters);
        let (kept, asked) = (self.decode(&words, characters)?, value.number());
        let near = |band: &Band| (f64::from(band.first)..=f64::from(band.last)).contains(&band.code(asked));
        let fits = match (self, value) {
            (Self::Text, Value::Text(text)) => kept.text().as_str() == text.trim_end(),
            (Self::Text, _) | (_, Value::Text(_)) => false,
            (Self::F32, _) => true,
            (Self::Bool, _) => kept == value,
            _ if self.bands().is_empty() => kept.number() == asked.round(),
            _ => self.bands().iter().any(near),
        };
        if fits { Ok(words) } else { Err(format!("{value} does not fit a point of type {self}")) }
    }

    fn nearest(self, number: f64) -> u16 {
        let candidates = self.bands().iter().map(|band| {
            let code = band.nearest(number);
            (code, (band.number(code) - number).abs())
        });
        candidates.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(code, _)| code)
    }

    /// The error says why the words stand for no value.
    pub fn decode(self, words: &[u16], characters: usize) -> Result<Value, String> {
        match (self, words) {
            (Self::Text, _) => decode_text(words, characters),
            (Self::F32, &[high, low]) => match f32::from_bits(u32::from(high) << 16 | u32::from(low)) {
                number if number.is_finite() => Ok(f64::from(number).into()),
                number => Err(format!("{number} is not a finite number")),
            },
            (Self::I32, &[high, low]) => Ok(f64::from((u32::from(high) << 16 | u32::from(low)).cast_signed()).into()),
            (Self::Bool, &[word @ (0 | 1)]) => Ok(word.into()),
            (Self::I16, &[word]) => Ok(f64::from(word.cast_signed()).into()),
            (_, &[code]) => match self.bands().iter().find(|band| (band.first..=band.last).contains(&code)) {
                Some(band) => Ok(band.number(code).into()),
                None => Err(format!("{code:04X}H is outside the point's codes")),
            },
            _ => Err(format!("{} words do not fit the point", words.len())),
        }
    }
}

fn decode_text(words: &[u16], characters: usize) -> Result<Value, String> {
    let mut bytes: Vec<u8> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
    // Masters pad with either.
    while bytes.pop_if(|byte| matches!(byte, 0 | b' ')).is_some() {}
    match str::from_utf8(&bytes) {
        Ok(text) if text.len() <= characters && bytes.iter().all(|byte| (b' '..=b'~').contains(byte)) => {
            Ok(text.into())
        }
        _ => Err(format!("\"{}\" is not printable ASCII of at most {characters} characters", bytes.escape_ascii())),
    }
}
