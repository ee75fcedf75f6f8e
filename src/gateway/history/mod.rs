//! What a plant remembers for the console: its alarms, a journal and trends, on simulated time.
//!
//! The scan records them, so an advance of the clock leaves the same history as running through
//! that time. Recording only peeks at devices, and a master's read never comes here.
//!
//! Locks are taken in this order: the trends, a station, that station's alarms, the journal.

mod alarm;
mod alarm_names;
mod alarm_view;
mod alarm_watch;
mod journal;
mod listing;
mod recorder;
mod recording;
mod retention;
mod rewind;
mod sample_table;
mod sampling;
mod selection;
mod state;
mod trend;
mod trend_point;

pub use listing::{AlarmQuery, AlarmSummary, JournalPage, JournalQuery};
pub use retention::SAMPLE_PERIOD;
pub use state::History;
pub use trend::{Trend, TrendError, TrendQuery};
