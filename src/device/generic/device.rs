//! The values of a generic device.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use crate::device::{Code, Device, Inlet, Refusal, Source};
use crate::map::{Format, Map, Value};
use crate::sim::{Input, Keep, Memory, Purpose, Range, Signals, Start, Tick, within};

/// A part of the register that another point is the whole of.
#[derive(Clone, Copy)]
pub struct Bits {
    pub host: usize,
    pub low: u8,
    pub mask: u16,
}

pub struct Cell {
    /// Without one it reads 0, or blanks.
    pub value: Option<Value>,
    pub input: Option<Box<Input>>,
    pub limits: Option<Range>,
    pub bits: Option<Bits>,
    /// Of a register that has parts: the bits that a write to the whole changes.
    pub settable: u16,
}

impl Default for Cell {
    fn default() -> Self {
        Self { value: None, input: None, limits: None, bits: None, settable: u16::MAX }
    }
}

impl Cell {
    pub fn admit(&self, value: Value) -> Result<(), Refusal> {
        match self.limits.filter(|limits| !within(value.number(), limits.min(), limits.max())) {
            Some(limits) => Err(Refusal::OutOfRange(format!("{value} is outside {limits}").into())),
            None => Ok(()),
        }
    }
}

/// Its cells are in the order of its map's points.
pub struct Generic {
    cells: Vec<Cell>,
    map: Arc<Map<Code>>,
    followers: Vec<usize>,
    limited_parts: Vec<usize>,
    /// The points that have ever been written. Only they are saved, so a large map does not slow a write.
    written: BTreeSet<usize>,
    undo: Vec<(usize, Option<Value>)>,
}

impl Generic {
    pub fn new(cells: Vec<Cell>, map: Arc<Map<Code>>) -> Self {
        let followers = (0..cells.len()).filter(|&at| cells[at].input.is_some()).collect();
        let limited = |cell: &Cell| cell.bits.is_some() && cell.limits.is_some() && cell.input.is_none();
        let limited_parts = (0..cells.len()).filter(|&at| limited(&cells[at])).collect();
        let mut device = Self { cells, map, followers, limited_parts, written: BTreeSet::new(), undo: Vec::new() };
        for at in 0..device.cells.len() {
            if let Cell { bits: Some(_), value: Some(value), .. } = device.cells[at] {
                device.set(at, value);
            }
        }
        device
    }

    fn get(&self, at: usize) -> Value {
        match (self.cells[at].bits, self.cells[at].value) {
            (Some(Bits { host, low, mask }), _) => self.of_word(at, (self.word(host) & mask) >> low),
            (None, Some(value)) => value,
            (None, None) if self.map.point(at).format == Format::Text => "".into(),
            (None, None) => Value::Number(0.0),
        }
    }

    fn word(&self, at: usize) -> u16 {
        self.map.point(at).encode(self.get(at))[0]
    }

    fn of_word(&self, at: usize, word: u16) -> Value {
        self.map.point(at).decode(&[word]).unwrap_or(Value::Exact { bits: word.into(), number: word.into() })
    }

    fn show_reading(&mut self, at: usize) {
        let Cell { input: Some(input), limits, .. } = &self.cells[at] else { return };
        let value = match limits {
            _ if self.map.point(at).format == Format::Bool => (input.reading >= 0.5).into(),
            Some(limits) => input.reading.clamp(limits.min(), limits.max()).into(),
            None => input.reading.into(),
        };
        self.set(at, value);
    }

    fn set(&mut self, at: usize, value: Value) {
        let Some(Bits { host, low, mask }) = self.cells[at].bits else { return self.cells[at].value = Some(value) };
        let part = self.map.point(at).encode(value)[0].min(mask >> low);
        self.cells[host].value = Some(self.of_word(host, self.word(host) & !mask | part << low));
    }
}

impl Device for Generic {
    fn read(&self, code: Code, _: u16) -> Option<Value> {
        if let Code::Own(at) = code { Some(self.get(at.into())) } else { None }
    }

    fn write(&mut self, code: Code, _: u16, mut value: Value, _: Source) -> Result<(), Refusal> {
        let Code::Own(at) = code else { return Err(Refusal::NotWritable) };
        let at = usize::from(at);
        let (holder, settable) = (self.cells[at].bits.map_or(at, |bits| bits.host), self.cells[at].settable);
        if settable != u16::MAX {
            value = self.of_word(at, self.map.point(at).encode(value)[0] & settable | self.word(at) & !settable);
        }
        self.cells[at].admit(value)?;
        self.undo.push((holder, self.cells[holder].value));
        self.set(at, value);
        Ok(())
    }

    /// A write to a whole register must leave its parts within their limits.
    fn check(&self) -> Result<(), Refusal> {
        let written = |bits: Bits| self.undo.last().is_some_and(|(at, _)| *at == bits.host);
        let mut parts = self.limited_parts.iter().filter(|&&at| self.cells[at].bits.is_some_and(written));
        parts.try_for_each(|&at| self.cells[at].admit(self.get(at)))
    }

    fn commit(&mut self) {
        self.written.extend(self.undo.drain(..).map(|(at, _)| at));
    }

    fn rollback(&mut self) {
        self.undo.drain(..).rev().for_each(|(at, value)| self.cells[at].value = value);
    }

    fn step(&mut self, tick: Tick, signals: &Signals) {
        for position in 0..self.followers.len() {
            let at = self.followers[position];
            self.cells[at].input.iter_mut().for_each(|input| _ = input.sample(0.0, tick, signals));
            self.show_reading(at);
        }
    }

    fn inputs(&mut self) -> Vec<Inlet<'_>> {
        let inputs = self.cells.iter_mut().enumerate().filter_map(|(at, cell)| Some((at, cell.input.as_deref_mut()?)));
        inputs.map(|(at, input)| Inlet { number: 0, name: &self.map.point(at).name, input }).collect()
    }

    /// A point is saved as its words with their coding, so that an edit of its type counts as one of its value.
    fn keep(&mut self, _: u16, memory: &mut Memory<'_>) {
        let positions: Vec<usize> = match memory.purpose {
            Purpose::Save => self.written.iter().copied().chain(self.undo.iter().map(|(at, _)| *at)).collect(),
            _ => (0..self.cells.len())
                .filter(|&at| self.map.point(at).writable() && self.cells[at].bits.is_none())
                .collect(),
        };
        for at in positions {
            let point = self.map.point(at);
            let coding = format!(
                "{} {:?}",
                point.format,
                point.own.as_ref().map(|own| [own.scale, own.offset]).unwrap_or_default()
            );
            let mut kept = (memory.purpose != Purpose::Recall).then(|| (coding.clone(), point.encode(self.get(at))));
            kept.keep(&format!("point.{}", point.name), memory);
            let recalled = kept.filter(|(saved, words)| {
                memory.purpose == Purpose::Recall && *saved == coding && words.len() == point.words()
            });
            if let Some(Ok(value)) = recalled.map(|(_, words)| point.decode(&words)) {
                self.cells[at].value = Some(value);
                self.written.insert(at);
            }
        }
    }

    fn resume(&mut self, _: Duration, _: Option<Duration>) -> Start {
        self.followers.clone().into_iter().for_each(|at| self.show_reading(at));
        Start::Hot
    }
}
