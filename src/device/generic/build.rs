//! Builds a generic device and its map from the layers of files that describe it.

use std::sync::Arc;

use super::bit_fields::join_bit_fields;
use super::device::GenericDevice;
use super::merge::{Layer, MergedMap};
use super::point_list::PointList;
use super::point_state::PointState;
use super::repeat::add_row;
use super::script::{OwnNames, Script};
use super::settings::MapFile;
use super::totals::spend_on_row;
use super::values::PointValues;
use crate::device::{BuildContext, BuiltDevice, Code};
use crate::map::{Map, TableLayout};
use crate::setting::{Budget, Place, SettingResult, Total};
use crate::sim::InputContext;
use crate::sim::script::Role;

pub fn build_device(
    layers: Vec<Layer>,
    context: &mut BuildContext<'_>,
) -> SettingResult<BuiltDevice> {
    let on_write = last_script(&layers, "on_write", |file| &file.on_write);
    let on_scan = last_script(&layers, "on_scan", |file| &file.on_scan);
    let (map, states) = build_points(layers, context.place, &mut context.inputs, context.budget)?;
    let map = Arc::new(map);
    let values = PointValues::new(states, map.clone());
    let mut bind = |script: Option<(String, Place)>, role| {
        let Some((source, place)) = script else {
            return Ok(None);
        };
        let own_names = OwnNames::new(&values, context.identity.unit.get(), &context.identity.tag);
        Script::new(
            &source,
            role,
            &place,
            &values,
            &own_names,
            &mut context.inputs,
        )
        .map(Some)
    };
    let on_write = bind(on_write, Role::OnWrite)?;
    let on_scan = bind(on_scan, Role::OnScan)?;
    let device = GenericDevice::new(values, on_write, on_scan);
    Ok(BuiltDevice {
        own_map: Some(map),
        ..BuiltDevice::new(device, Vec::new())
    })
}

/// Gives the text and the place of a script. That of a later layer replaces any earlier one.
fn last_script(
    layers: &[Layer],
    key: &str,
    source_in: impl Fn(&MapFile) -> &Option<String>,
) -> Option<(String, Place)> {
    let mut latest_first = layers.iter().rev();
    latest_first.find_map(|layer| Some((source_in(&layer.file).clone()?, layer.place.key(key))))
}

/// Gives the map, and the starting state of each of its points.
pub fn build_points(
    layers: Vec<Layer>,
    place: &Place,
    inputs: &mut InputContext<'_>,
    budget: &Budget,
) -> SettingResult<(Map<Code>, Vec<PointState>)> {
    let merged = MergedMap::from_layers(layers)?;
    if merged.rows.is_empty() && merged.areas.is_empty() && !merged.unused_reads_zero {
        return Err(place.invalid("expected `points`, or a `map` that has some"));
    }

    let point_count = merged
        .rows
        .values()
        .map(|placed| placed.row.point_count())
        .sum();
    let mut list = PointList::with_capacity(point_count);
    for row in merged.rows.into_values() {
        spend_on_row(&row.row, &row.place, budget)?;
        add_row(&mut list, &row, merged.word_order, inputs)?;
    }
    join_bit_fields(&mut list)?;
    // Only now is it known how many registers the bit fields have added.
    budget.spend(Total::Points, list.points.len(), place)?;

    let layout = TableLayout {
        separate_inputs: true,
        unused_read_zero: merged.unused_reads_zero,
    };
    let map = Map::from_points(list.points, &list.places, &merged.areas, layout)?;
    Ok((map, list.states))
}
