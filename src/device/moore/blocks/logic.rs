//! Logic gates: OR (3.2.67).

use super::{Block, Kind, Scan};
use crate::device::moore::board::Wire;
use crate::device::moore::setup::Setup;
use crate::setting::Checked;

pub const OR: Kind = Kind { digital: &["O1"], ..Kind::new("OR", Or::build) };

#[derive(Clone)]
struct Or {
    inputs: [Wire; 3],
    outputs: [Wire; 1],
}

impl Or {
    fn build(setup: &mut Setup<'_>) -> Checked<Box<dyn Block>> {
        let inputs = [setup.digital("input_a")?, setup.digital("input_b")?, setup.digital("input_c")?];
        Ok(Box::new(Self { inputs, outputs: setup.outputs() }))
    }
}

impl Block for Or {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        scan.board.set(self.outputs[0], self.inputs.iter().any(|&input| scan.board.high(input)));
    }
}
