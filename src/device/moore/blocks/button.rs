//! PB1SW and PB2SW, the faceplate's pushbuttons (3.2.70, 3.2.71), pressed through their coils (7.3.8).

use super::{Block, Kind, Role, Scan};
use crate::device::moore::board::{Board, Wire};
use crate::device::moore::setup::Setup;
use crate::device::{Refusal, Var};
use crate::map::Value;
use crate::setting::Checked;

pub const PB1: Kind = Kind { role: Some(Role::Button1), digital: &["PS"], ..Kind::new("PB1SW", Button::build) };
pub const PB2: Kind = Kind { role: Some(Role::Button2), digital: &["PS"], ..Kind::new("PB2SW", Button::build) };

#[derive(Clone, Copy, PartialEq)]
enum Contact {
    Open,
    /// Pressed again before a scan has released it: it opens once, so that both presses are edges.
    Reopening,
    Closing,
    /// Closed for the length of one scan.
    Closed,
}

#[derive(Clone)]
struct Button {
    sustained: bool,
    normally_closed: Wire,
    normally_open: Wire,
    lamp: Wire,
    contact: Contact,
    outputs: [Wire; 1],
}

impl Button {
    fn build(setup: &mut Setup<'_>) -> Checked<Box<dyn Block>> {
        let outputs = setup.outputs();
        Ok(Box::new(Self {
            sustained: setup.choice("action", &["mom", "sus"])? == Some(1),
            normally_closed: setup.digital("input_nc")?,
            normally_open: setup.optional_digital("input_no")?.unwrap_or(Wire::HIGH),
            lamp: setup.optional_digital("input_md")?.unwrap_or(outputs[0]),
            contact: Contact::Open,
            outputs,
        }))
    }
}

impl Block for Button {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        let (closed, next) = match self.contact {
            Contact::Open => (false, Contact::Open),
            Contact::Reopening => (false, Contact::Closing),
            held if self.sustained || !scan.tick.timed() => (true, held),
            Contact::Closing => (true, Contact::Closed),
            Contact::Closed => (false, Contact::Open),
        };
        self.contact = next;
        let input = if closed { self.normally_open } else { self.normally_closed };
        scan.board.set(self.outputs[0], scan.board.high(input));
    }

    fn read(&self, _: Var, board: &Board) -> Option<Value> {
        Some(board.high(self.lamp).into())
    }

    fn write(&mut self, _: Var, value: Value, _: &mut Board) -> Result<(), Refusal> {
        self.contact = match self.contact {
            unchanged if !value.on() => unchanged,
            Contact::Open => Contact::Closing,
            _ if self.sustained => Contact::Open,
            _ => Contact::Reopening,
        };
        Ok(())
    }
}
