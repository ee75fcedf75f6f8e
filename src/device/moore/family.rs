//! Describes the Moore 353 and 352 to the loader.

use schemars::JsonSchema;

use super::build::build;
use super::settings::Settings;
use super::variant::Variant;
use crate::device::{Code, Family, Model, ScanPeriod};
use crate::map::{Group, MAX_LOOPS, embedded_map};

pub static FAMILY: Family = Family {
    models: &[MOORE_353, MOORE_352],
    settings_schema: Settings::json_schema,
    usual_loops: &[Group::Controller; MAX_LOOPS as usize],
};

pub const MOORE_353: Model = Model {
    name: "moore-353",
    scan: ScanPeriod::USUAL,
    maps: &[embedded_map!("moore-353")],
    parse_code: Code::parse,
    build: |keys, context| build(Variant::M353, keys, context),
    has_strict_port: true,
};

pub const MOORE_352: Model = Model {
    name: "moore-352",
    scan: ScanPeriod::USUAL,
    maps: &[embedded_map!("moore-352")],
    parse_code: Code::parse,
    build: |keys, context| build(Variant::M352, keys, context),
    has_strict_port: false,
};
