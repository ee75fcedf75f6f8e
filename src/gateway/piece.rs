//! Cuts the data of a request or a reply where its points end, whether or not it is a valid one.

use super::changes::Change;
use crate::map::{Address, Format, Map, Slot, WordOrder, Words};

/// Consecutive addresses of a request that belong to one point, or to none.
pub struct Piece<'a, C> {
    pub first: Address,
    /// A coil is the word 0 or 1.
    pub data: &'a [u16],
    pub slot: Option<Slot<'a, C>>,
}

impl<'a, C> Piece<'a, C> {
    /// Gives `None` unless the piece is all of a point.
    pub fn whole(&self, order: WordOrder) -> Option<Change<'a, C>> {
        let slot = self.slot?;
        if self.data.len() != slot.point.address_count() {
            return None;
        }
        let mut words = Words::new();
        if slot.point.format == Format::Flags {
            // The first coil is the lowest bit.
            let levels = self.data.iter().rev();
            words.push(levels.fold(0, |word, level| (word << 1) | level));
        } else {
            words.extend(self.data.iter().copied());
            slot.point.reorder_words(order, &mut words);
        }
        Some(Change { slot, words })
    }
}

/// Cuts `data` where its points end. A real device may have addresses that the map lacks, and may
/// take a request that starts or ends inside a point.
pub fn split<'a, C>(map: &'a Map<C>, first: Address, data: &'a [u16]) -> Vec<Piece<'a, C>> {
    let mut pieces = Vec::new();
    let mut done = 0;
    while done < data.len() {
        let address = first.plus(done);
        let remaining = data.len() - done;
        let slot = map.at(address);
        let count = match slot {
            Some(slot) => remaining.min(slot.point.address_count() - slot.word),
            None => (1..remaining)
                .find(|&distance| map.at(address.plus(distance)).is_some())
                .unwrap_or(remaining),
        };
        pieces.push(Piece {
            first: address,
            data: &data[done..][..count],
            slot,
        });
        done += count;
    }
    pieces
}
