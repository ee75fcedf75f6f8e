//! What a loop is made from: its FCO's blocks, changed by `blocks` and by the loop's short keys.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde::Deserialize;

use super::blocks::{KINDS, Kind};
use super::settings::{LoopSettings, Parameters};
use super::variant::Variant;
use crate::setting::{Checked, Place, Scalar, one_of};

/// A factory configured option (section 4).
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FcoFile {
    blocks: IndexMap<String, Parameters>,
}

pub type Fcos = BTreeMap<u16, (FcoFile, Place)>;

const DEFAULT_FCO: u16 = 101;

/// Each of a loop's short keys, and the block parameter that it stands for.
const PID: &[(&str, &str)] = &[
    ("gain", "pg"),
    ("integral_min", "ti"),
    ("derivative_min", "td"),
    ("derivative_gain", "dg"),
    ("direct", "direct"),
];
const RAMP: &[(&str, &str)] =
    &[("target", "target"), ("time_min", "rtime"), ("rate", "rrate"), ("use_rate", "use_rate")];
const LIMITS: &[(&str, &str)] = &[("low", "lo_limit"), ("high", "hi_limit"), ("priority", "sl_prior")];
const ALARM: &[(&str, &str)] = &[
    ("type", "type"),
    ("limit", "limit"),
    ("deadband", "dband"),
    ("delay_in_s", "dl_in"),
    ("delay_out_s", "dl_out"),
    ("priority", "prior"),
    ("ringback", "rgbck"),
    ("enabled", "pu_en"),
];

#[derive(Debug)]
pub struct Parameter {
    pub value: Scalar,
    pub place: Place,
}

pub struct BlockRecipe {
    pub kind: &'static Kind,
    pub place: Place,
    pub parameters: IndexMap<String, Parameter>,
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
            let console = Parameter { value: Scalar::Text("console".into()), place: place.clone() };
            display.parameters.entry("source".into()).or_insert(console);
        }
        Ok(recipe)
    }

    fn add(&mut self, blocks: &IndexMap<String, Parameters>, place: &Place) -> Checked<()> {
        for (name, parameters) in blocks {
            let place = place.key(name);
            let Some(kind) = Kind::of(name) else {
                let names =
                    KINDS.iter().map(|kind| format!("{}{}", kind.name, if kind.role.is_none() { "1" } else { "" }));
                return Err(place.invalid(format!("there is no such block; expected a name like {}", one_of(names))));
            };
            let new = || BlockRecipe { kind, place: place.clone(), parameters: IndexMap::new() };
            let block = self.blocks.entry(name.clone()).or_insert_with(new);
            for (key, value) in parameters {
                // The manual prints `RG PTR`.
                let normal = key.to_ascii_lowercase().replace(' ', "_");
                block.parameters.insert(normal, Parameter { value: value.clone(), place: place.key(key) });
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
                block.parameters.entry((*parameter).into()).or_insert(Parameter { value, place: place.key(key) });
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
        for (block, key, value) in single {
            value.map(|value| self.set(block, key.into(), value, place.key(key))).transpose()?;
        }
        self.add_group("PID", "", PID, &settings.pid, &place.key("pid"))?;
        self.add_group("SETPT", "", RAMP, &settings.ramp, &place.key("ramp"))?;
        self.add_group("SPLIM", "", LIMITS, &settings.setpoint_limits, &place.key("setpoint_limits"))?;
        for (position, alarm) in settings.alarms.iter().enumerate() {
            let place = place.key("alarms").item(position);
            if position >= 4 {
                return Err(place.invalid("expected at most four alarms"));
            }
            self.add_group("ALARM", &format!("a{}_", position + 1), ALARM, alarm, &place)?;
        }
        Ok(())
    }

    fn add_group(
        &mut self,
        block: &str,
        prefix: &str,
        names: &[(&str, &str)],
        group: &Parameters,
        place: &Place,
    ) -> Checked<()> {
        for (key, value) in group {
            let Some((_, parameter)) = names.iter().find(|(name, _)| name == key) else {
                let expected = one_of(names.iter().map(|(name, _)| name));
                return Err(place.key(key).invalid(format!("unknown field `{key}`, expected {expected}")));
            };
            self.set(block, format!("{prefix}{parameter}"), value.clone(), place.key(key))?;
        }
        Ok(())
    }

    fn set(&mut self, block: &str, parameter: String, value: Scalar, place: Place) -> Checked<()> {
        let Some(recipe) = self.blocks.get_mut(block) else {
            return Err(place.invalid(format!("the loop has no {block} block; expected an `fco` that has one")));
        };
        match recipe.parameters.insert(parameter, Parameter { value, place: place.clone() }) {
            None => Ok(()),
            Some(other) => Err(place.invalid(format!("is also set at {}; expected it once", other.place))),
        }
    }
}
