//! The BLH LCp-100 and LCp-200 weight transmitters, after their Allen-Bradley Remote I/O interface manual.

mod calibration;
mod outputs;
mod sensor;
mod settings;
mod table;
mod transmitter;
mod view;

pub use settings::{Settings, build};
pub use table::Field;

pub const CONVERSION_MS: u64 = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variant {
    Lcp100 = 100,
    /// Adds rate and the setpoint outputs.
    Lcp200 = 200,
}
