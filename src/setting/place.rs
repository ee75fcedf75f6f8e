//! Where a value stands in its file, and the error that points there.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::sync::Arc;

use indexmap::IndexMap;
use parking_lot::Mutex;

use super::ascii::spell_in_ascii;
use super::pitfall::Pitfall;
use super::short_number;
use super::wording::quoted;

/// The text of a plant file or map, under the name that errors give it.
#[derive(Clone, Debug)]
pub struct Document {
    pub name: String,
    pub text: Arc<str>,
    /// It is measured while a user's file is checked against the limits.
    pub(super) extent: Extent,
    /// Only a file that was read as Windows-1252 has one.
    pub(super) first_line_not_utf8: Option<usize>,
    pub(super) findings: Arc<[Finding]>,
}

/// A pitfall in a document that YAML can read.
#[derive(Clone, Debug)]
pub(super) struct Finding {
    pub position: Position,
    pub pitfall: Pitfall,
}

impl Document {
    pub fn new(name: String, text: String) -> Self {
        Self {
            name,
            text: text.into(),
            extent: Extent::default(),
            first_line_not_utf8: None,
            findings: Arc::default(),
        }
    }
}

/// The size of a document with its aliases written out.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extent {
    /// Keys, values, lists and mappings.
    pub values: u64,
    pub bytes: u64,
}

/// A setting that can be used, but may not mean what its author meant.
#[derive(Debug)]
pub(super) struct Warning {
    /// A [`Place`] would keep alive the root that holds the warning.
    pub path: Vec<PathSegment>,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PathSegment {
    Key(String),
    Item(usize),
}

/// A key path in a document, such as `devices[0].unit`. Finding its line means parsing the
/// document again, so that is done only when there is an error.
#[derive(Clone, Debug)]
pub struct Place(Arc<Node>);

#[derive(Debug)]
enum Node {
    /// The box keeps every other node small, and there is one for each row of a map.
    Root(Box<Root>),
    Child(Place, PathSegment),
}

#[derive(Debug)]
struct Root {
    document: Document,
    warnings: Mutex<Vec<Warning>>,
    /// The maps that have findings, by name. A plant file shares the list with all of its maps.
    doubtful_maps: Arc<Mutex<IndexMap<String, Document>>>,
}

/// A setting that cannot be used, and what was expected instead.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{place}: {message}")]
pub struct SettingError {
    pub place: Place,
    pub kind: SettingErrorKind,
    pub message: String,
    /// For an error of syntax, which has no key to be found by, and for one inside a script.
    pub position: Option<Position>,
}

/// Both count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SettingErrorKind {
    /// The file that the setting names cannot be read.
    Unreadable,
    /// The document is not YAML, or is beyond the limits of its size.
    Syntax,
    /// Such as text where a number belongs, or a list of the wrong length.
    WrongType,
    UnknownKey,
    /// The value has the right type, and is out of range or at odds with another.
    Invalid,
}

pub type SettingResult<T> = Result<T, SettingError>;

impl Place {
    pub fn root(document: Document) -> Self {
        Self::root_sharing(document, Arc::default())
    }

    /// The root of a map that this place names. Its findings are shown with the plant file's.
    pub(super) fn root_of_map(&self, map: Document) -> Self {
        let doubtful_maps = self.root_node().doubtful_maps.clone();
        if !map.findings.is_empty() {
            doubtful_maps.lock().insert(map.name.clone(), map.clone());
        }
        Self::root_sharing(map, doubtful_maps)
    }

    fn root_sharing(
        document: Document,
        doubtful_maps: Arc<Mutex<IndexMap<String, Document>>>,
    ) -> Self {
        Self(Arc::new(Node::Root(Box::new(Root {
            document,
            warnings: Mutex::default(),
            doubtful_maps,
        }))))
    }

    /// For settings that no file holds.
    pub fn nowhere() -> Self {
        Self::root(Document::new(String::new(), String::new()))
    }

    pub fn key(&self, key: &str) -> Self {
        Self(Arc::new(Node::Child(
            self.clone(),
            PathSegment::Key(key.into()),
        )))
    }

    pub fn item(&self, index: usize) -> Self {
        Self(Arc::new(Node::Child(
            self.clone(),
            PathSegment::Item(index),
        )))
    }

    pub fn document(&self) -> &Document {
        &self.root_node().document
    }

    fn root_node(&self) -> &Root {
        match &*self.0 {
            Node::Root(root) => root,
            Node::Child(parent, _) => parent.root_node(),
        }
    }

    /// Notes a warning with the document. Whoever reads the document decides whether to show it.
    pub fn warn(&self, message: impl Display) {
        self.root_node().warnings.lock().push(Warning {
            path: self.segments().into_iter().cloned().collect(),
            message: message.to_string(),
        });
    }

    pub(super) fn take_warnings(&self) -> Vec<Warning> {
        std::mem::take(&mut self.root_node().warnings.lock())
    }

    pub(super) fn take_doubtful_maps(&self) -> Vec<Document> {
        let maps = std::mem::take(&mut *self.root_node().doubtful_maps.lock());
        maps.into_values().collect()
    }

    /// From the root down.
    pub(super) fn segments(&self) -> Vec<&PathSegment> {
        match &*self.0 {
            Node::Root(..) => Vec::new(),
            Node::Child(parent, segment) => {
                let mut segments = parent.segments();
                segments.push(segment);
                segments
            }
        }
    }

    pub fn error(&self, kind: SettingErrorKind, message: impl Display) -> SettingError {
        SettingError {
            position: None,
            place: self.clone(),
            kind,
            message: message.to_string(),
        }
    }

    pub fn invalid(&self, message: impl Display) -> SettingError {
        self.error(SettingErrorKind::Invalid, message)
    }

    /// Passes `value` if it lies in `range`. NaN never does.
    pub fn check_range<T: PartialOrd + Display>(
        &self,
        value: T,
        range: RangeInclusive<T>,
    ) -> SettingResult<T> {
        if range.contains(&value) {
            return Ok(value);
        }
        let [low, high, value] = [range.start(), range.end(), &value].map(short_number);
        Err(self.invalid(if low == high {
            format!("expected {low}, found {value}")
        } else {
            format!("expected {low} to {high}, found {value}")
        }))
    }

    /// [`Place::check_range`] for an optional key below this place.
    pub fn check_optional<T: PartialOrd + Display>(
        &self,
        key: &str,
        value: Option<T>,
        range: RangeInclusive<T>,
    ) -> SettingResult<Option<T>> {
        value
            .map(|value| self.key(key).check_range(value, range))
            .transpose()
    }

    /// Passes text that `length` characters of register can hold.
    pub fn check_ascii<'a>(&self, text: &'a str, length: usize) -> SettingResult<&'a str> {
        if let Some(bad) = text.chars().find(|c| !(' '..='~').contains(c)) {
            let mut message = format!("expected printable ASCII, found {bad:?} in {text:?}");
            if let Some(spelled) = spell_in_ascii(text, length) {
                message.push_str(&format!("; write {}", quoted(&spelled)));
            }
            return Err(self.invalid(message));
        }
        if text.len() > length {
            let found = text.len();
            return Err(self.invalid(format!(
                "expected at most {length} characters, found {found} in {text:?}"
            )));
        }
        Ok(text)
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, segment) in self.segments().into_iter().enumerate() {
            match segment {
                PathSegment::Key(key) if position == 0 => write!(f, "{key}")?,
                PathSegment::Key(key) => write!(f, ".{key}")?,
                PathSegment::Item(index) => write!(f, "[{index}]")?,
            }
        }
        Ok(())
    }
}
