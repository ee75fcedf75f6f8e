//! The mistakes that masters have been found to make.

use std::sync::Arc;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;

use crate::gateway::MapPoint;
use crate::setting::deserialize_by_name;

pub const MAX_FINDINGS: usize = 1000;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, strum::Display, strum::VariantArray,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Kind {
    /// A request starts or ends inside a number.
    SplitValue,
    /// A written number is absurd, and sensible with its words or bytes in another order.
    WordOrder,
    /// An integer was written to a float.
    IntegerForFloat,
    /// A float was written to an integer view.
    FloatForInteger,
    /// A plain percentage was written to an integer view.
    UnscaledValue,
    /// A number such as 40201 was sent where the wire takes 200.
    ManualNumber,
    /// There are only spares, or the points of an absent loop or block.
    NothingThere,
    /// The unit refuses the address.
    OutsideMap,
    /// A real 353 would refuse the function or the length.
    BeyondDevice,
    /// A number of several registers was written one register at a time.
    HalfWrite,
    /// The point takes no writes.
    ReadOnly,
    /// The point does not take the value.
    BadValue,
    /// The device does not take the write in its present mode.
    RefusedByMode,
    /// The same value is written over and over.
    RepeatedWrite,
    UnknownUnit,
    /// The master speaks another framing than the listener.
    WrongFraming,
    /// The request is malformed, or its function is not served.
    BadRequest,
}

deserialize_by_name!(Kind);

#[derive(Clone)]
pub struct Finding {
    pub kind: Kind,
    pub point: Option<String>,
    /// Tells apart the findings of one kind, master and unit, such as by an address.
    subject: String,
    /// The likely cause and the cure.
    pub message: String,
}

impl Finding {
    pub fn new(kind: Kind, subject: impl ToString, message: String) -> Self {
        Self {
            kind,
            point: None,
            subject: subject.to_string(),
            message,
        }
    }

    pub fn of_point(kind: Kind, point: &MapPoint<'_>, message: String) -> Self {
        let name = point.name();
        Self {
            point: Some(name.clone()),
            ..Self::new(kind, name, message)
        }
    }
}

/// A finding, with who makes the mistake and how often.
#[derive(Clone, Serialize, JsonSchema)]
#[schemars(rename = "Finding")]
pub struct FindingView {
    pub kind: Kind,
    /// The master's IP address, or the serial port.
    pub master: String,
    pub unit: u8,
    pub point: Option<String>,
    /// How many requests have made the mistake.
    pub count: u64,
    /// The likely cause and the cure.
    pub message: String,
}

/// The position of a finding in [`Findings::list`].
pub type FindingId = u16;

#[derive(Clone, PartialEq, Eq, Hash)]
struct FindingKey {
    kind: Kind,
    master: Arc<str>,
    unit: u8,
    subject: String,
}

/// The first [`MAX_FINDINGS`] findings, in the order in which they were made.
#[derive(Clone, Default)]
pub struct Findings {
    entries: IndexMap<FindingKey, FindingView>,
    /// Whether a finding has found no room.
    pub has_overflowed: bool,
}

impl Findings {
    /// Adds `count` requests to a finding, and logs it if it is new.
    pub fn record(
        &mut self,
        master: &Arc<str>,
        unit: u8,
        finding: Finding,
        count: u64,
    ) -> Option<FindingId> {
        let known_before = self.entries.len();
        let id = self.add(master, unit, finding, count)?;
        if self.entries.len() > known_before {
            let FindingView { kind, message, .. } = &self.entries[usize::from(id)];
            tracing::warn!(peer = &**master, unit, "audit: {kind}: {message}");
        }
        Some(id)
    }

    /// Does what [`Findings::record`] does, without logging.
    pub fn add(
        &mut self,
        master: &Arc<str>,
        unit: u8,
        finding: Finding,
        count: u64,
    ) -> Option<FindingId> {
        let key = FindingKey {
            kind: finding.kind,
            master: master.clone(),
            unit,
            subject: finding.subject,
        };
        if self.entries.len() >= MAX_FINDINGS && !self.entries.contains_key(&key) {
            self.has_overflowed = true;
            return None;
        }
        let entry = self.entries.entry(key);
        let id = FindingId::try_from(entry.index()).ok();
        let view = entry.or_insert_with(|| FindingView {
            kind: finding.kind,
            master: master.to_string(),
            unit,
            point: finding.point,
            count: 0,
            message: finding.message,
        });
        view.count += count;
        id
    }

    pub fn add_requests(&mut self, id: FindingId, count: u64) {
        if let Some((_, view)) = self.entries.get_index_mut(id.into()) {
            view.count += count;
        }
    }

    pub fn list(self) -> impl Iterator<Item = FindingView> {
        self.entries.into_values()
    }
}
