//! A generic device as a [`Device`]: it checks and undoes writes, and makes points follow inputs.

use std::collections::BTreeSet;
use std::time::Duration;

use super::saving::{Restored, key, restore_point, save_point};
use super::values::PointValues;
use crate::device::{Code, Device, NamedInput, Source, WriteError};
use crate::map::Value;
use crate::sim::{Archive, ArchiveMode, Review, Signals, StartType, Tick};

/// What a point stored before a write that is not yet committed.
struct UndoEntry {
    index: usize,
    old_value: Option<Value>,
}

pub struct GenericDevice {
    values: PointValues,
    /// The indices of the points that follow an input. A scan visits only these.
    followers: Vec<usize>,
    /// The indices of the points that have ever been written, with registers standing for their bit
    /// fields. Only these are saved.
    written: BTreeSet<usize>,
    undo: Vec<UndoEntry>,
    /// The points whose saved values could not be restored, until the review has named them.
    given_way: Vec<usize>,
}

impl GenericDevice {
    pub fn new(values: PointValues) -> Self {
        let followers = (0..values.states.len())
            .filter(|&index| values.states[index].input.is_some())
            .collect();
        Self {
            values,
            followers,
            written: BTreeSet::new(),
            undo: Vec::new(),
            given_way: Vec::new(),
        }
    }

    fn is_writable(&self, index: usize) -> bool {
        self.values.map.point(index).writable()
    }

    fn save_if_writable(&self, index: usize, archive: &mut Archive<'_>) {
        if self.is_writable(index) {
            save_point(&self.values, index, archive);
        }
    }

    fn save_all_points(&self, archive: &mut Archive<'_>) {
        for index in 0..self.values.states.len() {
            self.save_if_writable(index, archive);
        }
    }

    fn save_with_bit_fields(&self, index: usize, archive: &mut Archive<'_>) {
        for &field in self.values.bit_fields_of(index) {
            self.save_if_writable(field, archive);
        }
        self.save_if_writable(index, archive);
    }

    fn save_written_points(&self, archive: &mut Archive<'_>) {
        for &index in &self.written {
            self.save_with_bit_fields(index, archive);
        }
    }

    fn restore_points(&mut self, archive: &mut Archive<'_>) {
        for index in 0..self.values.states.len() {
            if !self.is_writable(index) {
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

        let storage_index = values.storage_index(index);
        self.undo.push(UndoEntry {
            index: storage_index,
            old_value: values.states[storage_index].value,
        });
        values.set(index, value);
        Ok(())
    }

    /// A write to a whole register must leave its writable bit fields within their limits.
    fn check(&self) -> Result<(), WriteError> {
        let Some(last_write) = self.undo.last() else {
            return Ok(());
        };
        for &field in self.values.bit_fields_of(last_write.index) {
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
