//! CHR, the characterizer (3.2.25): a curve of ten straight segments.

use super::super::formula::formula;
use super::super::prelude::*;
use crate::device::parameters::Parameters;
use crate::setting::short_number;

const SEGMENTS: usize = 10;

#[derive(Clone, Copy, Default)]
struct Breakpoint {
    x: f64,
    y: f64,
}

/// The ends of the segments, in ascending order of X.
type Curve = [Breakpoint; SEGMENTS + 1];

pub fn build(setup: &mut Setup<'_>) -> BuiltBlock {
    let input = setup.analog("input_x")?;
    let curve = setup.with_key_pattern("x0..x10 y0..y10", read_curve)?;
    formula(setup, [input], move |[x]| interpolate(&curve, x))
}

fn read_curve(parameters: &mut Parameters) -> SettingResult<Curve> {
    let mut curve = Curve::default();
    for index in 0..=SEGMENTS {
        // By default the curve is a straight line from 0 to 100.
        let default = 10.0 * index as f64;
        let x_key = format!("x{index}");
        let place = parameters.place_of(&x_key);
        let x = parameters.real(&x_key, default)?;
        let y = parameters.real(&format!("y{index}"), default)?;
        if let Some(previous) = curve[..index].last()
            && previous.x >= x
        {
            let message = format!(
                "expected `{x_key}` above {}, found {}",
                short_number(previous.x),
                short_number(x)
            );
            return Err(place.invalid(message));
        }
        curve[index] = Breakpoint { x, y };
    }
    Ok(curve)
}

/// Beyond either end of the curve, the output stays at that end's Y.
fn interpolate(curve: &Curve, x: f64) -> f64 {
    let segment = curve
        .partition_point(|point| point.x < x)
        .clamp(1, SEGMENTS);
    let start = curve[segment - 1];
    let end = curve[segment];
    let fraction = ((x - start.x) / (end.x - start.x)).clamp(0.0, 1.0);
    start.y + (end.y - start.y) * fraction
}
