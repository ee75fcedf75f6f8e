//! Who sends a write, and why a device refuses one.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use crate::map::Value;
use crate::setting::short_number;
use crate::sim::in_f32_range;

/// Who sends a change (UM353-1, 3.2.62). The variants' names are saved in state files.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::Display, serde::Serialize, serde::Deserialize,
)]
#[strum(serialize_all = "lowercase")]
pub enum Source {
    Local,
    Console,
    Computer,
    Any,
}

/// Why a device does not take a write.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum WriteError {
    #[error("it is read-only, or its block is not in the loop")]
    NotWritable,
    #[error("{0}")]
    OutOfRange(Cow<'static, str>),
    /// The value would do, but not in the device's present state.
    #[error("{0}")]
    State(Cow<'static, str>),
    /// A script has chosen the Modbus exception.
    #[error("{reason}")]
    Scripted { code: u8, reason: String },
}

impl WriteError {
    pub(super) fn state(reason: &'static str) -> Self {
        Self::State(reason.into())
    }
}

/// The written number, if it lies in `range`.
pub(super) fn bounded(value: Value, range: RangeInclusive<f64>) -> Result<f64, WriteError> {
    let number = value.number();
    let (low, high) = range.into_inner();
    if in_f32_range(number, low, high) {
        return Ok(number);
    }
    // They are shown as they were compared.
    let [number, low, high] = [number, low, high].map(|each| short_number(each as f32));
    let message = format!("{number} is outside {low} to {high}");
    Err(WriteError::OutOfRange(message.into()))
}

/// The written number, rounded, if it lies in `range`.
pub(super) fn whole(value: Value, range: RangeInclusive<u16>) -> Result<u16, WriteError> {
    let number = bounded(value, f64::from(*range.start())..=f64::from(*range.end()))?;
    Ok(number.round() as u16)
}
