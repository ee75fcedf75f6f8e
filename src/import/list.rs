//! Reads the cells of a row, with what is known of the whole list.

use std::collections::BTreeSet;

use super::column::Column;
use super::data_type::DataType;
use super::error::{CellError, RowError};
use super::layout::Layout;
use super::number::parse_number;
use super::options::Options;
use super::row::Row;
use super::tables::parse_table;
use crate::map::{Format, Table};
use crate::setting::spreadsheet::proven_decimal_mark;

pub struct RegisterList<'a> {
    pub layout: Layout,
    pub options: &'a Options,
    pub decimal_mark: Option<char>,
    /// Whether this sheet, or another of its workbook, is a SunSpec list.
    pub is_sunspec: bool,
    is_workbook: bool,
}

impl<'a> RegisterList<'a> {
    pub fn new(layout: Layout, rows: &[Row], is_workbook: bool, options: &'a Options) -> Self {
        let decimal_mark = match options.decimal {
            Some(mark) => Some(mark.character()),
            None => infer_decimal_mark(&layout, rows, is_workbook),
        };

        Self {
            layout,
            options,
            decimal_mark,
            is_sunspec: false,
            is_workbook,
        }
    }

    /// Returns `None` if the list has no such column, or the row leaves it empty.
    pub fn parse_cell<'r, T>(
        &self,
        row: &'r Row,
        column: Column,
        parse: impl Fn(&'r str) -> Result<T, CellError>,
    ) -> Result<Option<T>, CellError> {
        match self.layout.cell(row, column) {
            "" => Ok(None),
            text => parse(text).map(Some),
        }
    }

    pub fn number(&self, row: &Row, column: Column) -> Result<Option<f64>, CellError> {
        self.parse_cell(row, column, |text| parse_number(text, self.decimal_mark))
    }

    /// Returns the table that the row itself states, if only by its type.
    pub fn stated_table(&self, row: &Row) -> Result<Option<Table>, CellError> {
        let stated = self.parse_cell(row, Column::Table, parse_table)?;
        Ok(stated.or_else(|| self.data_type(row).ok()??.table))
    }

    /// Returns the table that the row states, or else that of `--table`.
    pub fn table(&self, row: &Row) -> Result<Option<Table>, CellError> {
        // All of SunSpec is in the holding registers.
        let usual = self.is_sunspec.then_some(Table::HoldingRegisters);
        Ok(self.stated_table(row)?.or(self.options.table).or(usual))
    }

    /// Whether anything but its addresses says which tables the list has.
    pub fn states_tables(&self, rows: &[Row]) -> bool {
        rows.iter()
            .any(|row| row.section_table.is_some() || matches!(self.table(row), Ok(Some(_))))
    }

    /// Returns only the type that the row itself states.
    pub fn data_type(&self, row: &Row) -> Result<Option<DataType>, CellError> {
        self.parse_cell(row, Column::Type, |name| {
            match self.options.data_type(name) {
                // The export of a CLICK PLC has this heading. Elsewhere the 2 might count bytes.
                Err(_)
                    if name == "INT2"
                        && self
                            .layout
                            .headings
                            .iter()
                            .any(|heading| heading == "Nickname") =>
                {
                    DataType::parse("i32")
                }
                parsed => parsed,
            }
        })
    }

    /// The type of `--type`. A row that says that it has more registers widens an integer.
    pub fn default_type(&self) -> Result<DataType, RowError> {
        let name = self.options.default_type.as_ref().ok_or(RowError::NoType)?;
        let mut data_type = self.options.data_type(name)?;
        data_type.states_size &= !matches!(data_type.format, Format::U16 | Format::I16);
        Ok(data_type)
    }

    /// Whether a separator inside a cell seems to have pushed the later cells to the right. That
    /// cannot happen in a workbook, and does no harm if a description is the last that is used.
    pub fn has_shifted_cells(&self, row: &Row) -> bool {
        let headings = &self.layout.headings;
        let mut beyond_header = row.cells.iter().skip(headings.len());
        if self.is_workbook || headings.is_empty() || beyond_header.all(String::is_empty) {
            return false;
        }
        let last = self.layout.columns().max_by_key(|(position, _)| *position);
        let descriptions = self
            .layout
            .columns()
            .filter(|(_, meaning)| meaning.column == Column::Description);
        descriptions.map(|(position, _)| position).min() != last.map(|(position, _)| position)
    }
}

/// Returns the decimal mark if the list's numbers prove one, and do not also prove the other.
fn infer_decimal_mark(layout: &Layout, rows: &[Row], is_workbook: bool) -> Option<char> {
    let mut marks = BTreeSet::new();
    if is_workbook {
        // Its numeric cells have been turned into text with a point.
        marks.insert('.');
    }
    for row in rows {
        for column in [
            Column::Scale,
            Column::Factor,
            Column::Divisor,
            Column::Offset,
        ] {
            marks.extend(proven_decimal_mark(layout.cell(row, column)));
        }
    }
    if marks.len() == 1 {
        marks.pop_first()
    } else {
        None
    }
}
