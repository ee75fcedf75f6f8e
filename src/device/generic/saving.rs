//! Saves and restores the value of one point of a generic device.
//!
//! A point is saved as its words, with a note of their encoding, so that a value is not restored
//! after the point's type or scaling has been edited. Bit fields are saved apart from their
//! register, so that an edit of one leaves the others as they were.

use super::values::PointValues;
use crate::device::Code;
use crate::map::{Point, Value, Words};
use crate::setting::yaml::as_whole_number;
use crate::sim::{Archive, ArchiveMode, Persist, SignalType};

pub fn save_point(values: &PointValues, index: usize, archive: &mut Archive<'_>) {
    let point = values.map.point(index);
    let mut words = point.encode(values.get(index));
    words[0] &= !values.bit_field_mask(index);
    let mut saved = (encoding(point), words);
    saved.persist(&key(point), archive);
    if values.states[index].is_scripted && archive.mode == ArchiveMode::Save {
        values
            .get(index)
            .number()
            .persist(&exact_key(point), archive);
    }
}

/// What has become of a point's saved value.
pub enum Restored {
    NothingSaved,
    Taken,
    /// The point, as it has been edited, cannot hold it.
    GaveWay,
}

pub fn restore_point(
    values: &mut PointValues,
    index: usize,
    archive: &mut Archive<'_>,
) -> Restored {
    let point = values.map.point(index);
    let mut saved: Option<(String, Words)> = None;
    saved.persist(&key(point), archive);
    let mut exact: Option<f64> = None;
    exact.persist(&exact_key(point), archive);
    // An earlier release read a name such as 1E3 as a number, and saved its point as 1000.
    if saved.is_none()
        && let Some(digits) = as_whole_number(&point.name)
        && !values.has_numeric_name(&digits)
    {
        saved.persist(&key_of_name(&digits), archive);
    }
    let Some((saved_encoding, words)) = saved else {
        return Restored::NothingSaved;
    };
    if saved_encoding != encoding(point) || words.len() != point.words() {
        return Restored::GaveWay;
    }
    let Some(value) = usable_value(values, index, &words) else {
        return Restored::GaveWay;
    };
    let exact = exact
        .map(Value::from)
        .filter(|&exact| point.signal_type() == SignalType::Real && point.encode(exact) == words);
    values.set(index, exact.unwrap_or(value));
    Restored::Taken
}

fn usable_value(values: &PointValues, index: usize, words: &[u16]) -> Option<Value> {
    let bit_field_mask = values.bit_field_mask(index);
    if bit_field_mask != 0 {
        return Some(values.with_bits_from(index, words[0], !bit_field_mask));
    }
    if let Some(field) = values.states[index].bit_field
        && words[0] > field.max_number()
    {
        return None;
    }
    let value = values.map.point(index).decode(words).ok()?;
    values.states[index].check_limits(value).ok()?;
    Some(value)
}

pub fn key(point: &Point<Code>) -> String {
    key_of_name(&point.name)
}

/// A script may keep more digits in a point than its words hold.
fn exact_key(point: &Point<Code>) -> String {
    format!("exact.{}", point.name)
}

fn key_of_name(name: &str) -> String {
    format!("point.{name}")
}

/// Describes how the point's words stand for its value, such as `u16 [0.1, 0.0]`.
fn encoding(point: &Point<Code>) -> String {
    let scaling = match &point.generic {
        Some(details) => [details.scale, details.offset],
        None => [0.0, 0.0],
    };
    format!("{} {scaling:?}", point.format)
}
