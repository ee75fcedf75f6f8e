//! ORSL, the override selector (3.2.68): two high or low selectors in a row.

use super::alarm::PRIORITIES;
use super::prelude::*;

pub const KINDS: [BlockKind; 1] = [BlockKind {
    analog_outputs: &["O1"],
    digital_outputs: &["OS"],
    ..BlockKind::single("ORSL", Role::Override, OverrideSelector::build)
}];

/// One of the two selectors.
#[derive(Clone, Copy)]
struct SelectorStage {
    override_input: Option<Wire>,
    selects_high: bool,
}

impl SelectorStage {
    /// Chooses between `signal` and the override input. An unconfigured input takes no part.
    fn select(self, signal: Option<f64>, board: &Board) -> Option<f64> {
        let Some(wire) = self.override_input else {
            return signal;
        };
        let candidate = board.get(wire);
        Some(match signal {
            None => candidate,
            Some(signal) if self.selects_high => signal.max(candidate),
            Some(signal) => signal.min(candidate),
        })
    }
}

#[derive(Clone)]
struct OverrideSelector {
    primary: Option<Wire>,
    first: SelectorStage,
    second: SelectorStage,
    priority: u8,
    output: Wire,
    override_status: Wire,
}

impl OverrideSelector {
    fn build(setup: &mut Setup<'_>) -> BuiltBlock {
        let [output, override_status] = setup.outputs();
        Ok(Box::new(Self {
            primary: setup.optional_analog("input_p")?,
            // By default the first selector is a low one, and the second a high one.
            first: SelectorStage {
                override_input: setup.optional_analog("input_1")?,
                selects_high: setup.either("select_1", ["lo", "hi"])?,
            },
            second: SelectorStage {
                override_input: setup.optional_analog("input_2")?,
                selects_high: !setup.either("select_2", ["hi", "lo"])?,
            },
            priority: setup.whole_number("or_prior", 0, PRIORITIES)?,
            output,
            override_status,
        }))
    }
}

impl Block for OverrideSelector {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        let primary = self.primary.map(|wire| scan.board.get(wire));
        let after_first = self.first.select(primary, scan.board);
        let selected = self.second.select(after_first, scan.board);
        let overridden = selected != primary;
        scan.board.set(self.output, selected.unwrap_or(0.0));
        scan.board.set(self.override_status, overridden);
        let active = overridden && !scan.tick.starting;
        scan.events
            .update(Event::OVERRIDE, active, self.priority, false);
    }

    fn event_detail(&self, _: Event, _: &Board) -> Option<EventDetail> {
        Some(EventDetail::status(self.priority))
    }

    fn read(&self, _: Var, board: &Board) -> Option<Value> {
        Some(board.is_high(self.override_status).into())
    }
}
