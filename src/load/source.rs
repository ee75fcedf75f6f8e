//! A plant file with the files that it names.

use std::path::PathBuf;

use super::devices::{self, Devices};
use super::plant_file::PlantFile;
use crate::Error;
use crate::gateway::{Records, SimulatedPlant};
use crate::setting::{Document, FileReader, Place, SettingResult, yaml};
use crate::sim::Extent;
use crate::store::checksum;

/// All that is needed to build a plant again.
pub struct PlantSource {
    pub(super) document: Document,
    /// What the paths in the document are relative to.
    pub(super) folder: PathBuf,
    pub(super) files: Box<dyn FileReader>,
}

impl PlantSource {
    /// Gives the root of the document, its keys, and the devices that are built from them.
    pub(super) fn parse(&self) -> SettingResult<(Place, PlantFile, Devices)> {
        let root = Place::root(self.document.clone());
        let (file, sections) = yaml::parse_with_sections(&root, "devices")?;
        let devices = devices::build(
            &file,
            sections,
            &root.key("devices"),
            &self.folder,
            &*self.files,
        )?;
        Ok((root, file, devices))
    }

    /// What the file gives each device before anything has run. It is built anew, since it costs
    /// too much memory to keep for a reload that may never come.
    pub fn settings(&self) -> Result<Records, Error> {
        Ok(self.build()?.records(Extent::Settings).collect())
    }

    /// Builds the devices again as they were at first, with the file's faults.
    pub fn build(&self) -> Result<SimulatedPlant, Error> {
        let built = self.parse().and_then(|(root, file, devices)| {
            schedule_faults(&devices.plant, &file, &root)?;
            Ok(devices.plant)
        });
        built.map_err(|error| Error::from_report(error.into()))
    }

    /// Tells one text of a plant file from another.
    pub fn checksum(&self) -> u32 {
        checksum(&[self.document.text.as_bytes()])
    }
}

pub(super) fn schedule_faults(
    devices: &SimulatedPlant,
    file: &PlantFile,
    root: &Place,
) -> SettingResult<()> {
    devices.seed_faults(file.seed);
    for (position, fault) in file.faults.iter().enumerate() {
        devices.schedule_fault(fault, &root.key("faults").item(position))?;
    }
    Ok(())
}
