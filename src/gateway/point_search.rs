//! Decides which points a search finds.

use std::ptr;

use super::operator_words::codes_for;
use crate::map::{Address, Group, Map, Slot};

/// The digits of a table's prefix and a five-digit number, as in 441954.
const PREFIXED_DIGITS: usize = 6;

/// The words of a search in one map. A point must match them all.
pub struct PointSearch<'a, C> {
    words: Vec<SearchWord<'a, C>>,
}

struct SearchWord<'a, C> {
    lowercase: String,
    /// The codes that it stands for as an operator's word.
    codes: Vec<&'static str>,
    /// The point that has it as one of its addresses.
    addressed: Option<Slot<'a, C>>,
}

impl<'a, C> PointSearch<'a, C> {
    pub fn new(text: &str, map: &'a Map<C>) -> Self {
        let words = text.split_whitespace().map(|word| SearchWord {
            lowercase: word.to_lowercase(),
            codes: codes_for(word).collect(),
            addressed: addressed_by(word, map),
        });
        Self {
            words: words.collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// `name` is what the plant calls the point, such as `TC2053.SF`.
    pub fn finds(&self, slot: Slot<'_, C>, name: &str) -> bool {
        let text = searched_text(slot, name);
        let is_in_loop = slot.point.group != Group::Device;
        self.words.iter().all(|word| {
            text.contains(&word.lowercase)
                || (is_in_loop && word.codes.contains(&slot.point.name.as_str()))
                || word
                    .addressed
                    .is_some_and(|holder| is_held_by(slot, holder))
        })
    }
}

fn searched_text<C>(slot: Slot<'_, C>, name: &str) -> String {
    let point = slot.point;
    // The manual's tables have # in place of the number of the loop or element.
    let loop_prefix = if point.group == Group::Device {
        ""
    } else {
        "L#"
    };
    let mut text = format!(
        "{name} {} {loop_prefix}{} {}",
        slot.name(),
        point.name,
        point.description
    );
    if let Some(address) = point.address_of(slot.index) {
        text.push(' ');
        text.push_str(&address.number());
    }
    text.to_lowercase()
}

/// Finds the point that a request for the address `word` would reach.
fn addressed_by<'a, C>(word: &str, map: &'a Map<C>) -> Option<Slot<'a, C>> {
    let address: Address = word.parse().ok()?;
    if let Some(slot) = map.at(address) {
        return Some(slot);
    }
    // The six-digit form of 41954 is 401954, but people also put the table's digit before the
    // whole number. That reading comes second, since 441954 is an address of its own.
    if word.len() != PREFIXED_DIGITS {
        return None;
    }
    let unprefixed: Address = word.get(1..)?.parse().ok()?;
    if unprefixed.table.folded() != address.table.folded() {
        return None;
    }
    map.at(Address {
        table: address.table,
        offset: unprefixed.offset,
    })
}

/// Whether `slot` is the point `holder`, or a bit field of its register.
fn is_held_by<C>(slot: Slot<'_, C>, holder: Slot<'_, C>) -> bool {
    if ptr::eq(slot.point, holder.point) {
        return slot.index == holder.index;
    }
    let address = slot.point.address_of(slot.index);
    address.is_some() && address == holder.point.address_of(holder.index)
}
