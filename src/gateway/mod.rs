//! Turns a request into a read or into command blocks, and an acknowledge into a reply.

mod blocks;
mod builder;
mod changes;
mod diagnostics;
mod faults;
mod identification;
mod inputs;
mod names;
mod overview;
mod plant;
mod points;
mod port;
mod request;
mod resume;
mod settings;
mod tags;
mod timeline;
mod wiring;

pub use builder::{Builder, Equipment};
pub use faults::{FaultSettings, FaultView};
pub use inputs::{InputChange, InputView};
pub use overview::DeviceView;
pub use plant::{Live, Plant};
pub use points::{PointPage, PointQuery, PointView};
pub use port::{Caller, Port, PortRules};
pub use request::Receipt;
pub use resume::{Records, Saved};
pub use settings::{DeviceSettings, Model};
pub use tags::Tag;
pub use timeline::Timeline;
