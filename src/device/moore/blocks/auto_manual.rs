//! A/M, the auto/manual transfer (3.2.1). It is three switches in a row: auto/manual, emergency
//! manual and standby. Each overrides those before it.

use super::alarm::PRIORITIES;
use super::prelude::*;
use super::selectors::Tracking;

pub const KINDS: [BlockKind; 1] = [BlockKind {
    analog_outputs: &["O1"],
    digital_outputs: &["AS", "NA", "MS", "ES", "SS"],
    ignored_keys: &["cw_man", "man_accl"],
    ..BlockKind::single("A/M", Role::AutoManual, AutoManual::build)
}];

/// For this many scans after a power-up the output holds, so that the controller can track it.
const POWER_UP_HOLD_SCANS: u8 = 2;

#[derive(Clone)]
struct AutoManual {
    range: RangePointer,
    auto_input: Wire,
    /// The block is in standby while it tracks.
    standby: Tracking,
    emergency: Edge,
    auto_only: bool,
    /// EM MAN: an emergency also moves the auto/manual switch to manual.
    emergency_switches: bool,
    /// LOCK MAN: the switch cannot then go back to auto until the emergency is over.
    lock_manual: bool,
    emergency_priority: u8,
    standby_priority: u8,
    powers_up_last: bool,
    powers_up_manual: bool,
    power_up_value: f64,
    hold_scans_left: u8,
    /// The position of the auto/manual switch.
    auto: bool,
    /// The output, which is also the manual value, since that tracks it.
    value: f64,
    outputs: AutoManualOutputs,
}

#[derive(Clone)]
struct AutoManualOutputs {
    value: Wire,
    auto_status: Wire,
    not_auto: Wire,
    manual_status: Wire,
    emergency_status: Wire,
    standby_status: Wire,
}

impl AutoManualOutputs {
    fn new(setup: &Setup<'_>) -> Self {
        let [
            value,
            auto_status,
            not_auto,
            manual_status,
            emergency_status,
            standby_status,
        ] = setup.outputs();
        Self {
            value,
            auto_status,
            not_auto,
            manual_status,
            emergency_status,
            standby_status,
        }
    }
}

impl AutoManual {
    fn build(setup: &mut Setup<'_>) -> BuiltBlock {
        let pointer = setup.pointer("rg_ptr")?;
        let range = setup.range(pointer);
        let auto_only = setup.flag("auto_only", false)?;
        let modes: &[&str] = if auto_only {
            &["auto"]
        } else {
            &["auto", "manual"]
        };
        let nearest_zero = range.nearest_settable(0.0);
        Ok(Box::new(Self {
            range: pointer,
            auto_input: setup.analog("input_a")?,
            standby: Tracking::new(setup)?,
            emergency: Edge::new(setup.digital("input_em")?),
            auto_only,
            emergency_switches: setup.flag("em_man", false)?,
            lock_manual: setup.flag("lock_man", false)?,
            emergency_priority: setup.whole_number("em_prior", 4, PRIORITIES)?,
            standby_priority: setup.whole_number("sb_prior", 4, PRIORITIES)?,
            powers_up_last: setup.flag("pu_last", true)?,
            powers_up_manual: setup.either("power_up", ["auto", "manual"])? && !auto_only,
            power_up_value: setup.number("pu_man", nearest_zero, range.settable())?,
            hold_scans_left: 0,
            auto: setup
                .choice("mode", modes)?
                .is_none_or(|index| modes[index] == "auto"),
            value: setup.number("valve", range.value(50.0), range.settable())?,
            outputs: AutoManualOutputs::new(setup),
        }))
    }

    fn is_locked_in_manual(&self) -> bool {
        self.emergency.level && self.emergency_switches && self.lock_manual && !self.auto_only
    }

    fn write_mode(&mut self, auto: bool) -> Result<(), WriteError> {
        if !auto && self.auto_only {
            return Err(WriteError::state("the loop is configured as auto only"));
        }
        if auto && self.is_locked_in_manual() {
            return Err(WriteError::state(
                "the loop is locked in manual by emergency manual",
            ));
        }
        self.auto = auto;
        Ok(())
    }

    fn write_valve(&mut self, value: Value, board: &Board) -> Result<(), WriteError> {
        let value = bounded(value, board.range(self.range).settable())?;
        if self.standby.is_active(board) {
            return Err(WriteError::state("the valve is tracking in standby"));
        }
        if self.auto && !self.emergency.level {
            return Err(WriteError::state("the valve cannot be set in auto"));
        }
        self.value = value;
        Ok(())
    }
}

impl Block for AutoManual {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        if self.emergency.rose(scan) && self.emergency_switches && !self.auto_only {
            self.auto = false;
        }
        let emergency = self.emergency.level;
        let standby = self.standby.is_active(scan.board);
        let holding = self.hold_scans_left > 0;
        if holding && scan.tick.time_passes() {
            self.hold_scans_left -= 1;
        }

        // While starting, the valve of the plant file holds until the controller has found the
        // reset that gives it.
        let value = if let Some(tracked) = self.standby.value(self.value, scan) {
            tracked
        } else if self.auto && !emergency && !holding && !scan.tick.starting {
            scan.board.get(self.auto_input)
        } else {
            self.value
        };
        if !scan.tick.starting {
            self.value = value;
            let events = &mut *scan.events;
            events.update(Event::STANDBY, standby, self.standby_priority, false);
            events.update(
                Event::EMERGENCY_MANUAL,
                emergency,
                self.emergency_priority,
                false,
            );
        }

        // This comes after the choice of value, so that the valve that the autotuner gives back is
        // the one that stays.
        let autotuner_wants_manual = std::mem::take(scan.to_manual);
        if autotuner_wants_manual && !self.auto_only {
            self.auto = false;
        }

        let in_auto = self.auto && !emergency && !standby;
        scan.board.set(self.outputs.value, value);
        scan.board
            .set(self.outputs.auto_status, in_auto && !holding);
        scan.board.set(self.outputs.not_auto, !in_auto);
        scan.board.set(self.outputs.manual_status, !self.auto);
        scan.board.set(self.outputs.emergency_status, emergency);
        scan.board.set(self.outputs.standby_status, standby);
    }

    fn event_detail(&self, event: Event, _: &Board) -> Option<EventDetail> {
        match event {
            Event::STANDBY => Some(EventDetail::status(self.standby_priority)),
            Event::EMERGENCY_MANUAL => Some(EventDetail::status(self.emergency_priority)),
            _ => None,
        }
    }

    fn read(&self, var: Var, board: &Board) -> Option<Value> {
        match var {
            Var::Auto => Some(self.auto.into()),
            Var::Standby => Some(self.standby.is_active(board).into()),
            Var::EmergencyManual => Some(self.emergency.level.into()),
            _ => None,
        }
    }

    fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), WriteError> {
        match var {
            Var::Auto => self.write_mode(value.on()),
            Var::VALVE => self.write_valve(value, board),
            _ => Err(WriteError::NotWritable),
        }
    }

    fn rescale(&mut self, change: &RangeChange) {
        change.rescale(self.range, [&mut self.value, &mut self.power_up_value]);
    }

    fn persist(&mut self, archive: &mut Archive<'_>) {
        persist!(archive, self, emergency, power_up_value);
        self.hold_scans_left.persist("waking", archive);
        persist!(archive, self, auto, value);
    }

    fn review(&mut self, review: &mut Review<'_>, board: &Board) {
        if self.auto_only {
            review.replace("auto", &mut self.auto, true);
        }
        let settable = board.range(self.range).settable();
        review.confine("power_up_value", &mut self.power_up_value, settable.clone());
        // Otherwise the value is that of an input, which no range limits.
        let holds_value = (!self.auto || self.emergency.level) && !self.standby.is_active(board);
        if holds_value {
            review.confine("value", &mut self.value, settable);
        }
    }

    fn power_up(&mut self, start: StartType) {
        if start.resets(self.powers_up_last) {
            self.auto = !self.powers_up_manual;
            self.value = if self.auto { 0.0 } else { self.power_up_value };
            self.emergency.level = false;
        }
        self.hold_scans_left = POWER_UP_HOLD_SCANS;
    }
}
