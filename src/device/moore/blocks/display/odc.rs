//! ODC, the operator display for controllers (3.2.62).

use std::time::Duration;

use super::super::alarm::PRIORITIES;
use super::super::prelude::*;
use super::arbiter::SourceArbiter;
use super::status::StatusOutputs;
use crate::device::{Source, read_integer_range};

/// How long outputs PN and PF stay high after the bargraph starts or stops flashing.
const PULSE_LENGTH: Duration = Duration::from_millis(500);

#[derive(Clone, Copy)]
struct DisplayedVariable {
    wire: Wire,
    range: RangePointer,
}

/// Input U1 or U2, which raises a loop event.
#[derive(Clone, Copy)]
struct UserStatus {
    input: Wire,
    priority: u8,
}

#[derive(Clone)]
struct ControllerDisplay {
    /// [`DisplayVar`] indexes these. Only X and Y can be missing.
    variables: [Option<DisplayedVariable>; 5],
    /// V NET AC: whether the valve's integer runs from 100% down.
    valve_reversed: bool,
    /// The labels at the left and the right of the valve's bargraph.
    bar_labels: [Label; 2],
    user_statuses: [UserStatus; 2],
    arbiter: SourceArbiter,
    /// A rising edge of input A acknowledges the events of the whole station.
    acknowledge: Edge,
    flashing: bool,
    flashing_changed_at: Option<Duration>,
    status_outputs: StatusOutputs,
    pulse_on: Wire,
    pulse_off: Wire,
}

pub fn build(setup: &mut Setup<'_>) -> BuiltBlock {
    let [
        _lo,
        _nl,
        _cn,
        _cm,
        loop_event,
        _se,
        _wd,
        pulse_on,
        pulse_off,
    ] = setup.outputs();
    Ok(Box::new(ControllerDisplay {
        variables: read_variables(setup)?,
        valve_reversed: setup.either("v_net_ac", ["dir", "rev"])?,
        bar_labels: [
            setup.text("hbar_ld", "CLOSE", 5)?,
            setup.text("hbar_rd", "OPEN", 5)?,
        ],
        user_statuses: setup.read_each([1, 2], read_user_status)?,
        arbiter: SourceArbiter::new(setup)?,
        acknowledge: Edge::new(setup.digital("input_a")?),
        flashing: false,
        flashing_changed_at: None,
        status_outputs: StatusOutputs::starting_at(loop_event),
        pulse_on,
        pulse_off,
    }))
}

fn read_variables(setup: &mut Setup<'_>) -> SettingResult<[Option<DisplayedVariable>; 5]> {
    let process_range = setup.pointer("p_rg_ptr")?;
    let process = DisplayedVariable {
        wire: setup.analog("input_p")?,
        range: process_range,
    };
    let setpoint = DisplayedVariable {
        wire: setup.analog("input_s")?,
        range: process_range,
    };
    let valve = DisplayedVariable {
        wire: setup.analog("input_v")?,
        range: setup.pointer("v_rg_ptr")?,
    };
    let x = read_optional_variable(setup, "input_x", "x_rg_ptr")?;
    let y = read_optional_variable(setup, "input_y", "y_rg_ptr")?;
    Ok([Some(process), Some(setpoint), Some(valve), x, y])
}

fn read_optional_variable(
    setup: &mut Setup<'_>,
    input_key: &str,
    range_key: &str,
) -> SettingResult<Option<DisplayedVariable>> {
    let wire = setup.optional_analog(input_key)?;
    let range = setup.pointer(range_key)?;
    Ok(wire.map(|wire| DisplayedVariable { wire, range }))
}

fn read_user_status(setup: &mut Setup<'_>, number: u8) -> SettingResult<UserStatus> {
    Ok(UserStatus {
        input: setup.digital(&format!("input_u{number}"))?,
        priority: setup.whole_number(&format!("u{number}_prior"), 5, PRIORITIES)?,
    })
}

impl ControllerDisplay {
    fn variable(&self, variable: DisplayVar) -> Option<DisplayedVariable> {
        self.variables[variable as usize]
    }

    /// Returns the range that a write to the scale of `variable` changes.
    fn range_to_write(&self, variable: DisplayVar) -> Result<RangePointer, WriteError> {
        let displayed = self.variable(variable).ok_or(WriteError::NotWritable)?;
        Ok(displayed.range)
    }

    fn report_user_statuses(&self, scan: &mut Scan<'_>) {
        for (status, index) in self.user_statuses.iter().zip(0..) {
            let active = scan.board.is_high(status.input) && !scan.tick.starting;
            scan.events
                .update(Event::user(index), active, status.priority, false);
        }
    }

    fn update_pulses(&mut self, scan: &mut Scan<'_>) {
        if self.flashing != scan.station.flashing {
            self.flashing = scan.station.flashing;
            self.flashing_changed_at = Some(scan.tick.now);
        }
        let pulsing = self
            .flashing_changed_at
            .is_some_and(|changed_at| scan.tick.now < changed_at + PULSE_LENGTH);
        scan.board.set(self.pulse_on, pulsing && self.flashing);
        scan.board.set(self.pulse_off, pulsing && !self.flashing);
    }
}

impl Block for ControllerDisplay {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        // Every input is read before any output is set, since one may be wired to the other.
        self.arbiter.read_inputs(scan);
        if self.acknowledge.rose(scan) {
            scan.station.acknowledge = true;
        }
        self.report_user_statuses(scan);

        self.arbiter.set_outputs(scan.board);
        self.status_outputs.set(scan);
        if scan.tick.time_passes() {
            self.update_pulses(scan);
        }
    }

    fn displayed_wire(&self, variable: DisplayVar) -> Option<Wire> {
        Some(self.variable(variable)?.wire)
    }

    fn event_detail(&self, event: Event, _: &Board) -> Option<EventDetail> {
        let index = [Event::user(0), Event::user(1)]
            .iter()
            .position(|&user| user == event)?;
        Some(EventDetail::status(self.user_statuses[index].priority))
    }

    fn read(&self, var: Var, board: &Board) -> Option<Value> {
        let scale = |variable| Some(board.scale(self.variable(variable)?.range));
        Some(match var {
            Var::ScaleMin(variable) => scale(variable)?.written_min.into(),
            Var::ScaleMax(variable) => scale(variable)?.written_max.into(),
            Var::Units(variable) => Value::from(scale(variable)?.units),
            Var::ShortUnits => Value::from(scale(DisplayVar::Process)?.units),
            Var::Decimals(variable) => u16::from(scale(variable)?.decimals).into(),
            Var::BarLabel(side) => Value::from(*self.bar_labels.get(usize::from(side))?),
            Var::Local | Var::Console | Var::Computer => self.arbiter.read(var)?,
            _ => {
                let process_scale = scale(DisplayVar::Process)?;
                read_integer_range(var, process_scale.range, process_scale.decimals)?
            }
        })
    }

    fn is_writable(&self, var: Var) -> bool {
        let variable = match var {
            Var::ScaleMin(variable) | Var::ScaleMax(variable) | Var::Units(variable) => variable,
            Var::ShortUnits => DisplayVar::Process,
            _ => return true,
        };
        self.variable(variable)
            .is_some_and(|displayed| displayed.range.is_configured())
    }

    fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), WriteError> {
        match var {
            Var::ScaleMin(variable) => {
                board.scale_mut(self.range_to_write(variable)?)?.written_min = value.number();
            }
            Var::ScaleMax(variable) => {
                board.scale_mut(self.range_to_write(variable)?)?.written_max = value.number();
            }
            Var::Units(variable) => {
                board.scale_mut(self.range_to_write(variable)?)?.units = value.text();
            }
            Var::ShortUnits => {
                let range = self.range_to_write(DisplayVar::Process)?;
                board.scale_mut(range)?.units = value.text();
            }
            Var::BarLabel(side) => self.bar_labels[usize::from(side != 0)] = value.text(),
            Var::Local | Var::Console | Var::Computer => self.arbiter.write(var, value.on()),
            _ => return Err(WriteError::NotWritable),
        }
        Ok(())
    }

    fn range(&self, var: Var, board: &Board) -> Range {
        if let Var::Display(variable) = var
            && let Some(displayed) = self.variable(variable)
        {
            return board.range(displayed.range);
        }
        Range::PERCENT
    }

    fn reversed(&self, var: Var) -> bool {
        self.valve_reversed && var == Var::VALVE
    }

    fn owner(&self) -> Option<Source> {
        self.arbiter.owner()
    }

    fn persist(&mut self, archive: &mut Archive<'_>) {
        persist!(archive, self, bar_labels, acknowledge);
        self.arbiter.persist(archive);
    }

    fn power_up(&mut self, _: StartType) {
        self.arbiter.power_up();
    }
}
