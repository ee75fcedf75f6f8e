//! Finds the line of a key path. serde_yaml gives positions only in its errors, so the document is
//! read again by a visitor that fails on purpose where the path ends, or where it can go no
//! further.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::setting::place::{PathSegment, Place};

use crate::setting::{Position, SettingError};

pub fn position_of(place: &Place) -> Position {
    let text = &place.document().text;
    let error = PathWalker(&place.segments())
        .deserialize(serde_yaml::Deserializer::from_str(text))
        .err();
    match error.and_then(|error| error.location()) {
        Some(location) => Position {
            line: location.line(),
            column: location.column(),
        },
        None => Position { line: 1, column: 1 },
    }
}

fn stop_here<E: de::Error>() -> E {
    E::custom("here")
}

/// Holds the segments that are still to be followed. At a scalar it fails by serde's own default.
struct PathWalker<'a>(&'a [&'a PathSegment]);

impl<'de> DeserializeSeed<'de> for PathWalker<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for PathWalker<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or a mapping")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        if let [PathSegment::Item(position), rest @ ..] = self.0 {
            for _ in 0..*position {
                items.next_element::<IgnoredAny>()?;
            }
            items.next_element_seed(PathWalker(rest))?;
        }
        Err(stop_here())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        if let [PathSegment::Key(key), rest @ ..] = self.0 {
            let matcher = KeyMatcher {
                wanted: key,
                ends_path: rest.is_empty(),
            };
            while let Some(is_wanted) = entries.next_key_seed(matcher)? {
                if is_wanted {
                    entries.next_value_seed(PathWalker(rest))?;
                } else {
                    entries.next_value::<IgnoredAny>()?;
                }
            }
        }
        Err(stop_here())
    }
}

/// Says whether a key is the wanted one. The last key of a path fails instead, so that the error
/// is at the key and not at its value, which may start on a later line.
#[derive(Clone, Copy)]
struct KeyMatcher<'a> {
    wanted: &'a str,
    ends_path: bool,
}

impl<'de> DeserializeSeed<'de> for KeyMatcher<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<bool, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for KeyMatcher<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<bool, E> {
        if key == self.wanted && self.ends_path {
            return Err(stop_here());
        }
        Ok(key == self.wanted)
    }
}

impl SettingError {
    /// Points the error at a line of the text that its key holds, counted from 1. Only a literal
    /// block, which follows a `|`, keeps its lines; any other text is reported at its key.
    pub fn on_line_of_text(mut self, line: usize) -> Self {
        let key = position_of(&self.place);
        let mut from_key = self
            .place
            .document()
            .text
            .lines()
            .skip(key.line.saturating_sub(1));
        let after_key = from_key.next().and_then(|text| text.rsplit_once(": |"));
        let starts_a_block = after_key.is_some_and(|(_, rest)| {
            let rest = rest.trim_start_matches(|c: char| c.is_ascii_digit() || "+- ".contains(c));
            rest.is_empty() || rest.starts_with('#')
        });
        self.position = Some(match from_key.nth(line.saturating_sub(1)) {
            Some(text) if starts_a_block => Position {
                line: key.line + line.max(1),
                column: 1 + text.len() - text.trim_start().len(),
            },
            _ => key,
        });
        self
    }
}
