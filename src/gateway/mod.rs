//! Turns a request into a read or into command blocks, and an acknowledge into a reply.

mod blocks;
mod builder;
mod changes;
mod diagnostics;
mod identification;
mod plant;
mod port;
mod request;
mod resume;
mod settings;
mod timeline;
mod wiring;

pub use builder::{Builder, Equipment};
pub use plant::{Live, Plant};
pub use port::{Caller, Port, PortRules};
pub use resume::{Records, Saved};
pub use settings::{DeviceSettings, Model};
pub use timeline::Timeline;
