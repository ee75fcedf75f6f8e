//! One row of a list, as text.

use crate::map::Table;

/// The most columns that are looked at.
pub const MAX_COLUMNS: usize = 256;

/// What lists write in a cell that does not apply.
const PLACEHOLDERS: [&str; 9] = ["-", "--", "---", "/", "–", "—", "n/a", "#n/a", "null"];

#[derive(Debug)]
pub struct Row {
    /// The number that an editor or a spreadsheet shows for it.
    pub number: u64,
    pub cells: Vec<String>,
    /// The table that a title above it, or its sheet's name, gives it.
    pub section_table: Option<Table>,
    /// What its blank cells have taken over from the row above, each with its position.
    pub continued: Vec<(usize, String)>,
    /// The positions of its cells that a workbook has merged with the cell above.
    pub merged: Vec<usize>,
}

impl Row {
    pub fn new(number: u64, cells: Vec<String>) -> Self {
        Self {
            number,
            cells,
            section_table: None,
            continued: Vec::new(),
            merged: Vec::new(),
        }
    }

    /// A heading may be "#", and a name "#1 pump" or "# of starts", so those are not comments.
    pub fn is_comment(&self) -> bool {
        let first = self.cell(0);
        let is_alone = self.title().is_some();
        let is_numbered = first.strip_prefix('#').is_some_and(|rest| {
            rest.is_empty()
                || rest.starts_with(" of ")
                || rest.starts_with(|c: char| c.is_ascii_digit())
        });
        first.starts_with("//") || (first.starts_with('#') && (is_alone || !is_numbered))
    }

    /// Its text, if it has only one filled cell.
    pub fn title(&self) -> Option<&str> {
        let mut cells = self.filled_cells();
        cells.next().filter(|_| cells.next().is_none())
    }

    /// Whether a cell starts with a digit, as no heading does.
    pub fn has_number(&self) -> bool {
        self.filled_cells()
            .any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// Returns an empty text for a cell that is missing or holds only a placeholder.
    pub fn cell(&self, position: usize) -> &str {
        let continued = self.continued.iter().find(|(other, _)| *other == position);
        let cell = continued
            .map(|(_, text)| text)
            .or(self.cells.get(position))
            .map_or("", String::as_str);
        let is_placeholder = PLACEHOLDERS
            .iter()
            .any(|placeholder| cell.eq_ignore_ascii_case(placeholder));
        if is_placeholder { "" } else { cell }
    }

    /// Returns the cells that hold any text, even a placeholder.
    pub fn filled_cells(&self) -> impl Iterator<Item = &str> {
        self.cells
            .iter()
            .map(String::as_str)
            .filter(|cell| !cell.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        self.filled_cells().next().is_none()
    }
}
