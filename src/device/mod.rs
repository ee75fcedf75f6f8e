//! The simulated instruments. A device reads and writes its values by [`Code`], and leaves their
//! addresses to its map.

// The models, which `registry` lists.
mod amci;
mod blh;
mod generic;
pub mod moore;

// What they share.
mod alarm;
mod alarm_bank;
pub mod code;
mod discrete;
mod event;
mod event_detail;
mod events;
mod integer_range;
mod interface;
mod lockout;
mod model;
mod parameters;
mod registry;
mod station_error;
mod station_info;
mod window;
mod write;

pub use code::{
    AlarmVar, Code, Digits, DisplayVar, QuicksetVar, StationVar, StoredRegister, TuneVar, Var,
};
pub use event::Event;
pub use event_detail::{AlarmReading, EventDetail};
pub use events::Events;
pub use interface::{BlockOutputs, BuiltDevice, Device, Features, NamedInput, Notice};
pub use lockout::Lockout;
pub use model::{BuildContext, BuildFn, Family, INSTRUMENT_MAP, Model, ModelKeys, ScanPeriod};
pub use registry::{FAMILIES, GenericMapFile, READ_GENERIC_MAP};
pub use station_info::{Identity, LoopInfo, StationInfo};
pub use window::Window;
pub use write::{Source, WriteError};

use integer_range::read_integer_range;
use write::{bounded, whole};
