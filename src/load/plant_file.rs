//! The top-level keys of a plant file.

use std::path::PathBuf;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde_json::json;

use super::remote_maps::RemoteMapSettings;
use crate::forward::RemoteSettings;
use crate::gateway::{DeviceSettings, FaultSettings, UnitModel};
use crate::setting::yaml::AnyMapping;
use crate::sim::ClockSettings;
use crate::transport::{Endpoint, ListenerSettings};

#[derive(Deserialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "a plant file, with `version`, `listen` and `devices`"
)]
pub struct PlantFile {
    #[serde(rename = "version")]
    _version: Option<u32>,
    pub listen: Option<Vec<ListenerSettings>>,
    pub http: Option<Endpoint>,
    pub http_token_file: Option<PathBuf>,
    #[serde(default)]
    pub clock: ClockSettings,
    #[serde(default)]
    pub seed: u64,
    pub state: Option<PathBuf>,
    pub snapshots: Option<PathBuf>,
    #[schemars(schema_with = "devices_schema")]
    #[serde(rename = "devices")]
    _devices: Vec<AnyMapping>,
    #[serde(default)]
    pub faults: Vec<FaultSettings>,
}

/// The settings of a model that has no keys of its own.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NoKeys {}

/// A device has the keys that all have, and those of its model.
fn devices_schema(generator: &mut SchemaGenerator) -> Schema {
    let mut device = DeviceSettings::json_schema(generator);
    let mut cases = Vec::new();
    let mut add_case = |models: Vec<&str>, own_keys: Schema| {
        let mut own_keys = own_keys.to_value();
        // The model's schema refuses unknown keys, so it must know the shared ones by name.
        for key in DeviceSettings::KEYS {
            own_keys["properties"][key] = json!({});
        }
        let condition = json!({"properties": {"model": {"enum": models}}, "required": ["model"]});
        cases.push(json!({"if": condition, "then": own_keys}));
    };
    for family in crate::device::FAMILIES {
        let names = family.models.iter().map(|model| model.name).collect();
        add_case(names, (family.settings_schema)(generator));
    }
    add_case(
        vec![UnitModel::Lia2.name(), UnitModel::Lia.name()],
        NoKeys::json_schema(generator),
    );
    add_case(vec![UnitModel::Remote.name()], remote_schema(generator));
    device.insert("allOf".into(), cases.into());
    json_schema!({"type": "array", "minItems": 1, "items": device})
}

/// A forwarded unit has the keys of its route, and those of its map.
fn remote_schema(generator: &mut SchemaGenerator) -> Schema {
    let mut schema = RemoteSettings::json_schema(generator);
    let map_schema = RemoteMapSettings::json_schema(generator).to_value();
    if let Some(properties) = schema.get_mut("properties") {
        for key in RemoteMapSettings::KEYS {
            properties[key] = map_schema["properties"][key].clone();
        }
    }
    schema
}
