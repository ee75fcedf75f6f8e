//! Gives each device its unit id, link and station address, and refuses any that is taken.

use core::net::Ipv4Addr;
use std::collections::HashMap;
use std::fmt::{self, Display};
use std::sync::Arc;

use parking_lot::Mutex;

use super::faults::LineFaults;
use super::remote_points::RemotePoints;
use super::unit::{Target, Unit};
use super::{DeviceSettings, RemoteMap, SimulatedPlant, UnitModel, wiring};
use crate::device::{BuiltDevice, Code};
use crate::lia::{Link, MAX_STATIONS, Module, ModuleCode, Sender, Station, StationAddress};
use crate::map::{Map, WordOrder};
use crate::modbus::UnitId;
use crate::setting::{Place, SettingResult};
use crate::sim::Wiring;

/// As Section 7's STAG.
const MAX_TAG_CHARACTERS: usize = 12;

pub enum UnitKind {
    Station(BuiltDevice, Arc<Map<Code>>),
    Module(Arc<Map<ModuleCode>>),
    /// A real device.
    Remote {
        /// Where it is, in words.
        description: String,
        forwards_diagnostics: bool,
        map: Option<Arc<RemoteMap>>,
    },
}

/// What only one device of a plant may have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum AddressClaim {
    Unit(UnitId),
    Station { link: u16, address: StationAddress },
    Module { link: u16 },
    Ip(Ipv4Addr),
}

impl AddressClaim {
    /// The key of the plant file that would change it.
    fn key(self) -> &'static str {
        match self {
            Self::Unit(_) => "unit",
            Self::Station { .. } => "station",
            Self::Module { .. } => "link",
            Self::Ip(_) => "ip_address",
        }
    }
}

impl Display for AddressClaim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit(id) => write!(f, "unit {id}"),
            Self::Station { link, address } => write!(f, "station {address} of link {link}"),
            Self::Module { link } => write!(f, "the module of link {link}"),
            Self::Ip(address) => write!(f, "{address}"),
        }
    }
}

#[derive(Default)]
pub struct Builder {
    pub wiring: Wiring,
    units: Vec<Unit>,
    links: Vec<Link>,
    claims: HashMap<AddressClaim, Place>,
    /// The link of each entry of `sends`. Its module may be listed later, so it is checked last.
    senders: Vec<(usize, Place)>,
}

impl Builder {
    pub fn add(
        &mut self,
        settings: &DeviceSettings,
        place: &Place,
        kind: UnitKind,
    ) -> SettingResult<()> {
        self.claim(AddressClaim::Unit(settings.unit), place)?;
        place.check_optional("link", settings.link, 1..=247)?;
        if let Some(address) = settings.ip_address {
            self.claim(AddressClaim::Ip(address), place)?;
        }
        let order = match settings.ieee_reverse {
            Some(false) => WordOrder::HighFirst,
            Some(true) | None => WordOrder::LowFirst,
        };
        let target = match kind {
            UnitKind::Station(built, map) => self.add_station(settings, place, built, map)?,
            UnitKind::Module(map) => self.add_module(settings, place, map)?,
            UnitKind::Remote {
                description,
                forwards_diagnostics,
                map,
            } => {
                let keys = ["link", "station", "scan_ms", "sends", "ip_address"];
                settings.refuse(&keys, "a real device has its own", place)?;
                Target::Remote {
                    description,
                    forwards_diagnostics,
                    points: map.map(|map| Box::new(RemotePoints::new(map, order))),
                }
            }
        };
        self.units.push(Unit {
            id: settings.unit,
            model: settings.model,
            tag: place
                .key("tag")
                .check_ascii(&settings.tag.0, MAX_TAG_CHARACTERS)?
                .into(),
            order,
            strict: settings.strict,
            ip_address: settings.ip_address,
            target,
            line_faults: LineFaults::default(),
        });
        Ok(())
    }

    fn add_module(
        &mut self,
        settings: &DeviceSettings,
        place: &Place,
        map: Arc<Map<ModuleCode>>,
    ) -> SettingResult<Target> {
        settings.refuse(
            &["station", "scan_ms", "sends", "ip_address"],
            "an interface module is no station",
            place,
        )?;
        let link_number = settings.link.unwrap_or(1);
        self.claim(AddressClaim::Module { link: link_number }, place)?;
        let link = self.find_or_add_link(link_number);
        let module = self.links[link].module.get_mut();
        module.tag.clone_from(&settings.tag.0);
        module.global_access = !matches!(settings.model, UnitModel::Lia);
        Ok(Target::Module { link, map })
    }

    fn add_station(
        &mut self,
        settings: &DeviceSettings,
        place: &Place,
        built: BuiltDevice,
        map: Arc<Map<Code>>,
    ) -> SettingResult<Target> {
        // By default units 1 to 61 fill link 1, units 62 to 122 link 2, and so on.
        let earlier_units = u16::from(settings.unit.get() - 1);
        let per_link = MAX_STATIONS as u16;
        let link_number = settings.link.unwrap_or(earlier_units / per_link + 1);
        let default_address = StationAddress::try_from(i64::from(earlier_units % per_link + 1))
            .map_err(|error| place.invalid(error))?;
        let address = settings.station.unwrap_or(default_address);
        self.claim(
            AddressClaim::Station {
                link: link_number,
                address,
            },
            place,
        )?;

        let link = self.find_or_add_link(link_number);
        self.add_senders(settings, &place.key("sends"), link, address)?;
        let stations = &mut self.links[link].stations;
        if stations.len() == MAX_STATIONS {
            return Err(place.key("link").invalid(format!(
                "link {link_number} is full; expected at most {per_link} stations"
            )));
        }
        // State files know the station by this name.
        let name = format!("unit {} ({})", settings.unit, settings.model);
        stations.push(Station::new(name, address, map, built));
        Ok(Target::Station {
            link,
            position: stations.len() - 1,
            scan: settings.scan(place)?,
        })
    }

    fn add_senders(
        &mut self,
        settings: &DeviceSettings,
        list_place: &Place,
        link: usize,
        station: StationAddress,
    ) -> SettingResult<()> {
        for (position, send) in settings.sends.iter().enumerate() {
            let place = list_place.item(position);
            // Channels 1 to 6 are the link's fixed status words.
            let channel = place.key("channel").check_range(send.channel, 7..=256)?;
            let signal = self
                .wiring
                .subscribe(&send.signal, settings.unit, place.key("signal"))?
                .signal;
            let sender = Sender {
                station,
                channel,
                control: send.control,
                signal,
                range: send.range,
            };
            self.links[link].module.get_mut().inbox.add(sender);
            self.senders.push((link, place));
        }
        Ok(())
    }

    fn claim(&mut self, claim: AddressClaim, place: &Place) -> SettingResult<()> {
        let Some(other) = self.claims.insert(claim, place.clone()) else {
            return Ok(());
        };
        let hint = match claim {
            AddressClaim::Unit(id) => format!(
                ". A listener can serve any unit as {id}, with units: [{{unit: N, id: {id}}}]"
            ),
            _ => String::new(),
        };
        Err(place.key(claim.key()).invalid(format!(
            "{claim} is taken by {other}; expected one that is free{hint}"
        )))
    }

    /// Gives the link's position. A link has an LIA2 until the plant file says otherwise.
    fn find_or_add_link(&mut self, number: u16) -> usize {
        if let Some(position) = self.links.iter().position(|link| link.number == number) {
            return position;
        }
        self.links.push(Link {
            number,
            module: Mutex::new(Module::new()),
            stations: Vec::new(),
        });
        self.links.len() - 1
    }

    /// Connects the signals. The plant has yet to [come to rest](SimulatedPlant::come_to_rest).
    pub fn finish(self) -> SettingResult<SimulatedPlant> {
        let has_programs = self.wiring.has_programs();
        let (signals, subscriptions) = self.wiring.finish();
        let mut plant = SimulatedPlant::new(self.units, self.links, signals);
        plant.has_programs = has_programs;
        for (link, place) in &self.senders {
            wiring::require_global_access(&mut plant.links[*link], place)?;
        }
        for subscription in &subscriptions {
            wiring::connect(&mut plant, subscription)?;
        }
        for link in &mut plant.links {
            link.module.get_mut().publish(&plant.signals);
        }
        Ok(plant)
    }
}
