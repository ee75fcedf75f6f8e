//! Engineering ranges, and the conversion between their values and percent.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::setting::{MAX_MAGNITUDE, Number, schema, short_number};

/// Whether `value` lies from `low` to `high` as a master sees them, in 32-bit floats.
pub fn in_f32_range(value: f64, low: f64, high: f64) -> bool {
    (low as f32..=high as f32).contains(&(value as f32))
}

/// The values at 0% and at 100%, of which the second is always the greater. Both are rounded to
/// 32-bit floats, as in a controller, so a range that is read and written back stays the same.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "[Number; 2]", into = "[f64; 2]")]
pub struct Range {
    min: f64,
    max: f64,
}

impl Range {
    pub const PERCENT: Self = Self {
        min: 0.0,
        max: 100.0,
    };
    pub const UNIT: Self = Self { min: 0.0, max: 1.0 };

    /// Returns `None` if an end is too large, or if `min` is not below `max` after rounding.
    pub fn new(min: f64, max: f64) -> Option<Self> {
        if !in_f32_range(min, -MAX_MAGNITUDE, MAX_MAGNITUDE)
            || !in_f32_range(max, -MAX_MAGNITUDE, MAX_MAGNITUDE)
        {
            return None;
        }
        let min = f64::from(min as f32);
        let max = f64::from(max as f32);
        (min < max).then_some(Self { min, max })
    }

    pub fn min(self) -> f64 {
        self.min
    }

    pub fn max(self) -> f64 {
        self.max
    }

    pub fn span(self) -> f64 {
        self.max - self.min
    }

    /// The range of a difference or a rate: the same span, from zero.
    pub fn relative(self) -> Self {
        Self {
            min: 0.0,
            max: self.span(),
        }
    }

    /// Converts a value in engineering units to percent of the range.
    pub fn percent(self, value: f64) -> f64 {
        (value - self.min) * 100.0 / self.span()
    }

    /// Converts a percentage of the range to engineering units.
    pub fn value(self, percent: f64) -> f64 {
        self.min + percent * self.span() / 100.0
    }

    /// A setpoint, limit or manual value may be set from -10% to 110% of its range (UM353-1, 4.0).
    pub fn settable(self) -> RangeInclusive<f64> {
        self.value(-10.0)..=self.value(110.0)
    }

    pub fn nearest_settable(self, value: f64) -> f64 {
        let (low, high) = self.settable().into_inner();
        value.max(low).min(high)
    }

    /// Returns the value that is at the same percentage of `other` as `value` is of this range.
    pub fn convert(self, value: f64, other: Self) -> f64 {
        // Going by way of percent would add a rounding error.
        if self == other {
            value
        } else {
            other.value(self.percent(value))
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error(
    "expected [low, high] with low below high, found [{}, {}]",
    short_number(min),
    short_number(max)
)]
pub struct InvalidRange {
    min: f64,
    max: f64,
}

impl TryFrom<[Number; 2]> for Range {
    type Error = InvalidRange;

    fn try_from([Number(min), Number(max)]: [Number; 2]) -> Result<Self, InvalidRange> {
        Self::new(min, max).ok_or(InvalidRange { min, max })
    }
}

impl From<Range> for [f64; 2] {
    fn from(range: Range) -> Self {
        // Rounding to 32 bits may have put an end beyond what can be read back as a `Number`.
        [range.min.max(-MAX_MAGNITUDE), range.max.min(MAX_MAGNITUDE)]
    }
}

impl Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [min, max] = [self.min as f32, self.max as f32].map(short_number);
        write!(f, "{min} to {max}")
    }
}

schema!(Range, {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2});
