//! The cells of CSV files, as spreadsheets and other programs save them.

use csv::StringRecord;

/// Of those that fit equally well, the last is taken.
pub const SEPARATORS: [u8; 4] = *b"|,\t;";

/// The byte-order mark and the zero-width space.
const INVISIBLE_CHARACTERS: [char; 2] = ['\u{FEFF}', '\u{200B}'];

pub const DECIMAL_MARKS: [char; 2] = ['.', ','];

/// Returns the decimal mark that a number proves its file to use. 1,000 and 1.000 prove none.
pub fn proven_decimal_mark(text: &str) -> Option<char> {
    let position = text.rfind(DECIMAL_MARKS)?;
    let before = text[..position].trim_start_matches(|c: char| !c.is_ascii_digit());
    let after = &text[position + 1..];
    let digits_after = after.bytes().take_while(u8::is_ascii_digit).count();
    if digits_after == 0 {
        return None;
    }
    let may_group_thousands =
        digits_after == 3 && (1..=3).contains(&before.len()) && !before.starts_with('0');
    if may_group_thousands {
        return None;
    }
    text[position..].chars().next()
}

/// Returns the line of `text` on which `record` starts.
pub fn line_number(record: &StringRecord, text: &str) -> u64 {
    let (line, offset) = match record.position() {
        Some(position) => (position.line(), position.byte() as usize),
        None => (0, 0),
    };
    // The reader's position is that of the empty lines before a record.
    let empty_lines = text.as_bytes()[offset..]
        .iter()
        .take_while(|&&byte| byte == b'\n')
        .count();
    line + empty_lines as u64
}

/// Whether a spreadsheet could take `text` for a formula, unless an apostrophe is put before it.
pub fn could_be_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r'])
        || text
            .trim_start_matches(|c: char| c == '\'' || c.is_whitespace())
            .starts_with(['=', '+', '-', '@'])
}

/// Returns the text that a person sees in a cell, on one line and with single spaces.
pub fn clean_cell(mut cell: &str) -> String {
    // Both '00012 and ="00012" only keep a spreadsheet from reading a number or a formula.
    if let Some(rest) = cell.strip_prefix('\'')
        && (could_be_formula(rest) || rest.starts_with(|c: char| c.is_ascii_digit()))
    {
        cell = rest;
    }
    if let Some(rest) = cell.strip_prefix("=\"")
        && let Some(quoted) = rest.strip_suffix('"')
    {
        cell = quoted;
    }
    let visible = cell.replace(INVISIBLE_CHARACTERS, "");
    let words: Vec<&str> = visible.split_whitespace().collect();
    words.join(" ")
}
