//! Exports in which each tag has a time column of its own, just before its values.

use super::heading;
use super::stamp::Stamp;
use super::table::Table;

#[derive(Default)]
pub struct PairedColumns {
    /// The time columns from left to right. There are none in any other kind of export.
    pub columns: Vec<usize>,
    /// The row and the column of the first two and the last two stamps of each. With them, every
    /// tag gets the same time zero and the same length of a loop.
    pub end_cells: Vec<(usize, usize)>,
}

impl PairedColumns {
    /// `columns` are those that have time stamps.
    pub fn among(table: &Table, columns: Vec<usize>) -> Self {
        let name = |column: usize| table.headings.get(column).map_or("", String::as_str);
        let are_apart = columns.windows(2).all(|pair| pair[1] - pair[0] > 1);
        let are_named_alike = columns
            .windows(2)
            .all(|pair| name(pair[0]) == name(pair[1]));
        // WinCC writes `FT101 Time` and `FT101 ValueY`.
        let is_named_for_its_tag = |&column: &usize| {
            heading::mentions_time(name(column)) && name(column + 1).ends_with("ValueY")
        };
        let fit_by_name = are_named_alike || columns.iter().all(is_named_for_its_tag);
        if columns.len() < 2 || !are_apart || !fit_by_name {
            return Self::default();
        }

        let mut end_cells = Vec::new();
        for &column in &columns {
            let cells = (0..table.row_count()).map(|row| (row, column));
            let stamps = cells.filter(|&(row, _)| Stamp::parse(table.cell(row, column)).is_some());
            end_cells.extend(stamps.clone().take(2));
            end_cells.extend(stamps.rev().take(2));
        }
        Self { columns, end_cells }
    }

    /// Gives the time column that the column `values` belongs to.
    pub fn time_of(&self, values: usize) -> Option<usize> {
        self.columns
            .iter()
            .copied()
            .rfind(|&column| column < values)
    }
}
