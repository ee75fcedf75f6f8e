//! The two transmitters, as the loader knows them.

use schemars::JsonSchema;

use super::build::build;
use super::sensor::CONVERSION_MS;
use super::settings::Settings;
use super::table::Field;
use super::variant::Variant;
use super::view::WEIGHING_FAULT;
use crate::device::{BuildFn, Code, Family, Model, ScanPeriod, Var};
use crate::map::{EmbeddedMap, Group, embedded_map};

static MAPS: [EmbeddedMap; 2] = [embedded_map!("blh-lcp"), embedded_map!("blh-lcp-native")];

pub static FAMILY: Family = Family {
    models: &[
        model("blh-lcp-100", |keys, context| {
            build(Variant::Lcp100, keys, context)
        }),
        model("blh-lcp-200", |keys, context| {
            build(Variant::Lcp200, keys, context)
        }),
    ],
    settings_schema: Settings::json_schema,
    usual_loops: &[Group::Analog, Group::Discrete],
};

const fn model(name: &'static str, build: BuildFn) -> Model {
    Model {
        name,
        scan: ScanPeriod::fixed(CONVERSION_MS),
        maps: &MAPS,
        parse_code,
        build,
        has_strict_port: false,
    }
}

/// Finds the code of a point in the transmitter's maps. Its native points are those of Table 2-1.
fn parse_code(group: Group, name: &str) -> Option<Code> {
    if group == Group::Device
        && let Some(field) = Field::parse(name)
    {
        return Some(Code::Native(field as u32));
    }
    if group == Group::Analog && name == "FAULT" {
        return Some(Code::Loop(Var::Active(WEIGHING_FAULT)));
    }
    Code::parse(group, name)
}
