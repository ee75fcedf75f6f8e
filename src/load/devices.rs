//! Gives each device of a plant file to its model.

use std::path::Path;

use jiff::civil::DateTime;
use serde::Deserialize;

use super::maps::{self, Maps};
use super::yaml::Section;
use crate::device::moore::Variant;
use crate::device::{Code, Identity, moore};
use crate::gateway::{Builder, DeviceSettings, Equipment, Model, Plant};
use crate::lia::ModuleCode;
use crate::setting::{Checked, Place};
use crate::sim::Site;

/// The settings of a model that has no keys of its own.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Nothing {}

pub fn build(sections: Vec<Section>, list: &Place, folder: &Path, seed: u64, epoch: DateTime) -> Checked<Plant> {
    if sections.is_empty() {
        return Err(list.invalid("expected at least one device"));
    }
    let (mut station_maps, mut module_maps) = (Maps::new(Code::parse), Maps::new(ModuleCode::parse));
    let fcos = maps::fcos()?;
    let mut builder = Builder::default();
    for (position, section) in sections.into_iter().enumerate() {
        let (place, keys) = (list.item(position), &DeviceSettings::KEYS);
        let settings: DeviceSettings = section.part(keys, &place)?;
        let identity = Identity { tag: settings.tag.0.clone(), scan: settings.scan(&place)?, epoch };
        let site = &mut Site::new(settings.unit, identity.scan, seed, &mut builder.wiring);
        let (model, map, map_place) = (settings.model, settings.map.as_deref(), place.key("map"));
        let equipment = match model {
            Model::Moore353 | Model::Moore352 => Equipment::Station(
                moore::build(
                    if model == Model::Moore352 { Variant::M352 } else { Variant::M353 },
                    &section.rest(keys, &place)?,
                    &place,
                    &identity,
                    &fcos,
                    site,
                )?,
                station_maps.get(model, map, &map_place, folder)?,
            ),
            Model::Lia2 | Model::Lia => {
                let Nothing {} = section.rest(keys, &place)?;
                Equipment::Module(module_maps.get(model, map, &map_place, folder)?)
            }
        };
        builder.add(&settings, &place, equipment)?;
    }
    builder.finish()
}
