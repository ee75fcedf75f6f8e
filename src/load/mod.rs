//! Reads a plant file and the files that it names, and hands each part its settings.

mod circles;
mod devices;
mod files;
mod lines;
mod maps;
mod plant;
mod plant_file;
mod remote_maps;

mod source;
mod token;

pub use files::{DiskFiles, read_file};
pub use maps::default_map;
pub use plant::Plant;
pub use plant_file::PlantFile;
pub use source::PlantSource;
pub use token::read_token;
