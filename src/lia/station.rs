//! A device as its link sees it: words at Modbus addresses, and at channels and parameters.

use std::collections::HashMap;
use std::iter;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::{CommandError, Diagnostic, Parameter, StationAddress};
use crate::device::{BuiltDevice, Code, Device, Features, LoopInfo, Notice};
use crate::map::{
    Address, Channel, Group, LinkAddress, Map, Point, Slot, Value, ValueSource, WordOrder,
};
use crate::sim::{RecordKey, Signal};

const MAX_CACHED_READS: usize = 16;

/// How many channels a loop's phase communication (PCOM) block takes.
const PHASE_CHANNELS: u16 = 3;

/// A value of a station that other devices follow as a signal.
pub enum Probe {
    /// The value of a code, with its index. A function block's output is one too.
    Code(Code, u16),
    /// A point of the map that has no code, such as a status word, with its index.
    Point(Box<Point<Code>>, u16),
    /// Parameter 1 of a channel, as the link's other stations hear it.
    Global(u16),
    /// What another station asks for over a network. It is NaN while this one is offline.
    Asked(Question),
}

pub enum Question {
    /// The value of a code, with its index.
    Value(Code, u16),
    /// Two registers that hold a float.
    Float(Address, WordOrder),
    Word(Address),
    /// A number of coils, packed into a word from bit 0.
    Coils(Address, u8),
}

pub struct Station {
    /// The name under which its state is saved.
    pub name: String,
    pub address: StationAddress,
    pub map: Arc<Map<Code>>,
    pub loops: Vec<LoopInfo>,
    pub features: Features,
    /// The values that it publishes for other devices.
    pub exports: Vec<(Probe, Signal)>,
    /// Made at the first write that needs it.
    export_index: OnceLock<ExportIndex>,
    /// While a fault is injected, blocks get this diagnostic instead of reaching the station.
    pub fault: Mutex<Option<Diagnostic>>,
    pub(super) state: Mutex<StationState>,
}

/// Finds the exports that depend on a point, for a device that can [say what a write has
/// changed](Device::written_native_codes).
#[derive(Default)]
pub(super) struct ExportIndex {
    pub by_native_code: HashMap<u32, Vec<Signal>>,
    /// The positions of all other exports, which any write may change.
    pub others: Vec<usize>,
}

/// What the station's lock protects.
pub(super) struct StationState {
    pub device: Box<dyn Device>,
    /// Masters poll the same ranges far more often than the device scans. Whatever may change the
    /// device must clear this.
    pub read_cache: Vec<CachedRead>,
}

pub(super) struct CachedRead {
    first: Address,
    count: usize,
    words: Vec<u16>,
}

/// The words that a read has got from the device itself.
pub(super) struct DeviceRead {
    pub words: Vec<u16>,
    /// The first address that is outside the map. The words then mean nothing.
    pub outside: Option<Address>,
    /// Whether the range holds a latching point, so that reading it has changed the device.
    pub latched: bool,
}

impl Station {
    pub fn new(
        name: String,
        address: StationAddress,
        map: Arc<Map<Code>>,
        built: BuiltDevice,
    ) -> Self {
        Self {
            name,
            address,
            map,
            loops: built.loops,
            features: built.features,
            exports: Vec::new(),
            export_index: OnceLock::new(),
            fault: Mutex::default(),
            state: Mutex::new(StationState {
                device: built.device,
                read_cache: Vec::new(),
            }),
        }
    }

    /// Answers a master's read. The error is the first address that is outside the map.
    pub fn read(
        &self,
        first: Address,
        count: usize,
        order: WordOrder,
    ) -> Result<Vec<u16>, Address> {
        let StationState { device, read_cache } = &mut *self.state.lock();
        let device_changed = device.notify(Notice::Addressed);
        if device_changed {
            read_cache.clear();
        }
        for cached in read_cache.iter() {
            if cached.first == first && cached.count == count {
                return Ok(cached.words.clone());
            }
        }

        let DeviceRead {
            words,
            outside,
            latched,
        } = self.read_device(&mut **device, first, count, order);
        if let Some(address) = outside {
            return Err(address);
        }
        if latched {
            read_cache.clear();
        } else if read_cache.len() < MAX_CACHED_READS {
            read_cache.push(CachedRead {
                first,
                count,
                words: words.clone(),
            });
        }
        Ok(words)
    }

    /// Lets `look` read the device under the station's lock. Unlike [`Station::lock`] it keeps the
    /// read cache, and unlike a master's read it feeds no watchdog and latches no trend.
    pub fn peek<T>(&self, look: impl FnOnce(&dyn Device) -> T) -> T {
        look(&*self.state.lock().device)
    }

    /// Peeks at one point. Returns `None` if the device lacks it.
    pub fn value(&self, slot: Slot<'_, Code>) -> Option<Value> {
        self.peek(|device| {
            self.map
                .value(slot, &|code, index| device.read(code, index))
        })
    }

    /// Reads without the cache.
    pub(super) fn read_device(
        &self,
        device: &mut dyn Device,
        first: Address,
        count: usize,
        order: WordOrder,
    ) -> DeviceRead {
        // A read that is refused must not change the device.
        let latched =
            self.map.latches(first, count) && self.map.first_outside(first, count).is_none();
        if latched {
            device.notify(Notice::LatchingRead);
        }
        let read_point = |code, index| device.read(code, index);
        let (words, outside) = self.map.read_and_check(first, count, order, read_point);
        DeviceRead {
            words,
            outside,
            latched,
        }
    }

    /// The keys of the station's saved records, each with the number that [`Device::persist`] knows
    /// it by: 0 for the device itself, and then the number of each loop.
    pub fn record_keys(&self) -> impl Iterator<Item = (u16, RecordKey)> {
        let device = (0, self.record_key(None));
        let loops = self.loops.iter();
        let loops = loops.map(|info| (info.number, self.record_key(Some(info.tag.clone()))));
        iter::once(device).chain(loops)
    }

    pub(super) fn record_key(&self, tag: Option<String>) -> RecordKey {
        RecordKey {
            device: self.name.clone(),
            tag,
        }
    }

    pub(super) fn export_index(&self) -> &ExportIndex {
        self.export_index.get_or_init(|| {
            let mut index = ExportIndex::default();
            for (position, (probe, signal)) in self.exports.iter().enumerate() {
                match *probe {
                    Probe::Code(Code::Native(number), _) => index
                        .by_native_code
                        .entry(number)
                        .or_default()
                        .push(*signal),
                    _ => index.others.push(position),
                }
            }
            index
        })
    }

    fn loop_info(&self, number: u16) -> Option<&LoopInfo> {
        self.loops.iter().find(|info| info.number == number)
    }

    pub fn loop_tags(&self) -> impl Iterator<Item = &str> {
        self.loops.iter().map(|info| info.tag.as_str())
    }

    /// Names a loop's point as `LOOP.CODE`, and any other by its code alone.
    pub fn name_of(&self, slot: Slot<'_, Code>) -> String {
        if slot.point.group != Group::Device
            && let Some(info) = self.loop_info(slot.index)
        {
            format!("{}.{}", info.tag, slot.point.name)
        } else {
            slot.name()
        }
    }

    /// Names the point of a loop that shows `code`. A user's map may have none.
    pub fn name_of_code(&self, code: Code, loop_number: u16) -> Option<String> {
        let source = ValueSource::Code(code);
        let mut slots = self.map.slots(Some(loop_number));
        let slot = slots.find(|slot| slot.point.source == source)?;
        Some(self.name_of(slot))
    }

    /// Finds the point at a channel and parameter.
    pub fn slot(&self, parameter: Parameter) -> Result<Slot<'_, Code>, CommandError> {
        let Parameter { channel, number } = parameter;
        if let Some((relative_channel, index)) = self.channel_within_loop(channel)
            && let Some(slot) = self.map.slot_on_link(relative_channel, number, index)
        {
            return Ok(slot);
        }
        // The tables of steps and timers run through every channel, even one whose first
        // parameters belong to a loop.
        let fixed = self.map.slot_on_link(Channel::Fixed(channel), number, 0);
        fixed.ok_or_else(|| {
            Diagnostic::DataNotAvailable.because(format!("there is no parameter {parameter}"))
        })
    }

    /// If a loop uses `channel`, gives it as the map does, with the index of the points on it.
    fn channel_within_loop(&self, channel: u16) -> Option<(Channel, u16)> {
        for info in &self.loops {
            if info.channels.contains(&channel) {
                return Some((Channel::Loop(channel - info.channels.start()), info.number));
            }
            if let Some(first) = info.phase
                && (first..first + PHASE_CHANNELS).contains(&channel)
            {
                return Some((Channel::Phase(channel - first), info.number));
            }
            if info.globals.contains(&channel) {
                return Some((Channel::Global, channel));
            }
        }
        None
    }

    /// Finds the channel and parameter that a link address of the map has for loop `index`. This is
    /// the inverse of [`Station::slot`].
    pub fn parameter(&self, link: LinkAddress, index: u16) -> Option<Parameter> {
        let channel = match link.channel {
            Channel::Fixed(channel) => channel,
            Channel::Loop(offset) => self.loop_info(index)?.channels.start() + offset,
            Channel::Phase(offset) => self.loop_info(index)?.phase? + offset,
            Channel::Global => index,
        };
        Some(Parameter {
            channel,
            number: link.parameter,
        })
    }
}
