//! Gives each device of a plant file to its model.

use std::path::Path;

use jiff::civil::DateTime;
use serde::Deserialize;

use super::maps::{self, Maps};
use super::yaml::Section;
use crate::device::{Code, Identity, amci, blh, moore};
use crate::gateway::{Builder, DeviceSettings, Equipment, Model, Plant};
use crate::lia::ModuleCode;
use crate::map::Kinds;
use crate::setting::{Checked, Files, Place};
use crate::sim::Site;

/// The settings of a model that has no keys of its own.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Nothing {}

pub fn build(
    sections: Vec<Section>,
    list: &Place,
    folder: &Path,
    files: &Files,
    seed: u64,
    start: Option<DateTime>,
) -> Checked<Plant> {
    if sections.is_empty() {
        return Err(list.invalid("expected at least one device"));
    }
    let (mut station_maps, mut module_maps) = (Maps::new(Code::parse, files), Maps::new(ModuleCode::parse, files));
    let (epoch, host_time) = (start.unwrap_or_else(|| jiff::ZonedDateTime::now().datetime()), start.is_none());
    let fcos = maps::fcos()?;
    let mut builder = Builder::default();
    for (position, section) in sections.into_iter().enumerate() {
        let (place, keys) = (list.item(position), &DeviceSettings::KEYS);
        let settings: DeviceSettings = section.part(keys, &place)?;
        let identity = Identity {
            unit: settings.unit,
            tag: settings.tag.0.clone(),
            scan: settings.scan(&place)?,
            epoch,
            host_time,
        };
        let site = &mut Site::new(settings.unit, identity.scan, seed, &mut builder.wiring);
        let (model, map, map_place) = (settings.model, settings.map.as_deref(), place.key("map"));
        let built = match model {
            Model::Moore(variant) => {
                Some(moore::build(variant, &section.rest(keys, &place)?, &place, &identity, &fcos, site)?)
            }
            Model::Amci(variant) => Some(amci::build(variant, &section.rest(keys, &place)?, &place, &identity, site)?),
            Model::Blh(variant) => Some(blh::build(variant, &section.rest(keys, &place)?, &place, &identity, site)?),
            Model::Lia2 | Model::Lia => section.rest(keys, &place).map(|Nothing {}| None)?,
        };
        let equipment = match built {
            Some(built) => {
                let map = station_maps.get(model, built.kinds(), map, &map_place, folder)?;
                Equipment::Station(built, map)
            }
            None => Equipment::Module(module_maps.get(model, Kinds::new([]), map, &map_place, folder)?),
        };
        builder.add(&settings, &place, equipment)?;
    }
    builder.finish()
}
