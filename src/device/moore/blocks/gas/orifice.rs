//! AG3 (3.2.4), the block that gives the flow through an orifice meter.

use super::super::prelude::*;
use super::conditions::{Conditions, take_above};
use super::orifice_meter::{Diameter, Flow, Material, Measurement, OrificeMeter};
use crate::setting::{Scalar, short_number};

const INPUT_KEYS: [&str; 7] = [
    "input_hw", "input_pf", "input_tf", "input_gr", "input_zs", "input_zf", "input_zb",
];

/// The unit of `mu`, in lbm/(ft s).
const VISCOSITY_UNIT: f64 = 1e-6;

/// A material with the name and the number that the manual gives it.
type MaterialChoice = (Material, &'static str, f64);

const STAINLESS_STEEL: MaterialChoice = (Material::StainlessSteel, "ss", 0.0);
const MONEL: MaterialChoice = (Material::Monel, "monel", 1.0);
const CARBON_STEEL: MaterialChoice = (Material::CarbonSteel, "cs", 2.0);

#[derive(Clone)]
pub struct Orifice {
    inputs: [Wire; 7],
    meter: OrificeMeter,
    /// The flow, and the inputs that it is for. It is computed again only for others.
    flow: Flow,
    flow_inputs: [f64; 7],
    outputs: [Wire; 2],
}

impl Orifice {
    pub fn build(setup: &mut Setup<'_>) -> BuiltBlock {
        Ok(Box::new(Self {
            inputs: setup.read_each(INPUT_KEYS, Setup::analog)?,
            meter: take_meter(setup)?,
            // Inputs that are all 0 give no flow.
            flow: Flow::default(),
            flow_inputs: [0.0; 7],
            outputs: setup.outputs(),
        }))
    }
}

impl Block for Orifice {
    fn execute(&mut self, scan: &mut Scan<'_>) {
        let inputs = self.inputs.map(|input| scan.board.get(input));
        if inputs != self.flow_inputs {
            let [hw, psia, fahrenheit, gr, zs, zf, zb] = inputs;
            let measurement = Measurement {
                hw,
                flowing: Conditions { psia, fahrenheit },
                gr,
                zs,
                zf,
                zb,
            };
            self.flow = self.meter.flow(&measurement).unwrap_or_default();
            self.flow_inputs = inputs;
        }
        let [rate, factor] = self.outputs;
        scan.board.set_real(rate, self.flow.rate);
        scan.board.set_real(factor, self.flow.factor);
    }
}

fn take_meter(setup: &mut Setup<'_>) -> SettingResult<OrificeMeter> {
    let bore_place = setup.place_of("dr");
    let bore = setup.number("dr", 0.0, 0.0..=MAX_MAGNITUDE)?;
    let tube = setup.number("Dr", 0.0, 0.0..=MAX_MAGNITUDE)?;
    // A new block has 0 for both, and gives no flow.
    if bore > 0.0 && bore >= tube {
        return Err(bore_place.invalid(format!(
            "expected the bore `dr` below the tube's diameter `Dr`, found {} and {}",
            short_number(bore),
            short_number(tube)
        )));
    }
    Ok(OrificeMeter {
        base: Conditions::take_base(setup)?,
        specific_heat_ratio: take_above(setup, "k", 1.3, 0.0)?,
        viscosity: take_above(setup, "mu", 6.9, 0.0)? * VISCOSITY_UNIT,
        bore: Diameter {
            reference_inches: bore,
            material: take_material(setup, "plate", [STAINLESS_STEEL, MONEL, CARBON_STEEL])?,
        },
        tube: Diameter {
            reference_inches: tube,
            material: take_material(setup, "tube", [CARBON_STEEL, STAINLESS_STEEL, MONEL])?,
        },
    })
}

/// Takes a material by its name or its number. The first of `choices` is the default.
fn take_material(
    setup: &mut Setup<'_>,
    key: &str,
    choices: [MaterialChoice; 3],
) -> SettingResult<Material> {
    let position = if let Some(Scalar::Number(_)) = setup.peek(key) {
        let numbers = choices.map(|(_, _, number)| number);
        setup.number_choice(key, &numbers)?.map(usize::from)
    } else {
        setup.choice(key, &choices.map(|(_, name, _)| name))?
    };
    let (material, _, _) = choices[position.unwrap_or(0)];
    Ok(material)
}
