//! Reads the values of one series, and puts them in the order of their times.

use super::columns::Series;
use super::error::{RecordingError, Tally, shown};
use super::number::Numeral;
use super::number_reader::NumberReader;
use super::table::Table;
use super::timeline::Timeline;
use super::track::{Sample, Track};

/// With the words that Excel has for true and false in other languages.
const WORDS_FOR_1: &str =
    "true on yes open opened running run active wahr ein vrai verdadero vero waar";
const WORDS_FOR_0: &str =
    "false off no closed close stopped stop inactive falsch aus faux falso onwaar";

/// OPC's code for a good value. Its codes below `OPC_UNCERTAIN` are for bad ones.
const OPC_GOOD: &str = "192";
const OPC_UNCERTAIN: u32 = 64;

/// Gives the track of the series called `name`, and notes on what was skipped or moved.
pub fn read_track(
    name: &str,
    series: &Series,
    timeline: &Timeline,
    reader: &NumberReader<'_>,
) -> Result<(Track, Vec<String>), RecordingError> {
    let table = reader.table;
    let mut rows = series.rows.clone();
    if timeline.is_newest_first {
        rows.reverse();
    }
    let quality = series
        .quality
        .map(|column| Quality::new(table, column, &rows));

    let mut samples: Vec<(Sample, usize)> = Vec::new();
    let mut units = None;
    let mut without_value = Tally::default();
    let mut bad = Tally::default();
    let mut out_of_order = Tally::default();
    for row in rows {
        let Some(time) = timeline.times[row] else {
            continue;
        };
        if let Some(quality) = &quality
            && quality.is_bad(table.cell(row, quality.column))
        {
            bad.add(|| table.quote(row, quality.column));
            continue;
        }
        let Some(value) = read_value(reader, row, &mut units)? else {
            without_value.add(|| table.quote(row, series.column));
            continue;
        };
        if samples.last().is_some_and(|(last, _)| time < last.time) {
            out_of_order.add(|| table.quote(row, timeline.column));
        }
        samples.push((Sample { time, value }, row));
    }

    // The sort is stable, so of the rows with one time the last in the file's order wins.
    samples.sort_by_key(|(sample, _)| sample.time);
    let mut repeated = Tally::default();
    let mut kept: Vec<Sample> = Vec::with_capacity(samples.len());
    for (sample, row) in samples {
        if let Some(replaced) = kept.pop_if(|last| last.time == sample.time)
            && replaced.value != sample.value
        {
            repeated.add(|| table.quote(row, timeline.column));
        }
        kept.push(sample);
    }

    let of_name = format!("without a number for `{}`", shown(name));
    let notes = [
        without_value.note("skipped", &of_name),
        bad.note("skipped", "of bad quality"),
        out_of_order.note("moved", "that came out of order"),
        repeated.note("let", "replace an earlier value of the same time"),
    ];
    let notes: Vec<String> = notes.into_iter().flatten().collect();
    match Track::new(kept, timeline.period) {
        Some(track) => Ok((track, notes)),
        None => {
            let reasons = notes.iter().map(|note| format!("; {note}")).collect();
            Err(RecordingError::NoValues(shown(name), reasons))
        }
    }
}

/// Gives nothing for a gap or a word such as `Bad`. `units` are those of the rows so far.
fn read_value<'a>(
    reader: &NumberReader<'a>,
    row: usize,
    units: &mut Option<&'a str>,
) -> Result<Option<f64>, RecordingError> {
    let cell = reader.table.cell(row, reader.column);
    let Some(numeral) = Numeral::parse(cell) else {
        let is_in = |words: &str| words.split(' ').any(|word| word.eq_ignore_ascii_case(cell));
        let state = [(WORDS_FOR_0, 0.0), (WORDS_FOR_1, 1.0)];
        return Ok(state
            .into_iter()
            .find(|(words, _)| is_in(words))
            .map(|(_, value)| value));
    };
    // Grafana's formatted export goes from `900 W` to `1.1 kW`, and from `900` to `1.1 K`.
    if *units.get_or_insert(numeral.units) != numeral.units {
        return Err(RecordingError::MixedUnits(
            reader.table.quote(row, reader.column),
        ));
    }
    reader.value(&numeral, row).map(Some)
}

/// A column that says whether each value is good.
struct Quality {
    column: usize,
    /// Codes below this one are bad.
    lowest_usable_code: u32,
}

impl Quality {
    fn new(table: &Table, column: usize, rows: &[usize]) -> Self {
        // A code of 0 is bad in OPC and in WinCC's `Validity`, and good in Wonderware's `Quality`.
        let lowest_usable_code = if rows.iter().any(|&row| table.cell(row, column) == OPC_GOOD) {
            OPC_UNCERTAIN
        } else {
            u32::from(table.headings[column].eq_ignore_ascii_case("validity"))
        };
        Self {
            column,
            lowest_usable_code,
        }
    }

    fn is_bad(&self, cell: &str) -> bool {
        match cell.parse::<u32>() {
            Ok(code) => code < self.lowest_usable_code,
            Err(_) => cell.to_lowercase().starts_with("bad"),
        }
    }
}
