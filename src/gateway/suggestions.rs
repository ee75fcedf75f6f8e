//! Suggests the point that an unknown name most likely means.
//!
//! Each step guesses some names, the likeliest first. A guess is suggested only if the plant has
//! it, so the steps need not know which blocks a loop has.

use std::collections::HashSet;
use std::sync::Arc;

use super::SimulatedPlant;
use super::name_error::NameError;
use super::names::Scope;
use super::operator_words::codes_for;
use super::unit::{Target, Unit};
use crate::device::Code;
use crate::map::Map;
use crate::setting::{Suggestion, nearest_first};
use crate::sim::{SignalName, split_name};

/// How many of the nearest tags are tried for a code.
const MAX_TAGS_TRIED: usize = 8;

/// The output that most blocks have, whatever a loop calls its own.
const MAIN_BLOCK_OUTPUT: &str = "O1";

/// A name without `UNIT/`, and the unit that may have it.
type Guess<'a> = (&'a Unit, String);

impl SimulatedPlant {
    /// For a whole name that [`Self::find_anywhere`] has refused with `cause`.
    pub(super) fn suggest_anywhere(&self, text: &str, cause: &NameError) -> Suggestion {
        let Ok((id, SignalName::Point(name))) = split_name(text) else {
            return Suggestion::default();
        };
        let unit = id.and_then(|id| self.unit(id.get()));
        self.suggest(&name, unit.map_or(Scope::Anywhere, Scope::Only), cause)
    }

    /// For a name that [`Self::find`] has refused with `cause`.
    pub(super) fn suggest(&self, name: &str, scope: Scope<'_>, cause: &NameError) -> Suggestion {
        if !cause.may_be_a_slip() {
            return Suggestion::default();
        }
        let exists = |(unit, guess): &Guess<'_>| self.find(guess, Scope::Only(unit)).is_ok();
        let mut guesses = self.guesses_with_tag(name, scope).into_iter();
        let found = guesses.find(exists).or_else(|| {
            self.guesses_without_tag(name, scope)
                .into_iter()
                .find(exists)
        });
        Suggestion(found.map(|(unit, guess)| self.as_typed(unit, guess, scope)))
    }

    /// Puts the unit in front if the name had one, or would lead elsewhere without it.
    fn as_typed(&self, unit: &Unit, name: String, scope: Scope<'_>) -> String {
        let leads_to_unit = self
            .find(&name, scope)
            .is_ok_and(|(owner, _)| owner.id == unit.id);
        if leads_to_unit && !matches!(scope, Scope::Only(_)) {
            name
        } else {
            format!("{}/{name}", unit.id)
        }
    }

    /// Reads the name as `TAG.CODE`, as `TAG.BLOCK.OUTPUT` and as a tag alone.
    fn guesses_with_tag(&self, name: &str, scope: Scope<'_>) -> Vec<Guess<'_>> {
        let last_dots = name.rmatch_indices('.').take(2);
        let mut readings: Vec<(&str, &str)> = last_dots
            .map(|(dot, _)| (&name[..dot], &name[dot + 1..]))
            .collect();
        // Whoever names only a loop most likely wants its process.
        readings.push((name, "PV"));
        // A tag that exists is taken as meant, and is not exchanged for a similar one.
        let is_known = |(tag, _): &(&str, &str)| self.units_by_tag.contains_key(*tag);
        let has_known_tag = readings.iter().any(is_known);
        if has_known_tag {
            readings.retain(is_known);
        }

        let mut guesses = Vec::new();
        for (typed_tag, rest) in readings {
            let tag_count = if has_known_tag { 1 } else { MAX_TAGS_TRIED };
            for (unit, tag) in self.owners_of_near_tags(typed_tag, tag_count, scope) {
                let codes = self.guess_codes(unit, tag, rest).into_iter();
                guesses.extend(codes.map(|code| (unit, format!("{tag}.{code}"))));
            }
        }
        guesses
    }

    /// Gives the `count` nearest tags, each with one unit that has it: the scope's if it does.
    fn owners_of_near_tags(
        &self,
        typed: &str,
        count: usize,
        scope: Scope<'_>,
    ) -> Vec<(&Unit, &str)> {
        let is_in_scope = |unit: &&Unit| scope.unit().is_some_and(|own| own.id == unit.id);
        let mut tags = nearest_first(typed, self.units_by_tag.keys());
        // Another tag may differ only in letter case.
        tags.sort_by_key(|tag| *tag != typed);
        let mut owners = Vec::new();
        for tag in tags.into_iter().take(count) {
            let positions = self.units_by_tag[tag].iter();
            let mut units = positions.map(|&position| &self.units[position]);
            let owner = units.clone().find(is_in_scope).or_else(|| units.next());
            owners.extend(owner.map(|unit| (unit, tag.as_str())));
        }
        owners
    }

    /// Guesses what should follow `tag` in place of `typed`.
    fn guess_codes(&self, unit: &Unit, tag: &str, typed: &str) -> Vec<String> {
        let mut known: Vec<String> = Vec::new();
        let number = self.loop_number(unit, tag);
        if let Some(map) = self.device_map(unit)
            && number.is_some()
        {
            known.extend(map.slots(number).map(|slot| slot.point.name.clone()));
        }
        if let Some(number) = number
            && let Some(station) = self.station(unit)
            && let Some(outputs) = &station.features.block_outputs
        {
            known.extend(outputs.names(number));
        }

        let mut codes = vec![typed.to_owned(), typed.to_ascii_uppercase()];
        codes.extend(codes_for(typed).map(String::from));
        codes.extend(split_manual_code(typed).map(|(_, code)| code));
        if let Some((block, output)) = typed.rsplit_once('.')
            && codes_for(output).any(|code| code == "VF")
        {
            codes.push(format!(
                "{}.{MAIN_BLOCK_OUTPUT}",
                block.to_ascii_uppercase()
            ));
        }
        let mut candidates: Vec<&str> = known.iter().map(String::as_str).collect();
        // After a loop's tag, a point of the device would only mislead, unless they share the tag.
        if unit.tag == tag {
            candidates.extend(self.device_point_names(unit));
        }
        codes.extend(
            nearest_first(typed, candidates)
                .into_iter()
                .map(String::from),
        );
        codes
    }

    /// Reads the name as the manual's code of a loop's point, and as a point of a device.
    fn guesses_without_tag<'a>(&'a self, name: &str, scope: Scope<'a>) -> Vec<Guess<'a>> {
        let mut units: Vec<&Unit> = scope.unit().into_iter().collect();
        if !matches!(scope, Scope::Only(_)) {
            units.extend(&self.units);
        }
        let mut guesses = Vec::new();
        if let Some((number, code)) = split_manual_code(name) {
            for &unit in &units {
                let name = self.name_in_loop(unit, number, &code);
                guesses.extend(name.map(|name| (unit, name)));
            }
        }

        // Stations share their maps, and each has thousands of names.
        let mut searched_maps = HashSet::new();
        let mut candidates = Vec::new();
        for unit in units {
            let map = self.device_map(unit).map(Arc::as_ptr);
            if map.is_none_or(|map| searched_maps.insert(map)) {
                let near = nearest_first(name, self.device_point_names(unit));
                candidates.extend(near.into_iter().map(|name| DevicePoint { unit, name }));
            }
        }
        let near = nearest_first(name, candidates).into_iter();
        guesses.extend(near.map(|point| (point.unit, point.name.into())));
        guesses
    }

    fn name_in_loop(&self, unit: &Unit, number: u16, code: &str) -> Option<String> {
        if let Some(points) = unit.remote_points() {
            let info = points
                .names
                .loops
                .iter()
                .find(|info| info.number == number)?;
            return Some(points.names.name_of(points.names.loop_point(info, code)?));
        }
        let station = self.station(unit)?;
        let info = station.loops.iter().find(|info| info.number == number)?;
        Some(format!("{}.{code}", info.tag))
    }

    fn loop_number(&self, unit: &Unit, tag: &str) -> Option<u16> {
        if let Some(points) = unit.remote_points() {
            return Some(points.names.loop_tagged(tag)?.number);
        }
        let mut loops = self.station(unit)?.loops.iter();
        Some(loops.find(|info| info.tag == tag)?.number)
    }

    /// The map of a station or a forwarded unit.
    fn device_map<'a>(&'a self, unit: &'a Unit) -> Option<&'a Arc<Map<Code>>> {
        match unit.remote_points() {
            Some(points) => Some(&points.names.map),
            None => Some(&self.station(unit)?.map),
        }
    }

    fn device_point_names<'a>(&'a self, unit: &'a Unit) -> Vec<&'a str> {
        if let Target::Module { map, .. } = &unit.target {
            return map.device_point_names().collect();
        }
        let map = self.device_map(unit);
        map.map_or_else(Vec::new, |map| map.device_point_names().collect())
    }
}

/// A point of a device itself, which is compared by its name.
struct DevicePoint<'a> {
    unit: &'a Unit,
    name: &'a str,
}

impl AsRef<str> for DevicePoint<'_> {
    fn as_ref(&self) -> &str {
        self.name
    }
}

/// Splits the manual's `L3SF` into the loop's number and the code. `L#SF` is taken for loop 1.
fn split_manual_code(name: &str) -> Option<(u16, String)> {
    let numbered = name.strip_prefix(['L', 'l'])?;
    if let Some(code) = numbered.strip_prefix('#') {
        return Some((1, code.to_ascii_uppercase()));
    }
    let (digits, code) = numbered.split_at(numbered.find(|c: char| !c.is_ascii_digit())?);
    Some((digits.parse().ok()?, code.to_ascii_uppercase()))
}
