//! Judges whether a written number is absurd as it stands, and sensible in another order.
//!
//! A float in the wrong order has random bits in its exponent. So it is often very large or very
//! small, and it nearly always takes more digits than the number that a person typed.

use std::ops::Range;

use strum::VariantArray;

use super::finding::{Finding, Kind};
use super::wording::{name_and_address, short};
use crate::gateway::MapPoint;
use crate::map::{Format, WORD_BITS, WordOrder};

/// The magnitudes that plants measure and set, besides 0.
pub const SENSIBLE: Range<f64> = 1e-4..1e9;
/// Outside these, a float is not even the rounding error of a calculation.
pub const CONCEIVABLE: Range<f64> = 1e-20..1e20;

/// How far beyond its range a loop's value may sensibly be, as a share of the range.
const RANGE_MARGIN: f64 = 0.1;

/// A float that needs no more digits than this was typed, or rounded for a person.
const MAX_TYPED_DIGITS: usize = 5;

/// A smaller integer in the upper half of a long one is as likely to be a few flags.
const MIN_SWAPPED_INTEGER: f64 = 10.0;

const MAX_SMALL_INTEGER: u64 = 1000;

/// `previous` is what the same master wrote to the point last.
pub fn judge(point: &MapPoint<'_>, words: &[u16], previous: Option<&[u16]>) -> Option<Finding> {
    let order = point.order?;
    let written = number_in(point.format, order, words)?;
    let others = WordOrder::VARIANTS.iter().filter(|&&other| other != order);
    let mut readings: Vec<(WordOrder, f64)> = others
        .filter_map(|&other| Some((other, number_in(point.format, other, words)?)))
        .collect();
    // Swapped words are far more common than swapped bytes.
    readings.sort_by_key(|(other, _)| other.differs_in_bytes(order));

    let meant = if matches!(point.format, Format::F32 | Format::F64) {
        meant_float(point.format, point.range(), written, &readings)
    } else {
        let previous = previous.and_then(|words| number_in(point.format, order, words));
        meant_integer(written, previous, readings[0])
    };
    // A small integer is a round float too if its bytes are swapped, but that mistake is the rarer.
    let is_small_integer = order
        .join(words)
        .min(order.with_words_swapped().join(words))
        < MAX_SMALL_INTEGER;
    let meant = meant.filter(|(other, _)| !(is_small_integer && other.differs_in_bytes(order)));
    let (used_order, meant) = meant?;
    let message = format!(
        "{} was written as {}, which would be {} if it were sent {}. The unit takes it {}: set \
         that order in the HMI.",
        name_and_address(point),
        short(written),
        short(meant),
        used_order.in_words(),
        order.in_words()
    );
    Some(Finding::of_point(Kind::WordOrder, point, message))
}

/// Reads registers as a number of several words. Unlike a point's own decoding, it gives NaN too.
fn number_in(format: Format, order: WordOrder, words: &[u16]) -> Option<f64> {
    format
        .is_long()
        .then(|| format.number_of(order.join(words)))?
}

fn meant_float(
    format: Format,
    range: Option<[f64; 2]>,
    written: f64,
    readings: &[(WordOrder, f64)],
) -> Option<(WordOrder, f64)> {
    let is_sensible = |number: f64| {
        let is_near_range = range.is_none_or(|[low, high]| {
            let margin = RANGE_MARGIN * (high - low).abs();
            (low.min(high) - margin..=low.max(high) + margin).contains(&number)
        });
        number == 0.0 || (SENSIBLE.contains(&number.abs()) && is_near_range)
    };
    let is_typed = |number: f64| digits_of(format, number) <= MAX_TYPED_DIGITS;
    if is_sensible(written) {
        return None;
    }
    let mut sensible = readings
        .iter()
        .copied()
        .filter(|&(_, number)| number != 0.0 && is_sensible(number));
    if CONCEIVABLE.contains(&written.abs()) {
        // It may be meant, so it takes the evidence of the digits too.
        return sensible.find(|&(_, number)| is_typed(number) && !is_typed(written));
    }
    sensible.min_by_key(|&(_, number)| !is_typed(number))
}

/// How many significant digits it takes to give the float exactly.
fn digits_of(format: Format, number: f64) -> usize {
    let text = match format {
        Format::F32 => format!("{:e}", number as f32),
        _ => format!("{number:e}"),
    };
    let mantissa = text.split('e').next().unwrap_or_default();
    mantissa.bytes().filter(u8::is_ascii_digit).count()
}

/// Any integer may be meant, so only one that has a small number in its upper end is suspected.
fn meant_integer(
    written: f64,
    previous: Option<f64>,
    (order, swapped): (WordOrder, f64),
) -> Option<(WordOrder, f64)> {
    let one_word = f64::from(1_u32 << WORD_BITS);
    let fits_one_word = (f64::from(i16::MIN)..one_word).contains(&swapped);
    let is_small = fits_one_word && swapped.abs() >= MIN_SWAPPED_INTEGER;
    // One flag, or a run of flags.
    let flags = swapped.abs() as u32;
    let is_mask = is_small && ((flags >> flags.trailing_zeros()) + 1).is_power_of_two();
    // A counter passes every multiple of 65,536.
    let continues =
        previous.is_some_and(|previous| (1.0..one_word).contains(&(written - previous).abs()));
    (is_small && !is_mask && !continues && written.abs() >= one_word).then_some((order, swapped))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether `meant` is suspected when it arrives with its words swapped, or as it should.
    fn is_suspected(meant: f32, is_swapped: bool, range: Option<[f64; 2]>) -> bool {
        let bits = meant.to_bits();
        let words = [(bits >> 16) as u16, bits as u16];
        let (order, others) = if is_swapped {
            (
                WordOrder::LowFirst,
                [
                    WordOrder::HighFirst,
                    WordOrder::HighFirstSwapped,
                    WordOrder::LowFirstSwapped,
                ],
            )
        } else {
            (
                WordOrder::HighFirst,
                [
                    WordOrder::LowFirst,
                    WordOrder::HighFirstSwapped,
                    WordOrder::LowFirstSwapped,
                ],
            )
        };
        let read = |order| number_in(Format::F32, order, &words).unwrap();
        meant_float(
            Format::F32,
            range,
            read(order),
            &others.map(|other| (other, read(other))),
        )
        .is_some()
    }

    fn tenths() -> impl Iterator<Item = f32> {
        (1..=10_000).map(|tenths| tenths as f32 / 10.0)
    }

    #[test]
    fn a_typed_number_in_the_right_order_is_never_suspected() {
        for exponent in -12..=12 {
            for number in tenths() {
                let typed: f32 = format!("{number}e{exponent}").parse().unwrap();
                assert!(!is_suspected(typed, false, None), "{typed}");
                assert!(!is_suspected(-typed, false, Some([0.0, 100.0])), "{typed}");
            }
        }
    }

    #[test]
    fn typed_numbers_with_swapped_words_are_suspected() {
        let found = |range| {
            tenths()
                .filter(|&number| is_suspected(number, true, range))
                .count()
        };
        assert!(
            found(Some([0.0, 1000.0])) > 9_000,
            "{}",
            found(Some([0.0, 1000.0]))
        );
        assert!(found(None) > 7_500, "{}", found(None));
    }
}
