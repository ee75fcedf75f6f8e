//! The transmitter as a [`Device`]: it routes each code to the transmitter or to its Section 7
//! view, feeds the sensor from the load, and undoes refused writes.

use std::iter;
use std::time::Duration;

use super::review::review_registers;
use super::sensor::Sensor;
use super::table::Field;
use super::view::{BlhState, OUTPUTS_LOOP, WEIGHTS_LOOP};
use crate::device::station_error::StationError;
use crate::device::{
    Code, Device, Event, EventDetail, Events, NamedInput, Notice, Source, StationInfo, Var,
    WriteError, whole,
};
use crate::map::Value;
use crate::sim::{Archive, Input, Persist, Review, Signals, StartType, Tick};

/// The simulated load cell. Writing the calibration changes the reading, but never the cell.
pub struct LoadCell {
    pub empty_signal: f64,
    /// The signal that each display unit of load adds.
    pub signal_per_unit: f64,
}

impl LoadCell {
    fn signal(&self, load: f64) -> f64 {
        self.empty_signal + self.signal_per_unit * load
    }
}

pub struct BlhDevice {
    pub station_info: StationInfo,
    /// What is on the scale, in display units.
    pub load: Input,
    pub load_cell: LoadCell,
    /// No write changes the sensor, so its long history is not part of the `state` that is copied.
    pub sensor: Sensor,
    pub state: BlhState,
    /// The state before the writes that are not yet committed, if there are any.
    pub undo: Option<BlhState>,
}

impl BlhDevice {
    fn save_for_rollback(&mut self) {
        if self.undo.is_none() {
            self.undo = Some(self.state.clone());
        }
    }

    /// Reads an entry of Table 2-1, by the number of its native code.
    fn read_register(&self, number: u32, element: usize) -> Option<Value> {
        let field = Field::from_number(number)?;
        let registers = &self.state.transmitter.registers;
        if !registers.has(field, element) {
            return None;
        }
        Some(f64::from(registers.element(field, element)).into())
    }

    /// Writes an entry of Table 2-1, by the number of its native code.
    fn write_register(
        &mut self,
        number: u32,
        element: usize,
        value: Value,
    ) -> Result<(), WriteError> {
        let field = Field::from_number(number).ok_or(WriteError::NotWritable)?;
        let registers = &mut self.state.transmitter.registers;
        if !registers.has(field, element) {
            return Err(WriteError::NotWritable);
        }
        registers.write(field, element, value.number().round() as i32)
    }
}

impl Device for BlhDevice {
    fn read(&self, code: Code, index: u16) -> Option<Value> {
        let state = &self.state;
        let transmitter = &state.transmitter;
        // The element of a field, or the word of an image, counted from 0.
        let offset = usize::from(index).checked_sub(1)?;
        let image_word = |image: [u16; 2]| image.get(offset).copied().map(Value::from);
        let value = match (code, index) {
            (Code::Native(number), _) => self.read_register(number, offset),
            (Code::Window(window), _) => {
                Some(window.read(index, &state.last_block, &transmitter.block_read()))
            }
            (Code::OutputImage, _) => image_word(transmitter.output_image.words()),
            (Code::InputImage, _) => image_word(transmitter.input_image()),
            (Code::Loop(var), WEIGHTS_LOOP) => state.read_weights_loop(var),
            (Code::Percent(var), WEIGHTS_LOOP) => {
                let range = state.range(var)?;
                let number = state.read_weights_loop(var)?.number();
                Some(range.percent(number).into())
            }
            (Code::Loop(var), OUTPUTS_LOOP) => state.read_outputs_loop(var),
            (Code::Station(var), _) => state
                .station_error
                .read(var, iter::once(&state.alarms.events)),
            _ => None,
        };
        value.or_else(|| self.station_info.read(code, index))
    }

    fn percent_ends(&self, var: Var, index: u16) -> Option<[f64; 2]> {
        let range = self.state.range(var).filter(|_| index == WEIGHTS_LOOP)?;
        Some([range.min(), range.max()])
    }

    fn events(&self, number: u16) -> Option<Events> {
        (number == WEIGHTS_LOOP).then_some(self.state.alarms.events)
    }

    fn event_detail(&self, number: u16, event: Event) -> Option<EventDetail> {
        if number != WEIGHTS_LOOP {
            return None;
        }
        self.state.event_detail(event)
    }

    fn write(&mut self, code: Code, index: u16, value: Value, _: Source) -> Result<(), WriteError> {
        self.save_for_rollback();
        let state = &mut self.state;
        match (code, index) {
            (Code::Native(number), _) => {
                // There is no refresh until the commit, so that a run of registers, such as a
                // calibration, takes effect together.
                let element = usize::from(index).saturating_sub(1);
                return self.write_register(number, element, value);
            }
            (Code::OutputImage, 1) => {
                state.transmitter.output_image.spare = whole(value, 0..=u16::MAX)?;
            }
            (Code::OutputImage, 2) => {
                let word = whole(value, 0..=u16::MAX)?;
                state.transmitter.write_command_word(word, &self.sensor);
            }
            (Code::Loop(var), WEIGHTS_LOOP) => {
                state.write_weights_loop(var, value, &self.sensor)?
            }
            (Code::Percent(var), WEIGHTS_LOOP) => {
                let range = state.range(var).ok_or(WriteError::NotWritable)?;
                let number = range.value(value.number());
                state.write_weights_loop(var, number.into(), &self.sensor)?;
            }
            (Code::Loop(var), OUTPUTS_LOOP) => state.write_outputs_loop(var, value)?,
            (Code::Station(var), _) => {
                let events = iter::once(&mut state.alarms.events);
                state.station_error.write(var, value, events)?;
            }
            _ => return Err(WriteError::NotWritable),
        }
        state.refresh(&self.sensor);
        Ok(())
    }

    fn transfer(&mut self, block: &[u16]) -> Result<(), WriteError> {
        self.save_for_rollback();
        self.state.last_block = block.to_vec();
        self.state.transmitter.block_write(block)
    }

    fn commit(&mut self) {
        self.undo = None;
        self.state.refresh(&self.sensor);
    }

    fn rollback(&mut self) {
        if let Some(state) = self.undo.take() {
            self.state = state;
        }
    }

    fn step(&mut self, tick: Tick, signals: &Signals) {
        // The first argument is the valve that a process model responds to, and there is none.
        let load = self.load.sample(0.0, tick, signals);
        let signal = self.load_cell.signal(load);
        if tick.time_passes() {
            let registers = &self.state.transmitter.registers;
            self.sensor.convert(signal, registers);
        } else {
            self.sensor.settle_at(signal);
        }
        self.state.step(tick, &self.sensor);
    }

    fn notify(&mut self, notice: Notice) -> bool {
        let Notice::InjectedError(code) = notice else {
            return false;
        };
        self.state.transmitter.injected_faults = code.unwrap_or(0);
        self.state.refresh(&self.sensor);
        true
    }

    fn inputs(&mut self) -> Vec<NamedInput<'_>> {
        vec![NamedInput {
            number: 0,
            name: "load",
            input: &mut self.load,
        }]
    }

    fn persist(&mut self, number: u16, archive: &mut Archive<'_>) {
        // Both loops show the same registers, so everything is saved with the device itself.
        if number != 0 {
            return;
        }
        self.state.output_modes.persist("manual", archive);
        self.state.last_block.persist("written", archive);
        self.state.transmitter.persist(archive);
        self.state.alarms.persist(archive);
        self.state.station_error.persist(archive);
        self.sensor.persist(archive);
    }

    fn review(&mut self, number: u16, review: &mut Review<'_>) {
        if number == 0 {
            review_registers(&mut self.state.transmitter.registers, review);
            self.state.alarms.review(review);
        }
    }

    fn touched(&self, number: u16) -> bool {
        number == 0
    }

    fn resume(&mut self, now: Duration, off: Option<Duration>) -> StartType {
        self.state.transmitter.tick = Tick::instant(now);
        if off.is_some() {
            self.state.transmitter.power_up();
            self.state.last_block.clear();
            self.state.station_error = StationError::default();
        }
        self.state.refresh(&self.sensor);
        StartType::Hot
    }
}
