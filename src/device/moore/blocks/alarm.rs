//! ALARM, the four alarms of a loop (3.2.12).

use super::{Block, Kind, Role, Scan};
use crate::device::alarm::Alarm;
use crate::device::events::Event;
use crate::device::moore::board::{Board, RangeChange, RangePointer, Wire};
use crate::device::moore::setup::Setup;
use crate::device::{Refusal, Var};
use crate::map::Value;
use crate::setting::Checked;
use crate::sim::Range;

pub const KIND: Kind =
    Kind { role: Some(Role::Alarm), digital: &["A1", "A2", "A3", "A4"], ..Kind::new("ALARM", Alarms::build) };

#[derive(Clone)]
struct Alarms {
    range: RangePointer,
    process: Wire,
    deviation: Wire,
    alarms: [Alarm; 4],
    /// Only a flag for the master: the alarms work on.
    out_of_service: bool,
    outputs: [Wire; 4],
}

impl Alarms {
    fn build(setup: &mut Setup<'_>) -> Checked<Box<dyn Block>> {
        let range = setup.pointer("rg_ptr")?;
        let (process, deviation) = (setup.analog("input_p")?, setup.analog("input_d")?);
        let scale = setup.range(range);
        let mut alarm = |position| Alarm::standard(position, scale).configured(position, scale, setup);
        let alarms = [alarm(0)?, alarm(1)?, alarm(2)?, alarm(3)?];
        Ok(Box::new(Self { range, process, deviation, alarms, out_of_service: false, outputs: setup.outputs() }))
    }
}

impl Block for Alarms {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        let (inputs, range) = ([self.process, self.deviation].map(|w| scan.board.get(w)), scan.board.range(self.range));
        for ((alarm, output), position) in self.alarms.iter_mut().zip(self.outputs).zip(0..) {
            scan.board.set(output, alarm.execute(inputs, range, scan.tick, Event::alarm(position), scan.events));
        }
    }

    fn read(&self, var: Var, _: &Board) -> Option<Value> {
        match var {
            Var::Alarm(position, var) => Some(self.alarms.get(usize::from(position))?.read(var)),
            Var::OutOfService => Some(self.out_of_service.into()),
            _ => None,
        }
    }

    fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), Refusal> {
        match var {
            Var::Alarm(position, var) => {
                let alarm = self.alarms.get_mut(usize::from(position)).ok_or(Refusal::NotWritable)?;
                alarm.write(var, value, board.range(self.range))?;
            }
            Var::OutOfService => self.out_of_service = value.on(),
            _ => return Err(Refusal::NotWritable),
        }
        Ok(())
    }

    fn range(&self, var: Var, board: &Board) -> Range {
        let alarm = if let Var::Alarm(position, _) = var { self.alarms.get(usize::from(position)) } else { None };
        alarm.map_or(Range::PERCENT, |alarm| alarm.kind.limit_range(board.range(self.range)))
    }

    fn rescale(&mut self, change: &RangeChange) {
        if change.pointer == self.range {
            self.alarms.iter_mut().for_each(|alarm| alarm.rescale(change.old, change.new));
        }
    }
}
