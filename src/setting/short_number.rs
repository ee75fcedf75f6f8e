//! Numbers as messages print them.

use std::fmt::Display;

/// The most significant digits that are taken as meant. More come from arithmetic on floats.
const MAX_MEANT_DIGITS: usize = 10;

/// A double holds every whole number below this, so such a number is printed in full.
const WHOLE_NUMBER_LIMIT: f64 = 1e15;

/// Anything smaller would start with a row of zeros.
const MIN_PLAIN_FRACTION: f64 = 1e-6;

/// Writes a number of any type without the noise of arithmetic, and with an exponent in place of a
/// row of zeros: 340.00001220703125 as `340`, and a tiny one as `2.4245e-41`.
pub fn short_number(number: impl Display) -> String {
    // Going through the text gives a 32-bit float the digits that it has, and not a double's.
    let text = number.to_string();
    let Ok(mut number) = text.parse::<f64>() else {
        return text;
    };
    let is_whole = number.fract() == 0.0 && number.abs() < WHOLE_NUMBER_LIMIT;
    if is_whole || !number.is_finite() {
        return text;
    }
    if significant_digits(&text) > MAX_MEANT_DIGITS {
        number = without_noise(number);
    }
    if (MIN_PLAIN_FRACTION..WHOLE_NUMBER_LIMIT).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

fn significant_digits(text: &str) -> usize {
    let digits: String = text.chars().filter(char::is_ascii_digit).collect();
    digits.trim_matches('0').len()
}

/// Devices compare values as 32-bit floats, so a limit that is printed as one can be typed back.
fn without_noise(number: f64) -> f64 {
    let single = number as f32;
    let text = if single.is_normal() {
        single.to_string()
    } else {
        format!("{number:.6e}")
    };
    text.parse().unwrap_or(number)
}

#[cfg(test)]
mod tests {
    use super::short_number;

    #[test]
    fn noise_and_rows_of_zeros_are_left_out() {
        for (number, expected) in [
            (340.000_012_207_031_25, "340"),
            (0.1 + 0.2, "0.3"),
            (f64::from(0.1_f32), "0.1"),
            (-1e30, "-1e30"),
            (1e300 / 3.0, "3.333333e299"),
            (f64::MIN_POSITIVE, "2.225074e-308"),
        ] {
            assert_eq!(short_number(number), expected);
        }
        assert_eq!(short_number(2.4245e-41_f32), "2.4245e-41");
    }

    #[test]
    fn what_a_person_would_type_is_kept() {
        for text in [
            "0",
            "-3.3",
            "0.00001",
            "1.00000001",
            "4294967296",
            "NaN",
            "-inf",
        ] {
            assert_eq!(short_number(text.parse::<f64>().unwrap()), text);
        }
    }
}
