//! The expression of an `expect` step, which reads the plant's points by their names.

use std::fmt::{self, Display};
use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg32;

use crate::gateway::SimulatedPlant;
use crate::setting::{Place, SettingResult};
use crate::sim::Tick;
use crate::sim::script::{Compiler, Operand, Program, Role, RunError};

pub struct Condition {
    source: String,
    program: Program,
    /// The value of each of the program's names at the last look.
    seen: Vec<Option<Operand>>,
    last_time: Option<Duration>,
}

impl Condition {
    pub fn new(source: String, place: &Place, plant: &SimulatedPlant) -> SettingResult<Self> {
        let (program, _) = Compiler::default().compile(
            &source,
            Role::Expression,
            place,
            Pcg32::seed_from_u64(0),
        )?;
        for name in &program.names {
            if let Err(error) = plant.point(&name.text) {
                return Err(place.invalid(error).on_line_of_text(name.line));
            }
        }
        Ok(Self {
            source,
            program,
            seen: Vec::new(),
            last_time: None,
        })
    }

    /// A point that has no value makes it false, as one of a real device does until it has been read.
    pub fn holds(&mut self, plant: &SimulatedPlant) -> Result<bool, RunError> {
        let value_of = |name: &str| plant.point_without_suggestion(name).ok()?.operand();
        self.seen = self
            .program
            .names
            .iter()
            .map(|name| value_of(&name.text))
            .collect();
        let mut run = self.program.start();
        for (position, value) in self.seen.iter().enumerate() {
            let Some(value) = value else {
                return Ok(false);
            };
            run.set(position, value.clone());
        }
        let now = plant.now();
        let elapsed = now.saturating_sub(self.last_time.replace(now).unwrap_or(now));
        let result = run.evaluate(Tick::scan(now, elapsed))?;
        Ok(result.number() != Some(0.0))
    }

    /// Such as "TC1.PF = 340.2, TC1.A = true".
    pub fn values_seen(&self) -> String {
        let names = self.program.names.iter().map(|name| &name.text);
        let parts: Vec<String> = names
            .zip(&self.seen)
            .map(|(name, value)| match value {
                Some(value) => format!("{name} = {value}"),
                None => format!("{name} has no value"),
            })
            .collect();
        parts.join(", ")
    }
}

/// Writes its text on one line.
impl Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}
