//! Sockets, serial ports and timers.

mod conversation;
pub mod pacer;
pub mod serial;
mod settings;
pub mod tcp;

pub use settings::{Endpoint, Listener, ListenerSettings, Medium, Parity, SerialLine};
