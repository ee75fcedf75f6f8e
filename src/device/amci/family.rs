//! The eight modules of Table 1.1, as the loader knows them.

use schemars::JsonSchema;

use super::build::build;
use super::points::parse_code;
use super::settings::Settings;
use super::variant::Variant;
use crate::device::{BuildFn, Family, Model, ScanPeriod};
use crate::map::{EmbeddedMap, Group, embedded_map};

/// The scan is short enough to show every update of the fastest tachometer, which takes 32 ms.
const SCAN_MS: u64 = 20;

static MAPS: [EmbeddedMap; 1] = [embedded_map!("amci-1700")];

pub static FAMILY: Family = Family {
    models: &[
        model("amci-1731", |keys, context| {
            build(Variant::ten_bits(1), keys, context)
        }),
        model("amci-1732", |keys, context| {
            build(Variant::ten_bits(2), keys, context)
        }),
        model("amci-1733", |keys, context| {
            build(Variant::ten_bits(3), keys, context)
        }),
        model("amci-1734", |keys, context| {
            build(Variant::ten_bits(4), keys, context)
        }),
        model("amci-1741", |keys, context| {
            build(Variant::thirteen_bits(1), keys, context)
        }),
        model("amci-1742", |keys, context| {
            build(Variant::thirteen_bits(2), keys, context)
        }),
        model("amci-1743", |keys, context| {
            build(Variant::thirteen_bits(3), keys, context)
        }),
        model("amci-1744", |keys, context| {
            build(Variant::thirteen_bits(4), keys, context)
        }),
    ],
    settings_schema: Settings::json_schema,
    // One for each channel of the largest module.
    usual_loops: &[Group::Controller; 4],
};

const fn model(name: &'static str, build: BuildFn) -> Model {
    Model {
        name,
        scan: ScanPeriod::adjustable(SCAN_MS),
        maps: &MAPS,
        parse_code,
        build,
        has_strict_port: false,
    }
}
