//! Makes the map of a generic device from a vendor's register list.
//!
//! The file is read into rows of text (`sheet`). Each column gets its meaning from its heading and
//! its cells (`header`, `layout`). The list as a whole then settles what no single row can: how its
//! addresses count (`address_column`), whether a factor divides (`factor_column`) and what its
//! sizes count (`size_evidence`). Last, each row becomes a point (`row_reader`), which is checked
//! against the points before it (`collector`). Nothing is left out or guessed without a note.

mod address;
mod address_column;
mod archive;
mod bits;
mod choices;
mod collector;
mod column;
mod contents;
mod continuation;
mod data_type;
mod delimited;
mod error;
mod explanation;
mod factor_column;
mod header;
mod heading;
mod layout;
mod limits;
mod list;
mod listed_tag;
mod number;
mod numbering;
mod options;
mod placing;
mod point;
mod refusal;
mod row;
mod row_reader;
mod scaling;
mod sheet;
mod size;
mod size_evidence;
mod tables;
mod value;
mod words;
mod workbook;

use anyhow::ensure;

use address_column::AddressColumn;
use collector::Collector;
use column::Column;
use error::RowPlace;
use header::Header;
use layout::Layout;
use limits::LimitError;
use list::RegisterList;
pub use listed_tag::ListedTag;
pub use options::Options;
pub use point::{ImportedPoint, Scaling};
pub use refusal::Refusal;
use row_reader::RowReader;
use sheet::Sheet;
use size_evidence::SizeEvidence;

use crate::setting::{MAX_FILE_BYTES, Unprintable, one_of, printable};

/// How many of the points the explanation shows.
const SHOWN_POINTS: usize = 3;

pub struct Imported {
    /// The text of the map, in YAML.
    pub map: String,
    /// What was left out, changed or assumed. The map has them as comments.
    pub notes: Vec<String>,
}

/// Converts the bytes of a CSV or xlsx file. `explanation` gets lines that say how the list was
/// understood, also if it is then refused.
pub fn convert(
    bytes: &[u8],
    options: &Options,
    explanation: &mut Vec<String>,
) -> anyhow::Result<Imported> {
    let collector = Collector::new(options.skip_bad_rows);
    let (collector, mut notes) = collect(bytes, options, collector, explanation)?;
    let points = collector.finish(&mut notes)?;
    if options.order.is_none() && points.iter().any(ImportedPoint::lacks_word_order) {
        let note =
            "numbers of several words were taken as abcd, high word first; --order names another";
        notes.push(note.into());
    }
    explanation.push(match points.len() {
        1 => "1 point:".into(),
        count => format!("{count} points, which start with:"),
    });
    explanation.extend(
        points
            .iter()
            .take(SHOWN_POINTS)
            .map(|point| format!("  {point}")),
    );

    make_printable(&mut notes);
    let map = write_map(&points, options, &notes);
    ensure!(map.len() as u64 <= MAX_FILE_BYTES, LimitError::MapSize);
    Ok(Imported { map, notes })
}

pub struct TagList {
    pub tags: Vec<ListedTag>,
    /// How many rows cannot be used, and the place and the cause of the first few.
    pub bad_row_count: usize,
    pub bad_rows: Vec<String>,
    pub notes: Vec<String>,
}

/// Reads an HMI's tag list as [`convert`] reads a register list.
pub fn read_tags(
    bytes: &[u8],
    options: &Options,
    explanation: &mut Vec<String>,
) -> anyhow::Result<TagList> {
    let collector = Collector::of_tags(options.skip_bad_rows);
    let (mut collector, mut notes) = collect(bytes, options, collector, explanation)?;
    let (bad_rows, bad_row_count) = collector.take_bad_rows();
    let tags = collector.tags.take().unwrap_or_default();
    collector.finish(&mut notes)?;
    make_printable(&mut notes);
    Ok(TagList {
        tags,
        bad_row_count,
        bad_rows,
        notes,
    })
}

/// Gives every row of the file to the collector, and returns it with the notes so far.
fn collect(
    bytes: &[u8],
    options: &Options,
    collector: Collector,
    explanation: &mut Vec<String>,
) -> anyhow::Result<(Collector, Vec<String>)> {
    let mut notes = Vec::new();
    let sheets = sheet::read(bytes, options, &mut notes)?;
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let mut import = Import {
        options,
        has_several_sheets: names.len() > 1,
        is_sunspec: sheets.iter().any(Sheet::is_sunspec),
        collector,
        notes,
        explanation,
    };
    let mut result = Ok(());
    for sheet in sheets {
        result = result.and_then(|()| import.add_sheet(sheet));
    }
    let Import {
        mut collector,
        notes,
        ..
    } = import;
    // Sheets that share addresses describe different devices or versions.
    if let Some(clash) = collector
        .clash_of_sheets
        .take()
        .filter(|_| options.sheets.is_empty())
    {
        let message = format!(
            "several sheets have the same addresses ({clash}); give --sheet with {}",
            one_of(&names)
        );
        return Err(Refusal::new(message, &["--sheet", &names[0]]).into());
    }
    result?;
    Ok((collector, notes))
}

/// Notes quote the list, whose control characters must reach neither a terminal nor the YAML.
fn make_printable(notes: &mut [String]) {
    for note in notes {
        *note = printable(note, Unprintable::Blank);
    }
}

/// The work on one file, whose sheets all go into one map.
struct Import<'a> {
    options: &'a Options,
    has_several_sheets: bool,
    is_sunspec: bool,
    collector: Collector,
    notes: Vec<String>,
    explanation: &'a mut Vec<String>,
}

impl Import<'_> {
    fn add_sheet(&mut self, sheet: Sheet) -> anyhow::Result<()> {
        let mut notes = Vec::new();
        if !self.has_several_sheets {
            let result = self.read_rows(sheet, &mut notes);
            self.notes.extend(notes);
            return result;
        }
        let name = format!("sheet {:?}", sheet.name);
        self.explanation.push(format!("{name}:"));
        let result = self.read_rows(sheet, &mut notes);
        self.notes
            .push(format!("{name} is imported; --sheet takes only some"));
        self.notes
            .extend(notes.iter().map(|note| format!("{name}: {note}")));
        result.map_err(|error| error.context(format!("{name} (--sheet takes only some)")))
    }

    fn read_rows(&mut self, sheet: Sheet, notes: &mut Vec<String>) -> anyhow::Result<()> {
        let options = self.options;
        let Sheet {
            name,
            mut rows,
            is_workbook,
        } = sheet;
        let sheet = self.has_several_sheets.then(|| name.as_str().into());
        let mut place = RowPlace { sheet, number: 0 };
        rows.retain(|row| !row.is_empty());
        continuation::apply_titles(&mut rows, &name);

        let header = Header::find(&rows, options)
            .or_else(|| Header::by_contents(&rows, options))
            .ok_or_else(|| Refusal::no_addresses(&rows, options))?;
        for row in rows.drain(..header.end).take(header.first_row) {
            place.number = row.number;
            self.collector
                .leave_out(&row, &place, "is above the header");
        }
        let layout = Layout::new(header, &rows, options)?;
        continuation::fill_merged_cells(&mut rows, &layout);
        continuation::fill_blank_cells(&mut rows, &layout, options, notes);
        // A tag list may be of several units. If it names none, `--unit` says whose it is.
        let keeps_all_rows = self.collector.tags.is_some()
            && (options.unit.is_none() || layout.position(Column::UnitId).is_none());
        if !keeps_all_rows {
            continuation::keep_one_unit(&mut rows, &layout, options.unit, notes)?;
        }

        let mut list = RegisterList::new(layout, &rows, is_workbook, options);
        list.is_sunspec = self.is_sunspec;
        let habits = factor_column::settle(&mut list, &rows, notes);
        let address_column = AddressColumn::choose(&mut list, &rows, notes);
        self.explanation
            .extend(explanation::describe_columns(&list, &rows));
        let address_column = address_column?;
        let sizes = SizeEvidence::gather(&list, &rows, address_column, notes);
        notes.extend(explanation::column_notes(&list, &rows));

        for (row, &step) in rows.iter().zip(&sizes.steps) {
            place.number = row.number;
            let reader = RowReader {
                list: &list,
                address_column,
                habits,
                sizes: &sizes,
                row,
                step,
            };
            self.collector.add(&reader, &place)?;
        }
        Ok(())
    }
}

fn write_map(points: &[ImportedPoint], options: &Options, notes: &[String]) -> String {
    let mut map = String::new();
    for note in notes {
        map += &format!("# {note}\n");
    }
    map += "version: 1\n";
    if let Some(order) = options.order {
        map += &format!("order: {order}\n");
    }
    map += "points:\n";
    for point in points {
        map += &format!("  - {point}\n");
    }
    map
}
