//! The recordings of one plant. Each file is parsed once, and inputs share the tracks.

use std::cell::RefCell;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;

use super::columns::{LongForm, find_series};
use super::error::{RecordingError, shown};
use super::number::common_mark;
use super::number_reader::NumberReader;
use super::options::ReadOptions;
use super::table::Table;
use super::time_columns::{TimeCandidates, TimeColumns};
use super::timeline::Timeline;
use super::track::Track;
use super::values::read_track;
use crate::setting::{
    Budget, FileReader, Place, SettingError, SettingErrorKind, SettingResult, Total, Unprintable,
    printable,
};

/// What an input asks for.
pub struct TrackRequest<'a> {
    pub file: &'a str,
    /// What `file` is relative to, if that is not the plant file's folder.
    pub folder: Option<&'a Path>,
    pub column: &'a str,
    pub options: ReadOptions,
    /// Of the input.
    pub place: &'a Place,
}

/// It lives while the plant is built. Only the tracks outlast it.
pub struct Recordings<'a> {
    folder: &'a Path,
    files: &'a dyn FileReader,
    budget: &'a Budget,
    opened: RefCell<HashMap<(PathBuf, Option<&'static Encoding>), Recording>>,
    warnings: RefCell<Vec<SettingError>>,
}

/// One file, and what has been worked out from it so far.
struct Recording {
    table: Table,
    long_form: Option<LongForm>,
    time_candidates: TimeCandidates,
    /// The decimal mark that its numbers prove.
    decimal_mark: Option<char>,
    timelines: HashMap<(TimeColumns, ReadOptions), Timeline>,
    tracks: HashMap<(String, ReadOptions), Arc<Track>>,
}

impl<'a> Recordings<'a> {
    pub fn new(folder: &'a Path, files: &'a dyn FileReader, budget: &'a Budget) -> Self {
        Self {
            folder,
            files,
            budget,
            opened: RefCell::default(),
            warnings: RefCell::default(),
        }
    }

    /// There is at most one for each column that is played.
    pub fn into_warnings(self) -> Vec<SettingError> {
        self.warnings.into_inner()
    }

    pub fn track(&self, request: &TrackRequest<'_>) -> SettingResult<Arc<Track>> {
        let path = request.folder.unwrap_or(self.folder).join(request.file);
        let mut opened = self.opened.borrow_mut();
        let file_key = (self.files.canonical_path(&path), request.options.encoding);
        let recording = match opened.entry(file_key) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(self.open(&path, request)?),
        };

        let track_key = (request.column.to_owned(), request.options.clone());
        if let Some(track) = recording.tracks.get(&track_key) {
            return Ok(track.clone());
        }
        let track = Arc::new(self.read_column(recording, request)?);
        recording.tracks.insert(track_key, track.clone());
        Ok(track)
    }

    fn open(&self, path: &Path, request: &TrackRequest<'_>) -> SettingResult<Recording> {
        let place = request.place.key("csv");
        let bytes = self.files.read(path).map_err(|error| {
            let message = printable(&error.to_string(), Unprintable::Escape);
            place.error(SettingErrorKind::Unreadable, message)
        })?;
        self.budget
            .spend(Total::RecordedBytes, bytes.len(), &place)?;
        let table = Table::read(&bytes, request.options.encoding);
        let table = table.map_err(|error| request.refuse(error))?;
        Ok(Recording {
            long_form: LongForm::of(&table),
            time_candidates: TimeCandidates::of(&table),
            decimal_mark: common_mark(table.all_cells()),
            table,
            timelines: HashMap::new(),
            tracks: HashMap::new(),
        })
    }

    fn read_column(
        &self,
        recording: &mut Recording,
        request: &TrackRequest<'_>,
    ) -> SettingResult<Track> {
        let refuse = |error| request.refuse(error);
        let spend = |rows| {
            self.budget
                .spend(Total::RecordedValues, rows, request.place)
        };
        let table = &recording.table;
        let options = &request.options;

        let series = find_series(table, recording.long_form.as_ref(), request.column);
        let series = series.map_err(refuse)?;
        spend(series.rows.len())?;
        let time_columns = recording
            .time_candidates
            .choose(table, series.column, options.time_column.as_deref())
            .map_err(|error| request.refuse_time_column(error))?;

        let mut notes = Vec::new();
        if let Some(long_form) = &mut recording.long_form {
            notes.extend(long_form.note.take());
        }
        let timeline = match recording.timelines.entry((time_columns, options.clone())) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let end_cells = &recording.time_candidates.paired.end_cells;
                spend(table.row_count() + end_cells.len())?;
                let timeline = Timeline::read(
                    table,
                    time_columns,
                    options,
                    recording.decimal_mark,
                    end_cells,
                );
                let timeline = entry.insert(timeline.map_err(refuse)?);
                // They are told with the first column, and not again with the others.
                notes.append(&mut timeline.notes);
                timeline
            }
        };

        let cells = series
            .rows
            .iter()
            .map(|&row| table.cell(row, series.column));
        let reader = NumberReader {
            table,
            column: series.column,
            stated: options.decimal,
            usual_mark: recording.decimal_mark.or_else(|| common_mark(cells)),
        };
        let (track, value_notes) =
            read_track(request.column, &series, timeline, &reader).map_err(refuse)?;
        notes.extend(value_notes);
        if !notes.is_empty() {
            let warning = request.message("csv", notes.join("; "));
            self.warnings.borrow_mut().push(warning);
        }
        Ok(track)
    }
}

impl TrackRequest<'_> {
    fn message(&self, key: &str, text: impl std::fmt::Display) -> SettingError {
        self.place
            .key(key)
            .invalid(format!("{}: {text}", shown(self.file)))
    }

    fn refuse(&self, error: RecordingError) -> SettingError {
        self.message(error.key(), error)
    }

    fn refuse_time_column(&self, error: RecordingError) -> SettingError {
        if self.options.time_column.is_some() {
            return self.message("time_column", error);
        }
        self.refuse(error)
    }
}
