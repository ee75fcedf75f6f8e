//! Explains the data of a modify parameter as a value of the point that it is meant for.

use super::phrases;
use crate::lia::command::field::is_bit_set;
use crate::lia::command::modify::{DataType, long_integer, relative_integer};
use crate::map::Format;
use crate::setting::short_number;

/// A point that a channel and parameter stand for on some model. A block does not say which model
/// it is meant for, so a parameter may have several meanings.
pub struct Meaning {
    pub text: String,
    pub format: Format,
    /// The numbers and names of a status word's bits.
    pub bits: Vec<(u8, String)>,
}

/// Describes `data` in the terms of the first of `meanings` that its type suits.
pub fn describe_data(data_type: DataType, data: &[u16], meanings: &[Meaning]) -> String {
    let meaning = meanings
        .iter()
        .find(|meaning| data_type.suits(meaning.format));
    match (data_type, data) {
        (DataType::MaskOn | DataType::MaskOff, &[mask]) => describe_mask(mask, meaning),
        (DataType::RelativeInteger, &[step]) => format!("{:+} counts", relative_integer(step)),
        (DataType::LongInteger, &[high, low]) => format!("value {}", long_integer(high, low)),
        (DataType::Float | DataType::RelativeFloat, _) => describe_as(Format::F32, data),
        (DataType::Text, _) => describe_as(Format::Text, data),
        _ => describe_as(meaning.map_or(Format::U16, |meaning| meaning.format), data),
    }
}

fn describe_as(format: Format, data: &[u16]) -> String {
    let max_characters = 2 * data.len();
    let value = match format.decode(data, max_characters) {
        Ok(value) => value,
        Err(error) => return error.to_string(),
    };
    match format {
        Format::Text => format!("text {:?}", value.text().as_str()),
        Format::Percent => format!("value {:.1}%", value.number()),
        // As a 32-bit float, it prints without digits that the block never held.
        _ => format!("value {}", short_number(value.number() as f32)),
    }
}

fn describe_mask(mask: u16, meaning: Option<&Meaning>) -> String {
    let set_bits = (0..16).filter(|&bit| is_bit_set(mask, bit));
    let names = phrases::list(set_bits.map(|bit| describe_bit(bit, meaning)));
    format!("bits: {names}")
}

fn describe_bit(bit: u8, meaning: Option<&Meaning>) -> String {
    if let Some(meaning) = meaning
        && let Some((_, name)) = meaning.bits.iter().find(|(number, _)| *number == bit)
    {
        format!("{bit} ({name})")
    } else {
        bit.to_string()
    }
}
