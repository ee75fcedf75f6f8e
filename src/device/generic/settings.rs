//! A generic device's keys, in the plant file and in its map file.
//!
//! The doc comments on the keys become the descriptions in `loopgate schema`.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::map::{Access, Format, WordOrder};
use crate::setting::{Digits, JsonLiteral, Number, Text};
use crate::sim::{InputSettings, Range};

/// A row is large. In a box of its own, it can be freed as soon as its points are made.
type Rows = Vec<Box<PointRow>>;

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, expecting = "a register map")]
pub struct MapFile {
    #[serde(rename = "version")]
    _version: Option<u32>,
    /// Another map file, which this one changes.
    pub extends: Option<String>,
    /// The word order of numbers that have several words. The default is abcd.
    pub(super) order: Option<WordOrder>,
    /// Whether every unused address reads 0, instead of giving exception 02.
    pub(super) zeros: Option<bool>,
    /// The first and last addresses of stretches whose unused addresses read 0.
    pub(super) areas: Vec<[Digits; 2]>,
    pub(super) points: Rows,
    pub(super) groups: Vec<Repeated>,
    /// A script that runs for each point that is written, with `point` and `value`.
    pub(super) on_write: Option<String>,
    /// A script that runs at each scan.
    pub(super) on_scan: Option<String>,
}

/// A device takes the keys of a map file, which change those of its `map`.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    order: Option<WordOrder>,
    zeros: Option<bool>,
    areas: Vec<[Digits; 2]>,
    points: Rows,
    groups: Vec<Repeated>,
    /// A script that runs for each point that is written, with `point` and `value`.
    on_write: Option<String>,
    /// A script that runs at each scan.
    on_scan: Option<String>,
}

impl From<Settings> for MapFile {
    fn from(settings: Settings) -> Self {
        Self {
            _version: None,
            extends: None,
            order: settings.order,
            zeros: settings.zeros,
            areas: settings.areas,
            points: settings.points,
            groups: settings.groups,
            on_write: settings.on_write,
            on_scan: settings.on_scan,
        }
    }
}

/// Points that share their `first`, `last` and `stride`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "a group, such as {last: 4, stride: 10, points: [...]}"
)]
pub(super) struct Repeated {
    pub first: Option<u16>,
    pub last: u16,
    pub stride: usize,
    pub points: Rows,
}

/// Defines [`PointRow`] from a list of optional keys, so that no key can be left out of merging.
macro_rules! point_row {
    ($($(#[$attribute:meta])* $key:ident: $type:ty,)*) => {
        #[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields, expecting = "a point")]
        #[schemars(rename = "OwnPoint")]
        pub struct PointRow {
            /// In a repeated point, # stands for its number.
            pub name: Text,
            $($(#[$attribute])* pub $key: Option<$type>,)*
        }

        impl PointRow {
            /// Returns this row, with the keys that it leaves out taken from `defaults`.
            pub(super) fn with_defaults(&self, defaults: &Self) -> Self {
                Self {
                    name: self.name.clone(),
                    $($key: self.$key.as_ref().or(defaults.$key.as_ref()).cloned(),)*
                }
            }
        }
    };
}

point_row! {
    /// An address such as 00012, 10001, 30001, 40001 or 400001, or `none`.
    address: Digits,
    /// For a point that is part of a register, its lowest bit, counted from 0.
    bit: u8,
    /// For a point that is part of a register, its number of bits.
    width: u8,
    #[serde(rename = "type")]
    format: Format,
    /// The number of characters in a text.
    length: usize,
    order: WordOrder,
    /// The value is the register's number times `scale`, plus `offset`.
    scale: Number,
    offset: Number,
    units: Text,
    /// Whether a master may write the point. The default is r.
    access: Access,
    /// A write outside these limits gets exception 03.
    limits: Range,
    /// The point's value at time zero.
    #[schemars(with = "Option<serde_json::Value>")]
    value: JsonLiteral,
    /// A signal that the point follows.
    signal: String,
    /// An expression, a waveform, steps or a process model that the point follows.
    input: Box<InputSettings>,
    /// The range that percentages in `input` refer to. The default is `limits`, or 0 to 100.
    range: Range,
    first: u16,
    last: u16,
    stride: usize,
    description: Text,
}

impl PointRow {
    /// How many points the row stands for.
    pub(super) fn point_count(&self) -> usize {
        match self.last {
            Some(last) => (self.first.unwrap_or(1)..=last).len(),
            None => 1,
        }
    }

    /// Whether the point follows a `signal` or an `input`.
    pub(super) fn has_source(&self) -> bool {
        self.signal.is_some() || self.input.is_some()
    }
}
