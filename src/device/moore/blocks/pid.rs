//! PID, with external reset feedback (3.2.75). It computes in percent of range:
//! the output is GE + R, where GE is the gain times the error and R is the lagged feedback.

use std::ops::RangeInclusive;

use super::{Block, Edge, Kind, Role, Scan};
use crate::device::moore::board::{Board, RangePointer, Wire};
use crate::device::moore::setup::Setup;
use crate::device::{Refusal, Var, bounded, whole};
use crate::map::Value;
use crate::setting::Checked;

pub const KIND: Kind =
    Kind { role: Some(Role::Controller), analog: &["O1"], decimals: Some(1), ..Kind::new("PID", Pid::build) };

const GAINS: RangeInclusive<f64> = 0.001..=100.0;
const INTEGRAL_MINUTES: RangeInclusive<f64> = 0.001..=4000.0;
const DERIVATIVE_MINUTES: RangeInclusive<f64> = 0.0..=100.0;
const DERIVATIVE_GAINS: RangeInclusive<f64> = 1.0..=30.0;
const WIDE_DERIVATIVE_GAINS: RangeInclusive<f64> = 1.0..=39.67;

#[derive(Clone)]
struct Pid {
    range: RangePointer,
    output_range: RangePointer,
    process: Wire,
    setpoint: Wire,
    feedback: Wire,
    auto: Wire,
    initialize: Edge,
    gain: f64,
    direct: bool,
    integral_min: f64,
    derivative_min: f64,
    derivative_gain: f64,
    /// Autotune's deviation and hysteresis, where 0 is automatic, and its first step.
    tune: [f64; 3],
    /// The process through a lag of TD / DG.
    lagged: f64,
    reset: f64,
    output: f64,
    outputs: [Wire; 1],
}

impl Pid {
    fn build(setup: &mut Setup<'_>) -> Checked<Box<dyn Block>> {
        Ok(Box::new(Self {
            range: setup.pointer("rg_ptr")?,
            output_range: setup.own_range(),
            process: setup.analog("input_p")?,
            setpoint: setup.analog("input_s")?,
            feedback: setup.analog("input_f")?,
            auto: setup.optional_digital("input_a")?.unwrap_or(Wire::HIGH),
            initialize: Edge::new(setup.digital("input_i")?),
            gain: setup.number("pg", 1.0, GAINS)?,
            direct: setup.flag("direct", false)?,
            integral_min: setup.number("ti", 100.0, INTEGRAL_MINUTES)?,
            derivative_min: setup.number("td", 0.0, DERIVATIVE_MINUTES)?,
            derivative_gain: setup.number("dg", 10.0, DERIVATIVE_GAINS)?,
            tune: [0.0, 0.0, 10.0],
            lagged: 0.0,
            reset: 0.0,
            output: 0.0,
            outputs: setup.outputs(),
        }))
    }

    /// The process through (TD s + 1) / (TD/DG s + 1). A backward step is exact for a ramp.
    fn lead(&mut self, process: f64, scan: &Scan<'_>) -> f64 {
        let lag_s = 60.0 * self.derivative_min / self.derivative_gain;
        if scan.tick.starting || lag_s == 0.0 {
            self.lagged = process;
        } else {
            self.lagged += (process - self.lagged) * scan.tick.dt / (lag_s + scan.tick.dt);
        }
        self.lagged + self.derivative_gain * (process - self.lagged)
    }
}

fn automatic_or(value: Value, range: RangeInclusive<f64>) -> Result<f64, Refusal> {
    if value.on() { bounded(value, range) } else { Ok(0.0) }
}

impl Block for Pid {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        let (range, output_range) = (scan.board.range(self.range), scan.board.range(self.output_range));
        let process = self.lead(range.percent(scan.board.get(self.process)), scan);
        let error = process - range.percent(scan.board.get(self.setpoint));
        let proportional = if self.direct { self.gain * error } else { -self.gain * error };
        let feedback = output_range.percent(scan.board.get(self.feedback));
        let initialize = self.initialize.changed(scan);
        if scan.tick.starting || !scan.board.high(self.auto) {
            self.reset = feedback - proportional;
        } else if initialize {
            self.reset = self.output - proportional;
        } else {
            self.reset += (feedback - self.reset) * (scan.tick.dt / (60.0 * self.integral_min)).min(1.0);
        }
        self.output = (proportional + self.reset).clamp(-3.3, 103.3);
        scan.board.set(self.outputs[0], output_range.value(self.output));
    }

    fn read(&self, var: Var, _: &Board) -> Option<Value> {
        Some(Value::Number(match var {
            Var::SignedGain if self.direct => -self.gain,
            Var::Gain | Var::SignedGain => self.gain,
            Var::Direct => self.direct.into(),
            Var::Integral => self.integral_min,
            Var::Derivative => self.derivative_min,
            Var::DerivativeGain | Var::WideDerivativeGain => self.derivative_gain,
            Var::TuneDeviation => self.tune[0],
            Var::TuneHysteresis => self.tune[1],
            Var::TuneStep => self.tune[2],
            _ => return None,
        }))
    }

    fn write(&mut self, var: Var, value: Value, _: &mut Board) -> Result<(), Refusal> {
        match var {
            Var::Gain => self.gain = bounded(value, GAINS)?,
            Var::SignedGain => {
                self.gain = bounded(value.number().abs().into(), GAINS)?;
                self.direct = value.number() < 0.0;
            }
            Var::Direct => self.direct = whole(value, 0..=1)? == 1,
            Var::Integral => self.integral_min = bounded(value, INTEGRAL_MINUTES)?,
            Var::Derivative => self.derivative_min = bounded(value, DERIVATIVE_MINUTES)?,
            Var::DerivativeGain => self.derivative_gain = bounded(value, DERIVATIVE_GAINS)?,
            Var::WideDerivativeGain => self.derivative_gain = bounded(value, WIDE_DERIVATIVE_GAINS)?,
            Var::TuneDeviation => self.tune[0] = automatic_or(value, 2.5..=25.0)?,
            Var::TuneHysteresis => self.tune[1] = automatic_or(value, 0.5..=10.0)?,
            Var::TuneStep => self.tune[2] = bounded(value, 5.0..=40.0)?,
            _ => return Err(Refusal::NotWritable),
        }
        Ok(())
    }
}
