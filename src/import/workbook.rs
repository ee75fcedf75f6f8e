//! Reads the sheets of an xlsx workbook as rows.

use anyhow::{Context, bail, ensure};
use calamine::{Data, DataRef, Reader, Xlsx};

use super::archive::Archive;
use super::header::{Header, MAX_ROWS_SEARCHED};
use super::limits::{LimitError, MAX_CELL_BYTES, MAX_ROWS, MAX_WORKBOOK_BYTES, MAX_WORKBOOK_CELLS};
use super::options::Options;
use super::refusal::Refusal;
use super::row::{MAX_COLUMNS, Row};
use crate::setting::one_of;
use crate::setting::spreadsheet::clean_cell;

/// Reads the sheets that `--sheet` names, or else all that have a header. Gives each with its name.
pub fn read(
    bytes: &[u8],
    options: &Options,
    notes: &mut Vec<String>,
) -> anyhow::Result<Vec<(String, Vec<Row>)>> {
    let mut book = Workbook {
        xlsx: Xlsx::new(Archive::check(bytes)?).context("it is no xlsx file")?,
        cells_read: 0,
        text_bytes_read: 0,
    };
    let names = book.xlsx.sheet_names();
    let mut chosen = Vec::new();
    for wanted in &options.sheets {
        // Excel keeps a space at the end of a name, which nobody sees.
        let is_wanted = |name: &&String| name.trim().to_lowercase() == wanted.trim().to_lowercase();
        let Some(name) = names.iter().find(is_wanted) else {
            bail!("--sheet: expected {}, found {wanted:?}", one_of(&names));
        };
        if !chosen.contains(&name) {
            chosen.push(name);
        }
    }
    if chosen.is_empty() {
        for name in &names {
            if Header::find(&book.read_sheet(name, MAX_ROWS_SEARCHED)?, options).is_some() {
                chosen.push(name);
            }
        }
        if chosen.is_empty() && names.len() > 1 {
            let message = format!(
                "no sheet has a column with a heading like Address; give --sheet with {}",
                one_of(&names)
            );
            bail!(Refusal::new(message, &["--sheet", &names[0]]));
        }
        // The caller reports that the only sheet has no header.
        chosen.extend(names.first().filter(|_| chosen.is_empty()));
        for name in names.iter().filter(|name| !chosen.contains(name)) {
            notes.push(format!("sheet {name:?} has no column with a heading like Address, and is left out; --sheet with --column takes it"));
        }
    }
    let mut sheets = Vec::new();
    for name in chosen {
        let mut rows = book.read_sheet(name, usize::MAX)?;
        book.mark_merged_cells(name, &mut rows)
            .with_context(|| format!("sheet {name:?}"))?;
        sheets.push((name.clone(), rows));
    }
    Ok(sheets)
}

/// A workbook, with the totals of what has been read from all of its sheets.
struct Workbook<'a> {
    xlsx: Xlsx<Archive<'a>>,
    cells_read: usize,
    text_bytes_read: u64,
}

impl Workbook<'_> {
    /// Reads the first `row_count` rows that are not empty.
    fn read_sheet(&mut self, name: &str, row_count: usize) -> anyhow::Result<Vec<Row>> {
        self.read_cells(name, row_count)
            .with_context(|| format!("sheet {name:?}"))
    }

    /// Only the first column of a merged range has its text, so only that one is marked.
    fn mark_merged_cells(&mut self, name: &str, rows: &mut [Row]) -> anyhow::Result<()> {
        for range in self.xlsx.merge_cells_by_sheet_name(name)? {
            let ((top, column), (bottom, _)) = (range.start, range.end);
            let first_below = rows.partition_point(|row| row.number <= u64::from(top) + 1);
            let covered = rows[first_below..]
                .iter_mut()
                .take_while(|row| row.number <= u64::from(bottom) + 1);
            for row in covered {
                self.cells_read += 1;
                ensure!(
                    self.cells_read <= MAX_WORKBOOK_CELLS && row.merged.len() < MAX_COLUMNS,
                    LimitError::WorkbookCells(row.number)
                );
                row.merged.push(column as usize);
            }
        }
        Ok(())
    }

    /// Reads cell by cell, since a stray one in a far corner would make a whole range huge.
    fn read_cells(&mut self, name: &str, row_count: usize) -> anyhow::Result<Vec<Row>> {
        let mut reader = self.xlsx.worksheet_cells_reader(name)?;
        let mut rows: Vec<Row> = Vec::new();
        while let Some(cell) = reader.next_cell()? {
            let (row_index, column) = cell.get_position();
            let number = u64::from(row_index) + 1;
            let column = column as usize;
            let Some(text) = text_of(cell.get_value()) else {
                continue;
            };
            if rows.last().is_none_or(|row| row.number != number) {
                if rows.len() == row_count {
                    break;
                }
                ensure!(rows.len() < MAX_ROWS, LimitError::Rows(number));
                rows.push(Row::new(number, Vec::new()));
            }
            ensure!(column < MAX_COLUMNS, LimitError::Columns(number));
            ensure!(text.len() <= MAX_CELL_BYTES, LimitError::CellText(number));
            // Many cells can show one shared string, so this may be far more than the archive has.
            self.text_bytes_read += text.len() as u64;
            ensure!(
                self.text_bytes_read <= MAX_WORKBOOK_BYTES,
                LimitError::WorkbookText(number)
            );
            if let Some(Row { cells, .. }) = rows.last_mut() {
                if cells.len() <= column {
                    self.cells_read += column + 1 - cells.len();
                    ensure!(
                        self.cells_read <= MAX_WORKBOOK_CELLS,
                        LimitError::WorkbookCells(number)
                    );
                    cells.resize(column + 1, String::new());
                }
                cells[column] = clean_cell(&text);
            }
        }
        Ok(rows)
    }
}

fn text_of(value: &DataRef<'_>) -> Option<String> {
    match value {
        DataRef::Empty => None,
        // A date is stored as a number, which could pass for an address or a scale.
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) => Some("(a date)".into()),
        value => Some(Data::from(value.clone()).to_string()),
    }
}
