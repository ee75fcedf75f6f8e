//! Why a name leads to no point.

use super::plant::UnknownUnit;
use crate::modbus::UnitId;
use crate::setting::one_of;
use crate::sim::SignalNameError;

#[derive(Debug, thiserror::Error)]
pub enum NameError {
    #[error(transparent)]
    Malformed(#[from] SignalNameError),
    #[error(transparent)]
    UnknownUnit(#[from] UnknownUnit),
    #[error("the link's module is not in the plant file")]
    ModuleNotListed,
    #[error("{0}")]
    NotInPlant(Missing),
    #[error("{0} of unit {1}")]
    NotInUnit(Missing, UnitId),
    /// With the names that would each be one point.
    #[error("it is ambiguous; expected {}", one_of(.0))]
    Ambiguous(Vec<String>),
    #[error("expected a point of {0}")]
    UnknownDevicePoint(String),
    #[error("expected a block of {0} and one of its outputs, such as PID.O1")]
    UnknownOutput(String),
    #[error("expected a point whose block is in the loop")]
    BlockNotInLoop,
    #[error("expected a code of the map, such as PF")]
    UnknownCode,
    #[error("a forwarded unit shows no block outputs; expected a code of its map, such as PF")]
    ForwardedOutput,
}

impl NameError {
    /// Whether another name may have been meant. The other causes say all that there is to say.
    pub fn may_be_a_slip(&self) -> bool {
        matches!(
            self,
            Self::NotInPlant(_)
                | Self::NotInUnit(..)
                | Self::UnknownDevicePoint(_)
                | Self::UnknownOutput(_)
                | Self::UnknownCode
        )
    }
}

/// The part of a name that no unit has.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Missing {
    #[error("found {0:?}; expected the tag of a loop or device")]
    Tag(String),
    #[error("expected LOOP.CODE, LOOP.BLOCK.OUTPUT or a point")]
    Point,
}
