//! Values that one device publishes and another follows. They pass through a shared table, so no
//! device ever waits for another's lock.

use core::net::Ipv4Addr;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use parking_lot::Mutex;

use super::{Failures, ProgramId};
use crate::modbus::{InvalidUnitId, UnitId};
use crate::setting::{Place, SettingResult};

/// The global channels that the PLC can write. Channels 1 to 6 are the link's status words.
const GLOBAL_CHANNELS: RangeInclusive<u16> = 7..=256;

/// Identifies one value in [`Signals`].
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    index: usize,
}

/// What an expression takes a signal for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SignalType {
    Bit,
    Integer,
    Real,
}

/// The present value of every signal of a plant.
#[derive(Debug)]
pub struct Signals {
    /// Each holds the bits of an `f64`, since there is no atomic float.
    slots: Vec<AtomicU64>,
    /// The simulated time. No station is ahead of it.
    now: Mutex<Duration>,
    types: Vec<SignalType>,
    pub failures: Failures,
}

impl Signals {
    pub fn get(&self, signal: Signal) -> f64 {
        f64::from_bits(self.slots[signal.index].load(Ordering::Relaxed))
    }

    pub fn set(&self, signal: Signal, value: f64) {
        self.slots[signal.index].store(value.to_bits(), Ordering::Relaxed);
    }

    pub fn type_of(&self, signal: Signal) -> SignalType {
        self.types[signal.index]
    }

    /// A signal is real until its source says otherwise.
    pub fn set_type(&mut self, signal: Signal, signal_type: SignalType) {
        self.types[signal.index] = signal_type;
    }

    pub fn now(&self) -> Duration {
        *self.now.lock()
    }

    pub fn set_now(&self, now: Duration) {
        *self.now.lock() = now;
    }

    /// Returns the bits of every value, so that two snapshots can be compared exactly.
    pub fn snapshot(&self) -> Vec<u64> {
        self.slots
            .iter()
            .map(|slot| slot.load(Ordering::Relaxed))
            .collect()
    }

    /// Puts back what [`Signals::snapshot`] gave for a plant with the same wiring.
    pub fn restore(&self, bits: &[u64]) {
        for (slot, &value) in self.slots.iter().zip(bits) {
            slot.store(value, Ordering::Relaxed);
        }
    }
}

/// A signal name without its `UNIT/`.
#[derive(Clone, Debug, PartialEq)]
pub enum SignalName {
    /// `global.N`, a global channel of a link.
    Global(u16),
    /// `LOOP.CODE`, `LOOP.BLOCK.OUTPUT`, or the code of a station's own point.
    Point(String),
    /// The word on a channel of a station of the consumer's link, or with station 0, of its module.
    Link { station: u8, channel: u16 },
    /// What the clock of a station of the consumer's link showed at time zero. The signal is NaN
    /// while that station is offline.
    Clock { station: u8 },
    /// What a station reads over Ethernet. The signal is NaN while the peer is offline.
    Peer(PeerRequest),
}

/// A Modbus read of one device of the plant by another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PeerRequest {
    pub ip_address: Ipv4Addr,
    /// The first register or coil, as the manuals number them: 30961, or 296.
    pub number: u16,
    pub data: PeerData,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PeerData {
    Float,
    Word,
    /// This many coils, as a word with the first in bit 0.
    Coils(u8),
    /// One part of the range that goes with a float, by its position among the parts.
    ScalePart(usize),
}

#[derive(Debug, thiserror::Error)]
pub enum SignalNameError {
    #[error(transparent)]
    Unit(#[from] InvalidUnitId),
    #[error("expected global.7 to global.256, found {0:?}")]
    GlobalChannel(String),
}

/// Splits the `UNIT/` off a name, if it has one.
pub fn split_name(text: &str) -> Result<(Option<UnitId>, SignalName), SignalNameError> {
    let (unit, name) = split_unit(text)?;
    let lowercase = name.to_ascii_lowercase();
    let Some(digits) = lowercase.strip_prefix("global.") else {
        return Ok((unit, SignalName::Point(name.into())));
    };
    match digits.parse() {
        Ok(channel) if GLOBAL_CHANNELS.contains(&channel) => {
            Ok((unit, SignalName::Global(channel)))
        }
        _ => Err(SignalNameError::GlobalChannel(text.into())),
    }
}

fn split_unit(text: &str) -> Result<(Option<UnitId>, &str), InvalidUnitId> {
    // The names of the A/M and E/I blocks hold a slash too, so only a number before it is a unit.
    if let Some((prefix, name)) = text.split_once('/')
        && let Ok(number) = prefix.parse::<i64>()
    {
        return Ok((Some(UnitId::try_from(number)?), name));
    }
    Ok((None, text))
}

/// An input's request for a signal. Its source is looked up later, once every device exists.
#[derive(Debug)]
pub struct Subscription {
    pub signal: Signal,
    /// The unit that follows the signal.
    pub consumer: UnitId,
    /// The unit that the signal comes from, if its name gives one.
    pub unit: Option<UnitId>,
    pub name: SignalName,
    /// Where the plant file names the signal.
    pub place: Place,
    /// The line of the expression or script at `place` that names it.
    pub line_of_text: Option<usize>,
    /// What to warn of if its source turns out to be a bit.
    pub warning_for_a_bit: Option<&'static str>,
}

/// Collects the subscriptions while a plant is built, and gives each its own signal.
#[derive(Debug, Default)]
pub struct Wiring {
    subscriptions: Vec<Subscription>,
    program_count: usize,
}

impl Wiring {
    /// Subscribes to a signal by the name that the plant file gives.
    pub fn subscribe(
        &mut self,
        text: &str,
        consumer: UnitId,
        place: Place,
    ) -> SettingResult<&mut Subscription> {
        let (unit, name) = split_name(text).map_err(|error| place.invalid(error))?;
        Ok(self.add(name, unit, consumer, place))
    }

    pub fn add(
        &mut self,
        name: SignalName,
        unit: Option<UnitId>,
        consumer: UnitId,
        place: Place,
    ) -> &mut Subscription {
        let index = self.subscriptions.len();
        self.subscriptions.push(Subscription {
            signal: Signal { index },
            consumer,
            unit,
            name,
            place,
            line_of_text: None,
            warning_for_a_bit: None,
        });
        &mut self.subscriptions[index]
    }

    /// Numbers an expression or a script of `unit`.
    pub fn add_program(&mut self, unit: UnitId) -> ProgramId {
        self.program_count += 1;
        ProgramId {
            unit,
            number: self.program_count,
        }
    }

    pub fn has_programs(&self) -> bool {
        self.program_count > 0
    }

    /// Makes the table of signals, all 0, and hands over the subscriptions to be connected.
    pub fn finish(self) -> (Signals, Vec<Subscription>) {
        let signals = Signals {
            slots: self
                .subscriptions
                .iter()
                .map(|_| AtomicU64::new(0))
                .collect(),
            now: Mutex::default(),
            types: vec![SignalType::Real; self.subscriptions.len()],
            failures: Failures::default(),
        };
        (signals, self.subscriptions)
    }
}
