//! What the API can ask of the thread that moves simulated time.

use std::time::Duration;

use tokio::sync::oneshot;

/// The default changes nothing, and only looks at the clock.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ClockChange {
    pub advance: Duration,
    pub paused: Option<bool>,
    pub speed: Option<f64>,
}

impl ClockChange {
    /// A pause that brings an advance of its own waits its turn, as any other advance does.
    pub fn gives_up_advances(&self) -> bool {
        self.paused == Some(true) && self.advance.is_zero()
    }
}

#[derive(Clone, Copy, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct ClockState {
    /// Simulated seconds since time zero.
    pub time_s: f64,
    pub paused: bool,
    pub speed: f64,
    /// The advance that is under way, if there is one. `time_s` says how far it has come.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advance: Option<AdvanceSpan>,
}

#[derive(Clone, Copy, Debug, serde::Serialize, schemars::JsonSchema)]
pub struct AdvanceSpan {
    /// The simulated time at which it began.
    pub from_s: f64,
    /// The simulated time at which it will be done.
    pub to_s: f64,
}

#[derive(Debug, thiserror::Error)]
#[error("{by} gave up the advance, with the clock at {time_s} s")]
pub struct AdvanceGivenUp {
    pub by: Interruption,
    pub time_s: f64,
}

/// What can give up an advance.
#[derive(Clone, Copy, Debug, strum::Display)]
pub enum Interruption {
    #[strum(to_string = "a pause")]
    Pause,
    #[strum(to_string = "the restore of a snapshot")]
    Restore,
}

pub type ClockAnswer = Result<ClockState, AdvanceGivenUp>;

pub trait ClockControl: Send + Sync {
    /// Asks at once. The answer comes when the time has been simulated or given up, and never if
    /// the server stops first.
    fn change(&self, change: ClockChange) -> oneshot::Receiver<ClockAnswer>;
}
