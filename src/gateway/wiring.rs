//! Finds the point or block output behind each signal name.

use std::collections::HashMap;

use super::Plant;
use super::plant::{Target, Unit};
use crate::lia::{Export, Link, Module, Parameter, Probe, Station, StationAddress};
use crate::map::Format;
use crate::setting::{Checked, Place, one_of};
use crate::sim::{SignalName, Wanted};

/// The units that have a loop of each tag.
type Tags = HashMap<String, Vec<usize>>;

pub fn connect(plant: &mut Plant, wanted: &[Wanted]) -> Checked<()> {
    let mut tags = Tags::new();
    for (position, unit) in plant.units.iter().enumerate() {
        for info in plant.station(unit).map_or(&[][..], |station| &station.loops) {
            tags.entry(info.tag.clone()).or_default().push(position);
        }
    }
    for wanted in wanted {
        let id = wanted.unit.unwrap_or(wanted.consumer);
        let missing = || wanted.place.invalid(format!("expected a unit of this plant, found {id}"));
        let home = plant.units.iter().position(|unit| unit.id == id).ok_or_else(missing)?;
        match &wanted.name {
            SignalName::Global(channel) => {
                let module = global_module(&mut plant.links[plant.units[home].link], &wanted.place)?;
                module.export(Export { channel: *channel, percent: true, signal: wanted.signal });
            }
            &SignalName::Link { station: 0, channel } => {
                let module = global_module(&mut plant.links[plant.units[home].link], &wanted.place)?;
                module.export(Export { channel, percent: false, signal: wanted.signal });
            }
            &SignalName::Link { station, channel } => {
                let link = &mut plant.links[plant.units[home].link];
                let address = StationAddress::try_from(i64::from(station)).map_err(|why| wanted.place.invalid(why))?;
                let missing =
                    || wanted.place.invalid(format!("expected a station of link {}, found {station}", link.number));
                let source = link.stations.iter_mut().find(|other| other.address == address).ok_or_else(missing)?;
                if source.slot(Parameter { channel, number: 1 }).is_err() {
                    return Err(wanted.place.invalid(format!(
                        "station {station} sends nothing on channel {channel}; expected one that it uses"
                    )));
                }
                source.exports.push((Probe::Global(channel), wanted.signal));
            }
            SignalName::Point(name) => {
                let found = find(plant, &tags, home, wanted.unit.is_some(), name);
                let (unit, probe) = found.map_err(|why| wanted.place.invalid(format!("no signal {name:?}: {why}")))?;
                if let Unit { link, target: Target::Station(position, _), .. } = *unit {
                    plant.links[link].stations[position].exports.push((probe, wanted.signal));
                }
            }
        }
    }
    Ok(())
}

/// The link's module, for a setting at `place` that needs its global channels.
pub fn global_module<'a>(link: &'a mut Link, place: &Place) -> Checked<&'a mut Module> {
    match link.module.get_mut() {
        module if module.global_access => Ok(module),
        _ => Err(place.invalid(format!(
            "link {} has a 1771-lia, which has no global channels; expected a 1771-lia2",
            link.number
        ))),
    }
}

/// A loop of the `home` unit hides those of the same tag elsewhere. With `only`, no other is looked at.
fn find<'a>(plant: &'a Plant, tags: &Tags, home: usize, only: bool, name: &str) -> Result<(&'a Unit, Probe), String> {
    let station = |unit: &Unit| plant.station(unit).ok_or("expected `global.N` of an interface module");
    let Some((path, last)) = name.rsplit_once('.') else {
        let unit = &plant.units[home];
        return Ok((unit, point(station(unit)?, name, None)?));
    };
    let (tag, block) = match path.rsplit_once('.') {
        Some((tag, block)) if !tags.contains_key(path) => (tag, Some(block)),
        _ => (path, None),
    };
    let unit = &plant.units[match tags.get(tag).map_or(&[][..], Vec::as_slice) {
        owners if owners.contains(&home) => home,
        _ if only => return Err(format!("expected a loop of unit {}, found {tag:?}", plant.units[home].id)),
        [] => return Err(format!("expected the tag of a loop, found {tag:?}")),
        [owner] => *owner,
        owners => {
            let names = owners.iter().map(|&owner| format!("{}/{name}", plant.units[owner].id));
            return Err(format!("it is ambiguous; expected {}", one_of(names)));
        }
    }];
    let station = station(unit)?;
    let number = station.loops.iter().find(|info| info.tag == tag).map_or(0, |info| info.number);
    let probe = match block {
        None => point(station, last, Some(number))?,
        Some(block) => {
            let output = station.hold().device.find_output(number, block, last);
            Probe::Output(output.ok_or(format!("expected a block of {tag} and one of its outputs, such as PID.O1"))?)
        }
    };
    Ok((unit, probe))
}

fn point(station: &Station, code: &str, number: Option<u16>) -> Result<Probe, String> {
    let expected = if number.is_some() { "a code of the map, such as PF" } else { "LOOP.CODE or LOOP.BLOCK.OUTPUT" };
    let slot = station.map.named(code, number).ok_or(format!("expected {expected}"))?;
    match station.hold().value(slot) {
        Some(_) if slot.point.format == Format::Text => Err("it is text; expected a number or a bit".into()),
        Some(_) => Ok(Probe::Point(slot.point.clone(), slot.index)),
        None => Err("expected a point whose block is in the loop".into()),
    }
}
