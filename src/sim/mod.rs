//! Simulated time, signals between devices, and what drives an input.

mod clock;
mod condition;
mod input;
mod memory;
mod process;
mod range;
mod signal;
mod wave;

pub use clock::{Clock, ClockSettings, SPEEDS, Tick};
pub use condition::Condition;
pub use input::{Defect, Input, InputSettings, Site};
pub(crate) use memory::keep;
pub use memory::{Fields, Keep, Memory, Part, Purpose, Record, Start, Vault, record};
pub use range::{Range, within};
pub use signal::{Signal, SignalName, Signals, Wanted, Wiring, split_name};
