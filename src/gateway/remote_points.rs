//! The points of a forwarded unit, with the words that were last seen passing to or from it.

use std::sync::Arc;

use parking_lot::Mutex;

use super::RemoteMap;
use super::changes::{self, Change};
use super::piece::{Piece, split};
use crate::device::{Code, Window};
use crate::map::{Address, Slot, WordOrder, Words};
use crate::modbus::Hex;

pub struct RemotePoints {
    pub names: Arc<RemoteMap>,
    order: WordOrder,
    last_seen: Mutex<LastSeen>,
}

/// Each point's words in link order, from its own address on. A point is only ever stored whole,
/// so its words come from one request. The map bounds the length of each table.
#[derive(Default)]
struct LastSeen([Vec<Option<u16>>; 4]);

impl RemotePoints {
    pub fn new(names: Arc<RemoteMap>, order: WordOrder) -> Self {
        Self {
            names,
            order,
            last_seen: Mutex::default(),
        }
    }

    /// Gives the point's words in link order, or `None` if they have not been seen.
    pub fn last_seen(&self, slot: Slot<'_, Code>) -> Option<Words> {
        let mut words = self.last_seen.lock().get(slot)?;
        // A bit field has the address of its register, so these are the whole register's.
        let bits = slot.point.generic.as_ref().and_then(|details| details.bits);
        if let Some(bits) = bits {
            words[0] = bits.extract(words[0]);
        }
        Some(words)
    }

    /// Gives one register as it was on the wire, or `None` if its point has not been seen.
    pub fn last_word(&self, address: Address) -> Option<u16> {
        let slot = self.names.map.at(address)?;
        let mut words = self.last_seen.lock().get(slot)?;
        slot.point.reorder_words(self.order, &mut words);
        words.get(slot.word).copied()
    }

    /// Keeps the points that a reply holds whole.
    pub fn record_read(&self, first: Address, data: &[u16]) {
        let pieces = split(&self.names.map, first, data);
        let mut last_seen = self.last_seen.lock();
        for change in pieces.iter().filter_map(|piece| piece.whole(self.order)) {
            last_seen.set(&change);
        }
    }

    /// Keeps the points of a write that was taken, and describes it.
    pub fn record_write(&self, first: Address, data: &[u16]) -> String {
        let pieces = split(&self.names.map, first, data);
        let mut changes = Vec::new();
        {
            let mut last_seen = self.last_seen.lock();
            for piece in &pieces {
                if let Some(change) = piece.whole(self.order) {
                    last_seen.set(&change);
                    changes.push(change);
                } else if let Some(slot) = piece.slot {
                    // The old value is gone, and the rest of the new one is unknown.
                    last_seen.forget(slot);
                }
            }
        }
        if changes.len() == pieces.len() {
            return self.describe_changes(&changes);
        }
        let descriptions: Vec<String> = pieces.iter().map(|piece| self.describe(piece)).collect();
        descriptions.join(", ")
    }

    /// Function 22 does not tell what the register holds afterwards, so its point is forgotten.
    pub fn record_mask_write(&self, address: Address, and_mask: u16, or_mask: u16) -> String {
        let masks = Hex(&[and_mask, or_mask]);
        let Some(slot) = self.names.map.at(address) else {
            return format!("{address} = masks {masks}");
        };
        self.last_seen.lock().forget(slot);
        format!("{address} ({}) = masks {masks}", self.names.name_of(slot))
    }

    fn describe_changes(&self, changes: &[Change<'_, Code>]) -> String {
        changes::describe(changes, Code::Window(Window::Write), |slot| {
            self.names.name_of(slot)
        })
    }

    fn describe(&self, piece: &Piece<'_, Code>) -> String {
        if let Some(change) = piece.whole(self.order) {
            return self.describe_changes(&[change]);
        }
        let first = piece.first;
        let values = if first.table.holds_bits() {
            piece.data.iter().map(u16::to_string).collect()
        } else {
            Hex(piece.data).to_string()
        };
        match piece.slot {
            Some(slot) => format!("{first} (part of {}) = {values}", self.names.name_of(slot)),
            None => format!("{first} = {values}"),
        }
    }
}

impl LastSeen {
    fn get(&self, slot: Slot<'_, Code>) -> Option<Words> {
        let address = slot.point.address_of(slot.index)?;
        let table = &self.0[address.table as usize];
        let words = table.get(address.offset..address.offset + slot.point.words())?;
        words.iter().copied().collect()
    }

    fn set(&mut self, change: &Change<'_, Code>) {
        for (stored, &word) in self.words_mut(change.slot).iter_mut().zip(&change.words) {
            *stored = Some(word);
        }
    }

    fn forget(&mut self, slot: Slot<'_, Code>) {
        self.words_mut(slot).fill(None);
    }

    fn words_mut(&mut self, slot: Slot<'_, Code>) -> &mut [Option<u16>] {
        let Some(address) = slot.point.address_of(slot.index) else {
            return &mut [];
        };
        let table = &mut self.0[address.table as usize];
        let end = address.offset + slot.point.words();
        if table.len() < end {
            table.resize(end, None);
        }
        &mut table[address.offset..end]
    }
}
