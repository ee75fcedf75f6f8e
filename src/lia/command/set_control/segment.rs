//! One loop segment of a set control (figure 5, words 5 to 9), and the writes that it asks for.

use arrayvec::ArrayVec;

use super::action::{ACTIONS, Action, ActionValue};
use crate::device::{Code, Source, Var};
use crate::lia::command::field::{
    LOOP_NUMBER, STATION, high_word, is_bit_set, join_words, low_word,
};
use crate::lia::command::reader::{bcd_in_range, require_bcd};
use crate::lia::{CommandError, Diagnostic, StationAddress, StationGuard, bcd};
use crate::map::{Format, Value};

/// A segment has this many words, in a set control and in a loop status alike.
pub const SEGMENT_WORDS: usize = 5;

/// A set control reaches only loops 1 and 2 of a station.
const MAX_LOOP_NUMBER: u16 = 2;

/// A segment keeps its words unchecked, since a bad one must not stop the rest of its block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    /// The word that holds the loop and station numbers.
    pub target: u16,
    /// The alarm word and the loop control word, with their bits numbered as in [`Action::bit`].
    action_bits: u32,
    setpoint: u16,
    valve: u16,
}

impl Segment {
    /// Makes a segment without any actions.
    pub fn new(station: StationAddress, loop_number: u16) -> Self {
        Self {
            target: LOOP_NUMBER.place(loop_number) | station.bcd(),
            action_bits: 0,
            setpoint: 0,
            valve: 0,
        }
    }

    /// Adds an action. Only a new setpoint or valve uses `word`.
    pub fn add(&mut self, action: &Action, word: u16) {
        self.action_bits |= 1 << action.bit;
        match action.var {
            Var::SETPOINT => self.setpoint = word,
            Var::VALVE => self.valve = word,
            _ => {}
        }
    }

    pub(super) fn decode(words: [u16; SEGMENT_WORDS]) -> Self {
        let [target, alarms, loop_control, setpoint, valve] = words;
        Self {
            target,
            action_bits: join_words(loop_control, alarms),
            setpoint,
            valve,
        }
    }

    pub(super) fn encode(&self) -> [u16; SEGMENT_WORDS] {
        let alarms = low_word(self.action_bits);
        let loop_control = high_word(self.action_bits);
        [self.target, alarms, loop_control, self.setpoint, self.valve]
    }

    pub(super) fn station(&self) -> Result<StationAddress, CommandError> {
        let digits = require_bcd(STATION.get(self.target), "station")?;
        StationAddress::from_bcd(digits)
    }

    pub(super) fn loop_number(&self) -> Result<u16, CommandError> {
        let digit = require_bcd(LOOP_NUMBER.get(self.target), "loop")?;
        bcd_in_range(digit, 1..=MAX_LOOP_NUMBER, Diagnostic::InvalidLoop, "loop")
    }

    fn actions(&self) -> impl Iterator<Item = &'static Action> {
        ACTIONS
            .iter()
            .filter(|action| is_bit_set(self.action_bits, action.bit))
    }

    /// Turns the actions into writes, with the checks that the module makes before it sends
    /// anything to the station.
    pub(super) fn writes(&self, binary: bool) -> Result<LoopWrites, CommandError> {
        self.check_dual_commands()?;
        let mut writes = ArrayVec::new();
        for action in self.actions() {
            let (code, value) = match action.value {
                ActionValue::Bool(on) => (Code::Loop(action.var), on.into()),
                ActionValue::Percent => {
                    (Code::Percent(action.var), self.percent(action.var, binary)?)
                }
            };
            writes.push(LoopWrite {
                action,
                code,
                value,
            });
        }
        Ok(LoopWrites { writes })
    }

    fn check_dual_commands(&self) -> Result<(), CommandError> {
        for first in self.actions() {
            for second in self.actions() {
                if first.opposes(second) {
                    let reason = format!("both {} and {}", first.name, second.name);
                    return Err(Diagnostic::DualCommand.because(reason));
                }
            }
        }
        Ok(())
    }

    /// Decodes the setpoint word or the valve word.
    fn percent(&self, var: Var, binary: bool) -> Result<Value, CommandError> {
        let word = if var == Var::SETPOINT {
            self.setpoint
        } else {
            self.valve
        };
        let percent_code = if binary {
            word
        } else {
            bcd::to_percent_code(word)?
        };
        let percent = Format::Percent.decode(&[percent_code], 0);
        percent.map_err(|error| Diagnostic::OutOfRange.because(error))
    }
}

/// The checked writes of one segment, in the order of execution.
pub(super) struct LoopWrites {
    writes: ArrayVec<LoopWrite, { ACTIONS.len() }>,
}

struct LoopWrite {
    action: &'static Action,
    code: Code,
    value: Value,
}

impl LoopWrites {
    pub fn apply(self, guard: &mut StationGuard<'_>, loop_number: u16) -> Result<(), CommandError> {
        for LoopWrite {
            action,
            code,
            value,
        } in self.writes
        {
            // A loop without the block is already internal, not ramping and free of alarms.
            let turns_off = action.value == ActionValue::Bool(false);
            if turns_off && guard.device.read(code, loop_number).is_none() {
                continue;
            }
            if let Err(error) = guard.write(code, loop_number, value, Source::Console) {
                let name = guard.station.name_of_code(code, loop_number);
                let subject =
                    name.unwrap_or_else(|| format!("loop {loop_number}, {}", action.name));
                return Err(CommandError::from(error).about(&subject));
            }
        }
        Ok(())
    }
}
