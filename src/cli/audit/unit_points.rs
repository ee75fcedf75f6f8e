//! The points of one unit, by their addresses and by the names that an HMI would give them.

use std::collections::HashMap;

use crate::gateway::{MapPoint, SimulatedPlant, Tag, UnitMap};
use crate::import::ListedTag;
use crate::map::Address;
use crate::modbus::UnitId;

pub struct UnitPoints<'a> {
    pub map: UnitMap<'a>,
    tags: Vec<Tag>,
    /// Positions in `tags`. A register has several if it has bit fields.
    by_address: HashMap<Address, Vec<usize>>,
    /// Nothing for a name that several points would have.
    by_plain_name: HashMap<String, Option<usize>>,
}

impl<'a> UnitPoints<'a> {
    /// `listed` are the HMI's tags for the unit.
    pub fn of(plant: &'a SimulatedPlant, unit: u8, listed: &[&ListedTag]) -> Option<Self> {
        let id = UnitId::try_from(i64::from(unit)).ok()?;
        let mut points = Self {
            map: plant.unit_map(id)?,
            tags: plant.tags(Some(id)).ok()?,
            by_address: HashMap::new(),
            by_plain_name: HashMap::new(),
        };
        for (position, tag) in points.tags.iter().enumerate() {
            points
                .by_address
                .entry(tag.first_address())
                .or_default()
                .push(position);
            let entry = points.by_plain_name.entry(plain_name(&tag.name));
            entry
                .and_modify(|only| *only = None)
                .or_insert(Some(position));
        }
        // In a list that has names of its own, TC1_LL is a low-low alarm and only looks like ours.
        let named_alike = listed
            .iter()
            .filter(|tag| points.named(&tag.point.name).is_some());
        if 2 * named_alike.count() <= listed.len() {
            points.by_plain_name.clear();
        }
        Some(points)
    }

    /// Whether it is a real device without a map.
    pub fn are_unknown(&self) -> bool {
        self.tags.is_empty() && self.map.is_forwarded()
    }

    /// The point itself, and after it the bit fields of its register.
    pub fn tags_of(&self, point: &MapPoint<'_>) -> impl Iterator<Item = &Tag> + use<'_, 'a> {
        let positions = point
            .own_address()
            .and_then(|address| self.by_address.get(&address));
        positions
            .into_iter()
            .flatten()
            .map(|&position| &self.tags[position])
    }

    /// Finds the point that has an HMI's name, such as `TC2053_PF` for `TC2053.PF`.
    pub fn named(&self, name: &str) -> Option<&Tag> {
        let position = (*self.by_plain_name.get(&plain_name(name))?)?;
        Some(&self.tags[position])
    }
}

/// Programs differ in the punctuation that they allow in a name.
fn plain_name(name: &str) -> String {
    name.to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "_")
}
