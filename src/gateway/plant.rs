//! Everything that is simulated, and the unit ids that it answers to.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use parking_lot::{Mutex, RwLock};

use super::faults::FaultList;
use super::history::History;
use super::unit::{Target, Unit};
use crate::lia::{Link, Log, Session, Station};
use crate::modbus::UnitId;
use crate::setting::SettingError;
use crate::sim::{Signals, StateStore};

pub struct SimulatedPlant {
    /// In the order of the plant file, which is the order of the scan.
    pub(super) units: Vec<Unit>,
    pub(super) links: Vec<Link>,
    pub(super) signals: Signals,
    pub log: Arc<Log>,
    /// Positions in `units`, by unit id.
    positions: [Option<u8>; 256],
    /// The positions of the units that have each tag, on a loop or as their own.
    pub(super) units_by_tag: HashMap<String, Vec<usize>>,
    /// By their names without the unit. Made when first needed, since most runs never name an
    /// input.
    pub(super) inputs_by_name: OnceLock<HashMap<String, Vec<InputPosition>>>,
    pub(super) faults: Mutex<FaultList>,
    pub store: Option<Arc<dyn StateStore>>,
    /// Whether it has any expression or script.
    pub has_programs: bool,
    /// What has turned out to be doubtful while its signals were connected.
    pub warnings: Vec<SettingError>,
    /// Only a plant that serves HTTP keeps one, since nothing else could show it.
    pub(super) history: Option<History>,
}

#[derive(Clone, Copy)]
pub(super) struct InputPosition {
    /// In the plant's units.
    pub unit: usize,
    /// In the device's inputs.
    pub input: usize,
}

/// The plant that is being served. A request holds it for reading, so that none is lost to a
/// reload.
pub type SharedPlant = Arc<RwLock<Arc<SimulatedPlant>>>;

#[derive(Debug, thiserror::Error)]
#[error("expected a unit of this plant, found {0}")]
pub struct UnknownUnit(UnitId);

impl SimulatedPlant {
    pub(super) fn new(units: Vec<Unit>, links: Vec<Link>, signals: Signals) -> Self {
        let mut positions = [None; 256];
        for (unit, position) in units.iter().zip(0..) {
            positions[usize::from(unit.id.get())] = Some(position);
        }
        let mut plant = Self {
            units,
            links,
            signals,
            log: Arc::default(),
            positions,
            units_by_tag: HashMap::new(),
            inputs_by_name: OnceLock::new(),
            faults: Mutex::default(),
            store: None,
            has_programs: false,
            warnings: Vec::new(),
            history: None,
        };
        plant.units_by_tag = plant.index_tags();
        plant
    }

    fn index_tags(&self) -> HashMap<String, Vec<usize>> {
        let mut by_device_tag: HashMap<String, Vec<usize>> = HashMap::new();
        let mut by_loop_tag: HashMap<String, Vec<usize>> = HashMap::new();
        for (position, unit) in self.units.iter().enumerate() {
            if !unit.tag.is_empty() {
                by_device_tag
                    .entry(unit.tag.clone())
                    .or_default()
                    .push(position);
            }
            if let Some(station) = self.station(unit) {
                for info in &station.loops {
                    by_loop_tag
                        .entry(info.tag.clone())
                        .or_default()
                        .push(position);
                }
            }
            if let Some(points) = unit.remote_points() {
                for tag in points.names.loop_tags() {
                    by_loop_tag.entry(tag.into()).or_default().push(position);
                }
            }
        }
        // A loop's tag hides a device's.
        by_device_tag.extend(by_loop_tag);
        by_device_tag
    }

    pub fn unit_ids(&self) -> impl Iterator<Item = UnitId> {
        self.units.iter().map(|unit| unit.id)
    }

    /// By the id of a request, which may be any byte.
    pub(super) fn unit(&self, id: u8) -> Option<&Unit> {
        self.position_of(id).map(|position| &self.units[position])
    }

    /// Where the unit with that id is in `units`.
    pub(super) fn position_of(&self, id: u8) -> Option<usize> {
        self.positions[usize::from(id)].map(usize::from)
    }

    /// By an id that a person has given.
    pub(super) fn require_unit(&self, id: UnitId) -> Result<&Unit, UnknownUnit> {
        self.unit(id.get()).ok_or(UnknownUnit(id))
    }

    /// The unit with that id, or without an id, all of them.
    pub(super) fn select_units(&self, id: Option<UnitId>) -> Result<&[Unit], UnknownUnit> {
        match id {
            Some(id) => self.require_unit(id).map(std::slice::from_ref),
            None => Ok(&self.units),
        }
    }

    /// The place and the cause of each of a unit's first few expressions and scripts that are failing.
    pub fn script_errors(&self, unit: UnitId) -> Vec<String> {
        self.signals.failures.of_unit(unit)
    }

    pub fn now(&self) -> Duration {
        self.signals.now()
    }

    pub(super) fn station(&self, unit: &Unit) -> Option<&Station> {
        let Target::Station { link, position, .. } = unit.target else {
            return None;
        };
        Some(&self.links[link].stations[position])
    }

    /// Whether the write that holds each link, if there is one, ends within `time_limit`.
    pub fn links_are_free_within(&self, time_limit: Duration) -> bool {
        self.links
            .iter()
            .all(|link| link.module.try_lock_for(time_limit).is_some())
    }

    /// Locks the module of a link, for a write.
    pub(super) fn session(&self, link: usize) -> Session<'_> {
        Session::open(
            &self.links[link],
            &self.signals,
            &self.log,
            self.store.as_deref(),
        )
    }
}

/// A line for each device, and one for each of its loops.
impl Display for SimulatedPlant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for unit in &self.units {
            write!(f, "unit {}: {}", unit.id, unit.model)?;
            if !unit.tag.is_empty() {
                write!(f, " {}", unit.tag)?;
            }
            match &unit.target {
                Target::Remote { description, .. } => match unit.remote_points() {
                    Some(points) => writeln!(f, ", {description}, {}", points.names)?,
                    None => writeln!(f, ", {description}")?,
                },
                Target::Module { link, .. } => {
                    writeln!(f, ", link {}, interface module", self.links[*link].number)?
                }
                Target::Station { link, position, .. } => {
                    let link = &self.links[*link];
                    let station = &link.stations[*position];
                    writeln!(f, ", link {}, station {}", link.number, station.address)?;
                    for info in &station.loops {
                        if !info.has_display() {
                            writeln!(f, "  loop {}: {}", info.tag, info.description)?;
                            continue;
                        }
                        writeln!(
                            f,
                            "  loop {}: {}, {}, channel {}",
                            info.number,
                            info.tag,
                            info.description,
                            info.channels.start()
                        )?;
                    }
                }
            }
        }
        Ok(())
    }
}
