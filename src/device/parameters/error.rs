//! Why a parameter cannot be used.

use crate::setting::{
    MAX_MAGNITUDE, Place, Scalar, SettingError, SettingErrorKind, one_of, short_number,
};

#[derive(Debug, thiserror::Error)]
pub enum ParameterError {
    #[error("unknown field `{key}`, expected {}", one_of(known_keys))]
    UnknownKey {
        key: String,
        known_keys: Vec<String>,
    },
    #[error("is also set at {other_place}; expected it once")]
    SetTwice { other_place: Place },
    #[error("expected a number, found {found}")]
    NotANumber { found: Scalar },
    #[error("expected a number between -{MAX_MAGNITUDE:e} and {MAX_MAGNITUDE:e}, found {found:e}")]
    TooLarge { found: f64 },
    #[error("expected a number from {} up, found {found}", short_number(min))]
    NotANumberFrom { min: f64, found: Scalar },
    #[error(
        "expected {} to {}, found {found}",
        short_number(min),
        short_number(max)
    )]
    NotInRange { min: f32, max: f32, found: Scalar },
    #[error("expected a whole number from {min} to {max}, found {found}")]
    NotAWholeNumberInRange {
        min: String,
        max: String,
        found: Scalar,
    },
    #[error("expected {}, found {found}", one_of(choices))]
    NotAChoice { choices: Vec<String>, found: Scalar },
    #[error("expected true or false, found {found}")]
    NotAFlag { found: Scalar },
}

impl ParameterError {
    /// Points the error to the place of the parameter in its file.
    pub fn at(self, place: &Place) -> SettingError {
        place.error(self.kind(), self)
    }

    fn kind(&self) -> SettingErrorKind {
        match self {
            Self::UnknownKey { .. } => SettingErrorKind::UnknownKey,
            // Without an upper limit, a refused value is most likely no number at all.
            Self::NotANumber { .. } | Self::NotANumberFrom { .. } => SettingErrorKind::WrongType,
            Self::SetTwice { .. }
            | Self::TooLarge { .. }
            | Self::NotInRange { .. }
            | Self::NotAWholeNumberInRange { .. }
            | Self::NotAChoice { .. }
            | Self::NotAFlag { .. } => SettingErrorKind::Invalid,
        }
    }
}
