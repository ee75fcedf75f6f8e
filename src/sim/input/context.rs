//! What inputs and scripts are given while their device is being built.

use std::time::Duration;

use rand::SeedableRng;
use rand_pcg::Pcg32;

use crate::modbus::UnitId;
use crate::setting::{Budget, Place, SettingResult, Total};
use crate::sim::script::{Compiler, FailureWatch, Name, Program, Role};
use crate::sim::{Recordings, Signal, Wiring};

/// What an input needs to know of the device that it feeds.
pub struct InputContext<'a> {
    pub unit: UnitId,
    pub scan: Duration,
    pub wiring: &'a mut Wiring,
    /// Seeds each noisy input of the unit in turn. Every unit has its own stream, so adding one
    /// does not change the noise of the others.
    pub seeds: Pcg32,
    pub(super) budget: &'a Budget,
    pub(super) recordings: &'a Recordings<'a>,
    compiler: Compiler,
}

impl<'a> InputContext<'a> {
    pub fn new(
        unit: UnitId,
        scan: Duration,
        seed: u64,
        wiring: &'a mut Wiring,
        budget: &'a Budget,
        recordings: &'a Recordings<'a>,
    ) -> Self {
        Self {
            unit,
            scan,
            wiring,
            seeds: Pcg32::new(seed, unit.get().into()),
            budget,
            recordings,
            compiler: Compiler::default(),
        }
    }

    /// Compiles an expression or a script. Gives the variables that it declares too.
    pub fn compile(
        &mut self,
        source: &str,
        role: Role,
        place: &Place,
    ) -> SettingResult<(Program, Vec<Name>, FailureWatch)> {
        self.budget.spend(Total::Programs, 1, place)?;
        self.budget
            .spend(Total::ProgramBytes, source.len(), place)?;
        let generator = Pcg32::from_rng(&mut self.seeds);
        let (program, locals) = self.compiler.compile(source, role, place, generator)?;
        Ok((
            program,
            locals,
            FailureWatch::new(self.wiring.add_program(self.unit)),
        ))
    }

    /// Subscribes to a signal that the expression or script at `place` names.
    pub fn subscribe_to_name(&mut self, name: &Name, place: &Place) -> SettingResult<Signal> {
        let subscribed = self.wiring.subscribe(&name.text, self.unit, place.clone());
        let subscription = subscribed.map_err(|error| error.on_line_of_text(name.line))?;
        subscription.line_of_text = Some(name.line);
        Ok(subscription.signal)
    }
}
