//! The Section 7 view of the module, in which each channel is a controller loop.
//!
//! The process is the position, the setpoint is the preset position, the valve is the machine's
//! drive, and X is the speed. A write becomes the module's own program instructions, so it meets
//! the same checks as a PLC's. A `channel_index` is counted from 0.

use std::ops::RangeInclusive;

use super::channel::Channel;
use super::instruction::{encode_preset, encode_setup};
use super::module::Module;
use super::points::NativePoint;
use super::setup::SetupParameter;
use crate::device::alarm_bank::{AlarmBank, AlarmInputs};
use crate::device::events::{Event, STATUS_ONLY_PRIORITY};
use crate::device::station_error::StationError;
use crate::device::{DisplayVar, EventDetail, Var, WriteError, bounded, read_integer_range, whole};
use crate::map::Value;
use crate::sim::{Archive, Persist, Range, Review, Tick, persist};

/// User status 1 shows a transducer fault or an nvRAM fault.
const HARDWARE_FAULT: Event = Event::user(0);
/// User status 2 shows a programming error.
const PROGRAM_ERROR: Event = Event::user(1);

const PRESET_BUTTON: Var = Var::Button(0);
const CLEAR_BUTTON: Var = Var::Button(1);

const DRIVE_LIMITS_PERCENT: RangeInclusive<f64> = -110.0..=110.0;

/// What a channel needs, beyond the real module's state, to pass for a controller loop.
#[derive(Clone, Debug)]
pub struct ChannelLoop {
    pub alarms: AlarmBank,
    /// The speed in percent of `max_rpm`. A negative drive turns the shaft anticlockwise.
    pub drive_percent: f64,
    /// The resolver's speed at a drive of 100%.
    pub max_rpm: f64,
    /// Auto only keeps a master from writing the drive.
    pub auto: bool,
}

impl ChannelLoop {
    pub fn shaft_rpm(&self) -> f64 {
        self.drive_percent * self.max_rpm / 100.0
    }

    fn write_drive(&mut self, value: Value) -> Result<(), WriteError> {
        let percent = bounded(value, DRIVE_LIMITS_PERCENT)?;
        if self.auto {
            return Err(WriteError::state("the valve cannot be set in auto"));
        }
        self.drive_percent = percent;
        Ok(())
    }

    pub fn persist(&mut self, archive: &mut Archive<'_>) {
        self.drive_percent.persist("drive", archive);
        persist!(archive, self, auto);
        self.alarms.persist(archive);
    }

    pub fn review(&mut self, review: &mut Review<'_>) {
        // A drive that followed an input may be beyond what a master can set.
        if !self.auto {
            review.confine("drive", &mut self.drive_percent, DRIVE_LIMITS_PERCENT);
        }
        self.alarms.review(review);
    }
}

/// Everything that a write can change, so that a copy is enough to undo one.
#[derive(Clone, Debug)]
pub struct AmciState {
    pub module: Module,
    /// There is one loop for each of the module's channels.
    pub loops: Vec<ChannelLoop>,
    /// The last block transfer write, which a master can read back.
    pub last_block: Vec<u16>,
    pub station_error: StationError,
}

impl AmciState {
    /// Shows the module's ranges and faults as they are now. It moves no latch or timer, so it may
    /// follow any write.
    pub fn refresh(&mut self) {
        let module = &self.module;
        for (channel, channel_loop) in module.channels.iter().zip(&mut self.loops) {
            channel_loop.alarms.set_ranges(|_| channel.range());
            let has_fault = module.is_faulted(channel);
            let has_error = module.error.is_some();
            let events = &mut channel_loop.alarms.events;
            events.update(HARDWARE_FAULT, has_fault, STATUS_ONLY_PRIORITY, false);
            events.update(PROGRAM_ERROR, has_error, STATUS_ONLY_PRIORITY, false);
        }
        self.station_error
            .update(module.fault_bits(), module.error_number());
    }

    /// Runs one scan of every loop's alarms.
    pub fn scan_alarms(&mut self, tick: Tick) {
        for (channel, channel_loop) in self.module.channels.iter().zip(&mut self.loops) {
            channel_loop.alarms.execute(tick, |_| alarm_inputs(channel));
        }
    }

    pub fn event_detail(&self, channel_index: usize, event: Event) -> Option<EventDetail> {
        let Some(position) = event.alarm_position() else {
            return Some(EventDetail::STATUS_ONLY);
        };
        let inputs = alarm_inputs(self.module.channels.get(channel_index)?);
        let units = self.read(channel_index, Var::Units(DisplayVar::Process))?;
        let alarms = &self.loops.get(channel_index)?.alarms;
        alarms.detail(position, &inputs, units.text())
    }

    /// The range that `var` is a percentage of, if it has one.
    pub fn range(&self, channel_index: usize, var: Var) -> Option<Range> {
        let channel = self.module.channels.get(channel_index)?;
        let channel_loop = self.loops.get(channel_index)?;
        match var {
            Var::Display(DisplayVar::Process) | Var::SETPOINT => Some(channel.range()),
            Var::VALVE => Some(Range::PERCENT),
            Var::Display(DisplayVar::X) => Range::new(0.0, channel_loop.max_rpm),
            _ => channel_loop.alarms.range(var),
        }
    }

    pub fn read(&self, channel_index: usize, var: Var) -> Option<Value> {
        let channel = self.module.channels.get(channel_index)?;
        let channel_loop = self.loops.get(channel_index)?;
        let range_of = |variable| self.range(channel_index, Var::Display(variable));
        Some(match var {
            Var::Display(DisplayVar::Process) => channel.position().into(),
            Var::SETPOINT => f64::from(channel.setup.preset_position()).into(),
            Var::VALVE => channel_loop.drive_percent.into(),
            Var::Display(DisplayVar::X) => channel.rpm().into(),

            Var::ScaleMin(variable) => range_of(variable)?.min().into(),
            Var::ScaleMax(variable) => range_of(variable)?.max().into(),
            Var::IntegerHigh | Var::IntegerLow | Var::IntegerDecimals => {
                read_integer_range(var, channel.range(), 0)?
            }
            Var::Units(DisplayVar::Process) => "COUNTS".into(),
            Var::ShortUnits => "CNTS".into(),
            Var::Units(DisplayVar::Valve) => "PRCT".into(),
            Var::Units(DisplayVar::X) => "RPM".into(),
            Var::Decimals(DisplayVar::Process) => 0.0.into(),
            Var::Decimals(DisplayVar::Valve) => 1.0.into(),
            Var::Decimals(DisplayVar::X) => {
                channel.setup.tachometer_response().shows_tenths().into()
            }

            Var::Auto => channel_loop.auto.into(),
            // A loop status has no bit for a bad process, and this one is the nearest in meaning.
            Var::EmergencyManual => self.module.is_faulted(channel).into(),
            // The module takes writes from every source.
            Var::Local | Var::Console | Var::Computer => true.into(),
            PRESET_BUTTON | CLEAR_BUTTON => false.into(),
            Var::Active(HARDWARE_FAULT | PROGRAM_ERROR)
            | Var::Unacknowledged(HARDWARE_FAULT | PROGRAM_ERROR) => {
                channel_loop.alarms.events.read(var)?
            }
            _ => channel_loop.alarms.read(var)?,
        })
    }

    pub fn write(
        &mut self,
        channel_index: usize,
        var: Var,
        value: Value,
    ) -> Result<(), WriteError> {
        let Some(channel_loop) = self.loops.get_mut(channel_index) else {
            return Err(WriteError::NotWritable);
        };
        match var {
            Var::SETPOINT => self.preset_to(channel_index, value)?,
            Var::VALVE => channel_loop.write_drive(value)?,
            Var::Auto => channel_loop.auto = value.on(),
            PRESET_BUTTON if value.on() => self.preset(channel_index)?,
            CLEAR_BUTTON if value.on() => self.module.press_clear_key(),
            PRESET_BUTTON | CLEAR_BUTTON | Var::Local | Var::Console | Var::Computer => {}
            _ => channel_loop.alarms.write(var, value)?,
        }
        Ok(())
    }

    /// The module silently ignores a preset of a faulted channel, but a master should be told.
    fn check_not_faulted(&self, channel_index: usize) -> Result<(), WriteError> {
        if self.module.is_faulted(&self.module.channels[channel_index]) {
            return Err(WriteError::state(
                "a channel cannot be preset during a transducer or nvRAM fault",
            ));
        }
        Ok(())
    }

    fn preset(&mut self, channel_index: usize) -> Result<(), WriteError> {
        self.check_not_faulted(channel_index)?;
        self.module.program(&[encode_preset(channel_index)])
    }

    /// Stores a new preset position, and presets the channel to it.
    fn preset_to(&mut self, channel_index: usize, value: Value) -> Result<(), WriteError> {
        let channel = &self.module.channels[channel_index];
        let position = whole(value.number().round().into(), channel.setup.positions())?;
        self.check_not_faulted(channel_index)?;

        let count = position - channel.setup.get(SetupParameter::LinearOffset);
        let [setup_command, data] = encode_setup(channel_index, SetupParameter::Preset, count);
        let block = [setup_command, data, encode_preset(channel_index)];
        self.module.program(&block)
    }

    pub fn read_native(&self, channel_index: usize, point: NativePoint) -> Option<Value> {
        match point {
            NativePoint::Keyboard => Some(self.module.keyboard_enabled.into()),
            NativePoint::Setup(parameter) => {
                let channel = self.module.channels.get(channel_index)?;
                Some(channel.setup.get(parameter).into())
            }
        }
    }

    pub fn write_native(
        &mut self,
        channel_index: usize,
        point: NativePoint,
        value: Value,
    ) -> Result<(), WriteError> {
        let NativePoint::Setup(parameter) = point else {
            return Err(WriteError::NotWritable);
        };
        if channel_index >= self.module.channels.len() {
            return Err(WriteError::NotWritable);
        }
        let block = encode_setup(channel_index, parameter, whole(value, 0..=u16::MAX)?);
        self.module.program(&block)
    }
}

fn alarm_inputs(channel: &Channel) -> AlarmInputs {
    AlarmInputs {
        process: channel.position().into(),
        reference: channel.setup.preset_position().into(),
        range: channel.range(),
    }
}
