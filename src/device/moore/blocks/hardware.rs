//! The rear terminals: AIN (3.2.9), AOUT (3.2.17) and DOUT (3.2.41).

use super::{Block, Kind, Scan, Stage};
use crate::device::moore::board::{RangePointer, Wire};
use crate::device::moore::setup::Setup;
use crate::setting::Checked;
use crate::sim::Range;

pub const AIN: Kind = Kind {
    stage: Stage::Input,
    analog: &["O1"],
    digital: &["QS"],
    decimals: Some(2),
    ..Kind::new("AIN", AnalogInput::build)
};

/// O1 is ours: the current that the valve gets, in percent of 4-20 mA.
pub const AOUT: Kind =
    Kind { stage: Stage::Output, analog: &["O1"], digital: &["QS"], ..Kind::new("AOUT", AnalogOutput::build) };

/// O1 is ours: whether the switch is closed.
pub const DOUT: Kind = Kind { stage: Stage::Output, digital: &["O1"], ..Kind::new("DOUT", DigitalOutput::build) };

/// 0.6 V of a 1-5 V signal.
const OPEN_CIRCUIT_PERCENT: f64 = -10.0;

#[derive(Clone)]
struct AnalogInput {
    terminal: Wire,
    /// The transmitter's calibration, which stays when the block's range is changed.
    transmitter: Range,
    range: RangePointer,
    filter_s: f64,
    square_root: bool,
    filtered: f64,
    outputs: [Wire; 2],
}

impl AnalogInput {
    fn build(setup: &mut Setup<'_>) -> Checked<Box<dyn Block>> {
        Ok(Box::new(Self {
            terminal: setup.terminal()?,
            transmitter: setup.range(setup.own_range()),
            range: setup.own_range(),
            filter_s: setup.number("dig_filt", 0.0, 0.0..=180.0)?,
            square_root: setup.flag("sq_root", false)?,
            filtered: 0.0,
            outputs: setup.outputs(),
        }))
    }
}

impl Block for AnalogInput {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        let signal = scan.board.get(self.terminal);
        if scan.tick.starting || self.filter_s == 0.0 {
            self.filtered = signal;
        } else {
            self.filtered += (signal - self.filtered) * (1.0 - (-scan.tick.dt / self.filter_s).exp());
        }
        let range = scan.board.range(self.range);
        let value = match self.square_root {
            true => range.value(10.0 * self.transmitter.percent(self.filtered).max(0.0).sqrt()),
            false => self.transmitter.convert(self.filtered, range),
        };
        scan.board.set(self.outputs[0], value);
        scan.board.set(self.outputs[1], self.transmitter.percent(signal) < OPEN_CIRCUIT_PERCENT);
    }
}

#[derive(Clone)]
struct AnalogOutput {
    range: RangePointer,
    signal: Wire,
    disconnect: Wire,
    outputs: [Wire; 2],
}

impl AnalogOutput {
    fn build(setup: &mut Setup<'_>) -> Checked<Box<dyn Block>> {
        Ok(Box::new(Self {
            range: setup.pointer("rg_ptr")?,
            signal: setup.analog("input_s")?,
            disconnect: setup.digital("input_d")?,
            outputs: setup.outputs(),
        }))
    }
}

impl Block for AnalogOutput {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        let percent = scan.board.range(self.range).percent(scan.board.get(self.signal)).clamp(0.0, 100.0);
        scan.board.set(self.outputs[0], if scan.board.high(self.disconnect) { 0.0 } else { percent });
    }
}

#[derive(Clone)]
struct DigitalOutput {
    signal: Wire,
    outputs: [Wire; 1],
}

impl DigitalOutput {
    fn build(setup: &mut Setup<'_>) -> Checked<Box<dyn Block>> {
        Ok(Box::new(Self { signal: setup.digital("input_s")?, outputs: setup.outputs() }))
    }
}

impl Block for DigitalOutput {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        scan.board.set(self.outputs[0], scan.board.high(self.signal));
    }
}
