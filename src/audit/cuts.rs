//! Judges requests that start or end inside a number.
//!
//! A master that reads a long block in pieces may cut a number where two pieces meet, and puts it
//! together again. So a cut is a mistake only if no other read of that master joins it there.

use std::collections::HashMap;

use super::finding::{Finding, Kind};
use super::wording::{name_and_address, span_in_words, type_in_words};
use crate::gateway::{MapPoint, Span, UnitMap};
use crate::map::{Access, Address};
use crate::modbus::UnitId;

/// An end of a request that lies inside a number.
#[derive(Clone, Copy)]
pub struct Cut<'a> {
    map: UnitMap<'a>,
    span: Span,
    point: MapPoint<'a>,
    /// The first address after the cut.
    at: Address,
}

/// Gives the cut at the start of `span` and the one at its end, as far as it has them.
pub fn cuts_of(map: UnitMap<'_>, span: Span) -> Vec<Cut<'_>> {
    let cut_before = |at: Address| {
        let point = map.point_at(at)?;

        (point.is_long_number() && point.first != at).then_some(Cut {
            map,
            span,
            point,
            at,
        })
    };
    [span.first, span.end()]
        .into_iter()
        .filter_map(cut_before)
        .collect()
}

impl Cut<'_> {
    fn is_at_start(&self) -> bool {
        self.at == self.span.first
    }

    /// Whether the read is too short to be a piece of a block, so that no other read can excuse it.
    pub fn is_certain(&self) -> bool {
        if self.is_at_start() {
            // Anything else may be the short piece that ends a block.
            self.span.count == self.point.count
        } else {
            self.span.count <= self.point.count
        }
    }

    /// Whether a write can have been meant for the number that it cuts.
    pub fn is_in_writable_point(&self) -> bool {
        self.point.access() != Access::Read
    }

    pub fn finding(&self, verb: &str) -> Finding {
        let Self {
            span, point, at, ..
        } = self;
        let kind = type_in_words(point.format);
        let registers_before = at.offset - point.first.offset;
        let on_the_wire = format!(
            "{} is {} on the wire. Check whether the HMI counts from 0 or from 1.",
            point.first.number(),
            point.first.offset
        );
        let (end, advice) = if self.is_at_start() {
            (
                "starts",
                format!(
                    "The address is probably {registers_before} too high, unless the next point was meant: {on_the_wire}"
                ),
            )
        } else if span.first == point.first {
            (
                "ends",
                format!("The tag's type is probably too short. Make it {kind}."),
            )
        } else if self
            .map
            .point_at(span.first)
            .is_some_and(|first| first.first == span.first)
        {
            (
                "ends",
                "Either the HMI's block size or the last tag's type is too short.".into(),
            )
        } else {
            let missing = point.count - registers_before;
            (
                "ends",
                format!("The address is probably {missing} too low: {on_the_wire}"),
            )
        };
        let message = format!(
            "The {verb} of {} {end} inside {}, which is {kind} in {} registers. {advice}",
            span_in_words(*span),
            name_and_address(point),
            point.count
        );
        Finding::of_point(Kind::SplitValue, point, message)
    }
}

/// The places inside numbers at which one master's reads start and end.
#[derive(Clone, Default)]
pub struct Joints(HashMap<(UnitId, Address), Joint>);

#[derive(Clone, Copy, Default)]
struct Joint {
    ends_a_block: bool,
    starts_a_read: bool,
}

impl Joints {
    pub fn add(&mut self, cut: &Cut<'_>) {
        let joint = self.0.entry((cut.map.id(), cut.at)).or_default();
        if cut.is_at_start() {
            joint.starts_a_read = true;
        } else if !cut.is_certain() {
            joint.ends_a_block = true;
        }
    }

    /// Gives the first of a read's cuts at which no other read joins it.
    pub fn first_open<'a>(&self, cuts: &[Cut<'a>]) -> Option<Cut<'a>> {
        let is_joined = |cut: &Cut<'_>| {
            let joint = self.0.get(&(cut.map.id(), cut.at));
            joint.is_some_and(|joint| joint.ends_a_block && joint.starts_a_read)
        };
        cuts.iter().copied().find(|cut| !is_joined(cut))
    }
}
