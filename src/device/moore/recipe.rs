//! What a loop is made from: its FCO's blocks, changed by `blocks` and by the loop's short keys.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Deserialize;

use super::blocks::{KINDS, Kind};
use super::settings::LoopSettings;
use super::variant::Variant;
use crate::device::alarm;
use crate::device::parameters::{Parameters, ShortKeys, Written};
use crate::setting::{Checked, Place, Scalar, one_of};

/// A factory configured option (section 4).
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FcoFile {
    blocks: IndexMap<String, Written>,
}

pub type Fcos = BTreeMap<u16, (FcoFile, Place)>;

const DEFAULT_FCO: u16 = 101;

/// Each of a loop's short keys, and the block parameter that it stands for.
const PID: ShortKeys = &[
    ("gain", "pg"),
    ("integral_min", "ti"),
    ("derivative_min", "td"),
    ("derivative_gain", "dg"),
    ("direct", "direct"),
];
const RAMP: ShortKeys = &[("target", "target"), ("time_min", "rtime"), ("rate", "rrate"), ("use_rate", "use_rate")];
const LIMITS: ShortKeys = &[("low", "lo_limit"), ("high", "hi_limit"), ("priority", "sl_prior")];

pub struct BlockRecipe {
    pub kind: &'static Kind,
    pub parameters: Parameters,
}

pub struct Recipe {
    pub fco: Option<u16>,
    pub blocks: IndexMap<String, BlockRecipe>,
}

impl Recipe {
    pub fn new(variant: Variant, settings: &LoopSettings, place: &Place, fcos: &Fcos) -> Checked<Self> {
        let fco = settings.fco.or(settings.blocks.is_empty().then_some(DEFAULT_FCO));
        let mut recipe = Self { fco, blocks: IndexMap::new() };
        if let Some(number) = fco {
            let unknown = || place.key("fco").invalid(format!("expected {}, found {number}", one_of(fcos.keys())));
            let (file, file_place) = fcos.get(&number).ok_or_else(unknown)?;
            recipe.add(&file.blocks, &file_place.key("blocks"))?;
        }
        recipe.add(&settings.blocks, &place.key("blocks"))?;
        if !recipe.blocks.contains_key("ODC") {
            return Err(place.key("blocks").invalid("expected an ODC block, which puts the loop on the network"));
        }
        recipe.add_scale(settings, place);
        recipe.add_short_keys(settings, place)?;
        if let (Variant::M352, Some(display)) = (variant, recipe.blocks.get_mut("ODC")) {
            display.parameters.set_default("source", Scalar::Text("console".into()), place.clone());
        }
        Ok(recipe)
    }

    fn add(&mut self, blocks: &IndexMap<String, Written>, place: &Place) -> Checked<()> {
        for (name, parameters) in blocks {
            let place = place.key(name);
            let Some(kind) = Kind::of(name) else {
                let names =
                    KINDS.iter().map(|kind| format!("{}{}", kind.name, if kind.role.is_none() { "1" } else { "" }));
                return Err(place.invalid(format!("there is no such block; expected a name like {}", one_of(names))));
            };
            let new = || BlockRecipe { kind, parameters: Parameters::new(place.clone()) };
            let block = self.blocks.entry(name.clone()).or_insert_with(new);
            for (key, value) in parameters {
                // The manual prints `RG PTR`.
                let normal = key.to_ascii_lowercase().replace(' ', "_");
                block.parameters.replace(normal, value.clone(), place.key(key));
            }
        }
        Ok(())
    }

    /// The loop's range is that of each analog input that states none of its own.
    fn add_scale(&mut self, settings: &LoopSettings, place: &Place) {
        let keys = [
            ("minscale", "range", settings.range.map(|range| Scalar::Number(range.min()))),
            ("maxscale", "range", settings.range.map(|range| Scalar::Number(range.max()))),
            ("engunits", "units", settings.units.clone()),
            ("dpp", "decimals", settings.decimals.clone()),
        ];
        for block in self.blocks.values_mut().filter(|block| block.kind.name == "AIN") {
            for (parameter, key, value) in
                keys.iter().filter_map(|(name, key, value)| Some((name, key, value.clone()?)))
            {
                block.parameters.set_default(parameter, value, place.key(key));
            }
        }
    }

    fn add_short_keys(&mut self, settings: &LoopSettings, place: &Place) -> Checked<()> {
        let single = [
            ("A/M", "mode", settings.mode.clone()),
            ("A/M", "valve", settings.valve.clone()),
            ("SETPT", "setpoint", settings.setpoint.map(|setpoint| Scalar::Number(setpoint.0))),
            ("E/I", "external", settings.external.clone().filter(|external| *external != Scalar::Flag(false))),
            ("ODC", "source", settings.source.clone()),
        ];
        for (block, key, value) in single.into_iter().filter_map(|(block, key, value)| Some((block, key, value?))) {
            self.block(block, &place.key(key))?.set_once(key.into(), value, place.key(key))?;
        }
        let groups = [
            ("PID", "pid", PID, &settings.pid),
            ("SETPT", "ramp", RAMP, &settings.ramp),
            ("SPLIM", "setpoint_limits", LIMITS, &settings.setpoint_limits),
        ];
        for (block, key, keys, group) in groups.into_iter().filter(|(.., group)| !group.is_empty()) {
            self.block(block, &place.key(key))?.set_group("", keys, group, &place.key(key))?;
        }
        if !settings.alarms.is_empty() {
            let place = place.key("alarms");
            alarm::set_list(self.block("ALARM", &place)?, &settings.alarms, 4, &place)?;
        }
        Ok(())
    }

    /// The block that the key at `place` is for.
    fn block(&mut self, name: &str, place: &Place) -> Checked<&mut Parameters> {
        let missing = || place.invalid(format!("the loop has no {name} block; expected an `fco` that has one"));
        self.blocks.get_mut(name).map(|block| &mut block.parameters).ok_or_else(missing)
    }
}
