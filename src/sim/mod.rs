//! Simulated time, signals between devices, and what drives an input.

mod clock;
mod condition;
mod input;
mod process;
mod range;
mod signal;
mod wave;

pub use clock::{Clock, ClockSettings, SPEEDS, Tick};
pub use condition::Condition;
pub use input::{Input, InputSettings, Site};
pub use range::{Range, within};
pub use signal::{Signal, SignalName, Signals, Wanted, Wiring};
