//! The keys that every device has in the plant file.

use std::time::Duration;

use serde::Deserialize;

use crate::lia::StationAddress;
use crate::modbus::UnitId;
use crate::setting::{Checked, Place, Text};
use crate::sim::Range;

/// Its name is also that of its built-in map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, strum::Display)]
pub enum Model {
    #[serde(rename = "moore-353")]
    #[strum(serialize = "moore-353")]
    Moore353,
    #[serde(rename = "moore-352")]
    #[strum(serialize = "moore-352")]
    Moore352,
    #[serde(rename = "1771-lia2")]
    #[strum(serialize = "1771-lia2")]
    Lia2,
    #[serde(rename = "1771-lia")]
    #[strum(serialize = "1771-lia")]
    Lia,
}

/// A signal that a station sends to the PLC.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a value to send, such as {signal: TC1.A, channel: 7}")]
pub struct SendSettings {
    pub signal: String,
    pub channel: u16,
    #[serde(default)]
    pub control: bool,
    pub range: Option<Range>,
}

#[derive(Debug, Deserialize)]
pub struct DeviceSettings {
    pub unit: UnitId,
    pub model: Model,
    pub link: Option<u16>,
    pub station: Option<StationAddress>,
    #[serde(default)]
    pub tag: Text,
    pub map: Option<String>,
    #[serde(default)]
    pub strict: bool,
    pub ieee_reverse: Option<bool>,
    pub scan_ms: Option<u64>,
    #[serde(default)]
    pub sends: Vec<SendSettings>,
}

impl DeviceSettings {
    /// The rest of a device's keys belong to its model.
    pub const KEYS: [&str; 10] =
        ["unit", "model", "link", "station", "tag", "map", "strict", "ieee_reverse", "scan_ms", "sends"];

    pub fn scan(&self, place: &Place) -> Checked<Duration> {
        Ok(Duration::from_millis(place.optional("scan_ms", self.scan_ms, 1..=32_767)?.unwrap_or(100)))
    }
}
