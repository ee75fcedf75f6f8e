//! Writes one item of a modify parameter to a station.

use super::data_type::{DataType, MAX_RELATIVE_INTEGER_WORD, long_integer, relative_integer};
use super::item::Item;
use crate::device::code::WriteTurn;
use crate::device::{Code, WriteError};
use crate::lia::command::field::is_bit_set;
use crate::lia::{CommandError, Diagnostic, StationGuard};
use crate::map::{Format, Slot, Value, Words};

const LONG_INTEGER_WORDS: usize = 2;

/// What an item's data comes to, once it is combined with the point's present value.
enum PointUpdate {
    /// All the words of an ordinary point.
    Words(Words),
    /// A status word is written bit by bit, since each of its bits is a point of its own. The bits
    /// that are set in `mask` get the levels that they have in `levels`.
    Bits { mask: u16, levels: u16 },
}

impl Item {
    pub(super) fn apply(&self, guard: &mut StationGuard<'_>) -> Result<(), CommandError> {
        let slot = guard.station.slot(self.parameter)?;
        match self.update_for(guard, slot) {
            Ok(PointUpdate::Words(words)) => guard.write_words(slot, &words, self.source),
            Ok(PointUpdate::Bits { mask, levels }) => self.write_bits(guard, slot, mask, levels),
            Err(error) => Err(error.about(&guard.station.name_of(slot))),
        }
    }

    fn update_for(
        &self,
        guard: &StationGuard<'_>,
        slot: Slot<'_, Code>,
    ) -> Result<PointUpdate, CommandError> {
        let present_value = match guard.value(slot) {
            Some(value) if slot.point.writable() => value,
            _ => return Err(WriteError::NotWritable.into()),
        };
        self.check_type(slot)?;
        let present_words = guard.words(slot);
        self.check_length(slot, present_words.len())?;

        if slot.point.format == Format::Bits {
            return Ok(self.status_word_update(guard, slot, present_words[0]));
        }
        let words = self.new_words(slot, present_value, present_words)?;
        Ok(PointUpdate::Words(words))
    }

    fn check_type(&self, slot: Slot<'_, Code>) -> Result<(), CommandError> {
        let format = slot.point.format;
        // Text may be written from any of its words on, but a number only as a whole.
        if slot.word != 0 && format != Format::Text {
            let reason = "the parameter is the second word of a number";
            return Err(Diagnostic::DataNotAvailable.because(reason));
        }
        if !self.data_type.suits(format) {
            let reason = format!("it takes no data of type {}", self.data_type);
            return Err(Diagnostic::InvalidData.because(reason));
        }
        Ok(())
    }

    fn check_length(&self, slot: Slot<'_, Code>, point_words: usize) -> Result<(), CommandError> {
        let expected = if self.data_type == DataType::LongInteger {
            LONG_INTEGER_WORDS
        } else {
            point_words - slot.word
        };
        let given = self.data.len();
        let fits = if slot.point.format == Format::Text {
            given <= expected
        } else {
            given == expected
        };
        if !fits {
            let reason = format!("it takes {expected} words, not {given}");
            return Err(Diagnostic::WordCountError.because(reason));
        }
        Ok(())
    }

    fn status_word_update(
        &self,
        guard: &StationGuard<'_>,
        slot: Slot<'_, Code>,
        present_word: u16,
    ) -> PointUpdate {
        let data = self.data[0];
        match self.data_type {
            DataType::MaskOn => PointUpdate::Bits {
                mask: data,
                levels: u16::MAX,
            },
            DataType::MaskOff => PointUpdate::Bits {
                mask: data,
                levels: 0,
            },
            // The only other type that suits a status word is an integer. It writes just the
            // writable bits that differ, so a PLC can send back a word that it has read.
            _ => PointUpdate::Bits {
                mask: (present_word ^ data) & writable_bits(guard, slot),
                levels: data,
            },
        }
    }

    /// Changes the point's present `words` as the data type says.
    fn new_words(
        &self,
        slot: Slot<'_, Code>,
        present_value: Value,
        mut words: Words,
    ) -> Result<Words, CommandError> {
        let point = slot.point;
        match self.data_type {
            DataType::Integer | DataType::Ranged | DataType::Float | DataType::Text => {
                let end = slot.word + self.data.len();
                words[slot.word..end].copy_from_slice(&self.data);
            }
            DataType::MaskOn => words[0] |= self.data[0],
            DataType::MaskOff => words[0] &= !self.data[0],
            DataType::RelativeInteger => words[0] = add_relative_integer(words[0], self.data[0])?,
            DataType::RelativeFloat => {
                let step = point
                    .decode(&self.data)
                    .map_err(|error| Diagnostic::OutOfRange.because(error))?;
                let sum = present_value.number() + step.number();
                words = point.encode(sum.into());
            }
            DataType::LongInteger => {
                let number = long_integer(self.data[0], self.data[1]);
                if matches!(point.format, Format::I32 | Format::F32) {
                    words = point.encode(f64::from(number).into());
                } else {
                    words[0] = narrow_to_word(number)?;
                }
            }
        }
        Ok(words)
    }

    /// Writes the bits of a status word one at a time, each in its [`WriteTurn`].
    fn write_bits(
        &self,
        guard: &mut StationGuard<'_>,
        status_word: Slot<'_, Code>,
        mask: u16,
        levels: u16,
    ) -> Result<(), CommandError> {
        let station = guard.station;
        let mut writes = Vec::new();
        for bit in (0..16).filter(|&bit| is_bit_set(mask, bit)) {
            let mut used_bits = station.map.bits(status_word);
            let Some((_, slot)) = used_bits.find(|&(number, _)| number == bit) else {
                let reason = format!("bit {bit} of {} is not used", station.name_of(status_word));
                return Err(Diagnostic::DataNotAvailable.because(reason));
            };
            writes.push((slot, is_bit_set(levels, bit)));
        }
        writes.sort_by_key(|(slot, on)| WriteTurn::of(&slot.point.source, *on));
        for (slot, on) in writes {
            guard.write_point(slot, on.into(), self.source)?;
        }
        Ok(())
    }
}

fn writable_bits(guard: &StationGuard<'_>, status_word: Slot<'_, Code>) -> u16 {
    let mut mask = 0;
    for (bit, slot) in guard.station.map.bits(status_word) {
        if slot.point.writable() {
            mask |= 1 << bit;
        }
    }
    mask
}

fn add_relative_integer(word: u16, step: u16) -> Result<u16, CommandError> {
    if step <= MAX_RELATIVE_INTEGER_WORD
        && let Some(sum) = word.checked_add_signed(relative_integer(step))
    {
        return Ok(sum);
    }
    Err(Diagnostic::OutOfRange.because(format!("{step:04X}H cannot be added to it")))
}

fn narrow_to_word(number: i32) -> Result<u16, CommandError> {
    u16::try_from(number)
        .map_err(|_| Diagnostic::OutOfRange.because(format!("{number} does not fit its word")))
}
