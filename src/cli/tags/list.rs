//! The tag list as a table or as CSV.

use serde_json::Value;

use crate::gateway::Tag;
use crate::setting::encoding::BYTE_ORDER_MARK;
use crate::setting::spreadsheet::could_be_formula;
use crate::setting::{Unprintable, printable};

/// A longer cell is not cut, but pushes the rest of its own row to the right.
const MAX_COLUMN_WIDTH: usize = 40;

/// A cell for each of [`Tag::COLUMNS`].
type Row = Vec<Value>;

/// Gives the heading, and then a row for each tag.
fn rows(tags: &[Tag]) -> impl Iterator<Item = Row> {
    let heading = Tag::COLUMNS.into_iter().map(Value::from).collect();
    std::iter::once(heading).chain(tags.iter().map(tag_row))
}

/// The cells are taken from the tag's JSON, so that all formats show the same values.
fn tag_row(tag: &Tag) -> Row {
    let mut fields = serde_json::to_value(tag).unwrap_or_default();
    Tag::COLUMNS
        .into_iter()
        .map(|column| fields[column].take())
        .collect()
}

fn cell_text(cell: &Value) -> String {
    match cell {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        number => number.to_string(),
    }
}

/// Aligns the columns, and leaves out those that are empty.
pub fn table(tags: &[Tag]) -> String {
    let rows: Vec<Vec<String>> = rows(tags)
        .map(|row| row.iter().map(table_cell).collect())
        .collect();
    let widths: Vec<Option<usize>> = (0..Tag::COLUMNS.len())
        .map(|column| column_width(&rows, column))
        .collect();
    let mut table = String::new();
    for row in &rows {
        let mut line = String::new();
        for (cell, &width) in row.iter().zip(&widths) {
            if let Some(width) = width {
                line.push_str(&format!("{cell:width$}  "));
            }
        }
        table.push_str(line.trim_end());
        table.push('\n');
    }
    table
}

fn table_cell(cell: &Value) -> String {
    printable(&cell_text(cell), Unprintable::Blank)
}

/// Returns `None` for a column that has nothing below its heading.
fn column_width(rows: &[Vec<String>], column: usize) -> Option<usize> {
    if rows.iter().skip(1).all(|row| row[column].is_empty()) {
        return None;
    }
    let widest = rows.iter().map(|row| row[column].chars().count()).max()?;
    Some(widest.min(MAX_COLUMN_WIDTH))
}

pub fn csv(tags: &[Tag], separator: u8, decimal_mark: &str) -> anyhow::Result<String> {
    let mut writer = csv::WriterBuilder::new()
        .delimiter(separator)
        .terminator(csv::Terminator::CRLF)
        // Every cell is quoted, so that a reader that expects another separator splits none.
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(Vec::from(BYTE_ORDER_MARK));
    for row in rows(tags) {
        writer.write_record(row.iter().map(|cell| csv_cell(cell, decimal_mark)))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

fn csv_cell(cell: &Value, decimal_mark: &str) -> String {
    let text = cell_text(cell);
    if cell.is_number() {
        text.replace('.', decimal_mark)
    } else {
        spreadsheet_text(text)
    }
}

/// Puts an apostrophe before a text that a spreadsheet would otherwise run as a formula.
pub fn spreadsheet_text(text: String) -> String {
    if could_be_formula(&text) {
        format!("'{text}")
    } else {
        text
    }
}
