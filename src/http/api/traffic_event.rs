//! Decodes a recorded request into points and values. That happens only when a stream sends it, so
//! no master waits for it.

use std::net::SocketAddr;

use schemars::JsonSchema;
use serde::Serialize;

use crate::gateway::{
    NamedValue, SimulatedPlant, Span, UnitMap, read_span, values_in_reply, write_span,
    written_words,
};
use crate::modbus::{DecodedRequest, is_exception};
use crate::monitor::{ApiWrite, BlockView, RecordedRequest, TrafficEntry};

/// How many addresses of a request are decoded. That is all of any request for registers, and keeps
/// a master that polls 2,000 coils from swamping the stream.
const MAX_DECODED_ADDRESSES: usize = 128;

/// What the peer of a write through the API starts with.
const API_SCHEME: &str = "http://";

/// A request and what became of it.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Traffic")]
pub struct TrafficEvent<'a> {
    #[serde(flatten)]
    entry: &'a TrafficEntry,
    /// The peer without its port, which changes with each connection.
    master: String,
    outcome: Outcome,
    /// The function code. Null for a write through this API.
    function: Option<u8>,
    /// The code of an exception reply, or that which a master would get for a write through this
    /// API.
    exception: Option<u8>,
    /// What the request asked to write, whether or not that was taken.
    write: Option<Access>,
    /// What it asked to read, with the values of the reply.
    read: Option<Access>,
}

/// `refused` is an exception or a refused command block, and `silent` is no reply.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Outcome {
    Ok,
    Refused,
    Silent,
}

/// The coils or registers that a request reads or writes.
#[derive(Serialize, JsonSchema)]
struct Access {
    /// The first, as the manual numbers it. Null for a write through this API.
    address: Option<String>,
    /// How many there are, or 0 for a write through this API.
    count: usize,
    /// The data of the first 128, with 0 or 1 for a coil. Empty if the request or its reply has
    /// none.
    words: Vec<u16>,
    /// The points among the first 128. Empty for a unit without a map.
    points: Vec<PointValue>,
}

#[derive(Serialize, JsonSchema)]
struct PointValue {
    name: String,
    /// Null if there is no data, if it is only a part of the point, or if it stands for no value.
    value: serde_json::Value,
}

impl<'a> TrafficEvent<'a> {
    /// Points get the names that they have in `plant`, which may have been reloaded since.
    pub fn new(recorded: &'a RecordedRequest, plant: &SimulatedPlant) -> Self {
        let entry = &recorded.entry;
        let mut event = Self {
            entry,
            master: without_port(&entry.peer),
            outcome: Outcome::of(entry),
            function: entry.request.first().copied(),
            exception: None,
            write: None,
            read: None,
        };
        match &recorded.api_write {
            Some(write) => event.add_api_write(write),
            None => event.add_modbus_request(plant),
        }
        event
    }

    fn add_api_write(&mut self, write: &ApiWrite) {
        self.exception = write.exception;
        self.write = Some(Access {
            address: None,
            count: 0,
            words: Vec::new(),
            points: vec![PointValue {
                name: write.name.clone(),
                value: write.value.clone(),
            }],
        });
    }

    fn add_modbus_request(&mut self, plant: &SimulatedPlant) {
        let entry = self.entry;
        let mut reply_data = entry.reply.get(1..);
        if is_exception(&entry.reply) {
            self.exception = entry.reply.get(1).copied();
            reply_data = None;
        }
        // The addresses of a malformed request mean nothing, and its reason says what is wrong.
        let Ok(request) = DecodedRequest::decode(entry.unit, &entry.request).request else {
            return;
        };
        let map = entry.reached_unit.and_then(|id| plant.unit_map(id));
        self.write =
            write_span(&request).map(|span| Access::new(map, span, written_words(&request)));
        self.read = read_span(&request).map(|span| {
            let words = reply_data.and_then(|data| values_in_reply(span, data));
            Access::new(map, span, words)
        });
    }
}

impl Outcome {
    fn of(entry: &TrafficEntry) -> Self {
        if entry.reason.is_some() || entry.blocks.iter().any(BlockView::is_refused) {
            Self::Refused
        } else if entry.reply.is_empty() && !entry.request.is_empty() {
            Self::Silent
        } else {
            Self::Ok
        }
    }
}

impl Access {
    fn new(map: Option<UnitMap<'_>>, span: Span, words: Option<Vec<u16>>) -> Self {
        let decoded = Span {
            count: span.count.min(MAX_DECODED_ADDRESSES),
            ..span
        };
        let mut words = words.unwrap_or_default();
        words.truncate(decoded.count);
        Self {
            address: Some(span.first.number()),
            count: span.count,
            points: map.map_or_else(Vec::new, |map| point_values(map, decoded, &words)),
            words,
        }
    }
}

/// Without `words`, gives only the names.
fn point_values(map: UnitMap<'_>, span: Span, words: &[u16]) -> Vec<PointValue> {
    if words.is_empty() {
        let unknown = map.points_in(span).map(|point| PointValue {
            name: point.name(),
            value: serde_json::Value::Null,
        });
        return unknown.collect();
    }
    let values = map.values(span.first, words).into_iter();
    values
        .map(|NamedValue { name, value }| PointValue { name, value })
        .collect()
}

/// Keeps a scheme before the address and a certificate's subject after it. A serial port's path
/// stays as it is.
fn without_port(peer: &str) -> String {
    let rest = peer.strip_prefix(API_SCHEME).unwrap_or(peer);
    let address = rest.split(' ').next().unwrap_or(rest);
    match address.parse::<SocketAddr>() {
        Ok(socket) => peer.replacen(address, &socket.ip().to_string(), 1),
        Err(_) => peer.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::without_port;

    #[test]
    fn a_master_is_known_by_its_host() {
        for (peer, master) in [
            ("192.0.2.7:50123", "192.0.2.7"),
            ("[2001:db8::7]:50123", "2001:db8::7"),
            ("192.0.2.7:50123 CN=hmi 1", "192.0.2.7 CN=hmi 1"),
            ("http://127.0.0.1:40000", "http://127.0.0.1"),
            ("/dev/serial/by-path/usb-0:1", "/dev/serial/by-path/usb-0:1"),
        ] {
            assert_eq!(without_port(peer), master);
        }
    }
}
