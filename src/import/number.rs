//! Numbers as register lists write them, with a decimal point or a decimal comma.

use super::error::CellError;
use super::words::normalize;
use crate::setting::spreadsheet::{DECIMAL_MARKS, proven_decimal_mark};

fn parse_count(text: &str) -> Result<usize, CellError> {
    // A program that saves every number with a fraction writes 2.0.
    match text.trim_end_matches(".0").parse::<u16>() {
        Ok(count) => Ok(count.into()),
        Err(_) => Err(CellError::NotAWholeNumber(text.into())),
    }
}

/// What a size counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SizeUnit {
    Registers,
    Bytes,
    Bits,
}

/// Parses a size, which may say what it counts, as in "2 bytes".
pub fn parse_size(text: &str) -> Result<(usize, Option<SizeUnit>), CellError> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match normalize(unit).trim_end_matches('s') {
        "" => None,
        "word" | "w" | "register" | "reg" => Some(SizeUnit::Registers),
        "byte" | "char" | "character" => Some(SizeUnit::Bytes),
        "bit" => Some(SizeUnit::Bits),
        _ => return Err(CellError::NotAWholeNumber(text.into())),
    };
    Ok((parse_count(number.trim_end_matches([' ', '-']))?, unit))
}

/// Parses "3", "Bit 3" or "4-7". Gives the lowest bit, and the width if it is a range.
pub fn parse_bits(text: &str) -> Result<(usize, Option<usize>), CellError> {
    let lower = text.to_lowercase().replace("..", "-");
    let parse = |part: &str| parse_count(part.trim().trim_start_matches(['b', 'i', 't', 's', ' ']));
    let Some((first, last)) = lower.split_once(['-', '–', '~', ':']) else {
        return Ok((parse(&lower)?, None));
    };
    let (first, last) = (parse(first)?, parse(last)?);
    Ok((first.min(last), Some(first.abs_diff(last) + 1)))
}

/// SunSpec gives in place of a scale the name of another point, which holds a power of ten.
pub fn names_a_scale_point(text: &str) -> bool {
    text.to_lowercase().ends_with("sf")
}

/// A scale as a cell gives it.
pub struct Factor<'a> {
    pub number: f64,
    /// What follows the number, as in "0.1 V".
    pub units: &'a str,
}

/// Parses a number that may have units behind it. `list_mark` is as for [`parse_number`].
pub fn parse_factor(text: &str, list_mark: Option<char>) -> Result<Factor<'_>, CellError> {
    const MAX_UNITS_CHARACTERS: usize = 10;

    let whole_error = match parse_number(text, list_mark) {
        Ok(number) => return Ok(Factor { number, units: "" }),
        Err(error) => error,
    };
    let number_end = text
        .rfind(|c: char| c.is_ascii_digit())
        .map_or(0, |last| last + 1);
    let (number, units) = text.split_at(number_end);
    let units = units.trim();
    // "0: Off" and "1 = On" are no scales.
    let are_units = !units.starts_with([':', '=', '-', '.', ',', ')'])
        && units.chars().count() <= MAX_UNITS_CHARACTERS;
    match parse_number(number, list_mark) {
        Ok(number) if are_units => Ok(Factor { number, units }),
        _ => Err(whole_error),
    }
}

/// Parses a scale or an offset, which may also be written as x0.1, /10, 1/10 or 10^-1. `list_mark`
/// is the decimal mark of the whole list, if that is known.
pub fn parse_number(text: &str, list_mark: Option<char>) -> Result<f64, CellError> {
    let parse = |part| parse_decimal(part, list_mark, text);
    let number = match text.split_once(['/', '÷']) {
        Some(("", divisor)) => 1.0 / parse(divisor)?,
        Some((dividend, divisor)) => parse(dividend)? / parse(divisor)?,
        None => match text.split_once('^') {
            Some((base, exponent)) => parse(base)?.powf(parse(exponent.trim_matches(['(', ')']))?),
            None => parse(text)?,
        },
    };
    if !number.is_finite() {
        return Err(CellError::NotFinite(text.into()));
    }
    Ok(number)
}

/// Parses `part` of a `cell`. An error quotes the whole cell.
fn parse_decimal(part: &str, list_mark: Option<char>, cell: &str) -> Result<f64, CellError> {
    // Spaces and apostrophes can only group thousands.
    let part = part
        .trim_start_matches(['x', 'X', '×', '*'])
        .replace([' ', '\''], "")
        .replace('−', "-");
    let with_point = match proven_decimal_mark(&part).or(list_mark) {
        Some('.') => part.replace(',', ""),
        Some(_) => part.replace('.', "").replace(',', "."),
        None if part.contains(DECIMAL_MARKS) => {
            return Err(CellError::AmbiguousDecimalMark(cell.into()));
        }
        None => part,
    };
    with_point
        .parse()
        .map_err(|_| CellError::NotANumber(cell.into()))
}
