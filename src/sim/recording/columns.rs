//! Finds the cells that `column` names: a column, or in the long form the rows of one tag.

use indexmap::IndexMap;

use super::error::{Names, RecordingError, Tally, shown};
use super::heading;
use super::table::{Table, plain_cell};
use crate::setting::Suggestion;

const CODE_PAGE_HINT: &str =
    "; the file was read as Windows-1252, and `encoding` names another code page";

/// Says from a column's position and its heading whether it is the one that is looked for.
type ColumnTest<'a> = &'a dyn Fn(usize, &str) -> bool;

/// The cells of one recorded quantity.
pub struct Series {
    pub column: usize,
    pub rows: Vec<usize>,
    /// The column that says whether each value is good.
    pub quality: Option<usize>,
}

/// A table in which each row has one value, and a column says of which tag.
pub struct LongForm {
    value_column: usize,
    rows_by_tag: IndexMap<String, Vec<usize>>,
    /// Says how many rows have a value but no tag, until that has been told.
    pub note: Option<String>,
}

impl LongForm {
    pub fn of(table: &Table) -> Option<Self> {
        let headings = || table.headings.iter().enumerate();
        let (value_column, _) = headings().find(|(_, name)| heading::is_value(name))?;
        let ranks =
            headings().filter_map(|(column, name)| Some((heading::tag_rank(name)?, column)));
        let (_, tag_column) = ranks.min()?;
        let mut rows_by_tag: IndexMap<String, Vec<usize>> = IndexMap::new();
        let mut untagged = Tally::default();
        for (row, tag) in table.column(tag_column).enumerate() {
            if !tag.is_empty() {
                rows_by_tag.entry(tag.into()).or_default().push(row);
            } else if !table.cell(row, value_column).is_empty() {
                untagged.add(|| table.quote(row, value_column));
            }
        }
        Some(Self {
            value_column,
            rows_by_tag,
            note: untagged.note("found", "without a tag"),
        })
    }

    fn tags(&self) -> impl Iterator<Item = &str> + Clone {
        self.rows_by_tag.keys().map(String::as_str)
    }

    fn rows_of(&self, name: &str) -> Option<&Vec<usize>> {
        if let Some(rows) = self.rows_by_tag.get(name) {
            return Some(rows);
        }
        let mut alike = self.tags().filter(|tag| tag.eq_ignore_ascii_case(name));
        let only = alike.next().filter(|_| alike.next().is_none())?;
        self.rows_by_tag.get(only)
    }
}

pub fn find_series(
    table: &Table,
    long_form: Option<&LongForm>,
    name: &str,
) -> Result<Series, RecordingError> {
    let is_quality = |&column: &usize| {
        table
            .headings
            .get(column)
            .is_some_and(|name| heading::is_quality(name))
    };
    if let Some(long_form) = long_form
        && let Some(rows) = long_form.rows_of(&plain_cell(name))
    {
        return Ok(Series {
            column: long_form.value_column,
            rows: rows.clone(),
            quality: (0..table.headings.len()).find(is_quality),
        });
    }
    let column = find_column(table, name, long_form.into_iter().flat_map(LongForm::tags))?;
    if let Some(long_form) = long_form
        && column == long_form.value_column
        && long_form.rows_by_tag.len() > 1
    {
        return Err(RecordingError::SeveralTags(
            shown(name),
            Names::new(long_form.tags()),
        ));
    }
    Ok(Series {
        column,
        rows: (0..table.row_count()).collect(),
        quality: Some(column + 1).filter(is_quality),
    })
}

/// Tries the name as it is, then in any letter case, then without the heading's units, and then
/// in the rows below the headings. `tags` are offered with the headings if none of that fits.
pub fn find_column<'a>(
    table: &'a Table,
    name: &str,
    tags: impl IntoIterator<Item = &'a str>,
) -> Result<usize, RecordingError> {
    // The name may have been copied from the file, whose cells are tidied.
    let name = plain_cell(name);
    let lower_name = name.to_lowercase();
    let has_subheading = |column: usize| {
        table
            .subheadings
            .iter()
            .any(|row| row.get(column) == Some(&name))
    };
    let tests: [ColumnTest<'_>; 4] = [
        &|_, text| text == name,
        &|_, text| text.to_lowercase() == lower_name,
        &|_, text| heading::without_units(text).to_lowercase() == lower_name,
        &|column, _| has_subheading(column),
    ];
    let headings = || table.headings.iter().map(String::as_str);
    for test in tests {
        let fitting = headings()
            .enumerate()
            .filter(|&(column, text)| test(column, text));
        let (columns, names): (Vec<usize>, Vec<&str>) = fitting.unzip();
        match columns[..] {
            [] => {}
            [column] => return Ok(column),
            _ => {
                return Err(RecordingError::AmbiguousName(
                    shown(&name),
                    Names::new(names),
                ));
            }
        }
    }

    let known: Vec<&str> = tags.into_iter().chain(headings()).collect();
    let short_names = headings().map(heading::without_units);
    let Suggestion(nearest) = Suggestion::nearest(&name, known.iter().copied().chain(short_names));
    let may_be_garbled = table.has_guessed_code_page && !name.is_ascii();
    Err(RecordingError::UnknownName {
        name: shown(&name),
        known: Names::new(known),
        hint: if may_be_garbled { CODE_PAGE_HINT } else { "" },
        suggestion: Suggestion(nearest.as_deref().map(shown)),
    })
}
