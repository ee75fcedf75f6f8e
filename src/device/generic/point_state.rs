//! What a generic device holds for each of its points.

use crate::device::WriteError;
use crate::map::Value;
use crate::sim::{Input, Range, in_f32_range};

/// Where a point that is only some bits of a register is stored.
#[derive(Clone, Copy)]
pub struct BitField {
    /// The index of the point that is the whole register.
    pub register: usize,
    pub lowest_bit: u8,
    /// The field's bits, in their places in the register.
    pub mask: u16,
}

impl BitField {
    /// Returns the field's number in the register's `word`.
    pub fn extract(self, word: u16) -> u16 {
        (word & self.mask) >> self.lowest_bit
    }

    /// Returns `word` with the field set to `number`, or to its maximum if `number` is too large.
    pub fn insert(self, word: u16, number: u16) -> u16 {
        (word & !self.mask) | (number.min(self.max_number()) << self.lowest_bit)
    }

    pub fn max_number(self) -> u16 {
        self.mask >> self.lowest_bit
    }
}

pub struct PointState {
    /// Without a value, the point reads as 0 or as an empty text.
    pub value: Option<Value>,
    /// The signal or waveform that the point follows. It is boxed because most points have none.
    pub input: Option<Box<Input>>,
    pub limits: Option<Range>,
    pub bit_field: Option<BitField>,
    /// The bits that a write changes. Only a register that holds bit fields has fewer than all.
    pub writable_bits: u16,
    /// Whether a script may set it.
    pub is_scripted: bool,
}

impl Default for PointState {
    fn default() -> Self {
        Self {
            value: None,
            input: None,
            limits: None,
            bit_field: None,
            writable_bits: u16::MAX,
            is_scripted: false,
        }
    }
}

impl PointState {
    pub fn check_limits(&self, value: Value) -> Result<(), WriteError> {
        if let Some(limits) = self.limits
            && !in_f32_range(value.number(), limits.min(), limits.max())
        {
            let message = format!("{value} is outside {limits}");
            return Err(WriteError::OutOfRange(message.into()));
        }
        Ok(())
    }
}
