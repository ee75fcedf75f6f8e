//! Keeps snapshots under their names, in memory and as files.

mod error;
mod folder;
mod format;
mod name;
mod store;

pub use error::SnapshotError;
pub use format::EncodedSnapshot;
pub use name::SnapshotName;
pub use store::{SnapshotStore, SnapshotView};
