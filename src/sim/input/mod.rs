//! An input is what a device measures: a constant, a signal, an expression, steps, a waveform,
//! recorded values or a process model. This file samples and saves inputs, and `build` makes them
//! from their settings.

mod build;
mod context;
mod overrides;
mod recorded;
mod settings;

pub use context::InputContext;
pub use overrides::{InputFault, Overrides};
use rand::RngExt;
use rand_distr::StandardNormal;
use rand_pcg::Pcg32;
pub use settings::InputSettings;

use super::process::Process;
use super::recording::Player;
use super::script::Expression;
use super::wave::{Steps, Wave};
use super::{Archive, Persist, Range, Signal, Signals, Tick, persist};
use crate::setting::MAX_MAGNITUDE;

#[derive(Debug)]
pub struct Input {
    source: InputSource,
    pub range: Range,
    pub overrides: Overrides,
    /// The result of the last sample.
    pub reading: f64,
    noise: Option<Noise>,
}

#[derive(Debug)]
enum InputSource {
    Constant(f64),
    /// A signal in engineering units.
    Signal {
        signal: Signal,
        scale: f64,
    },
    /// A global channel, whose signal is a percentage of the input's range.
    GlobalChannel {
        signal: Signal,
        scale: f64,
    },
    Expression(Box<Expression>),
    Steps(Steps),
    Wave(Wave),
    Recorded(Player),
    Model(Box<ProcessModel>),
}

/// Normally distributed noise.
#[derive(Debug)]
struct Noise {
    /// In engineering units.
    standard_deviation: f64,
    generator: Pcg32,
}

/// A process, with the inputs that act on it. All its values are in percent.
#[derive(Debug)]
struct ProcessModel {
    process: Process,
    /// What drives the process, if that is not the loop's valve.
    drive: Option<Input>,
    /// This is added to the drive.
    load: Option<Input>,
    /// The drive that last reached the process, without the load.
    last_drive: f64,
}

impl Input {
    /// Names the kind of input, as the HTTP API shows it.
    pub fn kind(&self) -> &'static str {
        match self.source {
            InputSource::Constant(_) => "value",
            InputSource::Signal { .. } | InputSource::GlobalChannel { .. } => "signal",
            InputSource::Expression(_) => "expr",
            InputSource::Steps(_) => "steps",
            InputSource::Wave(_) => "wave",
            InputSource::Recorded(_) => "csv",
            InputSource::Model(_) => "model",
        }
    }

    /// Returns the last drive of a process model, or `None` for any other input.
    pub fn drive(&self) -> Option<f64> {
        match &self.source {
            InputSource::Model(model) => Some(model.last_drive),
            _ => None,
        }
    }

    pub fn persist(&mut self, name: &str, archive: &mut Archive<'_>) {
        archive.with_prefix(name, |archive| {
            persist!(archive, self, reading);
            persist!(archive, self.overrides, forced, disturbance);
            if let Some(noise) = &mut self.noise {
                noise.generator.persist("noise", archive);
            }
            match &mut self.source {
                InputSource::Model(model) => model.persist(archive),
                InputSource::Expression(expression) => expression.persist(archive),
                _ => {}
            }
        });
    }

    /// Returns the value in engineering units, which is always finite. `valve` is in percent, and
    /// drives a process model that has no drive of its own.
    pub fn sample(&mut self, valve: f64, tick: Tick, signals: &Signals) -> f64 {
        let mut offset_percent = self.overrides.disturbance;
        let source_value = match &mut self.source {
            InputSource::Constant(value) => *value,
            InputSource::Signal { signal, scale } => *scale * signals.get(*signal),
            InputSource::GlobalChannel { signal, scale } => {
                *scale * self.range.value(signals.get(*signal))
            }
            InputSource::Expression(expression) => expression.sample(tick, signals),
            InputSource::Steps(steps) => steps.value_at(tick.now.as_secs_f64()),
            InputSource::Wave(wave) => wave.value_at(tick.now.as_secs_f64()),
            InputSource::Recorded(player) => player.value_at(tick.now),
            InputSource::Model(model) => {
                // A model takes the disturbance into its drive instead.
                offset_percent = 0.0;
                self.range
                    .value(model.step(valve, &self.overrides, tick, signals))
            }
        };
        let mut measured = source_value + offset_percent * self.range.span() * 0.01;

        // Only scans draw noise, so that values can come to rest while no time passes.
        if let Some(noise) = &mut self.noise
            && tick.time_passes()
        {
            measured += noise.draw();
        }

        let reading = self.overrides.apply_to_reading(measured, tick.now);
        self.reading = if reading.is_nan() {
            self.range.min()
        } else {
            reading.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE)
        };
        self.reading
    }
}

impl Noise {
    fn draw(&mut self) -> f64 {
        self.standard_deviation * self.generator.sample::<f64, _>(StandardNormal)
    }
}

impl ProcessModel {
    fn persist(&mut self, archive: &mut Archive<'_>) {
        self.process.persist(archive);
        self.last_drive.persist("driven", archive);
        if let Some(drive) = &mut self.drive {
            drive.persist("drive", archive);
        }
        if let Some(load) = &mut self.load {
            load.persist("load", archive);
        }
    }

    fn step(&mut self, valve: f64, overrides: &Overrides, tick: Tick, signals: &Signals) -> f64 {
        let drive = match &mut self.drive {
            Some(input) => input.sample(valve, tick, signals),
            None => valve,
        };
        let load = match &mut self.load {
            Some(input) => input.sample(valve, tick, signals),
            None => 0.0,
        };
        self.last_drive = overrides.apply_to_drive(drive);
        self.process
            .step(self.last_drive + load + overrides.disturbance, tick)
    }
}
