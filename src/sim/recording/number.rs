//! Numbers with a decimal point or a decimal comma, thousands marks and units.

use crate::setting::spreadsheet::{DECIMAL_MARKS, proven_decimal_mark};

/// These can only group thousands.
const GROUP_MARKS: [char; 3] = [' ', '\'', '’'];

/// A cell that is written as a number. Its value may depend on the decimal mark.
pub struct Numeral<'a> {
    is_negative: bool,
    /// With their marks.
    digits: &'a str,
    /// Such as `E+03`, or empty.
    exponent: &'a str,
    /// What follows the number, as in `12.5 °C`.
    pub units: &'a str,
}

impl<'a> Numeral<'a> {
    pub fn parse(cell: &'a str) -> Option<Self> {
        // Accounting formats put a negative number in brackets.
        let in_brackets = cell
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'));
        let after_minus = cell.strip_prefix(['-', '−', '–']);
        let negated = in_brackets.or(after_minus).or(cell.strip_suffix('-'));
        let unsigned = negated.or(cell.strip_prefix('+')).unwrap_or(cell);

        let is_in_number =
            |c: char| c.is_ascii_digit() || DECIMAL_MARKS.contains(&c) || GROUP_MARKS.contains(&c);
        let rest = unsigned.trim_start_matches(is_in_number);
        let digits = unsigned[..unsigned.len() - rest.len()].trim();
        let (exponent, units) = rest.split_at(exponent_length(rest));
        let units = units.trim();
        // This keeps out `0x1F`, `1.#INF` and `12:30`.
        let are_units = units.starts_with(|c: char| c.is_alphabetic() || "%°‰".contains(c))
            && !units.starts_with(['x', 'X']);
        let numeral = Self {
            is_negative: negated.is_some(),
            digits,
            exponent,
            units,
        };
        let has_value = DECIMAL_MARKS
            .iter()
            .any(|&mark| numeral.value(mark).is_some());
        (has_value && (units.is_empty() || are_units)).then_some(numeral)
    }

    /// Whether a cell is a number without units.
    pub fn is_plain(cell: &str) -> bool {
        Numeral::parse(cell).is_some_and(|numeral| numeral.units.is_empty())
    }

    pub fn decimal_places(&self) -> usize {
        let fraction = self.digits.rsplit_once(DECIMAL_MARKS);
        fraction.map_or(0, |(_, fraction)| fraction.len())
    }

    pub fn has_mark(&self, mark: char) -> bool {
        self.digits.contains(mark)
    }

    /// Gives the decimal mark, if the number can have only one of them.
    pub fn proven_mark(&self) -> Option<char> {
        match (self.value('.'), self.value(',')) {
            (Some(_), None) => Some('.'),
            (None, Some(_)) => Some(','),
            _ => proven_decimal_mark(self.digits),
        }
    }

    /// Gives nothing if the digits cannot be a number with this decimal mark.
    pub fn value(&self, mark: char) -> Option<f64> {
        let (whole, fraction) = self.digits.split_once(mark).unwrap_or((self.digits, ""));
        let groups: Vec<&str> = whole.split(|c: char| !c.is_ascii_digit()).collect();
        if let [first, middle @ .., last] = groups.as_slice() {
            // India groups by two digits above the thousands.
            let is_grouped = (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && middle.iter().all(|group| matches!(group.len(), 2 | 3))
                && last.len() == 3;
            if !is_grouped || !self.exponent.is_empty() {
                return None;
            }
        }
        let plain = format!("{}.{fraction}{}", groups.concat(), self.exponent);
        let size = plain.parse().ok().filter(|size: &f64| size.is_finite())?;
        Some(if self.is_negative { -size } else { size })
    }
}

fn exponent_length(text: &str) -> usize {
    let Some(signed) = text.strip_prefix(['e', 'E']) else {
        return 0;
    };
    let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    match unsigned.bytes().take_while(u8::is_ascii_digit).count() {
        0 => 0,
        digits => text.len() - unsigned.len() + digits,
    }
}

/// Gives the decimal mark that these cells prove, unless they prove none or both.
pub fn common_mark<'a>(cells: impl Iterator<Item = &'a str>) -> Option<char> {
    let numerals = cells
        .filter(|cell| cell.contains(DECIMAL_MARKS))
        .filter_map(Numeral::parse);
    let mut marks = numerals.filter_map(|numeral| numeral.proven_mark());
    let first = marks.next()?;
    marks.all(|mark| mark == first).then_some(first)
}
