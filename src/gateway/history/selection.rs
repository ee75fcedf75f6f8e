//! Chooses the points whose trends are recorded from the start.

use std::collections::HashMap;

use super::recording::{Column, Source};
use super::retention::{MAX_FULL_POINTS, MAX_POINTS};
use crate::device::Code;
use crate::gateway::SimulatedPlant;
use crate::lia::Station;
use crate::map::{Format, Map, Slot};

/// What the trend of each kind of loop shows.
const MAIN_CODES: &[&str] = &["PF", "SF", "VF", "P1F", "P2F", "P3F", "P4F", "SSNF", "SAOF"];

/// What else of a loop moves while it runs: variables, modes, alarms and discrete outputs.
const FURTHER_CODES: &[&str] = &[
    "XF", "YF", "TLF", "RF", "BF", "A", "E", "SS", "EM", "A1", "A2", "A3", "A4", "AE", "D0O",
    "D1O", "D2O", "D3O", "D4O", "D5O", "D6O", "D7O",
];

/// The points that have been chosen so far.
struct Selection<'a> {
    plant: &'a SimulatedPlant,
    /// By position in the plant's units.
    columns: Vec<Vec<Column>>,
    count: usize,
}

impl SimulatedPlant {
    /// Gives the chosen points of each unit, by its position.
    pub(super) fn select_trend_points(&self) -> Vec<Vec<Column>> {
        let mut selection = Selection {
            plant: self,
            columns: self.units.iter().map(|_| Vec::new()).collect(),
            count: 0,
        };
        selection.add_loop_points(MAIN_CODES, MAX_POINTS);
        selection.add_generic_points(MAX_POINTS);
        // These come only where they shorten no other point's trend.
        selection.add_loop_points(FURTHER_CODES, MAX_FULL_POINTS);
        selection.columns
    }
}

impl<'a> Selection<'a> {
    /// Each with the position of its unit.
    fn stations(&self) -> impl Iterator<Item = (usize, &'a Station)> + use<'a> {
        let plant = self.plant;
        let units = plant.units.iter().enumerate();
        units.filter_map(move |(position, unit)| Some((position, plant.station(unit)?)))
    }

    fn add_loop_points(&mut self, codes: &[&str], limit: usize) {
        // A map has a thousand rows, and most stations share theirs, so it is searched only once
        // for each loop number.
        let mut searched: HashMap<(*const Map<Code>, u16), Vec<Slot<'_, Code>>> = HashMap::new();
        for (unit, station) in self.stations() {
            let map: &Map<Code> = &station.map;
            for info in &station.loops {
                let slots = searched.entry((map, info.number)).or_insert_with(|| {
                    let slots = map.slots(Some(info.number));
                    slots
                        .filter(|slot| codes.contains(&slot.point.name.as_str()))
                        .collect()
                });
                for &slot in slots.iter() {
                    self.add(unit, station, slot, limit);
                }
            }
        }
    }

    fn add_generic_points(&mut self, limit: usize) {
        for (unit, station) in self
            .stations()
            .filter(|(_, station)| station.loops.is_empty())
        {
            for slot in station.map.slots(None) {
                if slot.point.generic.is_some() {
                    self.add(unit, station, slot, limit);
                }
            }
        }
    }

    /// Adds a point if the device has it, and fewer than `limit` have been chosen.
    fn add(&mut self, unit: usize, station: &Station, slot: Slot<'_, Code>, limit: usize) {
        if self.count >= limit || slot.point.format == Format::Text || station.value(slot).is_none()
        {
            return;
        }
        self.count += 1;
        self.columns[unit].push(Column {
            name: format!("{}/{}", self.plant.units[unit].id, station.name_of(slot)),
            source: Source::of_station_point(slot),
            since: self.plant.now(),
        });
    }
}
