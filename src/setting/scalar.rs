//! The single values that files share.

use std::fmt::{self, Display};

use super::{one_of, short_number};

/// The largest magnitude of a setting. It leaves a range's margins room inside a 32-bit float.
pub const MAX_MAGNITUDE: f64 = 1e30;

/// A single value whose type depends on the key that it stands under.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    Flag(bool),
    Number(f64),
    Text(String),
}

#[derive(Debug, thiserror::Error)]
#[error("expected text, found {0}; put it in quotes")]
pub struct NotText(Scalar);

impl Scalar {
    /// Whether it says that there is nothing: `none`, or the faceplate's `UNCONFIG`.
    pub fn is_none(&self) -> bool {
        let Self::Text(text) = self else { return false };
        text.eq_ignore_ascii_case("none") || text.eq_ignore_ascii_case("unconfig")
    }

    /// The number that it is. YAML takes digits with a leading zero, such as `008`, for text.
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(text) => {
                let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
                let is_padded =
                    digits.starts_with('0') && digits.bytes().all(|b| b.is_ascii_digit());
                if is_padded { text.parse().ok() } else { None }
            }
            Self::Flag(_) => None,
        }
    }

    pub fn text(self) -> Result<String, NotText> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Number(number) if number.fract() == 0.0 && (0.0..1e15).contains(&number) => {
                // YAML has read a tag such as 2053 as a number. Up to 15 digits survive that.
                Ok(number.to_string())
            }
            other => Err(NotText(other)),
        }
    }
}

impl Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Number(number) => f.write_str(&short_number(number)),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("unknown name `{name}`, expected {}", one_of(choices))]
pub struct UnknownChoice {
    name: String,
    choices: Vec<String>,
}

/// The choice that `name` is, in any letter case.
pub fn parse_choice<T: Display + Copy>(choices: &[T], name: &str) -> Result<T, UnknownChoice> {
    let found = choices
        .iter()
        .find(|choice| choice.to_string().eq_ignore_ascii_case(name));
    found.copied().ok_or_else(|| UnknownChoice {
        name: name.into(),
        choices: choices.iter().map(T::to_string).collect(),
    })
}

/// Reads an enum by the names that it displays.
macro_rules! deserialize_by_name {
    ($choice:ty) => {
        impl<'de> serde::Deserialize<'de> for $choice {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let name = <String as serde::Deserialize>::deserialize(deserializer)?;
                $crate::setting::parse_choice(<Self as strum::VariantArray>::VARIANTS, &name)
                    .map_err(serde::de::Error::custom)
            }
        }

        $crate::setting::schema!($choice, {
            "enum": <Self as strum::VariantArray>::VARIANTS
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
        });
    };
}

pub(crate) use deserialize_by_name;

/// States the JSON Schema of a type that reads itself.
macro_rules! schema {
    ($type:ty, $($schema:tt)+) => {
        impl schemars::JsonSchema for $type {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($type).into()
            }

            fn inline_schema() -> bool {
                true
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!($($schema)+)
            }
        }
    };
}

pub(crate) use schema;

schema!(Scalar, {"type": ["boolean", "number", "string"]});
