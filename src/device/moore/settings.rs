//! A station's keys in the plant file.

use indexmap::IndexMap;
use serde::Deserialize;

use crate::device::parameters::Written;
use crate::setting::{Number, Scalar, Text};
use crate::sim::{InputSettings, Range};

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub(super) loops: Vec<LoopSettings>,
    pub(super) serial_number: Text,
    pub(super) file_name: Text,
    pub(super) watchdog_s: u16,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a loop")]
pub(super) struct LoopSettings {
    pub tag: Option<Text>,
    pub number: Option<u16>,
    pub channel: Option<u16>,
    pub fco: Option<u16>,
    pub range: Option<Range>,
    pub units: Option<Scalar>,
    pub decimals: Option<Scalar>,
    pub mode: Option<Scalar>,
    pub setpoint: Option<Number>,
    pub valve: Option<Scalar>,
    pub external: Option<Scalar>,
    pub source: Option<Scalar>,
    pub pid: Written,
    pub ramp: Written,
    pub setpoint_limits: Written,
    pub alarms: Vec<Written>,
    pub process: Option<InputSettings>,
    pub external_setpoint: Option<InputSettings>,
    pub blocks: IndexMap<String, Written>,
}
