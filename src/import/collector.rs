//! Collects the points of a list's rows, and what there is to say about the other rows.

use super::error::{RowError, RowPlace};
use super::limits::{LimitError, MAX_POINTS};
use super::listed_tag::ListedTag;
use super::placing::PlacedPoints;
use super::point::ImportedPoint;
use super::refusal::{Refusal, cure_for};
use super::row::Row;
use super::row_reader::{ReadRow, RowReader};
use crate::setting::{Unprintable, printable};

/// How many bad rows an error lists.
const MAX_BAD_ROWS_LISTED: usize = 30;

/// How many rows get a note of their own. The rest are counted in one more note.
const MAX_ROW_NOTES: usize = 10_000;

/// How much of a row a note quotes.
const MAX_QUOTED_CHARACTERS: usize = 120;

/// How many flags a refusal suggests for its bad rows.
const MAX_CURES: usize = 6;

/// It reads on after a bad row, so that one error can list them all.
pub struct Collector {
    skips_bad_rows: bool,
    placed: PlacedPoints,
    /// Only for an HMI's tag list, which is kept row by row.
    pub tags: Option<Vec<ListedTag>>,
    row_notes: FirstLines,
    bad_rows: FirstLines,
    /// The flags that would mend bad rows, and whether some bad row has none.
    cures: Vec<[String; 2]>,
    has_incurable_row: bool,
    /// The first two rows of different sheets that have the same address.
    pub clash_of_sheets: Option<String>,
}

impl Collector {
    pub fn new(skips_bad_rows: bool) -> Self {
        Self {
            skips_bad_rows,
            placed: PlacedPoints::default(),
            tags: None,
            row_notes: FirstLines::new(MAX_ROW_NOTES),
            bad_rows: FirstLines::new(MAX_BAD_ROWS_LISTED),
            cures: Vec::new(),
            has_incurable_row: false,
            clash_of_sheets: None,
        }
    }

    /// Makes a collector that keeps [`Collector::tags`], and so takes rows that overlap.
    pub fn of_tags(skips_bad_rows: bool) -> Self {
        Self {
            tags: Some(Vec::new()),
            ..Self::new(skips_bad_rows)
        }
    }

    /// `reason` follows the row's number, as "is reserved" does.
    pub fn leave_out(&mut self, row: &Row, place: &RowPlace, reason: &str) {
        self.row_notes.add(|| {
            let cells: Vec<&str> = row.filled_cells().collect();
            let quote: String = cells
                .join(" | ")
                .chars()
                .take(MAX_QUOTED_CHARACTERS)
                .collect();
            format!("{place} {reason}, and is left out: {quote}")
        });
    }

    pub fn add(&mut self, reader: &RowReader<'_>, place: &RowPlace) -> Result<(), LimitError> {
        let continues_a_point = || {
            reader
                .bare_address()
                .is_some_and(|address| self.placed.covers(address))
        };
        let reason = reader
            .reason_to_skip()
            .or_else(|| continues_a_point().then_some("is part of an earlier point"));
        if let Some(reason) = reason {
            self.leave_out(reader.row, place, reason);
            return Ok(());
        }
        match self.place_point(reader, place) {
            Ok(()) => {}
            // A reserved range may have a type, of which it holds many.
            Err(_) if reader.is_named_reserved() => {
                self.leave_out(reader.row, place, "is reserved")
            }
            Err(error) => self.add_bad_row(reader.row, place, &error),
        }
        if self.tags.as_ref().map_or(self.placed.count(), Vec::len) > MAX_POINTS {
            return Err(LimitError::Points(place.number));
        }
        Ok(())
    }

    fn place_point(&mut self, reader: &RowReader<'_>, place: &RowPlace) -> Result<(), RowError> {
        let ReadRow {
            point,
            count,
            mut remarks,
        } = reader.point()?;
        let mut points = vec![point];
        if count > 1 && reader.is_named_reserved() {
            self.leave_out(reader.row, place, "is reserved");
            return Ok(());
        }
        if count > 1 {
            remarks.push(format!(
                "its size is that of {count} values, so it gives that many points"
            ));
            points = (0..count).map(|index| points[0].element(index)).collect();
        }
        if let Some(tags) = &mut self.tags {
            for point in points {
                // A later row may only name the second register of this one.
                if self.placed.require_room(&point).is_ok() {
                    self.placed.add(point.clone(), place);
                }
                tags.push(ListedTag::new(point, reader, place));
            }
        } else {
            for point in &points {
                self.placed.require_room(point)?;
            }
            for point in points {
                remarks.extend(
                    self.placed
                        .add(point, place)
                        .map(|renamed| renamed.to_string()),
                );
            }
        }
        for remark in remarks {
            self.row_notes.add(|| format!("{place}: {remark}"));
        }
        Ok(())
    }

    fn add_bad_row(&mut self, row: &Row, place: &RowPlace, error: &RowError) {
        if let RowError::Overlap { other_row, .. } = error
            && other_row.sheet != place.sheet
        {
            self.clash_of_sheets
                .get_or_insert_with(|| format!("{place}: {error}"));
        }
        self.bad_rows.add(|| format!("{place}: {error}"));
        if self.skips_bad_rows {
            self.leave_out(row, place, &format!("is bad ({error})"));
        }
        match cure_for(error) {
            Some(cure) if self.cures.contains(&cure) => {}
            Some(cure) if self.cures.len() < MAX_CURES => self.cures.push(cure),
            _ => self.has_incurable_row = true,
        }
    }

    /// Takes out the rows that cannot be used, unless they are most of the list. The list as a whole
    /// has then been misread, and [`Collector::finish`] says how to mend that.
    pub fn take_bad_rows(&mut self) -> (Vec<String>, usize) {
        if self.bad_rows.count > self.tags.as_ref().map_or(0, Vec::len) {
            return (Vec::new(), self.bad_rows.count);
        }
        let taken = std::mem::replace(&mut self.bad_rows, FirstLines::new(0));
        (taken.lines, taken.count)
    }

    /// Gives the points, and adds the notes about rows to `notes`.
    pub fn finish(self, notes: &mut Vec<String>) -> Result<Vec<ImportedPoint>, Refusal> {
        let has_points = self.placed.count() > 0;
        let bad_count = self.bad_rows.count;
        if bad_count > 0 && !(self.skips_bad_rows && has_points) {
            let advice = if self.skips_bad_rows {
                "no other is left"
            } else {
                "mend them, or give --skip-bad-rows"
            };
            let listed = self.bad_rows.lines.join("\n  ");
            let mut flags = self.cures.concat();
            if self.has_incurable_row && !self.skips_bad_rows {
                flags.push("--skip-bad-rows".into());
            }
            let message = format!("{bad_count} of its rows cannot be used; {advice}\n  {listed}");
            return Err(Refusal { message, flags });
        }
        if !has_points {
            return Err(Refusal::new("it has no registers below its header", &[]));
        }
        let unlisted = self.row_notes.count - self.row_notes.lines.len();
        notes.extend(self.row_notes.lines);
        if unlisted > 0 {
            notes.push(format!("{unlisted} more rows are left out or renamed"));
        }
        if let Some(first) = self.bad_rows.lines.first() {
            notes.push(format!(
                "{bad_count} bad rows are left out, and the first is {first}"
            ));
        }
        Ok(self.placed.into_points())
    }
}

/// Keeps the first lines of a report, and only counts the others.
struct FirstLines {
    lines: Vec<String>,
    max_lines: usize,
    count: usize,
}

impl FirstLines {
    fn new(max_lines: usize) -> Self {
        Self {
            lines: Vec::new(),
            max_lines,
            count: 0,
        }
    }

    /// A line quotes the list, whose control characters must not reach a terminal.
    fn add(&mut self, line: impl FnOnce() -> String) {
        self.count += 1;
        if self.lines.len() < self.max_lines {
            self.lines.push(printable(&line(), Unprintable::Blank));
        }
    }
}
