//! The Section 7 view of the transmitter. Loop 1 is an analog indicator of its weights, and loop 2
//! is a discrete indicator of its setpoint outputs (UM353-1, 3.2.61 and 3.2.63).

use super::outputs::{OUTPUT_COUNT, TAG_CHARACTERS};
use super::registers::Registers;
use super::sensor::Sensor;
use super::table::Field;
use super::transmitter::Transmitter;
use super::units::{RATE_SUFFIXES, WEIGHT_UNITS};
use crate::device::alarm_bank::{AlarmBank, AlarmInputs};
use crate::device::discrete::AutoManualSwitch;
use crate::device::events::{Event, STATUS_ONLY_PRIORITY};
use crate::device::station_error::StationError;
use crate::device::{DisplayVar, EventDetail, Var, WriteError};
use crate::map::Value;
use crate::sim::{Range, Tick};

pub const WEIGHTS_LOOP: u16 = 1;
pub const OUTPUTS_LOOP: u16 = 2;

/// The register and the tag of each of the analog indicator's processes.
const PROCESSES: [(Field, &str); 4] = [
    (Field::Gross, "GROSS"),
    (Field::Net, "NET"),
    (Field::Tare, "TARE"),
    (Field::Rate, "RATE"),
];

/// The rate is process 4, which takes the place of a controller's X.
const RATE: DisplayVar = DisplayVar::X;

pub const ALARMS_PER_PROCESS: u8 = 2;

/// The weights loop's event for the input image's FAULT bit.
pub const WEIGHING_FAULT: Event = Event::user(0);

// The third button clears faults.
const ZERO_BUTTON: u8 = 0;
const TARE_BUTTON: u8 = 1;

/// One process of the analog indicator, in display units.
pub struct Process {
    tag: &'static str,
    value: f64,
    pub range: Range,
}

impl Process {
    /// Reads process 0 to 3. An LCp-100 lacks the last, which is the rate.
    pub fn read(registers: &Registers, position: usize) -> Option<Self> {
        let &(field, tag) = PROCESSES.get(position)?;
        if !registers.has(field, 0) {
            return None;
        }
        let capacity = registers.in_display_units(Field::Capacity);
        let min = if field == Field::Rate { -capacity } else { 0.0 };
        Some(Self {
            tag,
            value: registers.in_display_units(field),
            range: Range::new(min, capacity)?,
        })
    }
}

/// Everything that a write can change, so that a copy is enough to undo one.
#[derive(Clone, Debug)]
pub struct BlhState {
    pub transmitter: Transmitter,
    pub alarms: AlarmBank,
    /// The auto/manual switch of each setpoint output.
    pub output_modes: [AutoManualSwitch; OUTPUT_COUNT],
    /// The last block transfer write, which a master can read back.
    pub last_block: Vec<u16>,
    pub station_error: StationError,
}

impl BlhState {
    /// Runs one scan, after the sensor has made its conversion.
    pub fn step(&mut self, tick: Tick, sensor: &Sensor) {
        self.transmitter.step(tick, sensor);
        let registers = &self.transmitter.registers;
        self.alarms
            .execute(tick, |alarm| alarm_inputs(registers, alarm));
        self.show_faults();
    }

    /// Shows the weights, ranges and faults as they are now. It moves no latch or timer, so it may
    /// follow any write.
    pub fn refresh(&mut self, sensor: &Sensor) {
        self.transmitter.refresh(sensor);
        let registers = &self.transmitter.registers;
        self.alarms
            .set_ranges(|alarm| alarm_inputs(registers, alarm).range);
        self.show_faults();
    }

    fn has_fault(&self) -> bool {
        self.transmitter.faults() != 0
    }

    fn show_faults(&mut self) {
        let faults = self.transmitter.faults();
        // STAT1 has no link address, so its bits serve as the error's code.
        self.station_error.update(faults, faults);
        let events = &mut self.alarms.events;
        events.update(WEIGHING_FAULT, faults != 0, STATUS_ONLY_PRIORITY, false);
    }

    fn process(&self, variable: DisplayVar) -> Option<Process> {
        Process::read(&self.transmitter.registers, variable as usize)
    }

    /// The range that `var` of the weights loop is a percentage of, if it has one.
    pub fn range(&self, var: Var) -> Option<Range> {
        match var {
            Var::Display(variable) => Some(self.process(variable)?.range),
            _ => self.alarms.range(var),
        }
    }

    /// Describes an event of the weights loop.
    pub fn event_detail(&self, event: Event) -> Option<EventDetail> {
        let Some(position) = event.alarm_position() else {
            return Some(EventDetail::STATUS_ONLY);
        };
        let variable = DisplayVar::ANALOG.get(usize::from(position / ALARMS_PER_PROCESS))?;
        let units = self.read_units(*variable)?;
        let inputs = alarm_inputs(&self.transmitter.registers, position);
        self.alarms.detail(position, &inputs, units.text())
    }

    pub fn read_weights_loop(&self, var: Var) -> Option<Value> {
        let registers = &self.transmitter.registers;
        Some(match var {
            Var::Display(variable) => self.process(variable)?.value.into(),
            Var::ScaleMin(variable) => self.process(variable)?.range.min().into(),
            Var::ScaleMax(variable) => self.process(variable)?.range.max().into(),
            Var::PointTag(position) => Process::read(registers, position.into())?.tag.into(),
            Var::Units(variable) => self.read_units(variable)?,
            Var::Button(_) => false.into(),
            // A loop status has no bit for a bad process, and emergency manual is the nearest in
            // meaning. An indicator has no coil for it.
            Var::Active(WEIGHING_FAULT) | Var::EmergencyManual => self.has_fault().into(),
            _ => self.alarms.read(var)?,
        })
    }

    pub fn write_weights_loop(
        &mut self,
        var: Var,
        value: Value,
        sensor: &Sensor,
    ) -> Result<(), WriteError> {
        match var {
            Var::Button(button) if value.on() => self.press(button, sensor),
            Var::Button(_) => Ok(()),
            Var::Units(variable) => self.write_units(variable, &value.text()),
            _ => self.alarms.write(var, value),
        }
    }

    /// Unlike the output image, a button refuses the write and latches no fault if it cannot act.
    fn press(&mut self, button: u8, sensor: &Sensor) -> Result<(), WriteError> {
        match button {
            ZERO_BUTTON => self.transmitter.zero(sensor)?,
            TARE_BUTTON => self.transmitter.tare()?,
            _ => self.transmitter.clear_faults(),
        }
        Ok(())
    }

    fn read_units(&self, variable: DisplayVar) -> Option<Value> {
        // A process that this variant lacks has no units either.
        self.process(variable)?;
        let registers = &self.transmitter.registers;
        let weight_units = WEIGHT_UNITS[registers.get(Field::Units) as usize];
        if variable != RATE {
            return Some(weight_units.into());
        }
        let suffix = RATE_SUFFIXES[registers.get(Field::RateUnits) as usize];
        Some([weight_units, suffix].concat().as_str().into())
    }

    /// Takes text such as `KG` for a weight, or `KG/M` for the rate. All processes share the units
    /// of weight.
    fn write_units(&mut self, variable: DisplayVar, text: &str) -> Result<(), WriteError> {
        let unknown = || {
            WriteError::OutOfRange(format!("{text:?} is none of the transmitter's units").into())
        };
        let (weight_units, suffix) = text.split_at_checked(2).ok_or_else(unknown)?;
        let weight_code = code_of(weight_units, &WEIGHT_UNITS).ok_or_else(unknown)?;

        let registers = &mut self.transmitter.registers;
        if variable == RATE {
            let rate_code = code_of(suffix, &RATE_SUFFIXES).ok_or_else(unknown)?;
            registers.set(Field::RateUnits, rate_code);
        } else if !suffix.is_empty() {
            return Err(unknown());
        }
        registers.set(Field::Units, weight_code);
        Ok(())
    }

    /// The state that the transmitter gives a setpoint output, or `None` if it has no such output.
    fn is_output_on(&self, output: usize) -> Option<bool> {
        if !self.transmitter.registers.has(Field::OutputMain, output) {
            return None;
        }
        Some(self.transmitter.outputs.get(output)?.on)
    }

    pub fn read_outputs_loop(&self, var: Var) -> Option<Value> {
        // The outputs follow the weight, so their loop status shows its fault too.
        if var == Var::EmergencyManual {
            return Some(self.has_fault().into());
        }
        let (Var::Discrete(point, _) | Var::PointTag(point)) = var else {
            return None;
        };
        let output = usize::from(point);
        let is_on = self.is_output_on(output)?;
        if let Var::Discrete(_, part) = var {
            return Some(self.output_modes[output].read(part, is_on).into());
        }
        let registers = &self.transmitter.registers;
        let tag = registers.text(Field::OutputTagA, output, TAG_CHARACTERS);
        Some(tag.as_str().into())
    }

    pub fn write_outputs_loop(&mut self, var: Var, value: Value) -> Result<(), WriteError> {
        let Var::Discrete(point, part) = var else {
            return Err(WriteError::NotWritable);
        };
        let output = usize::from(point);
        let is_on = self.is_output_on(output).ok_or(WriteError::NotWritable)?;
        self.output_modes[output].write(part, value, is_on)
    }
}

fn alarm_inputs(registers: &Registers, alarm: u8) -> AlarmInputs {
    let (process, range) = match Process::read(registers, usize::from(alarm / ALARMS_PER_PROCESS)) {
        Some(process) => (process.value, process.range),
        None => (0.0, Range::PERCENT),
    };
    AlarmInputs {
        process,
        // An indicator has no deviation alarms.
        reference: 0.0,
        range,
    }
}

/// The code of `name` in a list that is in the order of its codes.
fn code_of(name: &str, names: &[&str]) -> Option<i32> {
    let position = names.iter().position(|known| *known == name)?;
    Some(position as i32)
}
