//! Measures a document as a stream, before anything is built from it. serde_yaml would first hold all
//! of it in memory, copy every alias, and take quadratic time over deep brackets. It also gives a
//! repeated key the line of its mapping.

use std::collections::{HashMap, HashSet};
use std::io::Read;

use libyaml_safer::{EventData, Parser};

const MOST_DEPTH: usize = 64;
const MOST_VALUES: u64 = 2_000_000;
const MOST_TEXT_BYTES: u64 = 32 << 20;

#[derive(Clone, Copy, Default)]
struct Size {
    values: u64,
    bytes: u64,
    depth: usize,
}

/// A list or mapping that has not ended.
#[derive(Default)]
struct Open {
    anchor: Option<String>,
    /// The size of the whole document before it.
    before: Size,
    /// Nothing in a list.
    keys: Option<HashSet<String>>,
    at_value: bool,
}

/// The error has its line and column. A mistake of syntax is left for serde_yaml, which has the same grammar.
pub fn check(text: &str) -> Result<(), ([usize; 2], String)> {
    let mut parser = Parser::new();
    // The parser panics on some texts that end in the middle of a line.
    parser.set_input(text.as_bytes().chain(&b"\n"[..]));
    let (mut total, mut open) = (Size::default(), Vec::<Open>::new());
    let mut anchors = HashMap::<String, Size>::new();
    while let Ok(event) = parser.parse() {
        let refuse =
            |message| Err(([event.start_mark.line, event.start_mark.column].map(|at| at as usize + 1), message));
        let (is_mapping, mut begins) = (matches!(event.data, EventData::MappingStart { .. }), false);
        let added = match event.data {
            EventData::StreamEnd => break,
            EventData::Scalar { anchor, value, .. } => {
                let size = Size { values: 1, bytes: value.len() as u64, depth: 0 };
                anchors.extend(anchor.map(|anchor| (anchor, size)));
                if let Some(Open { keys: Some(keys), at_value: false, .. }) = open.last_mut()
                    && let Some(key) = keys.replace(value)
                {
                    return refuse(format!("duplicate key {key:?}; expected each key once"));
                }
                size
            }
            EventData::Alias { anchor } if open.iter().any(|open| open.anchor.as_ref() == Some(&anchor)) => {
                return refuse(format!("*{anchor} is inside what it stands for; expected an anchor that has ended"));
            }
            EventData::Alias { anchor } => anchors.get(&anchor).copied().unwrap_or_default(),
            EventData::SequenceStart { anchor, .. } | EventData::MappingStart { anchor, .. } => {
                open.push(Open { anchor, before: total, keys: is_mapping.then(HashSet::new), at_value: false });
                (total.depth, begins) = (0, true);
                Size { values: 1, ..Size::default() }
            }
            EventData::SequenceEnd | EventData::MappingEnd => {
                let Open { anchor, before, .. } = open.pop().unwrap_or_default();
                let size = Size {
                    values: total.values - before.values,
                    bytes: total.bytes - before.bytes,
                    depth: total.depth + 1,
                };
                anchors.extend(anchor.map(|anchor| (anchor, size)));
                total = before;
                size
            }
            _ => continue,
        };
        total = Size {
            values: total.values + added.values,
            bytes: total.bytes + added.bytes,
            depth: total.depth.max(added.depth),
        };
        open.last_mut().filter(|_| !begins).into_iter().for_each(|parent| parent.at_value ^= true);
        if open.len() + added.depth > MOST_DEPTH {
            return refuse(format!("expected lists and mappings at most {MOST_DEPTH} deep"));
        }
        if total.values > MOST_VALUES || total.bytes > MOST_TEXT_BYTES {
            let megabytes = MOST_TEXT_BYTES >> 20;
            return refuse(format!(
                "expected at most {MOST_VALUES} keys and values and {megabytes} MiB, with aliases written out"
            ));
        }
    }
    Ok(())
}
