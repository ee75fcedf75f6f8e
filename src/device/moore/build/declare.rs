//! Gives the outputs and output ranges of a loop's blocks their places on the board.

use std::collections::HashMap;

use crate::device::moore::board::{Board, Scale};
use crate::device::moore::loop_config::{BlockConfig, LoopConfig};
use crate::device::moore::setup::{DeclaredBlock, DeclaredLoop};
use crate::device::parameters::Parameters;
use crate::setting::{Place, Scalar, SettingResult, short_number};
use crate::sim::Range;

/// Execution sequence numbers run to 250.
pub const MAX_BLOCKS: u8 = 250;

const UNITS_LENGTH: usize = 6;
const MAX_DECIMALS: u8 = 5;

pub fn declare_loop(
    config: &mut LoopConfig,
    tag: &str,
    place: &Place,
    board: &mut Board,
) -> SettingResult<DeclaredLoop> {
    if config.blocks.len() > MAX_BLOCKS.into() {
        let message = format!("expected at most {MAX_BLOCKS} blocks");
        return Err(place.key("blocks").invalid(message));
    }
    let mut blocks = HashMap::new();
    for (name, block) in &mut config.blocks {
        let declared = declare_block(block, board)?;
        blocks.insert(name.clone(), declared);
        if let Some(replaced_name) = block.replaces {
            blocks.insert(replaced_name.into(), declared);
        }
    }
    Ok(DeclaredLoop {
        tag: tag.into(),
        blocks,
    })
}

fn declare_block(block: &mut BlockConfig, board: &mut Board) -> SettingResult<DeclaredBlock> {
    let kind = block.kind;
    let first_output = board.add_wires(kind.output_count());
    if let Some(prepare) = kind.prepare {
        prepare(&mut block.parameters)?;
    }
    // Other blocks may need the output range before this one is built.
    let output_range = match kind.default_decimals {
        Some(default_decimals) => {
            let scale = take_scale(&mut block.parameters, default_decimals)?;
            Some(board.add_scale(scale))
        }
        None => None,
    };
    Ok(DeclaredBlock {
        kind_name: kind.name,
        number: block.number,
        analog_outputs: kind.analog_outputs,
        digital_outputs: kind.digital_outputs,
        first_output,
        output_range,
    })
}

fn take_scale(parameters: &mut Parameters, default_decimals: u8) -> SettingResult<Scale> {
    // An error should point to an end that is set, whose place is gone once it has been taken.
    let place = if parameters.peek("maxscale").is_some() {
        parameters.place_of("maxscale")
    } else {
        parameters.place_of("minscale")
    };
    let min = parameters.real("minscale", 0.0)?;
    let max = parameters.real("maxscale", 100.0)?;
    let Some(range) = Range::new(min, max) else {
        return Err(place.invalid(format!(
            "expected `minscale` below `maxscale`, found {} and {}",
            short_number(min),
            short_number(max)
        )));
    };
    let units = parameters.text("engunits", "PRCT", UNITS_LENGTH)?;
    parameters.translate("dpp", count_decimals);
    let decimals = parameters.whole_number("dpp", default_decimals, 0..=MAX_DECIMALS)?;
    Ok(Scale::new(range, units, decimals))
}

/// The faceplate shows DPP as a picture, in which `0.00` is two places (10.1.5).
fn count_decimals(picture: &str) -> Option<Scalar> {
    let zeros = picture.strip_prefix("0.")?;
    let is_picture = zeros.len() <= MAX_DECIMALS.into() && zeros.bytes().all(|byte| byte == b'0');
    is_picture.then_some(Scalar::Number(zeros.len() as f64))
}
