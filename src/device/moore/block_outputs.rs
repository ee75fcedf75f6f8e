//! Finds the outputs of a station's function blocks by name, for signals such as `TC1.PID.O1`.

use std::sync::Arc;

use super::blocks::BlockId;
use super::layout::{Layout, PlacedBlock};
use crate::device::{BlockOutputs, Code};

pub struct NumberedLayout {
    pub loop_number: u16,
    pub layout: Arc<Layout>,
}

pub struct StationOutputs {
    pub loops: Vec<NumberedLayout>,
}

impl StationOutputs {
    fn blocks(&self, loop_number: u16) -> impl Iterator<Item = &PlacedBlock> {
        let loops = self.loops.iter();
        loops
            .filter(move |entry| entry.loop_number == loop_number)
            .flat_map(|entry| &entry.layout.blocks)
    }
}

impl BlockOutputs for StationOutputs {
    fn find(&self, loop_number: u16, block_name: &str, output_name: &str) -> Option<Code> {
        let id = BlockId::parse(block_name).ok()?;
        let mut blocks = self.blocks(loop_number);
        let block =
            blocks.find(|block| block.kind.name == id.kind.name && block.number == id.number)?;
        let mut outputs = block.outputs();
        let (_, wire) = outputs.find(|(name, _)| name.eq_ignore_ascii_case(output_name))?;
        // A station's native points are the wires of its board.
        Some(Code::Native(wire.0))
    }

    fn names(&self, loop_number: u16) -> Vec<String> {
        let mut names = Vec::new();
        for block in self.blocks(loop_number) {
            let block_name = block.name();
            names.extend(
                block
                    .outputs()
                    .map(|(output, _)| format!("{block_name}.{output}")),
            );
        }
        names
    }
}
