//! The HTTP side: the API, its metrics and the console.

mod api;
mod app;
mod clock;
mod console;
mod extract;
mod guard;
mod health;
mod listener;
mod problem;
mod snapshots;
mod token;

pub use app::App;
pub use clock::{
    AdvanceGivenUp, AdvanceSpan, ClockAnswer, ClockChange, ClockControl, ClockState, Interruption,
};
pub use health::check_health;
pub use listener::serve;
pub use snapshots::SnapshotControl;
pub use token::{Token, TokenError};
