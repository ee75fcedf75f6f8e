//! JSON Schemas of the files, made from the types that read them.

use schemars::Schema;
use schemars::generate::SchemaSettings;

use crate::device::GenericMapFile;
use crate::load::PlantFile;
use crate::map::MapFile;
use crate::scenario::ScenarioFile;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum FileKind {
    /// A plant file
    Plant,
    /// A map that changes a built-in one
    Map,
    /// The map of a generic device
    GenericMap,
    /// A scenario for `loopgate test`
    Scenario,
}

pub fn of(kind: FileKind) -> Schema {
    // The draft that most editors know.
    let generator = SchemaSettings::draft07().into_generator();
    match kind {
        FileKind::Plant => generator.into_root_schema_for::<PlantFile>(),
        FileKind::Map => generator.into_root_schema_for::<MapFile>(),
        FileKind::GenericMap => generator.into_root_schema_for::<GenericMapFile>(),
        FileKind::Scenario => generator.into_root_schema_for::<ScenarioFile>(),
    }
}
