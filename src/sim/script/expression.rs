//! An input that works its value out from signals.

use super::functions::Role;
use super::operand::Operand;
use super::program::Program;
use super::watch::FailureWatch;
use crate::setting::{Place, SettingResult};
use crate::sim::{Archive, InputContext, Persist, Signal, Signals, Tick};

#[derive(Debug)]
pub struct Expression {
    program: Program,
    /// One for each of the program's names.
    signals: Vec<Signal>,
    watch: FailureWatch,
    /// The last result, which stays while the program fails.
    value: f64,
    /// What to warn of, once, if the result turns out to be a bit.
    pub warning_for_a_bit: Option<&'static str>,
}

impl Expression {
    pub fn new(source: &str, place: &Place, context: &mut InputContext<'_>) -> SettingResult<Self> {
        let (program, _, watch) = context.compile(source, Role::Expression, place)?;
        let signals = program
            .names
            .iter()
            .map(|name| context.subscribe_to_name(name, place));
        Ok(Self {
            signals: signals.collect::<SettingResult<_>>()?,
            program,
            watch,
            value: 0.0,
            warning_for_a_bit: None,
        })
    }

    pub fn sample(&mut self, tick: Tick, signals: &Signals) -> f64 {
        if !self.watch.is_due(tick) {
            return self.value;
        }
        let mut run = self.program.start();
        for (position, &signal) in self.signals.iter().enumerate() {
            run.set(
                position,
                Operand::of_number(signals.get(signal), signals.type_of(signal)),
            );
        }
        match run.evaluate(tick) {
            Ok(result) => {
                if matches!(result, Operand::Bit(_))
                    && let Some(warning) = self.warning_for_a_bit.take()
                {
                    signals.failures.warn(&self.program.place, 1, warning);
                }
                self.value = result.number().unwrap_or(self.value);
                self.watch.note_success(signals);
            }
            Err(error) => self
                .watch
                .note_failure(&error, &self.program.place, tick, signals),
        }
        self.value
    }

    pub fn persist(&mut self, archive: &mut Archive<'_>) {
        archive.with_prefix("expr", |archive| {
            self.value.persist("value", archive);
            self.program.persist(archive);
        });
    }
}
