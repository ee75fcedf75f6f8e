//! The generic device as the loader knows it, and the reading of the map files that describe one.

use std::path::Path;
use std::time::Duration;

use schemars::JsonSchema;

use super::build::{build_device, build_points};
use super::merge::Layer;
use super::settings::{MapFile, Settings};
use crate::device::{BuildContext, BuiltDevice, Code, Family, Model, ModelKeys, ScanPeriod};
use crate::map::Map;
use crate::modbus::UnitId;
use crate::setting::{Budget, FileReader, MapChain, Place, SettingResult, yaml};
use crate::sim::{InputContext, Recordings, Wiring};

pub static FAMILY: Family = Family {
    models: &[Model {
        name: "generic",
        scan: ScanPeriod::USUAL,
        // Each device brings its own map, so there are no built-in point names to parse.
        maps: &[],
        parse_code: |_, _| None,
        build,
        has_strict_port: false,
    }],
    settings_schema: Settings::json_schema,
    usual_loops: &[],
};

fn build(keys: ModelKeys, context: &mut BuildContext<'_>) -> SettingResult<BuiltDevice> {
    let mut layers = Vec::new();
    if let Some(name) = context.map_name {
        let mut chain = MapChain::new(context.files, context.budget);
        layers = read_layers(name, &context.place.key("map"), context.folder, &mut chain)?;
    }
    // The device's own keys change its map as one more file would.
    let settings: Settings = keys.read()?;
    layers.push(Layer {
        file: settings.into(),
        place: context.place.clone(),
    });
    build_device(layers, context)
}

/// Reads only the points of the map file `name`, which the key of `unit` at `place` refers to.
pub fn read_map(
    name: &str,
    unit: UnitId,
    place: &Place,
    folder: &Path,
    files: &dyn FileReader,
    budget: &Budget,
) -> SettingResult<Map<Code>> {
    let layers = read_layers(name, place, folder, &mut MapChain::new(files, budget))?;
    // What the points follow is checked and then dropped, so that one file can serve a device both
    // while it is simulated and when it is real.
    let mut unused_wiring = Wiring::default();
    let scan = Duration::from_millis(ScanPeriod::USUAL.default_ms);
    let recordings = Recordings::new(folder, files, budget);
    let mut inputs = InputContext::new(unit, scan, 0, &mut unused_wiring, budget, &recordings);
    let (map, _) = build_points(layers, place, &mut inputs, budget)?;
    Ok(map)
}

/// Reads the map file `name`, which the key at `place` refers to, and the files that it extends.
/// The file that all the others extend comes first.
fn read_layers(
    name: &str,
    place: &Place,
    folder: &Path,
    chain: &mut MapChain<'_>,
) -> SettingResult<Vec<Layer>> {
    let path = folder.join(name);
    let root = chain.open(&path, place)?;
    let mut file: MapFile = yaml::parse(&root)?;
    let file_folder = path.parent().unwrap_or(folder);
    set_folder_of_inputs(&mut file, file_folder);

    let mut layers = Vec::new();
    if let Some(base) = &file.extends {
        layers = read_layers(base, &root.key("extends"), file_folder, chain)?;
    }
    layers.push(Layer { file, place: root });
    Ok(layers)
}

/// Rows of several files are merged key by key, so an input must itself know where it came from.
fn set_folder_of_inputs(file: &mut MapFile, folder: &Path) {
    let folder = folder.into();
    let rows_of_groups = file.groups.iter_mut().flat_map(|group| &mut group.points);
    for row in file.points.iter_mut().chain(rows_of_groups) {
        if let Some(input) = &mut row.input {
            input.set_folder(&folder);
        }
    }
}
