//! What all simulated devices are built on: simulated time, the signals between devices, the
//! sources of their inputs, and the saving of their state.

mod archive;
mod clock;
mod condition;
mod dead_time;
mod failures;
mod input;
mod process;
mod range;
mod recording;
mod review;
mod saved_fields;
mod saved_record;
pub mod script;
mod signal;
mod start_type;
mod state_store;
mod wave;

pub(crate) use archive::persist;
pub use archive::{Archive, ArchiveMode, Persist};
pub use clock::{Clock, ClockSettings, SPEEDS, Tick};
pub use condition::Condition;
pub use failures::{Failures, ProgramId};
pub use input::{Input, InputContext, InputFault, InputSettings};
pub use range::{Range, in_f32_range};
pub use recording::Recordings;
pub use review::Review;
pub use saved_record::{DelayLine, PendingChange, SavedRecord};
pub use signal::{
    PeerData, PeerRequest, Signal, SignalName, SignalNameError, SignalType, Signals, Subscription,
    Wiring, split_name,
};
pub use start_type::StartType;
pub use state_store::{Extent, RecordKey, SaveError, StateChange, StateStore};
