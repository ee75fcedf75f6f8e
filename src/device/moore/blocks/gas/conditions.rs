//! The pressure and temperature of a gas in the manual's units, and the constants of air.

use serde::{Deserialize, Serialize};

use super::super::prelude::*;
use crate::setting::short_number;

const ABSOLUTE_ZERO_FAHRENHEIT: f64 = -459.67;
const KILOPASCALS_PER_PSI: f64 = 6.894_757_293_168;

/// In g/mol, or lbm/lbmol.
pub const AIR_MOLAR_MASS: f64 = 28.9625;
/// At standard conditions (3.2.4).
pub const AIR_COMPRESSIBILITY: f64 = 0.999_590;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Conditions {
    pub psia: f64,
    pub fahrenheit: f64,
}

impl Conditions {
    /// Standard conditions are fixed (3.2.4), while base conditions are those of a contract.
    pub const STANDARD: Self = Self {
        psia: 14.73,
        fahrenheit: 60.0,
    };

    /// Takes the base conditions, Pb and Tb.
    pub fn take_base(setup: &mut Setup<'_>) -> SettingResult<Self> {
        let standard = Self::STANDARD;
        Ok(Self {
            psia: take_above(setup, "pb", standard.psia, 0.0)?,
            fahrenheit: take_above(setup, "tb", standard.fahrenheit, ABSOLUTE_ZERO_FAHRENHEIT)?,
        })
    }

    pub fn rankine(self) -> f64 {
        self.fahrenheit - ABSOLUTE_ZERO_FAHRENHEIT
    }

    pub fn kelvin(self) -> f64 {
        self.rankine() / 1.8
    }

    pub fn kilopascals(self) -> f64 {
        self.psia * KILOPASCALS_PER_PSI
    }

    /// Whether a gas can have them. A failed transmitter may give any value.
    pub fn are_possible(self) -> bool {
        self.psia > 0.0 && self.rankine() > 0.0
    }

    /// Gives the volume at `other` conditions of an ideal gas that has a volume of 1 at these.
    pub fn ideal_volume_at(self, other: Self) -> f64 {
        (other.rankine() / self.rankine()) * (self.psia / other.psia)
    }
}

/// Takes a number that must be more than `floor`.
pub fn take_above(
    setup: &mut Setup<'_>,
    key: &str,
    default: f64,
    floor: f64,
) -> SettingResult<f64> {
    let place = setup.place_of(key);
    let value = setup.real(key, default)?;
    if value <= floor {
        let [floor, value] = [floor, value].map(short_number);
        return Err(place.invalid(format!("expected a number above {floor}, found {value}")));
    }
    Ok(value)
}
