//! Cuts a Modbus write into one change for each point that it covers.

use crate::map::{Address, Format, Map, Slot, Value, WordOrder, Words};
use crate::modbus::Rejection;

/// A point's new words, in link order. A coil is the word 0 or 1.
pub struct Change<'a, C> {
    pub slot: Slot<'a, C>,
    pub words: Words,
}

pub fn require_inside<C>(map: &Map<C>, first: Address, count: usize) -> Result<(), Rejection> {
    map.outside(first, count).map_or(Ok(()), |address| Err(Rejection::address(format!("{address} is outside the map"))))
}

/// Checks every address before any value is looked at.
pub fn gather<'a, C: Copy>(
    map: &'a Map<C>,
    first: Address,
    data: &[u16],
    order: WordOrder,
    read: impl Fn(C, u16) -> Option<Value>,
) -> Result<Vec<Change<'a, C>>, Rejection> {
    require_inside(map, first, data.len())?;
    let (mut changes, mut at) = (Vec::new(), 0);
    while at < data.len() {
        let address = Address { offset: first.offset + at, ..first };
        let slot = map.at(address).ok_or_else(|| Rejection::address(format!("{address} is a spare")))?;
        let refuse = |why: &str| Err(Rejection::address(format!("{address} ({}) {why}", slot.name())));
        let Some(present) = map.value(slot, &read) else {
            return refuse("belongs to a loop or block that is not there");
        };
        if !slot.point.writable() {
            return refuse("is read-only");
        }
        // Text may come in pieces: some masters write two registers at a time (UM353-1, 7.1.3).
        let mut words = slot.point.encode(present);
        let count = (words.len() - slot.word).min(data.len() - at);
        if count < words.len() && slot.point.format != Format::Text {
            return refuse("is half of a number");
        }
        words[slot.word..][..count].copy_from_slice(&data[at..][..count]);
        order.arrange(slot.point.format, &mut words);
        changes.push(Change { slot: Slot { word: 0, ..slot }, words });
        at += count;
    }
    Ok(changes)
}
