//! Why a file cannot be played, and what was passed over in one that can.

use std::fmt::{self, Display};

use crate::setting::encoding::EncodingError;
use crate::setting::{Suggestion, Unprintable, printable};

const MAX_CHARACTERS_SHOWN: usize = 80;
const MAX_NAMES_SHOWN: usize = 30;

#[derive(Debug, thiserror::Error)]
pub enum RecordingError {
    #[error("line {}: {cause}", cause.line())]
    Encoding { cause: EncodingError },
    #[error("it is a workbook or an archive; save it as CSV")]
    Workbook,
    #[error(transparent)]
    Csv(#[from] csv::Error),
    #[error("line {0}: a quotation mark is not closed, and would swallow the rows after it")]
    OpenQuote(u64),
    #[error("expected a row of column names, and below it rows with a time and a value")]
    NoHeader,
    #[error(
        "{0} stands beyond the last named column; a number with a comma needs quotation marks \
         if commas separate the cells"
    )]
    ExtraCell(Cell),
    #[error("line {0}: a second table starts here with other columns; give it a file of its own")]
    SecondTable(u64),
    #[error("expected {known}, found `{name}`{hint}{suggestion}")]
    UnknownName {
        name: String,
        known: Names,
        hint: &'static str,
        suggestion: Suggestion,
    },
    #[error("`{0}` fits more than one column; name {1} in full, or rename it in the file")]
    AmbiguousName(String, Names),
    #[error("`{0}` holds the values of several tags; set `column` to {1}")]
    SeveralTags(String, Names),
    #[error("it is not clear which column has the time; set `time_column` to {0}")]
    UnclearTimeColumn(Names),
    #[error(
        "{0} is not a time; expected one such as 2024-01-31 23:59:30, or another `time_column`"
    )]
    NotATime(Cell),
    #[error("{0} is no date, if it is read in the order of `date_order` or of the other rows")]
    NotADate(Cell),
    #[error(
        "{0} can be read as more than one date; set `date_order` to `dmy` (day first), `mdy` \
         (month first) or `ymd`"
    )]
    AmbiguousDate(Cell),
    #[error("{0} may count seconds or a spreadsheet's days; set `time_unit` to `s` or `d`")]
    AmbiguousTimeUnit(Cell),
    #[error("{0} may have a decimal mark or a thousands mark; set `decimal` to `point` or `comma`")]
    AmbiguousNumber(Cell),
    #[error("{0} does not have the decimal mark that `decimal` names")]
    OtherDecimalMark(Cell),
    #[error("{0} has other units than the rows before it; export the values without formatting")]
    MixedUnits(Cell),
    #[error("`{0}` has no number to play{1}")]
    NoValues(String, String),
}

impl RecordingError {
    /// The key of the input that the error is shown at.
    pub fn key(&self) -> &'static str {
        match self {
            Self::UnknownName { .. }
            | Self::AmbiguousName(..)
            | Self::SeveralTags(..)
            | Self::NoValues(..) => "column",
            _ => "csv",
        }
    }
}

/// A cell as a message quotes it.
#[derive(Debug)]
pub struct Cell {
    line: u64,
    text: String,
}

impl Cell {
    pub fn new(line: u64, text: &str) -> Self {
        let text = shown(text);
        Self { line, text }
    }
}

impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.text.is_empty() {
            return write!(f, "line {}: an empty cell", self.line);
        }
        write!(f, "line {}: `{}`", self.line, self.text)
    }
}

/// The names that a message offers.
#[derive(Debug)]
pub struct Names(Vec<String>);

impl Names {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let filled = names.into_iter().filter(|name| !name.is_empty());
        Self(filled.map(shown).collect())
    }
}

impl Display for Names {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (listed, others) = self.0.split_at(self.0.len().min(MAX_NAMES_SHOWN));
        write!(f, "{}", crate::setting::one_of(listed))?;
        if !others.is_empty() {
            write!(f, " and {} more", others.len())?;
        }
        Ok(())
    }
}

/// Counts the rows that share an oddity, and keeps the first for the warning.
#[derive(Default)]
pub struct Tally {
    pub count: usize,
    pub first: Option<Cell>,
}

impl Tally {
    pub fn add(&mut self, cell: impl FnOnce() -> Cell) {
        self.count += 1;
        self.first.get_or_insert_with(cell);
    }

    /// Gives a note such as "skipped 2 rows without a time (line 7: `Total`)".
    pub fn note(&self, verb: &str, oddity: &str) -> Option<String> {
        let first = self.first.as_ref()?;
        Some(match self.count {
            1 => format!("{verb} 1 row {oddity} ({first})"),
            count => format!("{verb} {count} rows {oddity} (first on {first})"),
        })
    }
}

pub fn shown(text: &str) -> String {
    let mut start: String = text.chars().take(MAX_CHARACTERS_SHOWN).collect();
    if start.len() < text.len() {
        start.push('…');
    }
    printable(&start, Unprintable::Escape)
}
