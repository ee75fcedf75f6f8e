//! ODA, the operator display for four analog values with two alarms each (3.2.61).

use super::super::alarm::{AlarmBlock, WiredAlarm};
use super::super::prelude::*;
use super::status::StatusOutputs;
use crate::device::alarm::{Alarm, INDICATOR_PREFIXES, INDICATOR_TYPES};

const PROCESSES: usize = 4;
const ALARMS_PER_PROCESS: usize = 2;
const ALARMS: usize = PROCESSES * ALARMS_PER_PROCESS;

#[derive(Clone, Copy)]
struct ProcessInput {
    wire: Wire,
    range: RangePointer,
    tag: Label,
}

#[derive(Clone)]
struct AnalogDisplay {
    processes: [ProcessInput; PROCESSES],
    alarms: AlarmBlock<ALARMS>,
    status_outputs: StatusOutputs,
}

pub fn build(setup: &mut Setup<'_>) -> BuiltBlock {
    let [first_output] = setup.outputs();
    let processes = setup.read_each([1, 2, 3, 4], read_process)?;
    let first_key = setup.known_keys.len();
    let alarms = setup.read_each([0, 1, 2, 3, 4, 5, 6, 7], |setup, index| {
        read_alarm(setup, index, processes[index / ALARMS_PER_PROCESS])
    })?;
    setup.list_as(
        first_key,
        "1a_type..4b_type 1a_limit 1a_dband 1a_dl_in 1a_dl_out 1a_prior 1a_rgbck 1a_pu_en",
    );
    Ok(Box::new(AnalogDisplay {
        processes,
        alarms: AlarmBlock::new(alarms, setup),
        status_outputs: StatusOutputs::starting_at(first_output.after(ALARMS)),
    }))
}

fn read_process(setup: &mut Setup<'_>, number: u8) -> SettingResult<ProcessInput> {
    Ok(ProcessInput {
        wire: setup.analog(&format!("input_p{number}"))?,
        range: setup.pointer(&format!("p{number}_rg_ptr"))?,
        tag: setup.text(&format!("p{number}_tag"), &format!("P{number} TAG"), 8)?,
    })
}

fn read_alarm(
    setup: &mut Setup<'_>,
    index: usize,
    process: ProcessInput,
) -> SettingResult<WiredAlarm> {
    let prefix = INDICATOR_PREFIXES[index];
    let range = setup.range(process.range);
    let type_place = setup.place_of(&format!("{prefix}_type"));
    let alarm = Alarm::for_indicator(index as u8, range).configured(prefix, range, setup)?;
    // An indicator has no setpoint, and so no deviation alarms.
    if !INDICATOR_TYPES.contains(&alarm.kind) {
        return Err(type_place.invalid("expected one of `none`, `hi`, `lo`, `or`"));
    }
    Ok(WiredAlarm {
        alarm,
        process: process.wire,
        reference: Wire::LOW,
        range: process.range,
    })
}

impl AnalogDisplay {
    /// The four processes use the points of a controller's first four variables.
    fn process(&self, variable: DisplayVar) -> Option<&ProcessInput> {
        self.processes.get(variable as usize)
    }
}

impl Block for AnalogDisplay {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        self.alarms.execute(scan);
        self.status_outputs.set(scan);
    }

    fn displayed_wire(&self, variable: DisplayVar) -> Option<Wire> {
        Some(self.process(variable)?.wire)
    }

    fn event_detail(&self, event: Event, board: &Board) -> Option<EventDetail> {
        self.alarms.event_detail(event, board)
    }

    fn read(&self, var: Var, board: &Board) -> Option<Value> {
        let scale = |variable| Some(board.scale(self.process(variable)?.range));
        Some(match var {
            Var::ScaleMin(variable) => scale(variable)?.written_min.into(),
            Var::ScaleMax(variable) => scale(variable)?.written_max.into(),
            Var::Units(variable) => Value::from(scale(variable)?.units),
            Var::PointTag(index) => Value::from(self.processes.get(usize::from(index))?.tag),
            _ => self.alarms.read(var, board)?,
        })
    }

    fn is_writable(&self, var: Var) -> bool {
        let Var::Units(variable) = var else {
            return true;
        };
        self.process(variable)
            .is_some_and(|process| process.range.is_configured())
    }

    fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), WriteError> {
        let Var::Units(variable) = var else {
            return self.alarms.write(var, value, board);
        };
        let process = self.process(variable).ok_or(WriteError::NotWritable)?;
        board.scale_mut(process.range)?.units = value.text();
        Ok(())
    }

    fn range(&self, var: Var, board: &Board) -> Range {
        if let Var::Display(variable) = var
            && let Some(process) = self.process(variable)
        {
            return board.range(process.range);
        }
        self.alarms.range(var, board)
    }

    fn rescale(&mut self, change: &RangeChange) {
        self.alarms.rescale(change);
    }

    fn persist(&mut self, archive: &mut Archive<'_>) {
        self.alarms.persist(archive);
    }

    fn review(&mut self, review: &mut Review<'_>, board: &Board) {
        self.alarms.review(review, board);
    }

    fn power_up(&mut self, start: StartType) {
        self.alarms.power_up(start);
    }
}
