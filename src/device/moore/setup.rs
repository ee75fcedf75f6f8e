//! Hands a block its parameters and wires by name. What it does not ask for is an unknown key.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::blocks::Kind;
use super::board::{Board, RangePointer, Scale, Wire};
use super::recipe::{BlockRecipe, Parameter};
use crate::map::Label;
use crate::setting::{Checked, LARGEST, Place, Scalar, one_of};
use crate::sim::{Range, within};

/// A block whose outputs have their places on the board.
#[derive(Clone, Copy)]
pub struct Declared {
    pub kind: &'static Kind,
    pub first: Wire,
    pub range: Option<RangePointer>,
}

/// The station's blocks, by loop tag and block name.
pub type Directory = HashMap<String, HashMap<String, Declared>>;

/// An analog input that takes one of the loop's inputs.
pub struct Terminal {
    /// `process`, or else `external_setpoint`.
    pub process: bool,
    pub wire: Wire,
    pub range: Range,
}

pub struct Setup<'a> {
    pub recipe: &'a mut BlockRecipe,
    pub declared: Declared,
    pub tag: &'a str,
    pub directory: &'a Directory,
    pub board: &'a mut Board,
    pub terminals: &'a mut Vec<Terminal>,
    pub initial_process: Option<f64>,
    pub asked: Vec<String>,
}

/// The parameters of an output range.
const SCALE_KEYS: [&str; 4] = ["minscale", "maxscale", "engunits", "dpp"];

impl Setup<'_> {
    fn take<T>(&mut self, key: &str, read: impl FnOnce(&Self, Scalar) -> Result<T, String>) -> Checked<Option<T>> {
        self.asked.push(key.into());
        let parameter = self.recipe.parameters.shift_remove(key);
        parameter.map(|Parameter { value, place }| read(self, value).map_err(|error| place.invalid(error))).transpose()
    }

    pub fn number(&mut self, key: &str, default: f64, range: RangeInclusive<f64>) -> Checked<f64> {
        let (low, high) = range.into_inner();
        let number = self.take(key, |_, value| match value {
            Scalar::Number(number) if within(number, low, high) => Ok(number),
            _ if high == LARGEST && low > -LARGEST => Err(format!("expected a number from {low} up, found {value}")),
            _ if high == LARGEST => Err(format!("expected a number, found {value}")),
            _ => Err(format!("expected {} to {}, found {value}", low as f32, high as f32)),
        })?;
        Ok(number.unwrap_or(default))
    }

    pub fn whole(&mut self, key: &str, default: u8, range: RangeInclusive<u8>) -> Checked<u8> {
        let number = self.take(key, |_, value| {
            let expected =
                || format!("expected a whole number from {} to {}, found {value}", range.start(), range.end());
            range.clone().find(|&number| value == Scalar::Number(number.into())).ok_or_else(expected)
        })?;
        Ok(number.unwrap_or(default))
    }

    /// The position of the parameter's value in `numbers`.
    pub fn listed(&mut self, key: &str, numbers: &[f64]) -> Checked<Option<u8>> {
        self.take(key, |_, value| {
            let position = numbers.iter().position(|&number| value == Scalar::Number(number));
            position
                .map(|position| position as u8)
                .ok_or_else(|| format!("expected {}, found {value}", one_of(numbers)))
        })
    }

    /// The position of the parameter's value in `names`.
    pub fn choice(&mut self, key: &str, names: &[&str]) -> Checked<Option<usize>> {
        self.take(key, |_, value| {
            let named = |name: &&str| matches!(&value, Scalar::Text(text) if text.eq_ignore_ascii_case(name));
            names.iter().position(named).ok_or_else(|| format!("expected {}, found {value}", one_of(names)))
        })
    }

    pub fn flag(&mut self, key: &str, default: bool) -> Checked<bool> {
        let flag = self.take(key, |_, value| match &value {
            Scalar::Flag(flag) => Ok(*flag),
            Scalar::Text(text) if text.eq_ignore_ascii_case("yes") => Ok(true),
            Scalar::Text(text) if text.eq_ignore_ascii_case("no") => Ok(false),
            _ => Err(format!("expected true or false, found {value}")),
        })?;
        Ok(flag.unwrap_or(default))
    }

    pub fn text(&mut self, key: &str, default: &str, length: usize) -> Checked<Label> {
        let text = self.take(key, |setup, value| {
            let text = value.text()?;
            setup.recipe.place.ascii(&text, length).map(str::to_owned).map_err(|invalid| invalid.message)
        })?;
        Ok(Label::from(text.as_deref().unwrap_or(default)).unwrap_or_default())
    }

    /// Looks up `BLOCK.OUTPUT` or `LOOP.BLOCK.OUTPUT`. `none` leaves the input unconfigured.
    fn connection<T>(&mut self, key: &str, pick: impl Fn(Declared, &str) -> Result<T, String>) -> Checked<Option<T>> {
        let found = self.take(key, |setup, value| {
            let name = value.text()?;
            if name == "none" {
                return Ok(None);
            }
            let (path, output) = name.rsplit_once('.').ok_or(format!("expected BLOCK.OUTPUT, found {name:?}"))?;
            let (tag, block) = path.rsplit_once('.').unwrap_or((setup.tag, path));
            let blocks = setup.directory.get(tag).ok_or_else(|| format!("the station has no loop {tag:?}"))?;
            let declared = blocks.get(block).ok_or_else(|| format!("loop {tag} has no block {block:?}"))?;
            pick(*declared, output).map(Some).map_err(|expected| format!("expected {expected}, found {name:?}"))
        })?;
        Ok(found.flatten())
    }

    fn input(&mut self, key: &str, digital: bool) -> Checked<Option<Wire>> {
        self.connection(key, |Declared { kind, first, .. }, output| {
            let (names, skip, sort) =
                if digital { (kind.digital, kind.analog.len(), "a digital") } else { (kind.analog, 0, "an analog") };
            match names.iter().position(|name| *name == output) {
                Some(position) => Ok(Wire(first.0 + (skip + position) as u32)),
                None if names.is_empty() => Err(format!("{sort} output, of which {} has none", kind.name)),
                None => Err(format!("{sort} output of {}, {}", kind.name, one_of(names))),
            }
        })
    }

    pub fn optional_analog(&mut self, key: &str) -> Checked<Option<Wire>> {
        self.input(key, false)
    }

    pub fn optional_digital(&mut self, key: &str) -> Checked<Option<Wire>> {
        self.input(key, true)
    }

    pub fn analog(&mut self, key: &str) -> Checked<Wire> {
        Ok(self.optional_analog(key)?.unwrap_or(Wire::LOW))
    }

    pub fn digital(&mut self, key: &str) -> Checked<Wire> {
        Ok(self.optional_digital(key)?.unwrap_or(Wire::LOW))
    }

    pub fn pointer(&mut self, key: &str) -> Checked<RangePointer> {
        let expected = || "the OR of a block with an output range, such as AIN1.OR".to_owned();
        let pointer =
            self.connection(key, |block, output| block.range.filter(|_| output == "OR").ok_or_else(expected))?;
        Ok(pointer.unwrap_or(RangePointer::PERCENT))
    }

    pub fn range(&self, pointer: RangePointer) -> Range {
        self.board.range(pointer)
    }

    pub fn own_range(&self) -> RangePointer {
        self.declared.range.unwrap_or(RangePointer::PERCENT)
    }

    /// The block's analog outputs and then its digital ones, in the order of its [`Kind`].
    pub fn outputs<const N: usize>(&self) -> [Wire; N] {
        std::array::from_fn(|position| Wire(self.declared.first.0 + position as u32))
    }

    pub fn initial_process(&self) -> Option<f64> {
        self.initial_process
    }

    /// The wire that carries the loop's input named by `from`.
    pub fn terminal(&mut self) -> Checked<Wire> {
        let Some(choice) = self.choice("from", &["process", "external_setpoint"])? else {
            return Err(self.recipe.place.invalid("expected `from: process` or `from: external_setpoint`"));
        };
        let wire = self.board.add_wire();
        self.terminals.push(Terminal { process: choice == 0, wire, range: self.range(self.own_range()) });
        Ok(wire)
    }

    /// Reads the block's output range. Other blocks need it before this one is built.
    pub fn scale(&mut self, decimals: u8) -> Checked<Scale> {
        let [min, max, units, dpp] = SCALE_KEYS;
        let ends = [max, min].into_iter().find_map(|key| self.recipe.parameters.get(key));
        let place: Place = ends.map_or(&self.recipe.place, |end| &end.place).clone();
        let (low, high) = (self.number(min, 0.0, -LARGEST..=LARGEST)?, self.number(max, 100.0, -LARGEST..=LARGEST)?);
        let unordered = || place.invalid(format!("expected `{min}` below `{max}`, found {low} and {high}"));
        let range = Range::new(low, high).ok_or_else(unordered)?;
        Ok(Scale::new(range, self.text(units, "PRCT", 6)?, self.whole(dpp, decimals, 0..=5)?))
    }

    pub fn finish(self) -> Checked<()> {
        let Some((key, Parameter { place, .. })) = self.recipe.parameters.first() else { return Ok(()) };
        let scale = SCALE_KEYS.into_iter().filter(|_| self.declared.range.is_some());
        let expected = one_of(self.asked.iter().map(String::as_str).chain(scale));
        Err(place.invalid(format!("unknown field `{key}`, expected {expected}")))
    }
}
