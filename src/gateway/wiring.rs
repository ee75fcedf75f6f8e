//! Has whatever is behind each signal name export its value.

use std::fmt::Display;

use super::SimulatedPlant;
use super::names::{Found, Scope};
use super::peers;
use super::unit::Target;
use crate::device::{Code, StationVar};
use crate::lia::{Export, Link, Module, Parameter, Probe, Question, Station, StationAddress};
use crate::map::{Format, ValueSource};
use crate::modbus::UnitId;
use crate::setting::{Place, SettingResult};
use crate::sim::{SignalName, SignalType, Subscription};

/// The source address by which a link input block means the interface module.
const MODULE_ADDRESS: u8 = 0;

pub fn connect(plant: &mut SimulatedPlant, subscription: &Subscription) -> SettingResult<()> {
    connect_source(plant, subscription).map_err(|error| match subscription.line_of_text {
        Some(line) => error.on_line_of_text(line),
        None => error,
    })?;
    if let Some(warning) = subscription.warning_for_a_bit
        && plant.signals.type_of(subscription.signal) == SignalType::Bit
    {
        plant.warnings.push(subscription.place.invalid(warning));
    }
    Ok(())
}

fn connect_source(plant: &mut SimulatedPlant, subscription: &Subscription) -> SettingResult<()> {
    let Subscription {
        signal, ref place, ..
    } = *subscription;
    let id = subscription.unit.unwrap_or(subscription.consumer);
    let unit = plant
        .require_unit(id)
        .map_err(|error| place.invalid(error))?;
    let Some(link) = unit.link() else {
        return Err(place.invalid(no_signals(id)));
    };
    match subscription.name {
        SignalName::Global(channel) => {
            let module = require_global_access(&mut plant.links[link], place)?;
            module.export(Export {
                channel,
                percent: true,
                signal,
            });
        }
        SignalName::Link {
            station: MODULE_ADDRESS,
            channel,
        } => {
            let module = require_global_access(&mut plant.links[link], place)?;
            module.export(Export {
                channel,
                percent: false,
                signal,
            });
        }
        SignalName::Link { station, channel } => {
            connect_station_channel(&mut plant.links[link], station, channel, subscription)?;
        }
        SignalName::Clock { station } => {
            let master = station_of_link(&mut plant.links[link], station, place)?;
            let epoch = Code::Station(StationVar::Epoch);
            if master.lock().device.read(epoch, 1).is_none() {
                let message = format!("station {station} has no clock; expected one that has");
                return Err(place.invalid(message));
            }
            master
                .exports
                .push((Probe::Asked(Question::Value(epoch, 1)), signal));
        }
        SignalName::Peer(request) => {
            peers::connect(plant, request, signal).map_err(|error| place.invalid(error))?;
        }
        SignalName::Point(ref name) => {
            let scope = match subscription.unit {
                Some(_) => Scope::Only(unit),
                None => Scope::Preferring(unit),
            };
            let unusable =
                |reason: &dyn Display| place.invalid(format!("no signal {name:?}: {reason}"));
            let (owner, found) = plant.find(name, scope).map_err(|error| {
                let suggestion = plant.suggest(name, scope, &error);
                unusable(&format_args!("{error}{suggestion}"))
            })?;
            let signal_type = match found {
                Found::Point(_, slot) => slot.point.signal_type(),
                _ => SignalType::Real,
            };
            let probe = match found {
                Found::Point(_, slot) if slot.point.format == Format::Text => {
                    return Err(unusable(&"it is text; expected a number or a bit"));
                }
                Found::Point(_, slot) => match slot.point.source {
                    ValueSource::Code(code) => Probe::Code(code, slot.index),
                    _ => Probe::Point(slot.point.clone().into(), slot.index),
                },
                Found::Output(_, code) => Probe::Code(code, 1),
                Found::ModulePoint { .. } => {
                    return Err(unusable(&"expected `global.N` of an interface module"));
                }
                Found::RemotePoint(..) => return Err(unusable(&no_signals(owner.id))),
            };
            if let Target::Station { link, position, .. } = owner.target {
                plant.links[link].stations[position]
                    .exports
                    .push((probe, signal));
            }
            plant.signals.set_type(signal, signal_type);
        }
    }
    Ok(())
}

fn no_signals(unit: UnitId) -> String {
    format!("unit {unit} is forwarded, and has no signals; expected a simulated one")
}

fn station_of_link<'a>(
    link: &'a mut Link,
    station: u8,
    place: &Place,
) -> SettingResult<&'a mut Station> {
    let address =
        StationAddress::try_from(i64::from(station)).map_err(|error| place.invalid(error))?;
    let number = link.number;
    let mut stations = link.stations.iter_mut();
    stations
        .find(|other| other.address == address)
        .ok_or_else(|| {
            place.invalid(format!(
                "expected a station of link {number}, found {station}"
            ))
        })
}

fn connect_station_channel(
    link: &mut Link,
    station: u8,
    channel: u16,
    subscription: &Subscription,
) -> SettingResult<()> {
    let place = &subscription.place;
    let source = station_of_link(link, station, place)?;
    // Parameter 1 of a channel is what the other stations hear.
    if source.slot(Parameter { channel, number: 1 }).is_err() {
        return Err(place.invalid(format!(
            "station {station} sends nothing on channel {channel}; expected one that it uses"
        )));
    }
    source
        .exports
        .push((Probe::Global(channel), subscription.signal));
    Ok(())
}

/// The link's module, for a setting at `place` that needs its global channels.
pub fn require_global_access<'a>(
    link: &'a mut Link,
    place: &Place,
) -> SettingResult<&'a mut Module> {
    let module = link.module.get_mut();
    if !module.global_access {
        return Err(place.invalid(format!(
            "link {} has a 1771-lia, which has no global channels; expected a 1771-lia2",
            link.number
        )));
    }
    Ok(module)
}
