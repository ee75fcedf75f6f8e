//! A generic device's `on_write` or `on_scan`, bound to its own points and to other signals.

use std::collections::HashMap;

use super::values::PointValues;
use crate::device::Code;
use crate::map::{Format, Point, Value, without_padding};
use crate::setting::{MAX_MAGNITUDE, Place, SettingResult, Suggestion};
use crate::sim::script::{FailureWatch, Name, Operand, Program, Role, RunError};
use crate::sim::{Archive, InputContext, Signal, SignalType, Signals, Tick};

pub struct Script {
    program: Program,
    /// One for each of the program's names.
    bindings: Vec<Binding>,
    pub watch: FailureWatch,
}

#[derive(Clone, Copy)]
enum Binding {
    /// The index of one of the device's own points.
    Point(usize),
    Signal(Signal),
}

/// The new value of a point, by its index.
pub type Assignment = (usize, Value);

/// Finds a device's points by the names that its scripts may give them.
pub struct OwnNames<'a> {
    indices: HashMap<&'a str, usize>,
    /// `UNIT/` and `TAG.`, either of which may come first.
    prefixes: [String; 2],
}

impl<'a> OwnNames<'a> {
    pub fn new(values: &'a PointValues, unit: u8, tag: &str) -> Self {
        let names =
            (0..values.states.len()).map(|index| (values.map.point(index).name.as_str(), index));
        Self {
            indices: names.collect(),
            prefixes: [format!("{unit}/"), format!("{tag}.")],
        }
    }

    fn find(&self, mut name: &str) -> Option<usize> {
        for prefix in &self.prefixes {
            if !self.indices.contains_key(name) {
                name = name.strip_prefix(prefix).unwrap_or(name);
            }
        }
        self.indices.get(name).copied()
    }
}

impl Script {
    pub fn new(
        source: &str,
        role: Role,
        place: &Place,
        values: &PointValues,
        own_names: &OwnNames<'_>,
        context: &mut InputContext<'_>,
    ) -> SettingResult<Self> {
        let (program, locals, watch) = context.compile(source, role, place)?;
        if let Some(Name { text, line, .. }) = locals
            .iter()
            .find(|local| own_names.find(&local.text).is_some())
        {
            let message = format!(
                "the variable `{text}` would hide the point of that name; to set the point, leave out `let`"
            );
            return Err(place.invalid(message).on_line_of_text(*line));
        }
        let mut bindings = Vec::new();
        for name in &program.names {
            let index = own_names.find(&name.text);
            if let Some(line) = name.assigned_on_line {
                check_settable(name, index, values, own_names)
                    .map_err(|message| place.invalid(message).on_line_of_text(line))?;
            }
            bindings.push(match index {
                Some(index) => Binding::Point(index),
                None => Binding::Signal(context.subscribe_to_name(name, place)?),
            });
        }
        Ok(Self {
            program,
            bindings,
            watch,
        })
    }

    /// The indices of the points that it may set.
    pub fn settable_points(&self) -> impl Iterator<Item = usize> {
        let names = self.program.names.iter().zip(&self.bindings);
        names.filter_map(|(name, binding)| match binding {
            Binding::Point(index) if name.assigned_on_line.is_some() => Some(*index),
            _ => None,
        })
    }

    /// Gives the points that the run changes. The caller sets all of them, and after an error none.
    /// `write` is what an `on_write` script is told.
    pub fn run(
        &mut self,
        values: &PointValues,
        write: Option<Assignment>,
        tick: Tick,
        signals: &Signals,
    ) -> Result<Vec<Assignment>, RunError> {
        let result = self.run_unwatched(values, write, tick, signals);
        match &result {
            Ok(_) | Err(RunError::Refused { .. }) => self.watch.note_success(signals),
            Err(error) => self
                .watch
                .note_failure(error, &self.program.place, tick, signals),
        }
        result
    }

    fn run_unwatched(
        &mut self,
        values: &PointValues,
        write: Option<Assignment>,
        tick: Tick,
        signals: &Signals,
    ) -> Result<Vec<Assignment>, RunError> {
        let mut run = self.program.start();
        if let Some((index, value)) = write {
            let point = values.map.point(index);
            run.set_write(&point.name, to_operand(point, value));
        }
        let operand_of = |index| to_operand(values.map.point(index), values.get(index));
        for (position, binding) in self.bindings.iter().enumerate() {
            let operand = match *binding {
                Binding::Point(index) => operand_of(index),
                Binding::Signal(signal) => {
                    Operand::of_number(signals.get(signal), signals.type_of(signal))
                }
            };
            run.set(position, operand);
        }
        run.execute(tick)?;

        let mut assignments = Vec::new();
        for (position, binding) in self.bindings.iter().enumerate() {
            let (Binding::Point(index), Some(line)) =
                (*binding, run.names[position].assigned_on_line)
            else {
                continue;
            };
            let operand = run.get(position);
            if operand != Some(operand_of(index)) {
                let value = to_value(values, index, operand)
                    .map_err(|message| RunError::Failed { line, message })?;
                assignments.push((index, value));
            }
        }
        Ok(assignments)
    }

    pub fn persist(&mut self, key: &str, archive: &mut Archive<'_>) {
        archive.with_prefix(key, |archive| self.program.persist(archive));
    }
}

fn check_settable(
    name: &Name,
    index: Option<usize>,
    values: &PointValues,
    own_names: &OwnNames<'_>,
) -> Result<(), String> {
    let text = &name.text;
    match index {
        Some(index) if values.states[index].input.is_none() => Ok(()),
        Some(_) => Err(format!(
            "`{text}` follows a signal or an input, so a script cannot set it"
        )),
        None => {
            let mut names: Vec<&str> = own_names.indices.keys().copied().collect();
            names.sort_unstable();
            Err(format!(
                "a script sets only its own device's points, and the variables that it declares \
                 with `let`; `{text}` is neither{}",
                Suggestion::nearest(text, names)
            ))
        }
    }
}

fn to_operand(point: &Point<Code>, value: Value) -> Operand {
    match (value, point.signal_type()) {
        (Value::Text(text), _) => Operand::Text(without_padding(&text).into()),
        // A double would lose the last digits of a 64-bit integer.
        (Value::Exact { bits, number }, SignalType::Integer)
            if bits.cast_signed() as f64 == number =>
        {
            Operand::Integer(bits.cast_signed())
        }
        (_, signal_type) => Operand::of_number(value.number(), signal_type),
    }
}

/// A number stops at the point's limits, and an integer at the ends of its type.
fn to_value(values: &PointValues, index: usize, operand: Option<Operand>) -> Result<Value, String> {
    let point = values.map.point(index);
    let name = &point.name;
    if point.format == Format::Text {
        let Some(Operand::Text(text)) = operand else {
            return Err(format!("expected a text for {name}"));
        };
        let words = point
            .parse(&text.into())
            .map_err(|error| format!("{name}: {error}"))?;
        return point
            .decode(&words)
            .map_err(|error| format!("{name}: {error}"));
    }
    let mut number = match operand.and_then(|operand| operand.number()) {
        Some(number) if number.is_finite() => number.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE),
        Some(number) => {
            return Err(format!(
                "{name} would be {number}; is there a division by 0?"
            ));
        }
        None => return Err(format!("expected a number or a bit for {name}")),
    };
    if let Some(limits) = values.states[index].limits {
        number = number.clamp(limits.min(), limits.max());
    }
    Ok(match point.signal_type() {
        SignalType::Bit => (number != 0.0).into(),
        SignalType::Integer => point
            .decode(&point.encode(number.into()))
            .unwrap_or(number.into()),
        // It keeps more digits than its registers show, so that small steps add up.
        SignalType::Real => number.into(),
    })
}
