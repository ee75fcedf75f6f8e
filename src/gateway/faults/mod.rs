//! Injected faults, and their starts and ends in simulated time.

mod check;
mod filter;
mod line;
mod list;
mod nan;
mod saved;
mod schedule;
mod settings;

pub use line::{FramePoint, LineEffect, LineFaults, Strike};
pub use list::{FaultList, FaultView};
pub use saved::SavedFaults;
pub use settings::FaultSettings;
