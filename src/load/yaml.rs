//! Text to settings. With `locate`, this is all that knows serde_yaml, which is no longer maintained.
//!
//! A document is parsed whole before it is given types: that finds duplicate keys, applies `<<`, and
//! lets a device's keys be divided by its model without losing their places.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;
use serde_yaml::{Mapping, Value};

use crate::setting::{Checked, Document, Place, one_of};

const FORMAT_VERSION: u64 = 1;
const MOST_BYTES: u64 = 16 << 20;

pub fn read(path: &Path) -> Result<Document, String> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| format!("cannot read {name}: {error}"))? as u64 > MOST_BYTES {
        return Err(format!("{name}: expected a file of at most {} MiB", MOST_BYTES >> 20));
    }
    match str::from_utf8(&bytes) {
        Ok(text) => Ok(Document { name, text: text.trim_start_matches('\u{FEFF}').into() }),
        Err(error) => {
            let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
            Err(format!("{name}:{line}: expected UTF-8 text; save the file with that encoding"))
        }
    }
}

/// Reads the document that `root` is the root of.
pub fn parse<T: DeserializeOwned>(root: &Place) -> Checked<T> {
    let mut value: Value = serde_yaml::from_str(&root.document().text).map_err(|error| root.invalid(error))?;
    value.apply_merge().map_err(|error| root.invalid(error))?;
    // A later format would otherwise be refused for its first new key.
    if value.get("version").is_some_and(|version| version.as_u64() != Some(FORMAT_VERSION)) {
        return Err(root
            .key("version")
            .invalid(format!("expected {FORMAT_VERSION}, the format that this loopgate reads")));
    }
    typed(&value, root)
}

fn typed<T: DeserializeOwned>(value: &Value, place: &Place) -> Checked<T> {
    serde_path_to_error::deserialize(value).map_err(|error| {
        let place = error.path().iter().fold(place.clone(), |place, segment| match segment {
            Segment::Seq { index } => place.item(*index),
            Segment::Map { key } => place.key(key),
            Segment::Enum { .. } | Segment::Unknown => place,
        });
        place.invalid(plain(&error.into_inner().to_string()))
    })
}

/// Says serde's words for Rust types as a user would.
fn plain(message: &str) -> String {
    const WORDS: [(&str, &str); 9] = [
        ("expected f64", "expected a number"),
        ("expected u16", "expected a whole number from 0 to 65535"),
        ("expected u32", "expected a whole number from 0 up"),
        ("expected u64", "expected a whole number from 0 up"),
        ("expected usize", "expected a whole number from 0 up"),
        ("expected i64", "expected a whole number"),
        ("expected a boolean", "expected true or false"),
        ("expected a sequence", "expected a list"),
        ("invalid type: unit value", "found nothing"),
    ];
    WORDS
        .iter()
        .fold(message.replace("unknown variant", "unknown name"), |message, (from, to)| message.replace(from, to))
}

/// A mapping whose keys go to more than one type.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct Section(Mapping);

impl Section {
    /// Reads the keys that `T` knows, and ignores the rest.
    pub fn part<T: DeserializeOwned>(&self, keys: &[&str], place: &Place) -> Checked<T> {
        let known = keys.iter().filter_map(|&key| Some((Value::from(key), self.0.get(key)?.clone())));
        typed(&Value::Mapping(known.collect()), place)
    }

    /// Reads all but the `taken` keys.
    pub fn rest<T: DeserializeOwned>(mut self, taken: &[&str], place: &Place) -> Checked<T> {
        self.0.retain(|key, _| key.as_str().is_none_or(|key| !taken.contains(&key)));
        typed(&Value::Mapping(self.0), place).map_err(|mut invalid| {
            if invalid.message.starts_with("unknown field") && invalid.place.steps().len() == place.steps().len() + 1 {
                invalid.message = match invalid.message.strip_suffix("there are no fields") {
                    Some(start) => format!("{start}expected {}", one_of(taken)),
                    None => format!("{}, or {}", invalid.message, one_of(taken)),
                };
            }
            invalid
        })
    }
}
