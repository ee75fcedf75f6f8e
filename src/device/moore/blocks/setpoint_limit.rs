//! SPLIM, the setpoint limits (3.2.91).

use super::alarm::PRIORITIES;
use super::prelude::*;
use super::selectors::Limiter;

pub const KIND: BlockKind = BlockKind {
    analog_outputs: &["O1"],
    digital_outputs: &["HS", "LS"],
    ..BlockKind::single("SPLIM", Role::SetpointLimit, SetpointLimit::build)
};

#[derive(Clone)]
struct SetpointLimit {
    range: RangePointer,
    limiter: Limiter,
    high: f64,
    low: f64,
    /// The priority of the events that report a setpoint at either limit.
    priority: u8,
}

impl SetpointLimit {
    fn build(setup: &mut Setup<'_>) -> BuiltBlock {
        let pointer = setup.pointer("rg_ptr")?;
        let range = setup.range(pointer);
        Ok(Box::new(Self {
            range: pointer,
            limiter: Limiter::new(setup)?,
            high: setup.number("hi_limit", range.max(), range.settable())?,
            low: setup.number("lo_limit", range.min(), range.settable())?,
            priority: setup.whole_number("sl_prior", 0, PRIORITIES)?,
        }))
    }
}

impl Block for SetpointLimit {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        let status = self.limiter.execute(self.low, self.high, scan.board);
        if !scan.tick.starting {
            let events = &mut *scan.events;
            events.update(Event::HIGH_LIMIT, status.at_high, self.priority, false);
            events.update(Event::LOW_LIMIT, status.at_low, self.priority, false);
        }
    }

    fn event_detail(&self, _: Event, _: &Board) -> Option<EventDetail> {
        Some(EventDetail::status(self.priority))
    }

    fn read(&self, var: Var, _: &Board) -> Option<Value> {
        match var {
            Var::HighLimit => Some(self.high.into()),
            _ => Some(self.low.into()),
        }
    }

    fn write(&mut self, var: Var, value: Value, board: &mut Board) -> Result<(), WriteError> {
        let limit = bounded(value, board.range(self.range).settable())?;
        match var {
            Var::HighLimit => self.high = limit,
            _ => self.low = limit,
        }
        Ok(())
    }

    fn range(&self, _: Var, board: &Board) -> Range {
        board.range(self.range)
    }

    fn persist(&mut self, archive: &mut Archive<'_>) {
        persist!(archive, self, high, low);
    }

    fn review(&mut self, review: &mut Review<'_>, board: &Board) {
        let settable = board.range(self.range).settable();
        review.confine("high", &mut self.high, settable.clone());
        review.confine("low", &mut self.low, settable);
    }

    fn rescale(&mut self, change: &RangeChange) {
        change.rescale(self.range, [&mut self.high, &mut self.low]);
    }
}
