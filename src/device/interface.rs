//! What the link and the gateway need of a device, whatever its model.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use super::{Code, Event, EventDetail, Events, Lockout, LoopInfo, Source, Var, WriteError};
use crate::map::{LoopKinds, Map, Value};
use crate::sim::{Archive, Input, Review, Signals, StartType, Tick};

/// A station on a link. An `index` is a loop number, or 1 for a point of the station itself.
///
/// Writes take effect at once and stay open until [`Device::commit`] or [`Device::rollback`]. A
/// refused one must be rolled back.
pub trait Device: Send {
    /// Nothing for a point whose loop or block is not there.
    fn read(&self, code: Code, index: u16) -> Option<Value>;

    /// Whether a point that [`Device::read`] gives, and that its map calls writable, takes writes
    /// in this device. That depends only on the configuration, and never on the present state.
    fn is_writable(&self, _code: Code, _index: u16) -> bool {
        true
    }

    /// The values in engineering units that [`Code::Percent`] shows as 0% and as 100%.
    fn percent_ends(&self, _var: Var, _index: u16) -> Option<[f64; 2]> {
        None
    }

    /// The alarms and status events of loop `number`, if it can have any. It is asked after every
    /// scan, so it must be cheap.
    fn events(&self, _number: u16) -> Option<Events> {
        None
    }

    /// The priority of one of those events, and for an alarm, what it compares at present.
    fn event_detail(&self, _number: u16, _event: Event) -> Option<EventDetail> {
        None
    }

    fn write(
        &mut self,
        code: Code,
        index: u16,
        value: Value,
        source: Source,
    ) -> Result<(), WriteError>;

    /// A block transfer write, for a device with a [`Window`](super::Window). The device keeps
    /// whatever it makes of a bad block, and the error is only for the log.
    fn transfer(&mut self, _block: &[u16]) -> Result<(), WriteError> {
        Err(WriteError::NotWritable)
    }

    /// Judges the open writes together, such as both ends of a range.
    fn check(&self) -> Result<(), WriteError> {
        Ok(())
    }

    /// Lets the device act on the open writes once they have all come and passed [`Device::check`].
    /// What it changes is committed or rolled back with them.
    fn react_to_writes(&mut self, _signals: &Signals) -> Result<(), WriteError> {
        Ok(())
    }

    fn commit(&mut self);

    fn rollback(&mut self);

    /// One scan.
    fn step(&mut self, tick: Tick, signals: &Signals);

    /// Takes effect at once, and is never rolled back. Gives whether a point may have changed.
    fn notify(&mut self, _notice: Notice) -> bool {
        false
    }

    /// What acts on the device from outside.
    fn inputs(&mut self) -> Vec<NamedInput<'_>>;

    /// Saves or restores loop `number`, or with 0, the device itself. The caller does the same for
    /// the inputs.
    fn persist(&mut self, number: u16, archive: &mut Archive<'_>);

    /// Saves or restores what a restart begins anew but a snapshot must keep, such as the time of
    /// a watchdog. It is restored after [`Device::resume`].
    fn persist_transient(&mut self, _archive: &mut Archive<'_>) {}

    /// Makes the restored values of `number` give way where an edited plant would not take them.
    /// All the loops have been restored by now, and [`Device::resume`] follows.
    fn review(&mut self, _number: u16, _review: &mut Review<'_>) {}

    /// Whether the open writes may have changed what [`Device::persist`] saves of `number`.
    fn touched(&self, _number: u16) -> bool {
        true
    }

    /// The numbers of all the native codes whose values the open writes have changed, if the device
    /// can tell. Only their signals are then published, which spares a large device the others.
    fn written_native_codes(&self) -> Option<Vec<u32>> {
        None
    }

    /// Saves only the fields of the device itself that the open writes have changed, and gives
    /// true. This is for a device whose state is too large to save with each write.
    fn save_open_writes(&self, _archive: &mut Archive<'_>) -> bool {
        false
    }

    /// Continues at `now` from the restored state. After a loss of power, `off` is how long the
    /// power was off.
    fn resume(&mut self, now: Duration, off: Option<Duration>) -> StartType;
}

/// What happens to a device besides writes and scans. A model ignores what means nothing to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// A master has addressed the station, which feeds a watchdog.
    Addressed,
    /// A master is about to read a point that the map marks with `latch`, such as the time stamp
    /// of a trend (UM353-1, 7.3.12).
    LatchingRead,
    /// An injected error starts, or without a code, ends. No write can clear it meanwhile.
    InjectedError(Option<u16>),
}

/// An input of loop `number`, or with 0, of the device itself.
pub struct NamedInput<'a> {
    pub number: u16,
    pub name: &'a str,
    pub input: &'a mut Input,
}

/// Finds the outputs that signal names such as `TC1.PID.O1` stand for.
pub trait BlockOutputs: Send + Sync {
    /// The code by which [`Device::read`] gives that output of a block of loop `number`.
    fn find(&self, number: u16, block: &str, output: &str) -> Option<Code>;

    /// All the outputs of loop `number`, each as `BLOCK.OUTPUT`.
    fn names(&self, number: u16) -> Vec<String>;
}

/// What never changes about a device, and so can be asked without its lock.
#[derive(Default)]
pub struct Features {
    /// How long the station waits before it answers on a serial line.
    pub port_delay: Duration,
    /// The codes that [`Notice::InjectedError`] takes. Nothing without an error register.
    pub error_codes: Option<RangeInclusive<u16>>,
    pub block_outputs: Option<Box<dyn BlockOutputs>>,
    /// Whether other devices hear of a write only after the device's next scan. Otherwise they
    /// hear of it at once.
    pub signals_wait_for_scan: bool,
    /// For points. Global data on the link is never locked out.
    pub parameter_lockout: Lockout,
    /// For uploads, which are reads, and downloads.
    pub configuration_lockout: Lockout,
    pub has_ethernet_blocks: bool,
}

pub struct BuiltDevice {
    pub device: Box<dyn Device>,
    pub loops: Vec<LoopInfo>,
    pub features: Features,
    /// For a model that has no built-in map.
    pub own_map: Option<Arc<Map<Code>>>,
}

impl BuiltDevice {
    pub fn new(device: impl Device + 'static, loops: Vec<LoopInfo>) -> Self {
        Self {
            device: Box::new(device),
            loops,
            features: Features::default(),
            own_map: None,
        }
    }

    pub fn kinds(&self) -> LoopKinds {
        let displayed = self.loops.iter().filter(|info| info.has_display());
        let mut kinds = LoopKinds::new(displayed.map(|info| (info.number, info.group)));
        kinds.has_ethernet = self.features.has_ethernet_blocks;
        kinds
    }
}
