//! The ways to observe a running server: metrics, live traffic and a capture file. The queue
//! that keeps such outputs from blocking it is here too.

mod capture;
mod conversation;
mod line_metrics;
mod line_status;
mod metrics;
mod output_queue;
mod traffic;

pub use capture::Capture;
pub use conversation::Conversation;
pub use line_status::{LineCounts, LineStatus};
pub use metrics::{DROPPED_LOG_LINES, ListenerMetrics, Metrics};
pub use output_queue::{Batches, OutputQueue};
pub use traffic::{ApiWrite, BlockView, RecordedRequest, Traffic, TrafficEntry};

use crate::audit::Audit;

#[derive(Default)]
pub struct Monitor {
    pub metrics: Metrics,
    pub traffic: Traffic,
    pub audit: Audit,
    pub capture: Option<Capture>,
}
