//! A device that its user describes point by point, in the plant file or in map files.
//!
//! A point's index is its position in the device's map, and is also the number of its native code.

// From the files to a device. `build` shows how these fit together.
mod bit_fields;
mod build;
mod family;
mod merge;
mod point_list;
mod repeat;
mod row;
mod script;
mod settings;
mod totals;

// The running device.
mod device;
mod point_state;
mod saving;
mod values;

pub use family::{FAMILY, read_map};
pub use settings::MapFile;
