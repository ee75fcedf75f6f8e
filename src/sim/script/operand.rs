//! The values that go into a program and come out of it.

use std::fmt::{self, Display};

use rhai::{Dynamic, INT};

use crate::setting::short_number;
use crate::sim::SignalType;

#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    Bit(bool),
    Integer(i64),
    Real(f64),
    Text(String),
}

impl Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bit(on) => on.fmt(f),
            Self::Integer(number) => number.fmt(f),
            Self::Real(number) => f.write_str(&short_number(number)),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

impl Operand {
    pub fn of_number(number: f64, signal_type: SignalType) -> Self {
        match signal_type {
            SignalType::Bit => Self::Bit(number != 0.0),
            SignalType::Integer => Self::Integer(number.round() as i64),
            SignalType::Real => Self::Real(number),
        }
    }

    /// A bit is 0 or 1, and a text has none.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Bit(on) => Some(on.into()),
            Self::Integer(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            Self::Text(_) => None,
        }
    }

    /// Nothing for an array, or for what a statement gives.
    pub(super) fn from_dynamic(value: &Dynamic) -> Option<Self> {
        if let Ok(number) = value.as_float() {
            Some(Self::Real(number))
        } else if let Ok(on) = value.as_bool() {
            Some(Self::Bit(on))
        } else if let Ok(number) = value.as_int() {
            Some(Self::Integer(number))
        } else {
            (value.is_string() || value.is_char()).then(|| Self::Text(value.to_string()))
        }
    }

    pub(super) fn into_dynamic(self) -> Dynamic {
        match self {
            Self::Bit(on) => on.into(),
            Self::Integer(number) => INT::from(number).into(),
            Self::Real(number) => number.into(),
            Self::Text(text) => text.into(),
        }
    }
}
