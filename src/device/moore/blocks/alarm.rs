//! ALARM, the four alarms of a loop (3.2.12). The ODA display has eight alarms of the same make.

use std::ops::RangeInclusive;

use super::prelude::*;
use crate::device::alarm::{Alarm, PREFIXES};

pub const KINDS: [BlockKind; 1] = [BlockKind {
    digital_outputs: &["A1", "A2", "A3", "A4"],
    ..BlockKind::single("ALARM", Role::Alarm, build)
}];

/// The priorities that any block's event takes. Priority 0 reports nothing (3.2.12).
pub const PRIORITIES: RangeInclusive<u8> = 0..=5;

/// An alarm, with the signals that it watches.
#[derive(Clone)]
pub struct WiredAlarm {
    pub alarm: Alarm,
    pub process: Wire,
    /// What a deviation alarm compares the process with.
    pub reference: Wire,
    pub range: RangePointer,
}

#[derive(Clone)]
pub struct AlarmBlock<const N: usize> {
    alarms: [WiredAlarm; N],
    /// This is only a flag for the master. The alarms go on working.
    out_of_service: bool,
    status_outputs: [Wire; N],
}

fn build(setup: &mut Setup<'_>) -> BuiltBlock {
    let pointer = setup.pointer("rg_ptr")?;
    let process = setup.analog("input_p")?;
    let reference = setup.analog("input_d")?;
    let range = setup.range(pointer);
    let first_key = setup.known_keys.len();
    let alarms = setup.read_each([0, 1, 2, 3], |setup, index: u8| {
        let prefix = PREFIXES[usize::from(index)];
        Ok(WiredAlarm {
            alarm: Alarm::standard(index, range).configured(prefix, range, setup)?,
            process,
            reference,
            range: pointer,
        })
    })?;
    setup.list_as(
        first_key,
        "a1_type..a4_type a1_limit a1_dband a1_dl_in a1_dl_out a1_prior a1_rgbck a1_pu_en",
    );
    Ok(Box::new(AlarmBlock::new(alarms, setup)))
}

impl<const N: usize> AlarmBlock<N> {
    /// The alarms' statuses go to the first outputs of the block that `setup` is building.
    pub fn new(alarms: [WiredAlarm; N], setup: &Setup<'_>) -> Self {
        Self {
            alarms,
            out_of_service: false,
            status_outputs: setup.outputs(),
        }
    }
}

impl<const N: usize> Block for AlarmBlock<N> {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        for (index, wired) in self.alarms.iter_mut().enumerate() {
            let inputs = [
                scan.board.get(wired.process),
                scan.board.get(wired.reference),
            ];
            let range = scan.board.range(wired.range);
            let event = Event::alarm(index as u8);
            let active = wired
                .alarm
                .execute(inputs, range, scan.tick, event, scan.events);
            scan.board.set(self.status_outputs[index], active);
        }
    }

    fn event_detail(&self, event: Event, board: &Board) -> Option<EventDetail> {
        let wired = self.alarms.get(usize::from(event.alarm_position()?))?;
        let inputs = [board.get(wired.process), board.get(wired.reference)];
        let units = board.scale(wired.range).units;
        wired.alarm.detail(inputs, board.range(wired.range), units)
    }

    fn read(&self, var: Var, _: &Board) -> Option<Value> {
        match var {
            Var::Alarm(index, var) => Some(self.alarms.get(usize::from(index))?.alarm.read(var)),
            Var::OutOfService => Some(self.out_of_service.into()),
            _ => None,
        }
    }

    fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), WriteError> {
        match var {
            Var::Alarm(index, var) => {
                let Some(wired) = self.alarms.get_mut(usize::from(index)) else {
                    return Err(WriteError::NotWritable);
                };
                wired.alarm.write(var, value, board.range(wired.range))?;
            }
            Var::OutOfService => self.out_of_service = value.on(),
            _ => return Err(WriteError::NotWritable),
        }
        Ok(())
    }

    fn range(&self, var: Var, board: &Board) -> Range {
        if let Var::Alarm(index, _) = var
            && let Some(wired) = self.alarms.get(usize::from(index))
        {
            return wired.alarm.kind.limit_range(board.range(wired.range));
        }
        Range::PERCENT
    }

    fn rescale(&mut self, change: &RangeChange) {
        for wired in &mut self.alarms {
            if wired.range == change.pointer {
                wired.alarm.rescale(change.old, change.new);
            }
        }
    }

    fn persist(&mut self, archive: &mut Archive<'_>) {
        persist!(archive, self, out_of_service);
        for (wired, number) in self.alarms.iter_mut().zip(1..) {
            archive.with_prefix(number, |archive| wired.alarm.persist(archive));
        }
    }

    fn review(&mut self, review: &mut Review<'_>, board: &Board) {
        for (wired, number) in self.alarms.iter_mut().zip(1..) {
            let range = board.range(wired.range);
            review.with_prefix(number, |review| wired.alarm.review(range, review));
        }
    }

    fn power_up(&mut self, start: StartType) {
        for wired in &mut self.alarms {
            wired.alarm.power_up(start);
        }
    }
}
