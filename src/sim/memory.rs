//! What survives a restart. One method names a thing's fields, and serves both to save and to recall them.
//! The names are the state file's format.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

pub type Fields = serde_json::Map<String, Value>;

pub struct Memory<'a> {
    fields: &'a mut Fields,
    prefix: String,
    recalling: bool,
}

impl<'a> Memory<'a> {
    pub fn saving(fields: &'a mut Fields) -> Self {
        Self { fields, prefix: String::new(), recalling: false }
    }

    /// Takes the fields that it can use out of `fields`. Whatever has none there keeps its value.
    pub fn recalling(fields: &'a mut Fields) -> Self {
        Self { fields, prefix: String::new(), recalling: true }
    }

    pub fn within(&mut self, name: impl std::fmt::Display, keep: impl FnOnce(&mut Self)) {
        let length = self.prefix.len();
        self.prefix = format!("{}{name}.", self.prefix);
        keep(self);
        self.prefix.truncate(length);
    }
}

pub trait Keep {
    fn keep(&mut self, name: &str, memory: &mut Memory<'_>);
}

impl<T: Serialize + DeserializeOwned> Keep for T {
    fn keep(&mut self, name: &str, memory: &mut Memory<'_>) {
        let key = [&memory.prefix, name].concat();
        if !memory.recalling {
            memory.fields.insert(key, serde_json::to_value(&*self).unwrap_or_default());
        } else if let Some(Ok(value)) = memory.fields.get(&key).map(T::deserialize) {
            *self = value;
            memory.fields.remove(&key);
        }
    }
}

/// Keeps fields under their own names.
macro_rules! keep {
    ($memory:expr, $owner:expr, $($field:ident),+) => {{
        $($crate::sim::Keep::keep(&mut $owner.$field, stringify!($field), $memory);)+
    }};
}

pub(crate) use keep;

/// How a station comes back after a loss of power (UM353-1, 1.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Start {
    Hot,
    Warm,
    Cold,
}

impl Start {
    /// Whether a block whose PU LAST is `last` starts afresh.
    pub fn forgets(self, last: bool) -> bool {
        self == Self::Cold || (self == Self::Warm && !last)
    }
}
