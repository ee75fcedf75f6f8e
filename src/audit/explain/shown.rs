//! A number as a person copies it from a screen, which has rounded it.

use std::str::FromStr;

/// No screen shows a longer number, even a huge one in full.
const MAX_CHARACTERS: usize = 400;

#[derive(Debug, PartialEq)]
pub struct ShownNumber {
    /// A comma may be a decimal mark or a thousands mark, which leaves two readings.
    readings: Vec<Reading>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Reading {
    number: f64,
    /// What one step of its last digit is worth.
    step: f64,
}

#[derive(Debug, thiserror::Error)]
#[error("expected a number such as 2048, -1.5 or 2.4e-41, found {0:?}")]
pub struct NotANumber(String);

impl FromStr for ShownNumber {
    type Err = NotANumber;

    fn from_str(text: &str) -> Result<Self, NotANumber> {
        let refuse = || NotANumber(text.chars().take(MAX_CHARACTERS).collect());
        if text.len() > MAX_CHARACTERS {
            return Err(refuse());
        }
        // A plus sign that was not escaped in a URL arrives as a space, and needs no replacement.
        let plain = text
            .replace(|c: char| c.is_whitespace() || c == '\'', "")
            .replace('−', "-");
        let with_decimal_point = without_thousands_marks(&plain, ',');
        let with_decimal_comma = without_thousands_marks(&plain, '.')
            .filter(|digits| {
                plain.contains(',')
                    || !digits.contains(['e', 'E']) && plain.matches('.').count() > 1
            })
            .map(|digits| digits.replace(',', "."));
        let spellings = [with_decimal_point, with_decimal_comma]
            .into_iter()
            .flatten();
        let readings: Vec<Reading> = spellings
            .filter_map(|digits| Reading::parse(&digits))
            .collect();
        if readings.is_empty() {
            return Err(refuse());
        }
        Ok(Self { readings })
    }
}

/// Gives nothing unless each `mark` is followed by exactly three digits.
fn without_thousands_marks(text: &str, mark: char) -> Option<String> {
    let is_group = |after: &str| after.bytes().take_while(u8::is_ascii_digit).count() == 3;
    text.split(mark)
        .skip(1)
        .all(is_group)
        .then(|| text.replace(mark, ""))
}

impl Reading {
    fn parse(text: &str) -> Option<Self> {
        if let Some(digits) = text.strip_prefix("0x").or(text.strip_suffix(['h', 'H'])) {
            let number = u64::from_str_radix(digits, 16).ok()? as f64;
            return Some(Self { number, step: 1.0 });
        }
        let number: f64 = text.parse().ok()?;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let decimals = mantissa
            .split_once('.')
            .map_or(0, |(_, decimals)| decimals.len());
        let exponent: f64 = exponent.parse().ok()?;
        Some(Self {
            number,
            step: 10_f64.powf(exponent - decimals as f64),
        })
    }

    fn shows(self, number: f64) -> bool {
        if !self.number.is_finite() || !number.is_finite() {
            return self.number == number || (self.number.is_nan() && number.is_nan());
        }
        // A screen that prints a large float in full makes up the digits after the seventh.
        let float_step = self.number.abs() * f64::from(f32::EPSILON) * 4.0;
        let is_made_up = self.number.abs() > f64::from(u32::MAX) || self.step < 1.0;
        // Some screens round, and others cut off.
        let distance = number.abs() - self.number.abs();
        let is_shown = -self.step / 2.0 <= distance && distance < self.step * 0.999;
        let has_same_sign =
            number.is_sign_negative() == self.number.is_sign_negative() || self.number == 0.0;
        has_same_sign && (is_shown || (is_made_up && distance.abs() <= float_step))
    }
}

impl ShownNumber {
    /// Whether a screen could show `number` so.
    pub fn shows(&self, number: f64) -> bool {
        self.readings.iter().any(|reading| reading.shows(number))
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.readings.iter().map(|reading| reading.number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shows(text: &str, number: f64) -> bool {
        text.parse::<ShownNumber>().unwrap().shows(number)
    }

    #[test]
    fn the_digits_that_are_given_decide_what_matches() {
        assert!(shows("2.4e-41", 2.4245e-41) && !shows("2.40e-41", 2.4245e-41));
        assert!(shows("0.00", 2.4245e-41) && shows("0", -0.3));
        assert!(shows("12.3", 12.26) && shows("12.3", 12.39) && !shows("12.3", 12.24));
        assert!(shows("2048", 2048.0) && !shows("2048", 2049.0) && !shows("2048", -2048.0));
        assert!(!shows("1133903872", 1_133_903_873.0));
        assert!(shows("-107374200000000", -107_374_176e6));
        assert!(shows("NaN", f64::NAN) && !shows("NaN", 0.0) && !shows("0", f64::NAN));
    }

    #[test]
    fn numbers_are_read_as_screens_and_urls_spell_them() {
        for text in [
            "1,133,903,872",
            "1.133.903.872",
            "1 133 903 872",
            "1.1339E+09",
            "1.1339e 09",
            "1,1339e9",
            "0x43960000",
            "43960000h",
        ] {
            assert!(shows(text, 1_133_903_872.0), "{text}");
        }
        assert!(shows("2,048", 2048.0) && shows("2,048", 2.048));
        assert!(shows("1.234,5", 1234.5) && shows("−7,5", -7.5));
        for text in ["", "PV", "1..2", "1e", "1,2,3"] {
            assert!(text.parse::<ShownNumber>().is_err(), "{text}");
        }
    }
}
