//! What the API can ask of the server's snapshots.

use crate::store::{SnapshotError, SnapshotView};

/// Each method may block, on the disk or until the present scan is over.
pub trait SnapshotControl: Send + Sync {
    fn list(&self) -> Result<Vec<SnapshotView>, SnapshotError>;

    /// Replaces any snapshot of that name.
    fn save(&self, name: &str) -> Result<SnapshotView, SnapshotError>;

    /// After an error the plant runs as it did.
    fn restore(&self, name: &str) -> Result<SnapshotView, SnapshotError>;

    fn delete(&self, name: &str) -> Result<SnapshotView, SnapshotError>;
}
