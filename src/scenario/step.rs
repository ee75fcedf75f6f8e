//! A step whose keys and names have been checked against the plant.

use std::fmt::{self, Display};
use std::time::Duration;

use serde_json::Value as Json;

use super::condition::Condition;
use super::file::StepSettings;
use crate::audit::FindingKind;
use crate::gateway::{FaultSettings, SimulatedPlant};
use crate::setting::{JsonLiteral, Number, Place, SettingResult, Text, one_of, short_number};

/// A week, as for an advance of the clock.
const MAX_STEP_S: f64 = 604_800.0;

/// How long a step waits for a master, unless it says.
const DEFAULT_MASTER_WAIT: Duration = Duration::from_secs(30);

/// What `expect_poll` takes in place of a name.
const ANY_POINT: &str = "any";

pub struct Step {
    pub title: String,
    pub place: Place,
    pub action: Action,
}

pub enum Action {
    Set(Vec<(String, Json)>),
    Force(Vec<(String, Option<Number>)>),
    Fault(Box<FaultSettings>),
    ClearFaults,
    Wait {
        time: Duration,
        is_real_time: bool,
    },
    Expect {
        condition: Box<Condition>,
        timing: Timing,
        is_real_time: bool,
    },
    ExpectWrite {
        point: String,
        value: Option<Json>,
        within: Duration,
    },
    ExpectPoll {
        point: Option<String>,
        within: Duration,
    },
    ExpectNoFindings {
        except: Vec<FindingKind>,
    },
    Start(Vec<String>),
    Save(String),
    Restore(String),
}

#[derive(Clone, Copy)]
pub enum Timing {
    Now,
    Within(Duration),
    For(Duration),
}

impl Step {
    pub fn new(
        settings: StepSettings,
        place: Place,
        plant: &SimulatedPlant,
    ) -> SettingResult<Self> {
        check_keys(&settings, &place)?;
        let name = settings.name.clone();
        let action = Action::new(settings, &place, plant)?;
        let title = name.map_or_else(|| action.to_string(), |Text(name)| name);
        Ok(Self {
            title,
            place,
            action,
        })
    }
}

fn check_keys(settings: &StepSettings, place: &Place) -> SettingResult<()> {
    let keys = settings.action_keys();
    let mut given = keys.iter().filter(|key| key.is_given);
    let Some(action) = given.next() else {
        return Err(place.invalid(format!(
            "expected {}",
            one_of(keys.iter().map(|key| key.name))
        )));
    };
    if let Some(second) = given.next() {
        let message = format!(
            "does not go with `{}`; give it a step of its own, with a dash in front",
            action.name
        );
        return Err(place.key(second.name).invalid(message));
    }
    match settings
        .given_options()
        .find(|option| !action.options.contains(option))
    {
        Some(option) => Err(place
            .key(option)
            .invalid(format!("does not go with `{}`", action.name))),
        None => Ok(()),
    }
}

impl Action {
    /// The settings have exactly one key that says what to do.
    fn new(settings: StepSettings, place: &Place, plant: &SimulatedPlant) -> SettingResult<Self> {
        let seconds = |key, value| {
            let checked = place.check_optional(key, value, 0.0..=MAX_STEP_S)?;
            SettingResult::Ok(checked.map(Duration::from_secs_f64))
        };
        let within = seconds("within_s", settings.within_s)?;
        let master_wait = within.unwrap_or(DEFAULT_MASTER_WAIT);
        let is_real_time = settings.real_time == Some(true);

        Ok(if let Some(points) = settings.set {
            let mut writes = Vec::new();
            for (Text(name), value) in points {
                let value = checked_value(plant, &name, &value, &place.key("set").key(&name))?;
                writes.push((name, value));
            }
            Self::Set(writes)
        } else if let Some(inputs) = settings.force {
            for Text(name) in inputs.keys() {
                plant
                    .input(name, None)
                    .map_err(|error| place.key("force").key(name).invalid(error))?;
            }
            Self::Force(
                inputs
                    .into_iter()
                    .map(|(Text(name), value)| (name, value))
                    .collect(),
            )
        } else if let Some(fault) = settings.fault {
            plant.validate_fault(&fault, &place.key("fault"))?;
            Self::Fault(fault.into())
        } else if let Some(time) = seconds("wait_s", settings.wait_s)? {
            Self::Wait { time, is_real_time }
        } else if let Some(Text(source)) = settings.expect {
            let timing = match (within, seconds("for_s", settings.for_s)?) {
                (None, None) => Timing::Now,
                (Some(time), None) => Timing::Within(time),
                (None, Some(time)) => Timing::For(time),
                (Some(_), Some(_)) => {
                    return Err(place
                        .key("for_s")
                        .invalid("does not go with `within_s`; give each a step of its own"));
                }
            };
            let condition = Condition::new(source, &place.key("expect"), plant)?.into();
            Self::Expect {
                condition,
                timing,
                is_real_time,
            }
        } else if let Some(Text(point)) = settings.expect_write {
            require_on_modbus(plant, &point, &place.key("expect_write"))?;
            let value = settings
                .value
                .map(|value| checked_value(plant, &point, &value, &place.key("value")));
            Self::ExpectWrite {
                value: value.transpose()?,
                point,
                within: master_wait,
            }
        } else if let Some(Text(name)) = settings.expect_poll {
            let point = (name != ANY_POINT).then_some(name);
            if let Some(point) = &point {
                require_on_modbus(plant, point, &place.key("expect_poll"))?;
            }
            Self::ExpectPoll {
                point,
                within: master_wait,
            }
        } else if let Some(command) = settings.start {
            if command.is_empty() {
                return Err(place.key("start").invalid(
                    "expected a program and its arguments, such as [python, hmi.py, '{port}']",
                ));
            }
            Self::Start(command.into_iter().map(|Text(word)| word).collect())
        } else if let Some(Text(name)) = settings.save {
            Self::Save(name)
        } else if let Some(Text(name)) = settings.restore {
            Self::Restore(name)
        } else if settings.clear_faults == Some(true) {
            Self::ClearFaults
        } else {
            Self::ExpectNoFindings {
                except: settings.except.unwrap_or_default(),
            }
        })
    }

    /// Whether it needs the plant's listeners to be open.
    pub fn involves_a_master(&self) -> bool {
        match self {
            Self::Wait { is_real_time, .. } | Self::Expect { is_real_time, .. } => *is_real_time,
            Self::ExpectWrite { .. } | Self::ExpectPoll { .. } | Self::Start(_) => true,
            _ => false,
        }
    }

    /// Whether a master's earlier requests cannot be its answer to what follows.
    pub fn upsets_the_plant(&self) -> bool {
        matches!(
            self,
            Self::Set(_) | Self::Force(_) | Self::Fault(_) | Self::ClearFaults | Self::Restore(_)
        )
    }
}

/// Gives the value as the point would hold it.
fn checked_value(
    plant: &SimulatedPlant,
    name: &str,
    value: &JsonLiteral,
    place: &Place,
) -> SettingResult<Json> {
    let point = plant.point(name).map_err(|error| place.invalid(error))?;
    // YAML takes a text such as 007 for a number.
    let held = point
        .as_held(&value.json)
        .or_else(|error| point.as_held(&value.text().into()).map_err(|_| error));
    held.map_err(|error| place.invalid(error))
}

fn require_on_modbus(plant: &SimulatedPlant, name: &str, place: &Place) -> SettingResult<()> {
    let point = plant.point(name).map_err(|error| place.invalid(error))?;
    match point.first_address() {
        Some(_) => Ok(()),
        None => Err(place.invalid(format!(
            "{name} has no Modbus address, so no master can reach it"
        ))),
    }
}

pub fn in_seconds(time: Duration) -> String {
    format!("{} s", short_number(time.as_secs_f64()))
}

impl Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Set(writes) => {
                let parts: Vec<String> = writes
                    .iter()
                    .map(|(name, value)| format!("{name} = {value}"))
                    .collect();
                write!(f, "set {}", parts.join(", "))
            }
            Self::Force(inputs) => {
                let describe = |(name, value): &(String, Option<Number>)| match value {
                    Some(Number(value)) => format!("force {name} to {}", short_number(value)),
                    None => format!("release {name}"),
                };
                f.write_str(&inputs.iter().map(describe).collect::<Vec<_>>().join(", "))
            }
            Self::Fault(fault) => write!(f, "inject {} into unit {}", fault.kind, fault.unit),
            Self::ClearFaults => f.write_str("clear the faults"),
            Self::Wait { time, .. } => write!(f, "wait {}", in_seconds(*time)),
            Self::Expect {
                condition, timing, ..
            } => match timing {
                Timing::Now => write!(f, "expect {condition}"),
                Timing::Within(time) => {
                    write!(f, "expect {condition} within {}", in_seconds(*time))
                }
                Timing::For(time) => write!(f, "expect {condition} for {}", in_seconds(*time)),
            },
            Self::ExpectWrite {
                point,
                value,
                within,
            } => {
                let value = value
                    .as_ref()
                    .map(|value| format!(" = {value}"))
                    .unwrap_or_default();
                write!(
                    f,
                    "expect a master to write {point}{value} within {}",
                    in_seconds(*within)
                )
            }
            Self::ExpectPoll { point, within } => {
                let point = point.as_deref().unwrap_or("anything");
                write!(
                    f,
                    "expect a master to read {point} within {}",
                    in_seconds(*within)
                )
            }
            Self::ExpectNoFindings { .. } => f.write_str("expect no findings"),
            Self::Start(command) => write!(f, "start {}", command.join(" ")),
            Self::Save(name) => write!(f, "save the snapshot {name}"),
            Self::Restore(name) => write!(f, "go back to the snapshot {name}"),
        }
    }
}
