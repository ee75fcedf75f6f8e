//! The conditions that an alarm can watch for (UM353-1, 3.2.12).

use crate::sim::Range;

/// The variants are in the order of their codes, and their names are saved in state files.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    strum::FromRepr,
    strum::IntoStaticStr,
    strum::VariantNames,
    serde::Serialize,
    serde::Deserialize,
)]
#[strum(serialize_all = "lowercase")]
pub enum AlarmType {
    None,
    /// The process is at or above the limit.
    Hi,
    /// The process is at or below the limit.
    Lo,
    /// High deviation: the process is above the reference by at least the limit.
    HDev,
    /// Low deviation: the process is below the reference by at least the limit.
    LDev,
    /// Absolute deviation, in either direction.
    Dev,
    /// Overrange: the process is at or beyond either end of its range.
    Or,
}

/// The types that an analog indicator offers, in the order of its own codes for them.
pub const INDICATOR_TYPES: [AlarmType; 4] =
    [AlarmType::None, AlarmType::Hi, AlarmType::Lo, AlarmType::Or];

impl AlarmType {
    /// The range that the limit is a percentage of. For a deviation it starts at zero.
    pub fn limit_range(self, process_range: Range) -> Range {
        match self {
            Self::HDev | Self::LDev | Self::Dev => process_range.relative(),
            Self::None | Self::Hi | Self::Lo | Self::Or => process_range,
        }
    }

    /// An unknown code turns the alarm off.
    pub(super) fn from_code(code: u16) -> Self {
        Self::from_repr(code.into()).unwrap_or(Self::None)
    }

    /// The type's code in an analog indicator, or 0 for a type that an indicator does not offer.
    pub(super) fn indicator_code(self) -> u16 {
        let position = INDICATOR_TYPES.iter().position(|&kind| kind == self);
        position.unwrap_or(0) as u16
    }
}
