//! Hands a block its parameters, and turns the names of its wires into places on the board.

use std::collections::HashMap;
use std::ops::{Deref, DerefMut};

use super::blocks::Kind;
use super::board::{Board, RangePointer, Scale, Wire};
use crate::device::parameters::Parameters;
use crate::setting::{Checked, LARGEST, one_of};
use crate::sim::Range;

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
    pub parameters: &'a mut Parameters,
    pub declared: Declared,
    pub tag: &'a str,
    pub directory: &'a Directory,
    pub board: &'a mut Board,
    pub terminals: &'a mut Vec<Terminal>,
    pub initial_process: Option<f64>,
}

impl Deref for Setup<'_> {
    type Target = Parameters;

    fn deref(&self) -> &Parameters {
        self.parameters
    }
}

impl DerefMut for Setup<'_> {
    fn deref_mut(&mut self) -> &mut Parameters {
        self.parameters
    }
}

impl Setup<'_> {
    /// Looks up `BLOCK.OUTPUT` or `LOOP.BLOCK.OUTPUT`. `none` leaves the input unconfigured.
    fn connection<T>(&mut self, key: &str, pick: impl Fn(Declared, &str) -> Result<T, String>) -> Checked<Option<T>> {
        let found = self.parameters.take(key, |value| {
            let name = value.text()?;
            if name == "none" {
                return Ok(None);
            }
            let (path, output) = name.rsplit_once('.').ok_or(format!("expected BLOCK.OUTPUT, found {name:?}"))?;
            let (tag, block) = path.rsplit_once('.').unwrap_or((self.tag, path));
            let blocks = self.directory.get(tag).ok_or_else(|| format!("the station has no loop {tag:?}"))?;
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

    /// The wire that carries the loop's input named by `from`.
    pub fn terminal(&mut self) -> Checked<Wire> {
        let Some(choice) = self.choice("from", &["process", "external_setpoint"])? else {
            return Err(self.place.invalid("expected `from: process` or `from: external_setpoint`"));
        };
        let wire = self.board.add_wire();
        self.terminals.push(Terminal { process: choice == 0, wire, range: self.range(self.own_range()) });
        Ok(wire)
    }
}

/// Reads a block's output range. Other blocks need it before this one is built.
pub fn output_range(parameters: &mut Parameters, decimals: u8) -> Checked<Scale> {
    let place = ["maxscale", "minscale"]
        .into_iter()
        .find_map(|key| parameters.place_of(key))
        .unwrap_or(&parameters.place)
        .clone();
    let low = parameters.number("minscale", 0.0, -LARGEST..=LARGEST)?;
    let high = parameters.number("maxscale", 100.0, -LARGEST..=LARGEST)?;
    let unordered = || place.invalid(format!("expected `minscale` below `maxscale`, found {low} and {high}"));
    let range = Range::new(low, high).ok_or_else(unordered)?;
    Ok(Scale::new(range, parameters.text("engunits", "PRCT", 6)?, parameters.whole("dpp", decimals, 0..=5)?))
}
