//! A device that its user describes, point by point.

mod build;
mod device;
mod settings;

pub use build::build;
pub use settings::{MapFile, Settings};
