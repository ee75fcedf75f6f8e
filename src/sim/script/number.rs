//! Lets the engine's functions take a bit, an integer or a real wherever they take a number.

use rhai::{Dynamic, EvalAltResult, INT};

use super::operand::Operand;
use crate::setting::MAX_MAGNITUDE;

pub type Outcome<T> = Result<T, Box<EvalAltResult>>;

pub trait Number: Copy + Send + Sync + 'static {
    /// A bit is 0 or 1.
    fn real(self) -> f64;

    /// Refuses what is not finite, since a function would remember it.
    fn finite(self) -> Outcome<f64> {
        match self.real() {
            number if number.is_finite() => Ok(number.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE)),
            number => {
                Err(format!("expected a number, found {number}; is there a division by 0?").into())
            }
        }
    }

    fn is_on(self) -> Outcome<bool> {
        Ok(self.finite()? != 0.0)
    }
}

impl Number for bool {
    fn real(self) -> f64 {
        self.into()
    }
}

impl Number for INT {
    fn real(self) -> f64 {
        self as f64
    }
}

impl Number for f64 {
    fn real(self) -> f64 {
        self
    }
}

/// For a function that takes any type. Rhai takes several times as long to find such a function,
/// so those that most expressions call are added [`for_each_pair`] of types instead.
pub fn number(value: &Dynamic) -> Outcome<f64> {
    match Operand::from_dynamic(value).and_then(|operand| operand.number()) {
        Some(number) => number.finite(),
        None => Err(format!("expected a number or a bit, found {value:?}").into()),
    }
}

/// Calls a generic function with each pair of [`Number`] types.
macro_rules! for_each_pair {
    ($add:ident, $engine:expr) => {
        $add::<bool, bool>($engine);
        $add::<bool, rhai::INT>($engine);
        $add::<bool, f64>($engine);
        $add::<rhai::INT, bool>($engine);
        $add::<rhai::INT, rhai::INT>($engine);
        $add::<rhai::INT, f64>($engine);
        $add::<f64, bool>($engine);
        $add::<f64, rhai::INT>($engine);
        $add::<f64, f64>($engine);
    };
}

pub(super) use for_each_pair;
