//! A device as its link sees it: words at channel and parameter addresses.

use std::fmt::{self, Display};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};

use super::{Diagnostic, Failure, StationAddress};
use crate::device::{Built, Code, Device, LoopInfo, Refusal, Source};
use crate::map::{Address, Channel, Group, LinkAddress, Map, Origin, Point, Slot, Value, WordOrder, Words};
use crate::modbus::Hex;
use crate::sim::{Memory, Part, Purpose, Record, Signal, Signals, Tick, record};

/// A channel and a parameter, each from 1 to 256.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub channel: u16,
    pub number: u16,
}

impl Parameter {
    /// Blocks give both one less than they are.
    pub fn from_word(word: u16) -> Self {
        Self { channel: (word >> 8) + 1, number: (word & 0xFF) + 1 }
    }

    pub fn word(self) -> u16 {
        (self.channel - 1) << 8 | (self.number - 1)
    }
}

impl Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.channel, self.number)
    }
}

/// A value of a station that is a signal to others.
pub enum Probe {
    Point(Box<Point<Code>>, u16),
    Output(usize),
    /// Parameter 1 of a channel, as the link's other stations hear it.
    Global(u16),
}

pub struct Station {
    /// What saved state knows it by.
    pub name: String,
    pub address: StationAddress,
    pub map: Arc<Map<Code>>,
    pub loops: Vec<LoopInfo>,
    pub exports: Vec<(Probe, Signal)>,
    /// What its link reports instead of reaching it.
    pub fault: Mutex<Option<Diagnostic>>,
    inside: Mutex<Inside>,
}

struct Inside {
    device: Box<dyn Device>,
    /// The reads since anything else had the device. Masters poll the same ranges far more often than it scans.
    reads: Vec<(Address, usize, Vec<u16>)>,
}

const MOST_READS: usize = 16;

impl Station {
    pub fn new(name: String, address: StationAddress, map: Arc<Map<Code>>, built: Built) -> Self {
        Self {
            name,
            address,
            map,
            loops: built.loops,
            exports: Vec::new(),
            fault: Mutex::default(),
            inside: Mutex::new(Inside { device: built.device, reads: Vec::new() }),
        }
    }

    pub fn hold(&self) -> Held<'_> {
        let mut inside = self.inside.lock();
        inside.reads.clear();
        Held { station: self, device: MutexGuard::map(inside, |inside| &mut *inside.device), open: false }
    }

    /// A master's read. The error is its first address that is outside the map.
    pub fn read(&self, first: Address, count: usize, order: WordOrder) -> Result<Vec<u16>, Address> {
        let Inside { device, reads } = &mut *self.inside.lock();
        if device.heard() {
            reads.clear();
        }
        if let Some((.., words)) = reads.iter().find(|read| (read.0, read.1) == (first, count)) {
            return Ok(words.clone());
        }
        self.map.outside(first, count).map_or(Ok(()), Err)?;
        let (words, latched) = self.render(&mut **device, first, count, order);
        if latched {
            reads.clear();
        } else if reads.len() < MOST_READS {
            reads.push((first, count, words.clone()));
        }
        Ok(words)
    }

    /// The words, and whether reading them has changed the device.
    fn render(&self, device: &mut dyn Device, first: Address, count: usize, order: WordOrder) -> (Vec<u16>, bool) {
        let latches = self.map.latches(first, count);
        if latches {
            device.latch();
        }
        (self.map.read(first, count, order, |code, index| device.read(code, index)), latches)
    }

    pub fn port_delay(&self) -> Duration {
        self.inside.lock().device.port_delay()
    }

    /// Each with its loop's number, or 0.
    pub fn parts(&self) -> impl Iterator<Item = (u16, Part)> {
        let loops = self.loops.iter().map(|info| (info.number, Some(info.tag.clone())));
        [(0, None)].into_iter().chain(loops).map(|(number, tag)| (number, Part { device: self.name.clone(), tag }))
    }

    /// `LOOP.CODE`, or the code of the station's own point.
    pub fn name_of(&self, slot: Slot<'_, Code>) -> String {
        match self.loops.iter().find(|info| info.number == slot.index && slot.point.group != Group::Device) {
            Some(info) => format!("{}.{}", info.tag, slot.point.name),
            None => slot.name(),
        }
    }

    pub fn slot(&self, parameter: Parameter) -> Result<Slot<'_, Code>, Failure> {
        let Parameter { channel, number } = parameter;
        let owner = self.loops.iter().find_map(|info| match info.phase {
            _ if info.channels.contains(&channel) => {
                Some((Channel::Loop(channel - info.channels.start()), info.number))
            }
            Some(first) if (first..first + 3).contains(&channel) => {
                Some((Channel::Phase(channel - first), info.number))
            }
            _ => info.globals.contains(&channel).then_some((Channel::Global, channel)),
        });
        // The tables of steps and timers run through every channel, whoever has its first parameters.
        let found = owner
            .into_iter()
            .chain([(Channel::Fixed(channel), 0)])
            .find_map(|(channel, index)| self.map.on_link(channel, number, index));
        found.ok_or_else(|| Diagnostic::DataNotAvailable.because(format!("there is no parameter {parameter}")))
    }

    /// Where loop `index` has a link address.
    pub fn parameter(&self, link: LinkAddress, index: u16) -> Option<Parameter> {
        let info = || self.loops.iter().find(|info| info.number == index);
        let channel = match link.channel {
            Channel::Fixed(channel) => channel,
            Channel::Loop(offset) => info()?.channels.start() + offset,
            Channel::Phase(offset) => info()?.phase? + offset,
            Channel::Global => index,
        };
        Some(Parameter { channel, number: link.parameter })
    }
}

/// A locked station. Writes that are not committed are undone when it is let go.
pub struct Held<'a> {
    pub station: &'a Station,
    pub device: MappedMutexGuard<'a, dyn Device>,
    open: bool,
}

impl Held<'_> {
    pub fn value(&self, slot: Slot<'_, Code>) -> Option<Value> {
        self.station.map.value(slot, &|code, index| self.device.read(code, index))
    }

    pub fn words(&self, slot: Slot<'_, Code>) -> Words {
        self.station.map.words(slot, &|code, index| self.device.read(code, index))
    }

    /// The read that goes with a write, of addresses that are inside the map.
    pub fn read(&mut self, first: Address, count: usize, order: WordOrder) -> Vec<u16> {
        self.station.render(&mut *self.device, first, count, order).0
    }

    pub fn is_on(&self, code: Code, index: u16) -> bool {
        self.device.read(code, index).is_some_and(Value::on)
    }

    pub fn probe(&self, probe: &Probe) -> Option<f64> {
        match probe {
            Probe::Point(point, index) => self.value(Slot { point, index: *index, word: 0 }).map(Value::number),
            // No word is negative, so this tells a receiver that its source is silent.
            Probe::Global(_) if *self.station.fault.lock() == Some(Diagnostic::StationOffline) => Some(-1.0),
            Probe::Global(channel) => {
                let slot = self.station.slot(Parameter { channel: *channel, number: 1 }).ok()?;
                Some(self.words(slot)[slot.word].into())
            }
            Probe::Output(output) => self.device.tap(*output),
        }
    }

    pub fn write(&mut self, code: Code, index: u16, value: Value, source: Source) -> Result<(), Refusal> {
        self.open = true;
        self.device.write(code, index, value, source)
    }

    pub fn write_point(&mut self, slot: Slot<'_, Code>, value: Value, source: Source) -> Result<(), Failure> {
        let written = match slot.point.origin {
            Origin::Code(code) if slot.point.writable() && self.value(slot).is_some() => {
                self.write(code, slot.index, value, source)
            }
            _ => Err(Refusal::NotWritable),
        };
        written.map_err(|refusal| Failure::from(refusal).about(&slot.name()))
    }

    pub fn write_words(&mut self, slot: Slot<'_, Code>, words: &[u16], source: Source) -> Result<(), Failure> {
        let value = slot.point.decode(words).map_err(|why| Diagnostic::OutOfRange.because(why).about(&slot.name()))?;
        self.write_point(slot, value, source)
    }

    pub fn transfer(&mut self, block: &[u16]) {
        self.open = true;
        let station = self.station.address;
        tracing::debug!(%station, words = %Hex(block), "block transfer");
        // The Modbus write succeeds, so nothing else would give the reason.
        if let Err(refusal) = self.device.transfer(block) {
            tracing::warn!(%station, "refused block transfer {}: {refusal}", Hex(block));
        }
    }

    pub fn keep(&mut self, number: u16, memory: &mut Memory<'_>) {
        self.device.keep(number, memory);
        let inlets = self.device.inputs().into_iter().filter(|inlet| inlet.number == number);
        memory.within("input", |memory| inlets.for_each(|inlet| inlet.input.keep(inlet.name, memory)));
    }

    pub fn records(&mut self, purpose: Purpose) -> Vec<Record> {
        self.station.parts().map(|(number, part)| record(part, purpose, |memory| self.keep(number, memory))).collect()
    }

    /// What the open writes have changed.
    pub fn changed_records(&mut self) -> Vec<Record> {
        let touched: Vec<_> =
            self.station.parts().filter(|(number, _)| self.open && self.device.touched(*number)).collect();
        touched
            .into_iter()
            .map(|(number, part)| record(part, Purpose::Save, |memory| self.keep(number, memory)))
            .collect()
    }

    pub fn commit(&mut self, signals: &Signals) {
        if std::mem::take(&mut self.open) {
            self.device.commit();
            self.publish(signals);
        }
    }

    pub fn rollback(&mut self) {
        if std::mem::take(&mut self.open) {
            self.device.rollback();
        }
    }

    pub fn step(&mut self, tick: Tick, signals: &Signals) {
        self.device.step(tick, signals);
        self.publish(signals);
    }

    pub fn publish(&self, signals: &Signals) {
        for (probe, signal) in &self.station.exports {
            signals.set(*signal, self.probe(probe).unwrap_or(0.0));
        }
    }
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.rollback();
    }
}
