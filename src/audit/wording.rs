//! Phrases that the audit's messages share.

use crate::gateway::{MapPoint, Span};
use crate::map::{Format, WORD_BITS};
use crate::setting::short_number;

/// As many as an HMI usually shows.
const SIGNIFICANT_DIGITS: usize = 6;

/// Writes a number with no more digits than a screen shows. A misread float has many more.
pub fn short(number: f64) -> String {
    if number.fract() == 0.0 && number.abs() <= f64::from(u32::MAX) {
        return (number as i64).to_string();
    }
    let decimals = SIGNIFICANT_DIGITS - 1;
    short_number(format!("{number:.decimals$e}").parse().unwrap_or(number))
}

/// Such as "TC2053.SF (41953)".
pub fn name_and_address(point: &MapPoint<'_>) -> String {
    format!("{} ({})", point.name(), point.first.number())
}

/// Such as "register 41951" or "6 coils from 00296".
pub fn span_in_words(span: Span) -> String {
    match span.count {
        1 => span.first.to_string(),
        count => format!(
            "{count} {}s from {}",
            span.first.table.noun(),
            span.first.number()
        ),
    }
}

/// Names a format as the settings of an HMI do, with an article.
pub fn type_in_words(format: Format) -> String {
    let bits = format.words(0) * WORD_BITS;
    match format {
        Format::Bool | Format::Flags => "a bit".into(),
        Format::Text => "a text".into(),
        Format::F32 | Format::F64 => format!("a {bits}-bit float"),
        Format::I16 | Format::I32 | Format::I64 => format!("a signed {bits}-bit integer"),
        Format::Bcd | Format::Bcd32 => format!("a {bits}-bit BCD number"),
        _ => format!("an unsigned {bits}-bit integer"),
    }
}

#[test]
fn numbers_are_short() {
    let numbers = [
        340.0,
        340.000_012_2,
        2.424_526_6e-41,
        -1.073_741_8e20,
        1_133_903_872.0,
        0.001_25,
    ];
    assert_eq!(
        numbers.map(short),
        [
            "340",
            "340",
            "2.42453e-41",
            "-1.07374e20",
            "1133903872",
            "0.00125"
        ]
    );
    assert_eq!([f64::NAN, f64::INFINITY].map(short), ["NaN", "inf"]);
}
