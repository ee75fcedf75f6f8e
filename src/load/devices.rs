//! Gives each device of a plant file to its model.

use std::path::Path;

use super::maps::{MapCache, MapChoice};
use super::plant_file::{NoKeys, PlantFile};
use super::remote_maps::{RemoteMapSettings, RemoteMaps};
use crate::device::{BuildContext, Identity, ModelKeys};
use crate::forward::Route;
use crate::gateway::{Builder, DeviceSettings, SimulatedPlant, UnitKind, UnitModel};
use crate::lia::ModuleCode;
use crate::map::LoopKinds;
use crate::setting::yaml::Section;
use crate::setting::{Budget, FileReader, Place, SettingErrorKind, SettingResult, Total};
use crate::sim::{InputContext, Recordings};

pub struct Devices {
    pub plant: SimulatedPlant,
    /// To the real devices, each with its place in the plant file.
    pub routes: Vec<(Route, Place)>,
}

/// `sections` has the keys of each device, which are freed as soon as they are read.
pub fn build(
    file: &PlantFile,
    sections: Vec<Section>,
    list_place: &Place,
    folder: &Path,
    files: &dyn FileReader,
) -> SettingResult<Devices> {
    if sections.is_empty() {
        return Err(list_place.invalid("expected at least one device"));
    }
    let epoch = file
        .clock
        .start
        .unwrap_or_else(|| jiff::ZonedDateTime::now().datetime());
    let budget = Budget::default();
    let mut station_maps = MapCache::new(folder, files, &budget);
    let mut module_maps = MapCache::new(folder, files, &budget);
    let mut remote_maps = RemoteMaps::new(folder, files, &budget);
    let recordings = Recordings::new(folder, files, &budget);
    let mut builder = Builder::default();
    let mut routes = Vec::new();

    for (position, section) in sections.into_iter().enumerate() {
        let place = list_place.item(position);
        refuse_unit_range(&section, &place)?;
        let mut settings: DeviceSettings = section.read_shared(&DeviceSettings::KEYS, &place)?;
        budget.spend(Total::Sends, settings.sends.len(), &place.key("sends"))?;
        let scan = settings.scan(&place)?;
        let map_choice = MapChoice {
            model: settings.model,
            name: settings.map.as_deref(),
            place: place.key("map"),
        };

        let kind = match settings.model {
            UnitModel::Device(model) => {
                if model.maps.is_empty() {
                    settings.refuse(&["ieee_reverse"], "`order` takes its place", &place)?;
                }
                let identity = Identity {
                    unit: settings.unit,
                    tag: settings.tag.0.clone(),
                    ip_address: settings.ip_address,
                    scan,
                    epoch,
                    host_time: file.clock.start.is_none(),
                };
                let mut context = BuildContext {
                    place: &place,
                    identity: &identity,
                    inputs: InputContext::new(
                        settings.unit,
                        scan,
                        file.seed,
                        &mut builder.wiring,
                        &budget,
                        &recordings,
                    ),
                    map_name: settings.map.as_deref(),
                    folder,
                    files,
                    budget: &budget,
                };
                let keys = ModelKeys::new(section, &DeviceSettings::KEYS, place.clone());
                let mut built = (model.build)(keys, &mut context)?;
                let map = match built.own_map.take() {
                    Some(map) => map,
                    None => {
                        let map =
                            station_maps.compile(&map_choice, model.parse_code, built.kinds())?;
                        let loops = built.loops.iter().map(|info| info.number);
                        station_maps.spend_on_use(&map_choice, &map, loops)?;
                        map
                    }
                };
                UnitKind::Station(built, map)
            }
            UnitModel::Lia2 | UnitModel::Lia => {
                let NoKeys {} = section.read_rest(&DeviceSettings::KEYS, &place)?;
                let map =
                    module_maps.compile(&map_choice, ModuleCode::parse, LoopKinds::new([]))?;
                module_maps.spend_on_use(&map_choice, &map, [])?;
                UnitKind::Module(map)
            }
            UnitModel::Remote => {
                let map_settings = section.read_shared(&RemoteMapSettings::KEYS, &place)?;
                let read_keys = [&DeviceSettings::KEYS[..], &RemoteMapSettings::KEYS].concat();
                let remote = section.read_rest(&read_keys, &place)?;
                let unit_routes = Route::for_units(&remote, settings.unit, &place, folder)?;
                let map = remote_maps.load(&settings, &map_settings, unit_routes.len(), &place)?;
                for route in unit_routes {
                    let kind = UnitKind::Remote {
                        description: format!("unit {} on {}", route.remote_unit, route.destination),
                        forwards_diagnostics: route.forwards_diagnostics,
                        map: map.clone(),
                    };
                    settings.unit = route.unit;
                    builder.add(&settings, &place, kind)?;
                    routes.push((route, place.clone()));
                }
                continue;
            }
        };
        builder.add(&settings, &place, kind)?;
    }
    let mut plant = builder.finish()?;
    plant.warnings.extend(recordings.into_warnings());
    Ok(Devices { plant, routes })
}

/// A listener's `units` take a range such as `1-5`, so people try one in a device's `unit` too.
fn refuse_unit_range(section: &Section, place: &Place) -> SettingResult<()> {
    let Some((first, last)) = section.text("unit").and_then(parse_range) else {
        return Ok(());
    };
    let model = section.text("model").unwrap_or_default();
    let advice = if model.eq_ignore_ascii_case(UnitModel::Remote.name()) {
        format!("write `unit: {first}` and `last_unit: {last}`")
    } else {
        "give each simulated device an entry of its own, since only `model: remote` takes a \
         `last_unit`"
            .into()
    };
    let message = format!("expected one unit id, found a range; {advice}");
    Err(place
        .key("unit")
        .error(SettingErrorKind::WrongType, message))
}

fn parse_range(text: &str) -> Option<(u16, u16)> {
    let mut separators = ["-", "–", "..", "to"].into_iter();
    let (first, last) = separators.find_map(|separator| text.split_once(separator))?;
    Some((first.trim().parse().ok()?, last.trim().parse().ok()?))
}
