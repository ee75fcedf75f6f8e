//! How a model describes itself to the loader, and what it is given to build a device.

use std::ops::RangeInclusive;
use std::path::Path;

use schemars::{Schema, SchemaGenerator};
use serde::de::DeserializeOwned;

use super::{BuiltDevice, Code, Identity};
use crate::map::{CodeParser, EmbeddedMap, Group, Map, embedded_map};
use crate::modbus::UnitId;
use crate::setting::yaml::Section;
use crate::setting::{Budget, FileReader, Place, SettingResult};
use crate::sim::InputContext;

/// The part of Section 7 that suits an instrument. Their own maps extend it.
pub static INSTRUMENT_MAP: EmbeddedMap = embedded_map!("instrument");

/// The models that share a folder, and their keys in the plant file.
pub struct Family {
    pub models: &'static [Model],
    /// Of the type that the models [read](ModelKeys::read) their keys into.
    pub settings_schema: fn(&mut SchemaGenerator) -> Schema,
    /// The kinds of the loops, from loop 1, that a forwarded unit with one of the models' maps is
    /// taken to have.
    pub usual_loops: &'static [Group],
}

pub type BuildFn = fn(ModelKeys, &mut BuildContext<'_>) -> SettingResult<BuiltDevice>;

/// Reads a map file by its name, for the unit whose `map` key is at the place. The name is relative
/// to the folder.
pub type ReadMapFn =
    fn(&str, UnitId, &Place, &Path, &dyn FileReader, &Budget) -> SettingResult<Map<Code>>;

#[derive(Debug)]
pub struct Model {
    /// As the plant file's `model` gives it.
    pub name: &'static str,
    pub scan: ScanPeriod,
    /// The built-in maps that suit it, its default first. A model without any must give each of
    /// its devices an [`own_map`](BuiltDevice::own_map).
    pub maps: &'static [EmbeddedMap],
    /// Gives the code behind each point name of those maps.
    pub parse_code: CodeParser<Code>,
    pub build: BuildFn,
    /// Whether the real device has a Modbus port, which refuses what `strict` does.
    pub has_strict_port: bool,
}

/// What the plant file's `scan_ms` may be.
#[derive(Clone, Copy, Debug)]
pub struct ScanPeriod {
    pub default_ms: u64,
    is_fixed: bool,
}

impl ScanPeriod {
    pub const USUAL: Self = Self::adjustable(100);

    pub const fn adjustable(default_ms: u64) -> Self {
        Self {
            default_ms,
            is_fixed: false,
        }
    }

    pub const fn fixed(period_ms: u64) -> Self {
        Self {
            default_ms: period_ms,
            is_fixed: true,
        }
    }

    pub fn allowed_ms(self) -> RangeInclusive<u64> {
        // The longest is what the cycle time register can show.
        if self.is_fixed {
            self.default_ms..=self.default_ms
        } else {
            1..=32_767
        }
    }
}

/// A device's keys in the plant file, apart from those that every device has.
pub struct ModelKeys {
    section: Section,
    shared_keys: &'static [&'static str],
    place: Place,
}

impl ModelKeys {
    pub fn new(section: Section, shared_keys: &'static [&'static str], place: Place) -> Self {
        Self {
            section,
            shared_keys,
            place,
        }
    }

    /// `T` is to deny unknown fields, so that a misspelt key is reported.
    pub fn read<T: DeserializeOwned>(self) -> SettingResult<T> {
        self.section.read_rest(self.shared_keys, &self.place)
    }
}

pub struct BuildContext<'a> {
    /// Of the device in the plant file.
    pub place: &'a Place,
    pub identity: &'a Identity,
    pub inputs: InputContext<'a>,
    /// The device's `map` key. The loader follows it for a model that has built-in maps.
    pub map_name: Option<&'a str>,
    /// What the paths in the plant file are relative to.
    pub folder: &'a Path,
    pub files: &'a dyn FileReader,
    /// A model spends from it whatever its settings can multiply.
    pub budget: &'a Budget,
}
