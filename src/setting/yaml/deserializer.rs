//! Gives a parsed YAML value to serde. Errors keep their kind, which decides the hint that a user
//! gets.

use std::fmt::Display;

use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, Error as _, Expected, IntoDeserializer, Unexpected, Visitor};

use super::value::{Entry, TaggedValue, Value};
use crate::setting::SettingErrorKind;
use crate::setting::literal::SPELLING_TAG;

#[derive(Debug, thiserror::Error)]
pub enum ValueError {
    #[error("{0}")]
    WrongType(String),
    /// In serde's own words, which suit the number of known keys.
    #[error("{}", de::value::Error::unknown_field(key, known))]
    UnknownKey {
        key: String,
        known: &'static [&'static str],
    },
    #[error("{0}")]
    Invalid(String),
}

impl ValueError {
    pub fn kind(&self) -> SettingErrorKind {
        match self {
            Self::WrongType(_) => SettingErrorKind::WrongType,
            Self::UnknownKey { .. } => SettingErrorKind::UnknownKey,
            Self::Invalid(_) => SettingErrorKind::Invalid,
        }
    }
}

impl de::Error for ValueError {
    fn custom<T: Display>(message: T) -> Self {
        Self::Invalid(message.to_string())
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let expected = in_plain_words(expected);
        Self::WrongType(match found {
            Unexpected::Unit => format!("found nothing, expected {expected}"),
            // serde would write a very large or small number out with all its zeros.
            Unexpected::Float(number) => {
                format!("invalid type: floating point `{number:?}`, expected {expected}")
            }
            _ => format!("invalid type: {found}, expected {expected}"),
        })
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::Invalid(format!(
            "invalid value: {found}, expected {}",
            in_plain_words(expected)
        ))
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self::WrongType(format!("invalid length {length}, expected {expected}"))
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        Self::UnknownKey {
            key: key.into(),
            known,
        }
    }
}

/// serde describes what it expects by the names of Rust's types.
fn in_plain_words(expected: &dyn Expected) -> String {
    let description = expected.to_string();
    let words = match description.as_str() {
        "f64" => "a number",
        "u16" => "a whole number from 0 to 65535",
        "u32" | "u64" | "usize" => "a whole number from 0 up",
        "i64" => "a whole number",
        "a boolean" => "true or false",
        "a sequence" => "a list",
        other => other,
    };
    words.into()
}

#[derive(Clone, Copy)]
pub struct ValueDeserializer<'a>(pub &'a Value);

impl<'de> ValueDeserializer<'de> {
    /// A tag such as `!x` means nothing to a setting whose type is known.
    fn untagged(self) -> Self {
        Self(self.0.untagged())
    }

    fn wrong_type(self, expected: &dyn Expected) -> ValueError {
        let found = match self.0 {
            Value::Null => Unexpected::Unit,
            Value::Bool(flag) => Unexpected::Bool(*flag),
            Value::Unsigned(whole) => Unexpected::Unsigned(*whole),
            Value::Negative(whole) => Unexpected::Signed(*whole),
            Value::Float(number) => Unexpected::Float(*number),
            Value::String(text) => Unexpected::Str(text),
            Value::Sequence(_) => Unexpected::Seq,
            Value::Mapping(_) => Unexpected::Map,
            Value::Tagged(_) => Unexpected::Enum,
        };
        ValueError::invalid_type(found, expected)
    }
}

fn visit_items<'de, V: Visitor<'de>>(
    items: &'de [Value],
    visitor: V,
) -> Result<V::Value, ValueError> {
    let mut access = SeqDeserializer::new(items.iter().map(ValueDeserializer));
    let value = visitor.visit_seq(&mut access)?;
    match access.end() {
        Ok(()) => Ok(value),
        Err(_) => Err(ValueError::invalid_length(
            items.len(),
            &"fewer elements in sequence",
        )),
    }
}

fn visit_entries<'de, V: Visitor<'de>>(
    entries: &'de [Entry],
    visitor: V,
) -> Result<V::Value, ValueError> {
    visitor.visit_map(MapDeserializer::new(
        entries
            .iter()
            .map(|(key, value)| (ValueDeserializer(key), ValueDeserializer(value))),
    ))
}

fn is_spelling(tagged: &TaggedValue) -> bool {
    tagged.tag.starts_with(SPELLING_TAG)
}

/// A tag is given as an enum, and a type that takes no enum refuses it.
fn visit_tagged<'de, V: Visitor<'de>>(
    tagged: &'de TaggedValue,
    visitor: V,
) -> Result<V::Value, ValueError> {
    let entry = (tagged.tag.as_str(), ValueDeserializer(&tagged.value));
    let variant = MapDeserializer::new(std::iter::once(entry));
    visitor.visit_enum(MapAccessDeserializer::new(variant))
}

/// The methods for types that take one scalar, and refuse any other by themselves.
macro_rules! deserialize_scalars {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ValueError> {
            self.untagged().deserialize_any(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for ValueDeserializer<'de> {
    type Error = ValueError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ValueError> {
        match self.0 {
            Value::Null => visitor.visit_unit(),
            Value::Bool(flag) => visitor.visit_bool(*flag),
            Value::Unsigned(whole) => visitor.visit_u64(*whole),
            Value::Negative(whole) => visitor.visit_i64(*whole),
            Value::Float(number) => visitor.visit_f64(*number),
            // A type that did not ask for text, and refuses it, wanted another type.
            Value::String(text) => visitor
                .visit_borrowed_str(text)
                .map_err(|error: ValueError| ValueError::WrongType(error.to_string())),
            Value::Sequence(items) => visit_items(items, visitor),
            Value::Mapping(mapping) => visit_entries(mapping, visitor),
            // Only a type that asks for a number's spelling gets it.
            Value::Tagged(tagged) if is_spelling(tagged) => {
                Self(&tagged.value).deserialize_any(visitor)
            }
            Value::Tagged(tagged) => visit_tagged(tagged, visitor),
        }
    }

    deserialize_scalars! {
        deserialize_bool deserialize_f32 deserialize_f64
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64
    }

    /// What looks like a number or a boolean is given as it was typed.
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ValueError> {
        match self.0 {
            Value::String(text) => visitor.visit_borrowed_str(text),
            Value::Bool(flag) => visitor.visit_string(flag.to_string()),
            Value::Unsigned(whole) => visitor.visit_string((*whole as f64).to_string()),
            Value::Negative(whole) => visitor.visit_string((*whole as f64).to_string()),
            Value::Float(number) => visitor.visit_string(number.to_string()),
            Value::Tagged(tagged) => match tagged.tag.strip_prefix(SPELLING_TAG) {
                Some(spelling) => visitor.visit_borrowed_str(spelling),
                None => Self(&tagged.value).deserialize_str(visitor),
            },
            _ => Err(self.wrong_type(&visitor)),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ValueError> {
        self.deserialize_str(visitor)
    }

    /// A derived struct would otherwise take the key `0` for its first field.
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ValueError> {
        let value = self.untagged();
        match value.0 {
            Value::String(text) => visitor.visit_borrowed_str(text),
            _ => Err(value.wrong_type(&visitor)),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ValueError> {
        match self.0 {
            Value::Null => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    /// A key with nothing after it is an empty list.
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ValueError> {
        let value = self.untagged();
        match value.0 {
            Value::Sequence(items) => visit_items(items, visitor),
            Value::Null => visit_items(&[], visitor),
            _ => Err(value.wrong_type(&visitor)),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, ValueError> {
        self.deserialize_seq(visitor)
    }

    /// A key with nothing after it is an empty mapping.
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ValueError> {
        let value = self.untagged();
        match value.0 {
            Value::Mapping(mapping) => visit_entries(mapping, visitor),
            Value::Null => visit_entries(&[], visitor),
            _ => Err(value.wrong_type(&visitor)),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, ValueError> {
        self.deserialize_map(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, ValueError> {
        match (name, self.0) {
            (SPELLING_TAG, Value::Tagged(tagged)) => visit_tagged(tagged, visitor),
            (SPELLING_TAG, _) => self.deserialize_any(visitor),
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ValueError> {
        visitor.visit_unit()
    }

    // No setting has one of these types. Its choices are read with `deserialize_by_name!`.
    serde::forward_to_deserialize_any! { char bytes byte_buf unit unit_struct tuple_struct enum }
}

impl<'de> IntoDeserializer<'de, ValueError> for ValueDeserializer<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
