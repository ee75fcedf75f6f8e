//! Cuts a file into named columns and rows of cells, whichever of the usual separators it has.

use csv::{ReaderBuilder, StringRecord};
use encoding_rs::{Encoding, WINDOWS_1252};

use super::error::{Cell, RecordingError};
use super::header::Header;
use super::heading;
use crate::setting::encoding;
use crate::setting::spreadsheet::{SEPARATORS, clean_cell, line_number};

/// The names of the columns must be among this many rows.
const MAX_ROWS_SEARCHED: usize = 200;

/// The first bytes of an xlsx file and of an xls file.
const WORKBOOK_SIGNATURES: [&[u8]; 2] = [b"PK\x03\x04", b"\xD0\xCF\x11\xE0"];

pub struct Table {
    pub headings: Vec<String>,
    /// The rows between the headings and the data, which have units or descriptions.
    pub subheadings: Vec<Vec<String>>,
    pub separator: u8,
    /// Whether the file is not Unicode, and nothing names its code page.
    pub has_guessed_code_page: bool,
    /// All cells one after the other, since a string for each would take many times the memory.
    text: String,
    /// Where each cell starts in `text`, and lastly where the text ends.
    cell_starts: Vec<usize>,
    rows: Vec<Row>,
}

struct Row {
    line: u64,
    /// Positions in `cell_starts`.
    cells: std::ops::Range<usize>,
}

impl Table {
    pub fn read(bytes: &[u8], stated: Option<&'static Encoding>) -> Result<Self, RecordingError> {
        if WORKBOOK_SIGNATURES
            .iter()
            .any(|first| bytes.starts_with(first))
        {
            return Err(RecordingError::Workbook);
        }
        let text =
            encoding::decode(bytes, stated).map_err(|cause| RecordingError::Encoding { cause })?;
        // DOS programs end a file with Ctrl-Z, and a logger that lost power leaves zeros.
        let text = text.trim_end_matches(['\u{1A}', '\0']);
        let (separator, header) = find_layout(text).ok_or(RecordingError::NoHeader)?;

        let mut table = Self {
            headings: Vec::new(),
            subheadings: Vec::new(),
            separator,
            has_guessed_code_page: stated.is_none() && encoding::detect(bytes) == WINDOWS_1252,
            text: String::new(),
            cell_starts: vec![0],
            rows: Vec::new(),
        };
        for (position, row) in filled_rows(text, separator).enumerate() {
            let (line, cells) = row?;
            if position == header.names_row {
                table.headings = cells;
            } else if position >= header.first_data_row {
                table.add_row(line, &cells)?;
            } else if position > header.names_row {
                table.subheadings.push(cells);
            }
        }
        Ok(table)
    }

    fn add_row(&mut self, line: u64, cells: &[String]) -> Result<(), RecordingError> {
        // Exports that were joined repeat their headings.
        if cells == self.headings {
            return Ok(());
        }
        let is_time_heading = |cell: &String| {
            cell.starts_with(|c: char| !c.is_ascii_digit())
                && cell.len() > 2
                && heading::is_time(cell)
                && self.headings.contains(cell)
        };
        if cells.iter().any(is_time_heading) {
            return Err(RecordingError::SecondTable(line));
        }
        let mut extra_cells = cells.iter().skip(self.headings.len());
        if let Some(extra) = extra_cells.find(|cell| !cell.is_empty()) {
            return Err(RecordingError::ExtraCell(Cell::new(line, extra)));
        }

        let first_cell = self.cell_starts.len() - 1;
        for cell in cells {
            self.text.push_str(cell);
            self.cell_starts.push(self.text.len());
        }
        let cells = first_cell..first_cell + cells.len();
        self.rows.push(Row { line, cells });
        Ok(())
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// A row that ends early has empty cells from there on.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        match self
            .rows
            .get(row)
            .and_then(|row| row.cells.clone().nth(column))
        {
            Some(cell) => &self.text[self.cell_starts[cell]..self.cell_starts[cell + 1]],
            None => "",
        }
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.rows.len()).map(move |row| self.cell(row, column))
    }

    pub fn all_cells(&self) -> impl Iterator<Item = &str> {
        let bounds = self.cell_starts.windows(2);
        bounds.map(|bounds| &self.text[bounds[0]..bounds[1]])
    }

    /// Gives a cell with its line, for a message.
    pub fn quote(&self, row: usize, column: usize) -> Cell {
        let line = self.rows.get(row).map_or(0, |row| row.line);
        Cell::new(line, self.cell(row, column))
    }
}

/// Takes the separator under which the first rows look most like a recording.
fn find_layout(text: &str) -> Option<(u8, Header)> {
    let layouts = SEPARATORS.into_iter().filter_map(|separator| {
        let first_rows = filled_rows(text, separator).take(MAX_ROWS_SEARCHED);
        // A fault in the quoting is reported when the whole file is read.
        let rows: Vec<_> = first_rows.map_while(Result::ok).map(|row| row.1).collect();
        Some((separator, Header::find(&rows)?))
    });
    layouts.max_by_key(|(_, header)| (header.names_a_time, header.data_rows))
}

/// Gives the line and the cells of each row that is not empty.
fn filled_rows(
    text: &str,
    separator: u8,
) -> impl Iterator<Item = Result<(u64, Vec<String>), RecordingError>> {
    let reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let rows = reader.into_records().map(move |record| {
        let record = record?;
        let line = line_number(&record, text);
        if swallows_rows(&record, separator) {
            return Err(RecordingError::OpenQuote(line));
        }
        Ok((line, record.iter().map(plain_cell).collect::<Vec<_>>()))
    });
    rows.filter(|row| !matches!(row, Ok((_, cells)) if cells.iter().all(String::is_empty)))
}

/// Gives what a person sees in a cell, with single spaces and ordinary digits.
pub fn plain_cell(cell: &str) -> String {
    let cell: String = cell.chars().map(in_ascii_width).collect();
    // Exports with cells of a fixed width fill them with zeros.
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\0');
    // The reader leaves the quotation marks on a cell if a space stands before them.
    let inside = cell
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    clean_cell(inside.unwrap_or(cell))
}

/// East Asian keyboards type digits and their marks in a wide form, which is a fixed distance
/// from ASCII.
fn in_ascii_width(character: char) -> char {
    const DISTANCE: u32 = '０' as u32 - '0' as u32;
    match character {
        '＋'..='：' => char::from_u32(u32::from(character) - DISTANCE).unwrap_or(character),
        _ => character,
    }
}

/// A quoted cell may have several lines, but none that looks like a row of the file.
fn swallows_rows(record: &StringRecord, separator: u8) -> bool {
    let mut later_lines = record.iter().flat_map(|cell| cell.lines().skip(1));
    later_lines.any(|line| {
        line.contains(char::from(separator)) && line.contains(|c: char| c.is_ascii_digit())
    })
}
