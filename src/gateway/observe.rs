//! Learns the values of a forwarded unit's points from the requests that masters send it anyway.

use tokio_modbus::Request;

use super::Port;
use super::remote_points::RemotePoints;
use super::span::{Span, read_span, write_span, written_words};

use crate::modbus::{DecodedRequest, UnitId};

impl Port {
    /// Takes a forwarded request and its normal reply, each from the function code on. Gives the
    /// points and values of a write, or `None` if it was no write or the unit has no map.
    pub fn observe_forwarded(&self, unit: UnitId, request: &[u8], reply: &[u8]) -> Option<String> {
        let plant = self.plant.read();
        let points = plant.unit(unit.get())?.remote_points()?;
        let (function, reply_data) = reply.split_first()?;
        if request.first() != Some(function) {
            return None;
        }
        let request = DecodedRequest::decode(unit.get(), request).request.ok()?;

        // Function 23 writes before it reads (Application Protocol 6.17).
        let written = record_write(points, &request);
        if let Some(span) = read_span(&request)
            && let Some(data) = values_in_reply(span, reply_data)
        {
            points.record_read(span.first, &data);
        }
        written
    }
}

fn record_write(points: &RemotePoints, request: &Request<'_>) -> Option<String> {
    let first = write_span(request)?.first;
    if let Request::MaskWriteRegister(_, and_mask, or_mask) = *request {
        return Some(points.record_mask_write(first, and_mask, or_mask));
    }
    Some(points.record_write(first, &written_words(request)?))
}

/// Gives a word for each address of `span`, or `None` if the reply has another length.
/// `reply_data` starts with the byte count.
pub fn values_in_reply(span: Span, reply_data: &[u8]) -> Option<Vec<u16>> {
    let (&byte_count, bytes) = reply_data.split_first()?;
    let holds_bits = span.first.table.holds_bits();
    let expected_bytes = if holds_bits {
        span.count.div_ceil(8)
    } else {
        span.count * 2
    };
    if usize::from(byte_count) != expected_bytes || bytes.len() != expected_bytes {
        return None;
    }
    if holds_bits {
        let level = |bit: usize| u16::from((bytes[bit / 8] >> (bit % 8)) & 1);
        return Some((0..span.count).map(level).collect());
    }
    let (pairs, _) = bytes.as_chunks();
    Some(pairs.iter().copied().map(u16::from_be_bytes).collect())
}
