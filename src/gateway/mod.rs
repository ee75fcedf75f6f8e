//! Turns a request into a read or into command blocks, and an acknowledge into a reply.
//!
//! [`SimulatedPlant`] is defined in `plant`. Most other files add the methods of one job to it.

mod builder;
mod changes;
mod command_blocks;
mod diagnostics;
mod edit;
mod event_log;
mod faults;
mod handler;
mod history;
mod identification;
mod inputs;
mod loop_view;
mod model;
mod name_error;
mod names;
mod observe;
mod operator_words;
mod overview;
mod peers;
mod piece;
mod plant;
mod point_list;
mod point_probe;
mod point_search;
mod points;
mod port;
mod remote_map;
mod remote_points;
mod report;
mod restore;
mod scheduler;
mod serve;
mod settings;
mod snapshot;
mod span;
mod strict;
mod suggestions;
mod tables;
mod tags;
mod unit;
mod unit_map;
mod unread;
mod wiring;

pub use builder::{Builder, UnitKind};
pub use edit::Edit;
pub use faults::{FaultSettings, FaultView, LineEffect};
pub use handler::RequestHandler;
pub use history::{
    AlarmQuery, AlarmSummary, JournalPage, JournalQuery, Trend, TrendError, TrendQuery,
};
pub use inputs::{InputChange, InputView};
pub use model::UnitModel;
pub use observe::values_in_reply;
pub use overview::{DeviceQuery, DeviceView};
pub use plant::{SharedPlant, SimulatedPlant, UnknownUnit};
pub use point_list::{PointPage, PointQuery};
pub use points::PointView;
pub use port::{Port, PortRules, ServedUnit};
pub use remote_map::{RemoteLoop, RemoteMap};
pub use report::{Forward, RequestReport};
pub use restore::{Recalled, Records, list_for_log};
pub use scheduler::Scheduler;
pub use settings::DeviceSettings;
pub use snapshot::Snapshot;
pub use span::{Span, read_span, write_span, written_words};
pub use strict::{STRICT_FUNCTIONS, max_strict_quantity};
pub use tags::Tag;
pub use unit_map::{Content, MapPoint, NamedValue, UnitMap};
pub use unread::UnreadPoints;
