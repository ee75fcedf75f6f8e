//! The list of a unit's points, searched and cut into pages.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::SimulatedPlant;
use super::point_search::PointSearch;
use super::points::{PointError, PointView};
use super::remote_points::RemotePoints;
use super::unit::{Target, Unit};
use crate::map::{Map, Slot};
use crate::modbus::UnitId;
use crate::setting::Suggestion;

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PointQuery {
    pub unit: UnitId,
    /// Only the points of the loop with this tag.
    #[serde(rename = "loop")]
    pub tag: Option<String>,
    /// Words that must all be in the name, description or address, in any letter case. The
    /// manual's code (`L1SF`, `L#SF`), an operator's word (`SP`) and any address inside a value
    /// count too.
    #[serde(default)]
    pub search: String,
    #[serde(default)]
    pub offset: usize,
    /// How many points to give: 1000 at most, which is the default.
    pub limit: Option<usize>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct PointPage {
    /// How many points match, on all pages.
    pub total: usize,
    pub points: Vec<PointView>,
}

const MAX_PAGE_POINTS: usize = 1000;

impl PointQuery {
    /// Searches and sorts the `points` of a unit, and gives the page that is asked for. Each comes
    /// with what `view_of` needs to know of its value.
    fn page<C, V: Copy>(
        &self,
        map: &Map<C>,
        mut points: Vec<(Slot<'_, C>, V)>,
        name_of: impl Fn(Slot<'_, C>) -> String,
        view_of: impl Fn(Slot<'_, C>, V) -> PointView,
    ) -> PointPage {
        let address_of = |slot: &Slot<'_, C>| slot.point.address_of(slot.index);
        let search = PointSearch::new(&self.search, map);
        if !search.is_empty() {
            points.retain(|&(slot, _)| search.finds(slot, &name_of(slot)));
        }
        // Points that are not on Modbus come last.
        points.sort_by_key(|(slot, _)| (address_of(slot).is_none(), address_of(slot)));
        let limit = self.limit.unwrap_or(MAX_PAGE_POINTS).min(MAX_PAGE_POINTS);
        let shown = points.iter().skip(self.offset).take(limit);
        PointPage {
            total: points.len(),
            points: shown.map(|&(slot, value)| view_of(slot, value)).collect(),
        }
    }

    fn remote_page(&self, unit: &Unit, points: &RemotePoints) -> Result<PointPage, PointError> {
        let names = &points.names;
        let slots = match &self.tag {
            Some(tag) => {
                let info = names
                    .loop_tagged(tag)
                    .ok_or_else(|| PointError::UnknownLoop {
                        unit: unit.id,
                        tag: tag.clone(),
                        suggestion: Suggestion::nearest(tag, names.loop_tags()),
                    })?;
                names.loop_slots(info).map(|slot| (slot, ())).collect()
            }
            None => names.slots().map(|slot| (slot, ())).collect(),
        };
        Ok(self.page(
            &names.map,
            slots,
            |slot| names.name_of(slot),
            |slot, ()| PointView::of_remote_point(unit, points, slot),
        ))
    }
}

impl SimulatedPlant {
    /// The points that exist, by address. A lock is taken for each, so that no master waits for the
    /// whole list.
    pub fn points(&self, query: &PointQuery) -> Result<PointPage, PointError> {
        let unit = self.require_unit(query.unit)?;
        if let Target::Module { link, ref map } = unit.target {
            let points = map
                .slots(None)
                .filter_map(|slot| Some((slot, self.module_value(link, map, slot)?)));
            return Ok(query.page(
                map,
                points.collect(),
                |slot| slot.name(),
                |slot, value| PointView::new(unit, &slot.name(), slot, value, slot.point.access),
            ));
        }
        if let Some(points) = unit.remote_points() {
            return query.remote_page(unit, points);
        }
        let Some(station) = self.station(unit) else {
            return Ok(PointPage {
                total: 0,
                points: Vec::new(),
            });
        };
        let mut slots = Vec::new();
        if let Some(tag) = &query.tag {
            let Some(info) = station.loops.iter().find(|info| info.tag == *tag) else {
                return Err(PointError::UnknownLoop {
                    unit: unit.id,
                    tag: tag.clone(),
                    suggestion: Suggestion::nearest(tag, station.loop_tags()),
                });
            };
            slots.extend(station.map.slots(Some(info.number)));
        } else {
            for info in &station.loops {
                slots.extend(station.map.slots(Some(info.number)));
            }
            slots.extend(station.map.slots(None));
        }
        let points = slots
            .into_iter()
            .filter_map(|slot| Some((slot, station.lock().value(slot)?)));
        Ok(query.page(
            &station.map,
            points.collect(),
            |slot| station.name_of(slot),
            |slot, value| {
                let access = station.lock().access(slot);
                PointView::new(unit, &station.name_of(slot), slot, value, access)
            },
        ))
    }
}
