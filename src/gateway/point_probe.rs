//! What a scenario needs to know of a point: its value, and whether a request has touched it.

use serde_json::Value as Json;

use super::names::Found;
use super::points::{NamedPoint, to_json};
use super::span::Span;
use crate::map::{Address, Format, Point, Slot, WordOrder, Words};
use crate::sim::script::Operand;

/// A point without its code, which differs in type between stations and modules.
trait AnySlot {
    fn first_address(&self) -> Option<Address>;
    fn as_held(&self, given: &Json) -> Result<Json, String>;
    fn value_in(&self, order: WordOrder, span: Span, words: &[u16]) -> Option<Json>;
}

impl<C> AnySlot for Slot<'_, C> {
    fn first_address(&self) -> Option<Address> {
        self.point.address_of(self.index)
    }

    fn as_held(&self, given: &Json) -> Result<Json, String> {
        let words = self.point.parse(given).map_err(|error| error.to_string())?;
        Ok(decode(self.point, &words))
    }

    fn value_in(&self, order: WordOrder, span: Span, words: &[u16]) -> Option<Json> {
        let first = self
            .first_address()
            .filter(|first| first.table == span.first.table)?;
        let start = first.offset.checked_sub(span.first.offset)?;
        if start >= span.count {
            return None;
        }
        // A masked write has no words, and a text or a word of coils may come in pieces.
        let Some(own) = words
            .get(start..start + self.point.words())
            .filter(|_| self.point.format != Format::Flags)
        else {
            return Some(Json::Null);
        };
        let mut own: Words = own.iter().copied().collect();
        self.point.reorder_words(order, &mut own);
        if let Some(bits) = self.point.generic.as_ref().and_then(|details| details.bits) {
            own[0] = bits.extract(own[0]);
        }
        Some(decode(self.point, &own))
    }
}

fn decode<C>(point: &Point<C>, words: &[u16]) -> Json {
    point
        .decode(words)
        .map_or(Json::Null, |value| to_json(point.format, value))
}

impl NamedPoint<'_> {
    fn slot(&self) -> Option<&dyn AnySlot> {
        match &self.found {
            Found::Point(_, slot) | Found::RemotePoint(_, slot) => Some(slot),
            Found::ModulePoint { slot, .. } => Some(slot),
            Found::Output(..) => None,
        }
    }

    /// Nothing for a point that is not on Modbus.
    pub fn first_address(&self) -> Option<Address> {
        self.slot()?.first_address()
    }

    /// Gives a value as it would read back from the point's words, or else why they cannot hold it.
    pub fn as_held(&self, given: &Json) -> Result<Json, String> {
        self.slot()
            .ok_or("a block's output cannot be written")?
            .as_held(given)
    }

    /// Gives nothing if a write misses the point, and null if it does not tell the point's value.
    pub fn value_written_by(&self, span: Span, words: &[u16]) -> Option<Json> {
        self.slot()?.value_in(self.unit.order, span, words)
    }

    /// Its value as a master would read it. Nothing if it has none at present.
    pub fn operand(&self) -> Option<Operand> {
        Some(match self.view().ok()?.value {
            Json::Bool(on) => Operand::Bit(on),
            Json::String(text) => Operand::Text(text),
            number => match number.as_i64() {
                Some(integer) => Operand::Integer(integer),
                None => Operand::Real(number.as_f64()?),
            },
        })
    }
}
