//! PCOM, phase communication (3.2.73, 7.3.9). Our copy of the manual lacks its logic figure, so the
//! states follow ISA-88: a master commands one, and the loop's logic confirms it.

use super::alarm::PRIORITIES;
use super::prelude::*;

pub const KINDS: [BlockKind; 1] = [BlockKind {
    digital_outputs: &["EO", "IK", "FD", "RS", "EN", "ST", "HO"],
    ..BlockKind::single("PCOM", Role::Phase, PhaseCommunication::build)
}];

#[derive(Clone)]
struct PhaseCommunication {
    emergency_override: Wire,
    interlock_ok: Wire,
    phase_failure: Wire,
    /// With inputs RD, RN and HE, the loop's logic confirms that it has reached a state.
    confirms_ready: Wire,
    confirms_run: Wire,
    confirms_held: Wire,
    done: Wire,
    override_priority: u8,
    interlock_priority: u8,
    failure_priority: u8,
    initialised: bool,
    device_failed: bool,
    commanded: PhaseState,
    /// The last state to be confirmed.
    state: PhaseState,
    /// Whether the phase has been reset since the last scan. That scan puts out RS even if a start
    /// has followed, so that the logic is reset too.
    owes_reset: bool,
    outputs: PhaseOutputs,
}

#[derive(Clone)]
struct PhaseOutputs {
    overridden: Wire,
    interlocked: Wire,
    failed: Wire,
    reset: Wire,
    enable: Wire,
    start: Wire,
    hold: Wire,
}

impl PhaseOutputs {
    fn new(setup: &Setup<'_>) -> Self {
        let [overridden, interlocked, failed, reset, enable, start, hold] = setup.outputs();
        Self {
            overridden,
            interlocked,
            failed,
            reset,
            enable,
            start,
            hold,
        }
    }
}

/// The conditions that hold a running phase, and keep it from starting.
#[derive(Clone, Copy)]
struct Inhibits {
    overridden: bool,
    interlocked: bool,
    failed: bool,
}

impl Inhibits {
    fn any(self) -> bool {
        self.overridden || self.interlocked || self.failed
    }
}

impl PhaseCommunication {
    fn build(setup: &mut Setup<'_>) -> BuiltBlock {
        Ok(Box::new(Self {
            emergency_override: setup.digital("input_eo")?,
            interlock_ok: setup.digital_or("input_ok", true)?,
            phase_failure: setup.digital("input_pf")?,
            confirms_ready: setup.digital_or("input_rd", true)?,
            confirms_run: setup.digital_or("input_rn", true)?,
            confirms_held: setup.digital_or("input_he", true)?,
            done: setup.digital("input_dn")?,
            override_priority: setup.whole_number("eo_prior", 4, PRIORITIES)?,
            interlock_priority: setup.whole_number("ik_prior", 4, PRIORITIES)?,
            failure_priority: setup.whole_number("fd_prior", 4, PRIORITIES)?,
            initialised: false,
            device_failed: false,
            commanded: PhaseState::Ready,
            state: PhaseState::Ready,
            owes_reset: false,
            outputs: PhaseOutputs::new(setup),
        }))
    }

    fn inhibits(&self, board: &Board) -> Inhibits {
        Inhibits {
            overridden: board.is_high(self.emergency_override),
            interlocked: !board.is_high(self.interlock_ok),
            failed: self.device_failed || board.is_high(self.phase_failure),
        }
    }

    /// Returns whether the loop's logic has reached the commanded state.
    fn is_confirmed(&self, board: &Board) -> bool {
        match self.commanded {
            PhaseState::Ready => board.is_high(self.confirms_ready),
            PhaseState::Run => board.is_high(self.confirms_run),
            PhaseState::Held => board.is_high(self.confirms_held),
            _ => true,
        }
    }

    /// Returns the state that the status register shows.
    fn status(&self, board: &Board) -> PhaseState {
        let inhibits = self.inhibits(board);
        if inhibits.overridden {
            PhaseState::Override
        } else if inhibits.interlocked {
            PhaseState::Interlocked
        } else {
            self.state
        }
    }

    fn command(&mut self, command: PhaseCommand, board: &Board) -> Result<(), WriteError> {
        use PhaseState::{Aborted, Done, Held, Ready, Run};

        let starts = matches!(command, PhaseCommand::Start | PhaseCommand::Restart);
        if starts && self.inhibits(board).any() {
            return Err(WriteError::state(
                "the phase is overridden, interlocked or failed",
            ));
        }
        let confirmed = self.is_confirmed(board);
        let previous = self.commanded;
        self.commanded = match (command, self.commanded) {
            (PhaseCommand::Start, Ready) | (PhaseCommand::Restart, Held) if confirmed => Run,
            (PhaseCommand::Hold, Run | Held) => Held,
            (PhaseCommand::Complete, Run | Done) => Done,
            (PhaseCommand::Abort, Run | Held | Aborted) => Aborted,
            (PhaseCommand::Reset, Done | Aborted | Ready) => Ready,
            (_, state) => {
                let relation = if confirmed { "in" } else { "on its way to" };
                let message = format!("a phase {relation} {state:?} takes no {command:?}");
                return Err(WriteError::State(message.into()));
            }
        };
        self.owes_reset |= self.commanded == Ready && previous != Ready;
        Ok(())
    }

    fn report(&self, inhibits: Inhibits, scan: &mut Scan<'_>) {
        let [override_event, interlock_event, failure_event] = Event::PHASE;
        for (event, active, priority) in [
            (override_event, inhibits.overridden, self.override_priority),
            (
                interlock_event,
                inhibits.interlocked,
                self.interlock_priority,
            ),
            (failure_event, inhibits.failed, self.failure_priority),
        ] {
            scan.events
                .update(event, active && !scan.tick.starting, priority, false);
        }
    }

    fn set_outputs(&self, inhibits: Inhibits, board: &mut Board) {
        let commanded = if self.owes_reset {
            PhaseState::Ready
        } else {
            self.commanded
        };
        let running = commanded == PhaseState::Run;
        let held = commanded == PhaseState::Held;
        board.set(self.outputs.overridden, inhibits.overridden);
        board.set(self.outputs.interlocked, inhibits.interlocked);
        board.set(self.outputs.failed, inhibits.failed);
        board.set(self.outputs.reset, commanded == PhaseState::Ready);
        board.set(self.outputs.enable, running || held);
        board.set(self.outputs.start, running);
        board.set(self.outputs.hold, held);
    }
}

impl Block for PhaseCommunication {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        let inhibits = self.inhibits(scan.board);
        if self.commanded == PhaseState::Run && scan.tick.time_passes() {
            // Input DN may still show the last run, until the loop's logic has seen output ST.
            let has_started = scan.board.is_high(self.outputs.start) && !self.owes_reset;
            let done = has_started && scan.board.is_high(self.done);
            if inhibits.any() {
                self.commanded = PhaseState::Held;
            } else if done {
                self.commanded = PhaseState::Done;
            }
        }
        if self.is_confirmed(scan.board) {
            self.state = self.commanded;
        }
        self.report(inhibits, scan);
        self.set_outputs(inhibits, scan.board);
        if scan.tick.time_passes() {
            self.owes_reset = false;
        }
    }

    fn event_detail(&self, event: Event, _: &Board) -> Option<EventDetail> {
        match event {
            Event::EMERGENCY_OVERRIDE => Some(EventDetail::status(self.override_priority)),
            Event::INTERLOCK => Some(EventDetail::status(self.interlock_priority)),
            Event::PHASE_FAILED => Some(EventDetail::status(self.failure_priority)),
            _ => None,
        }
    }

    fn read(&self, var: Var, board: &Board) -> Option<Value> {
        Some(match var {
            Var::Phase(PhaseVar::Status) => (self.status(board) as u16).into(),
            Var::Phase(PhaseVar::Is(state)) => {
                (state == self.commanded && self.is_confirmed(board)).into()
            }
            Var::Phase(PhaseVar::Initialised) => self.initialised.into(),
            Var::Phase(PhaseVar::DeviceFailed) => self.device_failed.into(),
            // A command's coil always reads 0.
            _ => false.into(),
        })
    }

    fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), WriteError> {
        match var {
            Var::Phase(PhaseVar::Initialised) => self.initialised = value.on(),
            Var::Phase(PhaseVar::DeviceFailed) => {
                self.device_failed = value.on();
                if self.device_failed && self.commanded == PhaseState::Run {
                    self.commanded = PhaseState::Held;
                }
            }
            Var::Phase(PhaseVar::Command(command)) => {
                if value.on() {
                    self.command(command, board)?;
                }
            }
            _ => return Err(WriteError::NotWritable),
        }
        Ok(())
    }

    fn persist(&mut self, archive: &mut Archive<'_>) {
        persist!(archive, self, initialised, device_failed, commanded, state);
        archive.unless_default("owes_reset", &mut self.owes_reset);
    }

    fn power_up(&mut self, _: StartType) {
        self.commanded = PhaseState::Ready;
        self.state = PhaseState::Ready;
        self.initialised = false;
        self.device_failed = false;
    }
}
