//! The state file: a plant's records in SQLite. docs/state.md describes its format. The
//! folder `snapshots` keeps the snapshots, which docs/snapshots.md describes.

mod database;
mod delay_lines;
mod error;
mod file;
mod identity;
mod saver;
mod snapshots;
mod tables;
mod update;
mod write_gate;

pub use error::StoreError;
pub use file::Store;
pub use saver::PeriodicSaver;
pub use snapshots::{EncodedSnapshot, SnapshotError, SnapshotName, SnapshotStore, SnapshotView};
pub use tables::checksum;
pub use update::Update;
pub use write_gate::WriteGate;
