//! E/I, the external/internal setpoint switch (3.2.44).

use super::{Block, Edge, Kind, Role, Scan};
use crate::device::moore::board::{Board, Wire};
use crate::device::moore::setup::Setup;
use crate::device::{Refusal, Var};
use crate::map::Value;
use crate::setting::Checked;

pub const KIND: Kind = Kind {
    role: Some(Role::Switch),
    analog: &["O1"],
    digital: &["SE", "SI", "ES", "IS"],
    ..Kind::new("E/I", Switch::build)
};

#[derive(Clone)]
struct Switch {
    external_input: Wire,
    internal_input: Wire,
    internal_override: Wire,
    transfer: Edge,
    external: bool,
    outputs: [Wire; 5],
}

impl Switch {
    fn build(setup: &mut Setup<'_>) -> Checked<Box<dyn Block>> {
        Ok(Box::new(Self {
            external_input: setup.analog("input_e")?,
            internal_input: setup.analog("input_i")?,
            internal_override: setup.digital("input_io")?,
            transfer: Edge::new(setup.digital("input_st")?),
            external: setup.flag("external", false)?,
            outputs: setup.outputs(),
        }))
    }

    fn selects_external(&self, board: &Board) -> bool {
        self.external && !board.high(self.internal_override)
    }
}

impl Block for Switch {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        self.external ^= self.transfer.rose(scan);
        let selected = self.selects_external(scan.board);
        let [output, statuses @ ..] = self.outputs;
        scan.board.set(output, scan.board.get(if selected { self.external_input } else { self.internal_input }));
        for (status, on) in statuses.into_iter().zip([self.external, !self.external, selected, !selected]) {
            scan.board.set(status, on);
        }
    }

    /// The status word shows output ES, not the switch (7.3.8).
    fn read(&self, _: Var, board: &Board) -> Option<Value> {
        Some(self.selects_external(board).into())
    }

    fn write(&mut self, _: Var, value: Value, _: &mut Board) -> Result<(), Refusal> {
        self.external = value.on();
        Ok(())
    }
}
