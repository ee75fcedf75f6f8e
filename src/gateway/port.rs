//! The plant as one listener shows it: which units it serves, and their counters.

use std::fmt::{self, Display};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::RwLock;

use super::diagnostics::{BusCounters, Diagnostics};
use super::unit::Unit;
use super::{SharedPlant, SimulatedPlant};
use crate::modbus::{BROADCAST, Framing, UnitId};

/// With TCP framing these ids mean the server itself, unless a unit has the id.
pub(super) const DEFAULT_UNIT_IDS: [u8; 2] = [0, 255];

/// A unit of the plant, and the id by which one listener's masters reach it.
#[derive(Clone, Copy, Debug)]
pub struct ServedUnit {
    pub id: UnitId,
    pub unit: UnitId,
}

impl Display for ServedUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { id, unit } = self;
        if id == unit {
            write!(f, "{unit}")
        } else {
            write!(f, "{unit} (as {id})")
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct PortRules {
    /// All of the plant's under their own ids, if not given.
    pub units: Option<Vec<ServedUnit>>,
    /// Whether id 0 is a broadcast. If not given, it is one with the serial framings.
    pub broadcast: Option<bool>,
    pub default_unit: Option<UnitId>,
    pub read_only: bool,
}

impl PortRules {
    pub(super) fn unit<'a>(
        &self,
        plant: &'a SimulatedPlant,
        id: u8,
        framing: Framing,
    ) -> Option<&'a Unit> {
        if framing.is_serial() && !UnitId::is_serial_id(id) {
            return None;
        }
        let Some(units) = &self.units else {
            return plant.unit(id);
        };
        let served = units.iter().find(|served| served.id.get() == id)?;
        plant.unit(served.unit.get())
    }

    /// The unit that gets a request with this id, which may stand for the default unit.
    pub(super) fn addressed_unit<'a>(
        &self,
        plant: &'a SimulatedPlant,
        id: u8,
        framing: Framing,
    ) -> Option<&'a Unit> {
        let unit = self.unit(plant, id, framing);
        if unit.is_some() || framing.is_serial() || !DEFAULT_UNIT_IDS.contains(&id) {
            return unit;
        }
        match self.default_unit {
            Some(default) => self.unit(plant, default.get(), framing),
            None => self.served(plant, framing).next(),
        }
    }

    /// The plant's id for the unit that gets a request with this id.
    pub fn unit_id(&self, plant: &SimulatedPlant, id: u8, framing: Framing) -> Option<UnitId> {
        Some(self.addressed_unit(plant, id, framing)?.id)
    }

    pub(super) fn is_broadcast(&self, id: u8, framing: Framing) -> bool {
        id == BROADCAST && self.broadcast.unwrap_or(framing.is_serial())
    }

    /// By ascending id.
    pub(super) fn served<'a>(
        &self,
        plant: &'a SimulatedPlant,
        framing: Framing,
    ) -> impl Iterator<Item = &'a Unit> {
        (1..=u8::MAX).filter_map(move |id| self.unit(plant, id, framing))
    }
}

pub struct Port {
    pub(super) plant: SharedPlant,
    /// A reload replaces them.
    pub(super) rules: RwLock<PortRules>,
    /// By unit id.
    diagnostics: [Diagnostics; 256],
    pub(super) bus: BusCounters,
}

impl Port {
    pub fn new(plant: SharedPlant, rules: PortRules) -> Self {
        let diagnostics = std::array::from_fn(|_| Diagnostics::default());
        Self {
            plant,
            rules: rules.into(),
            diagnostics,
            bus: BusCounters::default(),
        }
    }

    pub fn set_rules(&self, rules: PortRules) {
        *self.rules.write() = rules;
    }

    /// The plant as it is now. A reload does not wait for its holder.
    pub fn current_plant(&self) -> Arc<SimulatedPlant> {
        self.plant.read().clone()
    }

    /// The ids that masters can use, in ascending order.
    pub fn served_ids(&self, framing: Framing) -> Vec<u8> {
        let plant = self.plant.read();
        let rules = self.rules.read();
        let is_served = |id: &u8| rules.unit(&plant, *id, framing).is_some();
        (1..=u8::MAX).filter(is_served).collect()
    }

    pub fn now(&self) -> Duration {
        self.plant.read().now()
    }

    /// Whether a request in a serial framing is for one of our units.
    pub fn serves(&self, id: u8) -> bool {
        let plant = self.plant.read();
        self.rules.read().unit(&plant, id, Framing::Rtu).is_some()
    }

    /// The unit's own wait before a reply in a serial framing.
    pub fn reply_delay(&self, id: u8) -> Duration {
        let plant = self.plant.read();
        let unit = self.rules.read().unit(&plant, id, Framing::Rtu);
        let station = unit.and_then(|unit| plant.station(unit));
        station.map_or(Duration::ZERO, |station| station.features.port_delay)
    }

    /// Counts a whole frame that was not for us.
    pub fn count_bus_message(&self) {
        self.bus.messages.increment();
    }

    /// Counts noise, a cut-off frame or a wrong CRC.
    pub fn count_bus_error(&self) {
        self.bus.errors.increment();
    }

    pub(super) fn diagnostics(&self, unit: &Unit) -> &Diagnostics {
        &self.diagnostics[usize::from(unit.id.get())]
    }
}
