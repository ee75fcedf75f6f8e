//! A generic device as a [`Device`]: it checks and undoes writes, makes points follow inputs, and
//! runs its scripts.

use std::collections::BTreeSet;
use std::time::Duration;

use super::saving::{Restored, key, restore_point, save_point};
use super::script::{Assignment, Script};
use super::values::PointValues;
use crate::device::{Code, Device, NamedInput, Source, WriteError};
use crate::map::Value;
use crate::sim::script::RunError;
use crate::sim::{Archive, ArchiveMode, Review, Signals, StartType, Tick};

/// What a point stored before a write that is not yet committed.
struct UndoEntry {
    index: usize,
    /// The point that was written, which differs for a bit field.
    written_index: usize,
    old_value: Option<Value>,
}

pub struct GenericDevice {
    values: PointValues,
    /// The indices of the points that follow an input. A scan visits only these.
    followers: Vec<usize>,
    /// The indices of the points that have ever been written or that a script may set, with
    /// registers standing for their bit fields. Only these are saved.
    written: BTreeSet<usize>,
    undo: Vec<UndoEntry>,
    /// The points whose saved values could not be restored, until the review has named them.
    given_way: Vec<usize>,
    on_write: Option<Script>,
    on_scan: Option<Script>,
}

impl GenericDevice {
    pub fn new(mut values: PointValues, on_write: Option<Script>, on_scan: Option<Script>) -> Self {
        let mut written = BTreeSet::new();
        for index in on_write
            .iter()
            .chain(&on_scan)
            .flat_map(Script::settable_points)
        {
            let storage_index = values.storage_index(index);
            let fields = values.bit_fields_of(index).to_vec();
            for part in fields.into_iter().chain([index, storage_index]) {
                values.states[part].is_scripted = true;
            }
            written.insert(storage_index);
        }
        let followers = (0..values.states.len())
            .filter(|&index| values.states[index].input.is_some())
            .collect();
        Self {
            values,
            followers,
            written,
            undo: Vec::new(),
            given_way: Vec::new(),
            on_write,
            on_scan,
        }
    }

    fn is_writable(&self, index: usize) -> bool {
        self.values.map.point(index).writable()
    }

    /// Whether its value is state, and not only a setting or a copy of an input.
    fn can_change(&self, index: usize) -> bool {
        self.is_writable(index) || self.values.states[index].is_scripted
    }

    /// Sets a point until a rollback.
    fn set_undoably(&mut self, index: usize, value: Value) {
        let storage_index = self.values.storage_index(index);
        self.undo.push(UndoEntry {
            index: storage_index,
            written_index: index,
            old_value: self.values.states[storage_index].value,
        });
        self.values.set(index, value);
    }

    /// The points of the open writes with their values. A register is followed by its bit fields.
    fn open_writes(&self) -> Vec<Assignment> {
        let mut indices = Vec::new();
        for entry in &self.undo {
            indices.push(entry.written_index);
            let fields = self.values.bit_fields_of(entry.written_index).iter();
            indices.extend(fields.filter(|&&field| self.is_writable(field)));
        }
        indices
            .into_iter()
            .map(|index| (index, self.values.get(index)))
            .collect()
    }

    fn run_on_write(&mut self, script: &mut Script, signals: &Signals) -> Result<(), WriteError> {
        for (index, value) in self.open_writes() {
            let result = script.run(
                &self.values,
                Some((index, value)),
                Tick::instant(signals.now()),
                signals,
            );
            let name = &self.values.map.point(index).name;
            let assignments = result.map_err(|error| match error {
                RunError::Refused { code, .. } => WriteError::Scripted {
                    code,
                    reason: format!("{name}: {error}"),
                },
                _ => WriteError::State(
                    format!(
                        "{name}: `on_write` fails in its line {}: {error}",
                        error.line()
                    )
                    .into(),
                ),
            })?;
            for (index, value) in assignments {
                self.set_undoably(index, value);
            }
        }
        Ok(())
    }

    fn run_on_scan(&mut self, tick: Tick, signals: &Signals) {
        let Some(script) = self
            .on_scan
            .as_mut()
            .filter(|script| script.watch.is_due(tick))
        else {
            return;
        };
        if tick.is_between_scans() {
            return;
        }
        // The script's watch has reported any failure.
        let assignments = script
            .run(&self.values, None, tick, signals)
            .unwrap_or_default();
        // Before time zero it runs only to bring its timers to rest, and a count must not move.
        if !tick.starting {
            for (index, value) in assignments {
                self.values.set(index, value);
            }
        }
    }

    fn save_if_changeable(&self, index: usize, archive: &mut Archive<'_>) {
        if self.can_change(index) {
            save_point(&self.values, index, archive);
        }
    }

    fn save_all_points(&self, archive: &mut Archive<'_>) {
        for index in 0..self.values.states.len() {
            self.save_if_changeable(index, archive);
        }
    }

    fn save_with_bit_fields(&self, index: usize, archive: &mut Archive<'_>) {
        for &field in self.values.bit_fields_of(index) {
            self.save_if_changeable(field, archive);
        }
        self.save_if_changeable(index, archive);
    }

    fn save_written_points(&self, archive: &mut Archive<'_>) {
        for &index in &self.written {
            self.save_with_bit_fields(index, archive);
        }
    }

    fn restore_points(&mut self, archive: &mut Archive<'_>) {
        for index in 0..self.values.states.len() {
            if !self.can_change(index) {
                continue;
            }
            match restore_point(&mut self.values, index, archive) {
                Restored::NothingSaved => {}
                Restored::Taken => _ = self.written.insert(self.values.storage_index(index)),
                Restored::GaveWay => self.given_way.push(index),
            }
        }
    }
}

impl Device for GenericDevice {
    fn read(&self, code: Code, _: u16) -> Option<Value> {
        let Code::Native(number) = code else {
            return None;
        };
        Some(self.values.get(number as usize))
    }

    fn write(&mut self, code: Code, _: u16, mut value: Value, _: Source) -> Result<(), WriteError> {
        let Code::Native(number) = code else {
            return Err(WriteError::NotWritable);
        };
        let index = number as usize;
        let values = &mut self.values;
        let writable_bits = values.states[index].writable_bits;
        if writable_bits != u16::MAX {
            let word = values.encode_word(index, value);
            value = values.with_bits_from(index, word, writable_bits);
        }
        values.states[index].check_limits(value)?;

        self.set_undoably(index, value);
        Ok(())
    }

    /// A write to a whole register must leave its writable bit fields within their limits.
    fn check(&self) -> Result<(), WriteError> {
        let registers = self.undo.iter().map(|entry| entry.index);
        for &field in registers.flat_map(|register| self.values.bit_fields_of(register)) {
            if self.is_writable(field) {
                // The request has named only the register, so the refusal names the field.
                let name = &self.values.map.point(field).name;
                self.values.states[field]
                    .check_limits(self.values.get(field))
                    .map_err(|error| WriteError::OutOfRange(format!("{name}: {error}").into()))?;
            }
        }
        Ok(())
    }

    fn react_to_writes(&mut self, signals: &Signals) -> Result<(), WriteError> {
        let Some(mut script) = self.on_write.take() else {
            return Ok(());
        };
        let result = self.run_on_write(&mut script, signals);
        self.on_write = Some(script);
        result
    }

    fn commit(&mut self) {
        for entry in self.undo.drain(..) {
            self.written.insert(entry.index);
        }
    }

    fn rollback(&mut self) {
        for entry in self.undo.drain(..).rev() {
            self.values.states[entry.index].value = entry.old_value;
        }
    }

    fn step(&mut self, tick: Tick, signals: &Signals) {
        for &index in &self.followers {
            if let Some(input) = &mut self.values.states[index].input {
                // The input remembers its reading, which is where the point takes it from.
                _ = input.sample(0.0, tick, signals);
            }
            self.values.follow_input(index);
        }
        self.run_on_scan(tick, signals);
    }

    fn inputs(&mut self) -> Vec<NamedInput<'_>> {
        let mut inputs = Vec::new();
        for (index, state) in self.values.states.iter_mut().enumerate() {
            if let Some(input) = &mut state.input {
                inputs.push(NamedInput {
                    number: 0,
                    name: &self.values.map.point(index).name,
                    input,
                });
            }
        }
        inputs
    }

    fn persist(&mut self, _: u16, archive: &mut Archive<'_>) {
        match archive.mode {
            ArchiveMode::Settings => self.save_all_points(archive),
            ArchiveMode::Save => self.save_written_points(archive),
            ArchiveMode::Restore => self.restore_points(archive),
        }
        for (key, script) in [
            ("on_write", &mut self.on_write),
            ("on_scan", &mut self.on_scan),
        ] {
            if let Some(script) = script {
                script.persist(key, archive);
            }
        }
    }

    fn review(&mut self, _: u16, review: &mut Review<'_>) {
        for index in self.given_way.drain(..) {
            review.note(&key(self.values.map.point(index)));
        }
    }

    fn written_native_codes(&self) -> Option<Vec<u32>> {
        let mut numbers = Vec::new();
        for entry in &self.undo {
            let fields = self.values.bit_fields_of(entry.index);
            numbers.extend(fields.iter().map(|&field| field as u32));
            numbers.push(entry.index as u32);
        }
        Some(numbers)
    }

    fn save_open_writes(&self, archive: &mut Archive<'_>) -> bool {
        for entry in &self.undo {
            self.save_with_bit_fields(entry.index, archive);
        }
        true
    }

    fn resume(&mut self, _: Duration, _: Option<Duration>) -> StartType {
        // The inputs have been restored, but the points that follow them are never saved.
        for &index in &self.followers {
            self.values.follow_input(index);
        }
        StartType::Hot
    }
}
