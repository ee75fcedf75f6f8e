//! Named settings whose types and ranges depend on each other. Whoever they belong to asks for each
//! by name, and what is not asked for is an unknown key.

use std::ops::RangeInclusive;

use indexmap::IndexMap;

use crate::map::Label;
use crate::setting::{Checked, LARGEST, Place, Scalar, one_of};
use crate::sim::within;

/// Parameters as a file gives them.
pub type Written = IndexMap<String, Scalar>;

/// Pairs of a key in a file and the parameter that it stands for.
pub type ShortKeys = &'static [(&'static str, &'static str)];

#[derive(Debug)]
pub struct Parameters {
    pub place: Place,
    entries: IndexMap<String, (Scalar, Place)>,
    asked: Vec<String>,
}

impl Parameters {
    pub fn new(place: Place) -> Self {
        Self { place, entries: IndexMap::new(), asked: Vec::new() }
    }

    pub fn place_of(&self, key: &str) -> Option<&Place> {
        self.entries.get(key).map(|(_, place)| place)
    }

    pub fn replace(&mut self, key: String, value: Scalar, place: Place) {
        self.entries.insert(key, (value, place));
    }

    pub fn set_default(&mut self, key: &str, value: Scalar, place: Place) {
        self.entries.entry(key.into()).or_insert((value, place));
    }

    pub fn set_once(&mut self, key: String, value: Scalar, place: Place) -> Checked<()> {
        match self.entries.insert(key, (value, place.clone())) {
            None => Ok(()),
            Some((_, other)) => Err(place.invalid(format!("is also set at {other}; expected it once"))),
        }
    }

    pub fn set_group(&mut self, prefix: &str, keys: ShortKeys, group: &Written, place: &Place) -> Checked<()> {
        for (key, value) in group {
            let Some((_, parameter)) = keys.iter().find(|(name, _)| name == key) else {
                let expected = one_of(keys.iter().map(|(name, _)| name));
                return Err(place.key(key).invalid(format!("unknown field `{key}`, expected {expected}")));
            };
            self.set_once(format!("{prefix}{parameter}"), value.clone(), place.key(key))?;
        }
        Ok(())
    }

    pub fn take<T>(&mut self, key: &str, read: impl FnOnce(Scalar) -> Result<T, String>) -> Checked<Option<T>> {
        self.asked.push(key.into());
        self.entries
            .shift_remove(key)
            .map(|(value, place)| read(value).map_err(|error| place.invalid(error)))
            .transpose()
    }

    pub fn number(&mut self, key: &str, default: f64, range: RangeInclusive<f64>) -> Checked<f64> {
        let (low, high) = range.into_inner();
        let number = self.take(key, |value| match value {
            Scalar::Number(number) if within(number, low, high) => Ok(number),
            _ if high == LARGEST && low > -LARGEST => Err(format!("expected a number from {low} up, found {value}")),
            _ if high == LARGEST => Err(format!("expected a number, found {value}")),
            _ => Err(format!("expected {} to {}, found {value}", low as f32, high as f32)),
        })?;
        Ok(number.unwrap_or(default))
    }

    pub fn whole(&mut self, key: &str, default: u8, range: RangeInclusive<u8>) -> Checked<u8> {
        let number = self.take(key, |value| {
            let expected =
                || format!("expected a whole number from {} to {}, found {value}", range.start(), range.end());
            range.clone().find(|&number| value == Scalar::Number(number.into())).ok_or_else(expected)
        })?;
        Ok(number.unwrap_or(default))
    }

    /// The position of the parameter's value in `numbers`.
    pub fn listed(&mut self, key: &str, numbers: &[f64]) -> Checked<Option<u8>> {
        self.take(key, |value| {
            let position = numbers.iter().position(|&number| value == Scalar::Number(number));
            position
                .map(|position| position as u8)
                .ok_or_else(|| format!("expected {}, found {value}", one_of(numbers)))
        })
    }

    /// The position of the parameter's value in `names`.
    pub fn choice(&mut self, key: &str, names: &[&str]) -> Checked<Option<usize>> {
        self.take(key, |value| {
            let named = |name: &&str| matches!(&value, Scalar::Text(text) if text.eq_ignore_ascii_case(name));
            names.iter().position(named).ok_or_else(|| format!("expected {}, found {value}", one_of(names)))
        })
    }

    pub fn flag(&mut self, key: &str, default: bool) -> Checked<bool> {
        let flag = self.take(key, |value| match &value {
            Scalar::Flag(flag) => Ok(*flag),
            Scalar::Text(text) if text.eq_ignore_ascii_case("yes") => Ok(true),
            Scalar::Text(text) if text.eq_ignore_ascii_case("no") => Ok(false),
            _ => Err(format!("expected true or false, found {value}")),
        })?;
        Ok(flag.unwrap_or(default))
    }

    pub fn text(&mut self, key: &str, default: &str, length: usize) -> Checked<Label> {
        let place = self.place.clone();
        let text = self.take(key, |value| {
            let text = value.text()?;
            place.ascii(&text, length).map(str::to_owned).map_err(|invalid| invalid.message)
        })?;
        Ok(Label::from(text.as_deref().unwrap_or(default)).unwrap_or_default())
    }

    pub fn finish(&mut self) -> Checked<()> {
        let asked = std::mem::take(&mut self.asked);
        let Some((key, (_, place))) = self.entries.first() else { return Ok(()) };
        Err(place.invalid(format!("unknown field `{key}`, expected {}", one_of(asked))))
    }
}
