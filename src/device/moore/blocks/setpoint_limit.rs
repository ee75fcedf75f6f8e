//! SPLIM, the setpoint limits (3.2.91).

use super::{Block, Kind, Role, Scan};
use crate::device::events::Event;
use crate::device::moore::board::{Board, RangeChange, RangePointer, Wire};
use crate::device::moore::setup::Setup;
use crate::device::{Refusal, Var, bounded};
use crate::map::Value;
use crate::setting::Checked;
use crate::sim::Range;

pub const KIND: Kind =
    Kind { role: Some(Role::Limit), analog: &["O1"], digital: &["HS", "LS"], ..Kind::new("SPLIM", Limits::build) };

#[derive(Clone)]
struct Limits {
    range: RangePointer,
    input: Wire,
    high: f64,
    low: f64,
    priority: u8,
    outputs: [Wire; 3],
}

impl Limits {
    fn build(setup: &mut Setup<'_>) -> Checked<Box<dyn Block>> {
        let pointer = setup.pointer("rg_ptr")?;
        let range = setup.range(pointer);
        Ok(Box::new(Self {
            range: pointer,
            input: setup.analog("input_a")?,
            high: setup.number("hi_limit", range.max(), range.settable())?,
            low: setup.number("lo_limit", range.min(), range.settable())?,
            priority: setup.whole("sl_prior", 0, 0..=5)?,
            outputs: setup.outputs(),
        }))
    }
}

impl Block for Limits {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        let input = scan.board.get(self.input);
        // The high selector comes first, so the high limit wins when the two cross.
        let raised = input.max(self.low);
        let high = raised as f32 >= self.high as f32;
        let low = !high && (input as f32) < self.low as f32;
        scan.board.set(self.outputs[0], raised.min(self.high));
        scan.board.set(self.outputs[1], high);
        scan.board.set(self.outputs[2], low);
        if !scan.tick.starting {
            scan.events.update(Event::HIGH_LIMIT, high, self.priority, false);
            scan.events.update(Event::LOW_LIMIT, low, self.priority, false);
        }
    }

    fn read(&self, var: Var, _: &Board) -> Option<Value> {
        Some(if var == Var::HighLimit { self.high } else { self.low }.into())
    }

    fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), Refusal> {
        let limit = if var == Var::HighLimit { &mut self.high } else { &mut self.low };
        *limit = bounded(value, board.range(self.range).settable())?;
        Ok(())
    }

    fn range(&self, _: Var, board: &Board) -> Range {
        board.range(self.range)
    }

    fn rescale(&mut self, change: &RangeChange) {
        change.carry(self.range, [&mut self.high, &mut self.low]);
    }
}
