//! An input's keys in the plant file, and which kind of input they describe.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use crate::setting::{Number, Place, SettingResult, Text, one_of};
use crate::sim::Range;
use crate::sim::recording::{DateOrder, DecimalMark, TimeUnit};
use crate::sim::wave::Shape;

/// The keys of every kind of input side by side, so that a mistake is reported on its own line.
#[derive(Clone, Debug, Default, Deserialize, schemars::JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "an input, such as {value: 50} or {gain: 1, lag_s: 30}"
)]
pub struct InputSettings {
    pub(super) value: Option<Number>,
    pub(super) signal: Option<String>,
    pub(super) scale: Option<f64>,
    /// An expression, such as `on_delay(START && !TRIPPED, 2)`.
    pub(super) expr: Option<Text>,
    pub(super) steps: Option<Vec<[Number; 2]>>,
    pub(super) wave: Option<Shape>,
    pub(super) min: Option<Number>,
    pub(super) max: Option<Number>,
    pub(super) period_s: Option<f64>,
    pub(super) phase_deg: Option<f64>,
    /// A file of recorded values, relative to the file that names it.
    pub(super) csv: Option<Text>,
    /// The name of the column to play, or of the tag in a file that has a row for each value.
    pub(super) column: Option<Text>,
    /// Moves in a straight line from row to row, instead of holding each value.
    pub(super) interpolate: Option<bool>,
    /// Starts again after the last row, instead of keeping its value.
    #[serde(rename = "loop")]
    pub(super) loops: Option<bool>,
    /// The name of the column that has the time.
    pub(super) time_column: Option<Text>,
    pub(super) time_unit: Option<TimeUnit>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) decimal: Option<DecimalMark>,
    /// The code page of a file that is not Unicode, such as `windows-1251`.
    pub(super) encoding: Option<String>,
    /// The folder of the map that has this input. In the plant file there is none.
    #[serde(skip)]
    pub(super) folder: Option<Arc<Path>>,
    pub(super) gain: Option<f64>,
    pub(super) lag_s: Option<f64>,
    pub(super) lag2_s: Option<f64>,
    pub(super) integrator_s: Option<f64>,
    pub(super) dead_time_s: Option<f64>,
    pub(super) initial: Option<Number>,
    pub(super) balance: Option<Number>,
    pub(super) limits: Option<Range>,
    pub(super) drive: Option<Box<InputSettings>>,
    pub(super) load: Option<Box<InputSettings>>,
    pub(super) noise: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum InputKind {
    Value,
    Signal,
    Expression,
    Steps,
    Wave,
    Recorded,
    Model,
}

/// The key that stands for each kind of input, to suggest when none is given.
const MAIN_KEYS: [&str; 7] = ["value", "signal", "expr", "steps", "wave", "csv", "gain"];

/// A key that only one kind of input has.
struct KindKey {
    name: &'static str,
    kind: InputKind,
    is_given: bool,
}

impl KindKey {
    fn new<T>(name: &'static str, kind: InputKind, value: &Option<T>) -> Self {
        Self {
            name,
            kind,
            is_given: value.is_some(),
        }
    }
}

impl InputSettings {
    pub fn constant(value: f64) -> Self {
        Self {
            value: Some(Number(value)),
            ..Self::default()
        }
    }

    pub fn signal(name: &str) -> Self {
        Self {
            signal: Some(name.into()),
            ..Self::default()
        }
    }

    /// Makes the paths in this input, and in those nested in it, relative to `folder`.
    pub fn set_folder(&mut self, folder: &Arc<Path>) {
        self.folder = Some(folder.clone());
        for input in self.drive.iter_mut().chain(&mut self.load) {
            input.set_folder(folder);
        }
    }

    /// Renames the signals and the columns that this input uses, and those of the inputs nested in
    /// it.
    pub fn rename_signals(&mut self, rename: &impl Fn(&str) -> String) {
        self.signal = self.signal.as_deref().map(rename);
        for Text(name) in self.column.iter_mut().chain(&mut self.time_column) {
            *name = rename(name);
        }
        if let Some(Text(source)) = &mut self.expr {
            // Each word is renamed by itself, as the name of a signal would be.
            let words =
                source.split_inclusive(|c: char| !c.is_alphanumeric() && !"_.#".contains(c));
            *source = words.map(rename).collect();
        }
        for input in self.drive.iter_mut().chain(&mut self.load) {
            input.rename_signals(rename);
        }
    }

    pub fn signal_name(&self) -> Option<&str> {
        self.signal.as_deref()
    }

    /// The names of the file and the columns that it plays.
    pub fn recording_names(&self) -> impl Iterator<Item = &str> {
        let names = [&self.csv, &self.column, &self.time_column];
        names.into_iter().flatten().map(|Text(name)| name.as_str())
    }

    pub fn step_count(&self) -> usize {
        self.steps.as_ref().map_or(0, Vec::len)
    }

    /// The drive and the load of a process model.
    pub fn nested(&self) -> impl Iterator<Item = &Self> {
        self.drive
            .as_deref()
            .into_iter()
            .chain(self.load.as_deref())
    }

    /// The default process, for a loop whose settings describe none.
    pub fn lagging() -> Self {
        Self {
            lag_s: Some(30.0),
            ..Self::default()
        }
    }

    /// Returns the value at time zero, if the settings state it.
    pub fn initial(&self) -> Option<f64> {
        if let Some(Number(value)) = self.value.or(self.initial) {
            return Some(value);
        }
        let [_time, Number(value)] = *self.steps.as_ref()?.first()?;
        Some(value)
    }

    /// Finds the kind of input from the keys that are given, which must all belong to one kind.
    pub(super) fn kind(&self, place: &Place) -> SettingResult<InputKind> {
        let mut given_keys = self.kind_keys().into_iter().filter(|key| key.is_given);
        let Some(first) = given_keys.next() else {
            return Err(place.invalid(format!("expected {}", one_of(MAIN_KEYS))));
        };
        if let Some(other) = given_keys.find(|key| key.kind != first.kind) {
            return Err(place.key(other.name).invalid(format!(
                "does not go with `{}`; expected a value, a signal, an expression, steps, a \
                 wave, a CSV file or a process model, not a mix",
                first.name
            )));
        }
        Ok(first.kind)
    }

    /// The main keys come first, so that in a mix it is a lesser key that is reported as wrong.
    fn kind_keys(&self) -> [KindKey; 29] {
        [
            KindKey::new("value", InputKind::Value, &self.value),
            KindKey::new("signal", InputKind::Signal, &self.signal),
            KindKey::new("expr", InputKind::Expression, &self.expr),
            KindKey::new("steps", InputKind::Steps, &self.steps),
            KindKey::new("wave", InputKind::Wave, &self.wave),
            KindKey::new("csv", InputKind::Recorded, &self.csv),
            KindKey::new("gain", InputKind::Model, &self.gain),
            KindKey::new("scale", InputKind::Signal, &self.scale),
            KindKey::new("min", InputKind::Wave, &self.min),
            KindKey::new("max", InputKind::Wave, &self.max),
            KindKey::new("period_s", InputKind::Wave, &self.period_s),
            KindKey::new("phase_deg", InputKind::Wave, &self.phase_deg),
            KindKey::new("column", InputKind::Recorded, &self.column),
            KindKey::new("interpolate", InputKind::Recorded, &self.interpolate),
            KindKey::new("loop", InputKind::Recorded, &self.loops),
            KindKey::new("time_column", InputKind::Recorded, &self.time_column),
            KindKey::new("time_unit", InputKind::Recorded, &self.time_unit),
            KindKey::new("date_order", InputKind::Recorded, &self.date_order),
            KindKey::new("decimal", InputKind::Recorded, &self.decimal),
            KindKey::new("encoding", InputKind::Recorded, &self.encoding),
            KindKey::new("lag_s", InputKind::Model, &self.lag_s),
            KindKey::new("lag2_s", InputKind::Model, &self.lag2_s),
            KindKey::new("integrator_s", InputKind::Model, &self.integrator_s),
            KindKey::new("dead_time_s", InputKind::Model, &self.dead_time_s),
            KindKey::new("initial", InputKind::Model, &self.initial),
            KindKey::new("balance", InputKind::Model, &self.balance),
            KindKey::new("limits", InputKind::Model, &self.limits),
            KindKey::new("drive", InputKind::Model, &self.drive),
            KindKey::new("load", InputKind::Model, &self.load),
        ]
    }
}
