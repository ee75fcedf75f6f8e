//! Why a snapshot cannot be saved, restored or deleted.

use std::io;
use std::path::PathBuf;

use super::format::{FormatError, MAX_BYTES};
use super::name::{NameError, SnapshotName};
use crate::setting::Suggestion;
use crate::store::StoreError;

#[derive(Debug, thiserror::Error)]
pub enum SnapshotError {
    #[error(transparent)]
    Name(#[from] NameError),
    #[error("there is no snapshot \"{name}\"{suggestion}")]
    Unknown {
        name: SnapshotName,
        suggestion: Suggestion,
    },
    #[error("there is room for {max_count} snapshots; delete one first")]
    TooMany { max_count: usize },
    #[error(
        "there is room for {} MiB of snapshots, and this one of {bytes} bytes does not fit",
        MAX_BYTES >> 20
    )]
    TooLarge { bytes: u64 },
    #[error("cannot restore snapshot \"{name}\": {cause}")]
    Unusable {
        name: SnapshotName,
        cause: FormatError,
    },
    #[error("cannot restore snapshot \"{0}\": it has none of this plant's devices")]
    OtherPlant(SnapshotName),
    #[error("cannot read snapshot folder {path:?}: {cause}")]
    ReadFolder { path: PathBuf, cause: io::Error },
    #[error("cannot write snapshot file {path:?}: {cause}")]
    Write { path: PathBuf, cause: io::Error },
    #[error("cannot delete snapshot file {path:?}: {cause}")]
    Delete { path: PathBuf, cause: io::Error },
    #[error("cannot encode the plant's state: {0}")]
    Encode(serde_json::Error),
    #[error("cannot build the plant again: {0}")]
    Rebuild(Box<dyn std::error::Error + Send + Sync>),
    #[error(transparent)]
    StateFile(#[from] StoreError),
    #[error("the clock has stopped")]
    ClockStopped,
}
