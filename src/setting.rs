//! What every part needs to check its own settings: where a value stands in its file, and the
//! scalar types that files share.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::rc::Rc;

use serde::de::{self, Deserialize, Deserializer, Visitor};

/// The text of a plant file or map, under the name that errors give it.
#[derive(Debug)]
pub struct Document {
    pub name: String,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Key(String),
    Item(usize),
}

/// A key path in a document. The loader turns it into a line only when there is an error.
#[derive(Clone, Debug)]
pub struct Place(Rc<Node>);

#[derive(Debug)]
enum Node {
    Root(Document),
    Child(Place, Step),
}

impl Place {
    pub fn root(document: Document) -> Self {
        Self(Rc::new(Node::Root(document)))
    }

    pub fn key(&self, key: &str) -> Self {
        Self(Rc::new(Node::Child(self.clone(), Step::Key(key.into()))))
    }

    pub fn item(&self, index: usize) -> Self {
        Self(Rc::new(Node::Child(self.clone(), Step::Item(index))))
    }

    pub fn document(&self) -> &Document {
        match &*self.0 {
            Node::Root(document) => document,
            Node::Child(parent, _) => parent.document(),
        }
    }

    pub fn steps(&self) -> Vec<&Step> {
        match &*self.0 {
            Node::Root(_) => Vec::new(),
            Node::Child(parent, step) => {
                let mut steps = parent.steps();
                steps.push(step);
                steps
            }
        }
    }

    pub fn invalid(&self, message: impl Display) -> Invalid {
        Invalid { place: self.clone(), message: message.to_string() }
    }

    /// Passes `value` if it lies in `range`. NaN never does.
    pub fn within<T: PartialOrd + Display>(&self, value: T, range: RangeInclusive<T>) -> Checked<T> {
        if range.contains(&value) {
            return Ok(value);
        }
        Err(self.invalid(match range.into_inner() {
            (low, high) if low == high => format!("expected {low}, found {value}"),
            (low, high) => format!("expected {low} to {high}, found {value}"),
        }))
    }

    /// [`Place::within`] for an optional key below this place.
    pub fn optional<T: PartialOrd + Display>(
        &self,
        key: &str,
        value: Option<T>,
        range: RangeInclusive<T>,
    ) -> Checked<Option<T>> {
        value.map(|value| self.key(key).within(value, range)).transpose()
    }

    /// Passes text that `length` characters of register can hold.
    pub fn ascii<'a>(&self, text: &'a str, length: usize) -> Checked<&'a str> {
        if let Some(bad) = text.chars().find(|c| !(' '..='~').contains(c)) {
            return Err(self.invalid(format!("expected printable ASCII, found {bad:?} in {text:?}")));
        }
        if text.len() > length {
            let found = text.len();
            return Err(self.invalid(format!("expected at most {length} characters, found {found} in {text:?}")));
        }
        Ok(text)
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, step) in self.steps().into_iter().enumerate() {
            match step {
                Step::Key(key) if position == 0 => write!(f, "{key}")?,
                Step::Key(key) => write!(f, ".{key}")?,
                Step::Item(index) => write!(f, "[{index}]")?,
            }
        }
        Ok(())
    }
}

/// A setting that cannot be used, and what was expected instead.
#[derive(Debug)]
pub struct Invalid {
    pub place: Place,
    pub message: String,
}

pub type Checked<T> = Result<T, Invalid>;

/// The largest magnitude of a setting. It leaves a range's margins room inside a 32-bit float.
pub const LARGEST: f64 = 1e30;

/// A number that is neither NaN nor beyond [`LARGEST`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Number(pub f64);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Scalar::deserialize(deserializer)? {
            Scalar::Number(number) => Ok(Self(number)),
            other => Err(de::Error::custom(format!("expected a number, found {other}"))),
        }
    }
}

/// Text that may look like a whole number, as the tag `2053` and the address `40001` do.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Text(pub String);

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Scalar::deserialize(deserializer)?.text().map(Self).map_err(de::Error::custom)
    }
}

/// A single value whose type depends on the key that it stands under.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    Flag(bool),
    Number(f64),
    Text(String),
}

impl Scalar {
    /// Whether it says that there is nothing: `none`, or the faceplate's `UNCONFIG`.
    pub fn is_none(&self) -> bool {
        matches!(self, Self::Text(text) if ["none", "unconfig"].iter().any(|word| text.eq_ignore_ascii_case(word)))
    }

    pub fn text(self) -> Result<String, String> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Number(number) if number.fract() == 0.0 && (0.0..1e15).contains(&number) => Ok(number.to_string()),
            other => Err(format!("expected text, found {other}; put it in quotes")),
        }
    }
}

impl Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Number(number) => write!(f, "{number}"),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ScalarVisitor)
    }
}

struct ScalarVisitor;

impl Visitor<'_> for ScalarVisitor {
    type Value = Scalar;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a single value")
    }

    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<Scalar, E> {
        Ok(Scalar::Flag(flag))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Scalar, E> {
        Ok(Scalar::Number(number as f64))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Scalar, E> {
        Ok(Scalar::Number(number as f64))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Scalar, E> {
        if number.abs() <= LARGEST {
            return Ok(Scalar::Number(number));
        }
        Err(E::custom(format!("expected a number between -{LARGEST:e} and {LARGEST:e}, found {number:e}")))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Scalar, E> {
        Ok(Scalar::Text(text.into()))
    }
}

/// Names for a message, such as "one of `a`, `b`".
pub fn one_of(names: impl IntoIterator<Item = impl Display>) -> String {
    let quoted: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    format!("one of {}", quoted.join(", "))
}
