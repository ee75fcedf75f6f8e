//! The kinds of loop other than the controller, and phases and trends.

mod indicators;
mod phase;
mod sequencer;
mod trend;
