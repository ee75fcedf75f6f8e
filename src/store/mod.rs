//! The state file: a plant's records in SQLite.

mod file;
mod keeper;

pub use file::Store;
pub use keeper::Keeper;
