//! One loop at a glance, in the terms of its kind of display.

use schemars::JsonSchema;
use serde::Serialize;

use super::points::to_json;
use crate::device::code::{Discrete, GroupVar, Message, PhaseState, PhaseVar, SequenceVar};
use crate::device::{Code, Device, DisplayVar, LoopInfo, Var};
use crate::map::{Format, Group, Value, without_padding};

/// The points of a discrete indicator and the groups of a pushbutton loop (UM353-1, 7.3).
const DISCRETE_POINTS: u8 = 16;
const PUSHBUTTON_GROUPS: u8 = 8;

/// The positions of a pushbutton group's labels (UM353-1, 7.3.7).
const GROUP_NAME: u8 = 0;
const FEEDBACK_ON_LABEL: u8 = 5;
const FEEDBACK_OFF_LABEL: u8 = 6;

const PHASE_STATES: [(PhaseState, &str); 7] = [
    (PhaseState::Aborted, "aborted"),
    (PhaseState::Done, "done"),
    (PhaseState::Held, "held"),
    (PhaseState::Run, "running"),
    (PhaseState::Interlocked, "interlocked"),
    (PhaseState::Ready, "ready"),
    (PhaseState::Override, "override"),
];

/// A value that the loop does not have is null.
#[derive(Serialize, JsonSchema)]
pub struct LoopView {
    number: u16,
    tag: String,
    /// `controller`, `sequencer`, `analog`, `discrete` or `pushbutton`.
    display: &'static str,
    process: Option<f64>,
    setpoint: Option<f64>,
    valve: Option<f64>,
    units: Option<String>,
    auto: Option<bool>,
    /// Whether an alarm or status event is active, and whether one waits to be acknowledged.
    active: bool,
    unacknowledged: bool,
    /// A controller's `X` and `Y`, an analog indicator's processes, a discrete indicator's outputs
    /// that have a tag or are on, or the feedback of each pushbutton group.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    readings: Vec<Reading>,
    /// Only a sequencer has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    sequence: Option<SequenceView>,
    /// Only a loop with a PCOM block has it: `ready`, `running`, `held`, `done`, `aborted`,
    /// `interlocked` or `override`.
    #[serde(skip_serializing_if = "Option::is_none")]
    phase: Option<&'static str>,
}

/// A value under the name that its device gives it.
#[derive(Serialize, JsonSchema)]
pub struct Reading {
    pub name: String,
    /// A number, a boolean or a text.
    pub value: serde_json::Value,
    /// Empty if it has none.
    pub units: String,
}

/// How far a sequencer has come.
#[derive(Serialize, JsonSchema)]
struct SequenceView {
    step: u16,
    steps: u16,
    recipe: u16,
    /// What is left of the step's time.
    remaining_min: Option<f64>,
    /// The display's primary message, which names the step.
    message: String,
    held: bool,
    completed: bool,
}

/// Reads the values of one loop.
struct LoopReader<'a> {
    device: &'a dyn Device,
    number: u16,
}

impl LoopView {
    pub fn new(device: &dyn Device, info: &LoopInfo) -> Self {
        let reader = LoopReader {
            device,
            number: info.number,
        };
        let auto = reader.read(Var::Auto).map(Value::on);
        // An analog indicator has its second and third processes where a controller has these two.
        let (setpoint, valve) = match auto {
            Some(_) => (reader.float(Var::SETPOINT), reader.float(Var::VALVE)),
            None => (None, None),
        };
        Self {
            number: info.number,
            tag: info.tag.clone(),
            display: info.group.into(),
            process: reader.float(Var::Display(DisplayVar::Process)),
            setpoint,
            valve,
            units: reader.text(Var::Units(DisplayVar::Process)),
            auto,
            active: reader.is_on(Var::AnyActive),
            unacknowledged: reader.is_on(Var::AnyUnacknowledged),
            readings: reader.readings(info.group),
            sequence: reader.sequence(info.group),
            phase: reader.phase(),
        }
    }
}

impl LoopReader<'_> {
    fn read(&self, var: Var) -> Option<Value> {
        self.device.read(Code::Loop(var), self.number)
    }

    fn is_on(&self, var: Var) -> bool {
        self.read(var).is_some_and(Value::on)
    }

    /// With the digits that a master would read.
    fn float(&self, var: Var) -> Option<f64> {
        to_json(Format::F32, self.read(var)?).as_f64()
    }

    fn text(&self, var: Var) -> Option<String> {
        Some(without_padding(&self.read(var)?.text()).into())
    }

    /// Gives `None` for a label that is blank too.
    fn label(&self, var: Var) -> Option<String> {
        self.text(var).filter(|text| !text.is_empty())
    }

    fn readings(&self, group: Group) -> Vec<Reading> {
        match group {
            Group::Controller => [(DisplayVar::X, "X"), (DisplayVar::Y, "Y")]
                .into_iter()
                .filter_map(|(variable, name)| self.variable(variable, name.into()))
                .collect(),
            Group::Analog => (0..)
                .zip(DisplayVar::ANALOG)
                .filter_map(|(position, variable)| {
                    let tag = self.label(Var::PointTag(position));
                    self.variable(
                        variable,
                        tag.unwrap_or_else(|| format!("P{}", position + 1)),
                    )
                })
                .collect(),
            Group::Discrete => (0..DISCRETE_POINTS)
                .filter_map(|point| self.discrete_output(point))
                .collect(),
            Group::Pushbutton => (0..PUSHBUTTON_GROUPS)
                .filter_map(|group| self.feedback(group))
                .collect(),
            Group::Sequencer | Group::Device | Group::Every => Vec::new(),
        }
    }

    fn variable(&self, variable: DisplayVar, name: String) -> Option<Reading> {
        Some(Reading {
            name,
            value: to_json(Format::F32, self.read(Var::Display(variable))?),
            units: self.text(Var::Units(variable)).unwrap_or_default(),
        })
    }

    /// An indicator always has all its points, so one that is off and has no tag counts as unused.
    fn discrete_output(&self, point: u8) -> Option<Reading> {
        let is_on = self.read(Var::Discrete(point, Discrete::Output))?.on();
        let name = match self.label(Var::PointTag(point)) {
            Some(tag) => tag,
            None if is_on => format!("D{point:X}O"),
            None => return None,
        };
        Some(Reading {
            name,
            value: is_on.into(),
            units: String::new(),
        })
    }

    fn feedback(&self, group: u8) -> Option<Reading> {
        let label = |position| self.label(Var::Group(group, GroupVar::Tag(position)));
        let is_on = self.read(Var::Group(group, GroupVar::Feedback))?.on();
        let state = label(if is_on {
            FEEDBACK_ON_LABEL
        } else {
            FEEDBACK_OFF_LABEL
        });
        Some(Reading {
            name: label(GROUP_NAME)?,
            value: state.map_or(is_on.into(), Into::into),
            units: String::new(),
        })
    }

    fn sequence(&self, group: Group) -> Option<SequenceView> {
        if group != Group::Sequencer {
            return None;
        }
        let count = |var| Some(self.read(Var::Sequence(var))?.number() as u16);
        Some(SequenceView {
            step: count(SequenceVar::Step)?,
            steps: count(SequenceVar::Steps)?,
            recipe: count(SequenceVar::Recipe)?,
            remaining_min: self.float(Var::Sequence(SequenceVar::Remaining)),
            message: self
                .text(Var::Message(Message::Primary))
                .unwrap_or_default(),
            held: self.is_on(Var::Sequence(SequenceVar::Held)),
            completed: self.is_on(Var::Sequence(SequenceVar::Completed)),
        })
    }

    fn phase(&self) -> Option<&'static str> {
        let code = self.read(Var::Phase(PhaseVar::Status))?.number();
        let mut states = PHASE_STATES.into_iter();
        let (_, name) = states.find(|&(state, _)| f64::from(state as u8) == code)?;
        Some(name)
    }
}
