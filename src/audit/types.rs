//! Judges whether a write has the words of another type than its point's.

use std::ops::RangeInclusive;

use super::finding::{Finding, Kind};
use super::word_order::{CONCEIVABLE, SENSIBLE};
use super::wording::{name_and_address, short};
use crate::device::{Code, Var};
use crate::gateway::MapPoint;
use crate::map::{Format, WordOrder, percent_code, percent_of};

/// A larger integer is as likely to be any other mistake.
const MAX_PLAUSIBLE_INTEGER: u32 = 1_000_000;

/// As codes these are below 0%, and as plain percentages they are what operators type. The lowest
/// codes are left out, since they shut a valve tight.
const PLAIN_PERCENTAGES: RangeInclusive<u16> = 5..=100;

/// A small integer has few bits or none in a float's exponent, which makes it the least of floats.
pub fn integer_for_float(point: &MapPoint<'_>, words: &[u16]) -> Option<Finding> {
    let order = point.order.filter(|_| point.format == Format::F32)?;
    let written = point.format.number_of(order.join(words))?;
    let integers = [order, order.with_words_swapped()].map(|order| order.join(words) as i32);
    let integer = integers
        .into_iter()
        .min_by_key(|integer| integer.unsigned_abs())?;
    if written == 0.0
        || CONCEIVABLE.contains(&written.abs())
        || integer.unsigned_abs() > MAX_PLAUSIBLE_INTEGER
    {
        return None;
    }
    let message = format!(
        "{} was written as {}, which is the integer {integer} taken for a float. Make the tag's \
         type a 32-bit float.",
        name_and_address(point),
        short(written)
    );
    Some(Finding::of_point(Kind::IntegerForFloat, point, message))
}

/// Judges a write to points of one register each.
pub fn judge(points: &[MapPoint<'_>], words: &[u16], is_refused: bool) -> Option<Finding> {
    match (points, words) {
        ([point], &[word]) => unscaled_value(point, word),
        ([first, _], [_, _]) if is_refused && !first.first.table.holds_bits() => {
            float_for_integer(first, words)
        }
        _ => None,
    }
}

fn unscaled_value(point: &MapPoint<'_>, word: u16) -> Option<Finding> {
    let is_operated = matches!(
        point.code(),
        Some((Code::Percent(Var::SETPOINT | Var::VALVE | Var::Target), _))
    );
    if point.format != Format::Percent || !is_operated || !PLAIN_PERCENTAGES.contains(&word) {
        return None;
    }
    let message = format!(
        "{} was written as {word}, which is the code of {:.1}%. Scale the tag so that {} is 0% and \
         {} is 100%, or write the float instead.",
        name_and_address(point),
        percent_of(word),
        percent_code(0.0),
        percent_code(100.0)
    );
    Some(Finding::of_point(Kind::UnscaledValue, point, message))
}

/// One half of a sensible float is far above any of the 353's percentages.
fn float_for_integer(point: &MapPoint<'_>, words: &[u16]) -> Option<Finding> {
    if point.format != Format::Percent {
        return None;
    }
    let floats = [WordOrder::LowFirst, WordOrder::HighFirst]
        .map(|order| Format::F32.number_of(order.join(words)));
    let float = floats
        .into_iter()
        .flatten()
        .find(|float| SENSIBLE.contains(&float.abs()))?;
    let message = format!(
        "{} is a code in one register, and was written as the float {}. Give the tag the address \
         of the point's float, or make it a scaled 16-bit integer.",
        name_and_address(point),
        short(float)
    );
    Some(Finding::of_point(Kind::FloatForInteger, point, message))
}
