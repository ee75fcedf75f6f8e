//! Reads CSV text as rows, whichever of the usual separators it has.

use std::collections::HashMap;

use anyhow::ensure;
use csv::{ReaderBuilder, StringRecord};

use super::header::{Header, MAX_ROWS_SEARCHED};
use super::limits::{LimitError, MAX_CSV_CELLS, MAX_ROWS};
use super::options::Options;
use super::row::Row;
use crate::setting::spreadsheet::{SEPARATORS, clean_cell, line_number};

/// A line with fewer cells than this is too likely to be ordinary text with a comma in it.
const MIN_CELLS_OF_SWALLOWED_ROW: usize = 3;

/// Uses the separator that gives the best header, or else that which cuts the most rows alike.
pub fn read(text: &str, options: &Options) -> anyhow::Result<Vec<Row>> {
    let best = SEPARATORS
        .into_iter()
        .max_by_key(|&separator| merit(text, separator, options));
    read_with_separator(text, best.unwrap_or(b','), usize::MAX)
}

/// Gives the score of the header, and then how many rows have the most usual number of cells.
fn merit(text: &str, separator: u8, options: &Options) -> (Option<usize>, usize) {
    let Ok(rows) = read_with_separator(text, separator, MAX_ROWS_SEARCHED) else {
        // The error is worth more than a reading in which no row is cut at all.
        return (
            None,
            usize::from(
                text.lines()
                    .next()
                    .is_some_and(|line| line.contains(char::from(separator))),
            ),
        );
    };
    let mut rows_by_width: HashMap<usize, usize> = HashMap::new();
    for row in rows.iter().filter(|row| row.cells.len() > 1) {
        *rows_by_width.entry(row.cells.len()).or_default() += 1;
    }
    let score = Header::find(&rows, options).map(|header| header.score());
    (score, rows_by_width.into_values().max().unwrap_or(0))
}

/// Reads the first `row_count` rows that are not empty.
fn read_with_separator(text: &str, separator: u8, row_count: usize) -> anyhow::Result<Vec<Row>> {
    let mut reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut rows = Vec::new();
    let mut cell_count = 0;
    for record in reader.records() {
        let record = record?;
        let number = line_number(&record, text);
        ensure!(
            !swallows_rows(&record, separator),
            "row {number}: a quotation mark is not closed, and would swallow the rows after it"
        );
        cell_count += record.len();
        ensure!(cell_count <= MAX_CSV_CELLS, LimitError::CsvCells(number));
        let cells = record.iter().map(clean_cell).collect();
        let row = Row::new(number, cells);
        if row.is_empty() {
            continue;
        }
        ensure!(rows.len() < MAX_ROWS, LimitError::Rows(number));
        rows.push(row);
        if rows.len() == row_count {
            break;
        }
    }
    Ok(rows)
}

/// A quoted cell may have several lines. But if a later one looks like a row of the list, with as
/// many cells and a number, the closing quotation mark is missing.
fn swallows_rows(record: &StringRecord, separator: u8) -> bool {
    let cells_of_a_row = record.len().max(MIN_CELLS_OF_SWALLOWED_ROW);
    let mut later_lines = record.iter().flat_map(|cell| cell.lines().skip(1));
    later_lines.any(|line| {
        let cells = 1 + line.bytes().filter(|&byte| byte == separator).count();
        cells >= cells_of_a_row && line.contains(|c: char| c.is_ascii_digit())
    })
}
