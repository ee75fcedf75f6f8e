//! The module as a [`Device`]: it routes each code to the module or to its Section 7 view, feeds
//! the module its inputs, and undoes refused writes.

use std::time::Duration;

use super::points::NativePoint;
use super::view::AmciState;
use crate::device::station_error::StationError;
use crate::device::{
    Code, Device, Event, EventDetail, Events, NamedInput, Source, StationInfo, Var, WriteError,
};
use crate::map::Value;
use crate::sim::{Archive, Input, Persist, Review, Signals, StartType, Tick};

/// What acts on one channel from outside.
pub struct MachineInputs {
    /// Without this input, a master sets the drive by writing the loop's valve.
    pub drive: Option<Input>,
    pub transducer_fault: Input,
}

pub struct AmciDevice {
    pub station_info: StationInfo,
    /// There is one machine for each channel.
    pub machines: Vec<MachineInputs>,
    pub nvram_fault: Input,
    pub state: AmciState,
    /// The state before the writes that are not yet committed, if there are any.
    pub undo: Option<AmciState>,
}

impl AmciDevice {
    fn save_for_rollback(&mut self) {
        if self.undo.is_none() {
            self.undo = Some(self.state.clone());
        }
    }

    fn is_loop_point_writable(&self, channel_index: usize, var: Var) -> bool {
        match var {
            // The next scan would overwrite a drive that follows an input.
            Var::VALVE => self
                .machines
                .get(channel_index)
                .is_some_and(|machine| machine.drive.is_none()),
            // The ranges follow from the channel's setup, and the units are fixed.
            Var::ScaleMin(_) | Var::ScaleMax(_) | Var::Units(_) | Var::ShortUnits => false,
            _ => true,
        }
    }

    fn write_loop(
        &mut self,
        channel_index: usize,
        var: Var,
        value: Value,
    ) -> Result<(), WriteError> {
        if !self.is_loop_point_writable(channel_index, var) {
            return Err(WriteError::NotWritable);
        }
        self.state.write(channel_index, var, value)
    }
}

impl Device for AmciDevice {
    fn read(&self, code: Code, index: u16) -> Option<Value> {
        let state = &self.state;
        // The channel, or the word of the input image, counted from 0.
        let offset = usize::from(index).checked_sub(1)?;
        let value = match code {
            Code::Loop(var) => state.read(offset, var),
            Code::Percent(var) => {
                let range = state.range(offset, var)?;
                let number = state.read(offset, var)?.number();
                Some(range.percent(number).into())
            }
            Code::Station(var) => {
                let events = state.loops.iter().map(|each| &each.alarms.events);
                state.station_error.read(var, events)
            }
            Code::Window(window) => {
                let read_block = state.module.block_read()?;
                Some(window.read(index, &state.last_block, &read_block))
            }
            Code::InputImage => state.module.input_image(offset).map(Value::from),
            Code::Native(number) => state.read_native(offset, NativePoint::from_number(number)?),
            _ => None,
        };
        value.or_else(|| self.station_info.read(code, index))
    }

    fn percent_ends(&self, var: Var, index: u16) -> Option<[f64; 2]> {
        let range = self.state.range(usize::from(index).checked_sub(1)?, var)?;
        Some([range.min(), range.max()])
    }

    fn events(&self, number: u16) -> Option<Events> {
        let channel_index = usize::from(number).checked_sub(1)?;
        Some(self.state.loops.get(channel_index)?.alarms.events)
    }

    fn event_detail(&self, number: u16, event: Event) -> Option<EventDetail> {
        let channel_index = usize::from(number).checked_sub(1)?;
        self.state.event_detail(channel_index, event)
    }

    fn is_writable(&self, code: Code, index: u16) -> bool {
        match code {
            // These become program instructions.
            Code::Native(_) | Code::Loop(Var::SETPOINT) | Code::Percent(Var::SETPOINT) => {
                self.state.module.is_programmable()
            }
            Code::Loop(var) | Code::Percent(var) => {
                self.is_loop_point_writable(usize::from(index).saturating_sub(1), var)
            }
            _ => true,
        }
    }

    fn write(&mut self, code: Code, index: u16, value: Value, _: Source) -> Result<(), WriteError> {
        self.save_for_rollback();
        let channel_index = usize::from(index).saturating_sub(1);
        match code {
            Code::Loop(var) => self.write_loop(channel_index, var, value)?,
            Code::Percent(var) => {
                let Some(range) = self.state.range(channel_index, var) else {
                    return Err(WriteError::NotWritable);
                };
                self.write_loop(channel_index, var, range.value(value.number()).into())?;
            }
            Code::Native(number) => {
                let point = NativePoint::from_number(number).ok_or(WriteError::NotWritable)?;
                self.state.write_native(channel_index, point, value)?;
            }
            Code::Station(var) => {
                let loops = self.state.loops.iter_mut();
                let events = loops.map(|each| &mut each.alarms.events);
                self.state.station_error.write(var, value, events)?;
            }
            _ => return Err(WriteError::NotWritable),
        }
        self.state.refresh();
        Ok(())
    }

    fn transfer(&mut self, block: &[u16]) -> Result<(), WriteError> {
        self.save_for_rollback();
        self.state.last_block = block.to_vec();
        let outcome = self.state.module.program(block);
        // A bad block changes the events too, since its error stays in the module.
        self.state.refresh();
        outcome
    }

    fn commit(&mut self) {
        self.undo = None;
    }

    fn rollback(&mut self) {
        if let Some(state) = self.undo.take() {
            self.state = state;
        }
    }

    fn step(&mut self, tick: Tick, signals: &Signals) {
        // The first argument is the valve that a process model responds to, and there is none.
        let sample = |input: &mut Input| input.sample(0.0, tick, signals);

        let state = &mut self.state;
        let has_nvram_fault = sample(&mut self.nvram_fault) != 0.0;
        for (channel_index, machine) in self.machines.iter_mut().enumerate() {
            let channel_loop = &mut state.loops[channel_index];
            if let Some(drive) = &mut machine.drive {
                channel_loop.drive_percent = sample(drive);
            }
            let has_fault = sample(&mut machine.transducer_fault) != 0.0;
            state.module.channels[channel_index].step(channel_loop.shaft_rpm(), has_fault, tick);
        }
        state.module.step(has_nvram_fault, tick);
        state.scan_alarms(tick);
        state.refresh();
    }

    fn inputs(&mut self) -> Vec<NamedInput<'_>> {
        let mut inputs = vec![NamedInput {
            number: 0,
            name: "nvram_fault",
            input: &mut self.nvram_fault,
        }];
        for (machine, number) in self.machines.iter_mut().zip(1..) {
            if let Some(drive) = &mut machine.drive {
                inputs.push(NamedInput {
                    number,
                    name: "drive",
                    input: drive,
                });
            }
            inputs.push(NamedInput {
                number,
                name: "transducer_fault",
                input: &mut machine.transducer_fault,
            });
        }
        inputs
    }

    fn persist(&mut self, number: u16, archive: &mut Archive<'_>) {
        let state = &mut self.state;
        if number == 0 {
            state.module.persist(archive);
            state.last_block.persist("written", archive);
            state.station_error.persist(archive);
        } else {
            let channel_index = usize::from(number) - 1;
            state.module.channels[channel_index].persist(archive);
            state.loops[channel_index].persist(archive);
        }
    }

    fn review(&mut self, number: u16, review: &mut Review<'_>) {
        let state = &mut self.state;
        if number == 0 {
            state.module.review(review);
        } else {
            let channel_index = usize::from(number) - 1;
            state.module.review_channel(channel_index, review);
            state.loops[channel_index].review(review);
        }
    }

    fn resume(&mut self, _: Duration, off: Option<Duration>) -> StartType {
        if off.is_some() {
            self.state.module.power_up();
            self.state.last_block.clear();
            self.state.station_error = StationError::default();
        }
        self.state.refresh();
        StartType::Hot
    }
}
