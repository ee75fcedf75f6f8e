//! Works backwards from a wrong number on a screen to the misreadings that would give it.

mod misreadings;
mod shown;

use schemars::JsonSchema;
use serde::Serialize;

use super::wording::short;
use crate::gateway::{SimulatedPlant, UnknownUnit};
use crate::modbus::UnitId;
use misreadings::{HeldNumber, Kind, Misreading};
pub use shown::ShownNumber;

const MAX_GUESSES: usize = 20;

/// How far a live value may have moved while its number was being copied, as a share of it.
const MAX_DRIFT: f64 = 0.02;

/// One way to get the number.
#[derive(Serialize, JsonSchema)]
pub struct Guess {
    kind: Kind,
    point: Option<String>,
    /// The misreading and its cure.
    message: String,
}

/// What guesses are sorted by, the likeliest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    has_drifted: bool,
    is_seldom_shown: bool,
    kind: Kind,
}

pub fn explain(
    plant: &SimulatedPlant,
    unit: UnitId,
    shown: &ShownNumber,
) -> Result<Vec<Guess>, UnknownUnit> {
    let tags = plant.tags(Some(unit))?;
    let Some(map) = plant.unit_map(unit) else {
        return Ok(Vec::new());
    };
    let is_zero = shown.shows(0.0);
    let mut ranked = Vec::new();
    for held in tags.iter().filter_map(|tag| HeldNumber::new(map, tag)) {
        if let Some((rank, message)) = best_guess(&held, shown, is_zero) {
            let guess = Guess {
                kind: rank.kind,
                point: Some(held.tag.name.clone()),
                message,
            };
            ranked.push((rank, guess));
        }
    }
    ranked.sort_by(|(rank, _), (other, _)| rank.cmp(other));

    let mut guesses: Vec<Guess> = ranked.into_iter().map(|(_, guess)| guess).collect();
    if is_zero {
        let message = "A spare reads 0, and so does a point of a loop or block that is not there. \
                       The audit's findings name any poll that gets nothing else.";
        guesses.insert(
            0,
            Guess {
                kind: Kind::NothingThere,
                point: None,
                message: message.into(),
            },
        );
    }
    guesses.truncate(MAX_GUESSES);
    Ok(guesses)
}

/// Gives the likeliest way in which this point would be shown so, if there is any.
fn best_guess(held: &HeldNumber<'_>, shown: &ShownNumber, is_zero: bool) -> Option<(Rank, String)> {
    let tag = held.tag;
    let point = format!("{} ({}) is {}", tag.name, tag.address, short(held.value));
    let rank = |kind, has_drifted| Rank {
        has_drifted,
        is_seldom_shown: !tag.is_everyday && !tag.is_everyday_view,
        kind,
    };
    if shown.shows(held.value) {
        // Hundreds of points are 0, and naming them would explain nothing.
        let message =
            format!("{point}. If the screen should show another point, it has this one's address.");
        return (!is_zero).then(|| (rank(Kind::RightValue, false), message));
    }

    let mut best: Option<(Rank, Misreading)> = None;
    for misreading in held.misreadings() {
        let has_drifted = !shown.shows(misreading.number);
        if has_drifted && !could_have_drifted(held, &misreading, shown) {
            continue;
        }
        let rank = rank(misreading.kind, has_drifted);
        if best.as_ref().is_none_or(|(best_rank, _)| rank < *best_rank) {
            best = Some((rank, misreading));
        }
    }
    let (
        rank,
        Misreading {
            number, how, cure, ..
        },
    ) = best?;
    let message = if rank.has_drifted {
        format!("{point}. If it is {how}, a value close to that gives this number. {cure}")
    } else {
        format!(
            "{point}. If it is {how}, it shows as {}. {cure}",
            short(number)
        )
    };
    Some((rank, message))
}

/// Whether the misreading would have given the number a moment ago, if the value is a live one.
fn could_have_drifted(held: &HeldNumber<'_>, misreading: &Misreading, shown: &ShownNumber) -> bool {
    if !held.tag.is_everyday && !held.tag.is_everyday_view {
        return false;
    }
    let is_near = |one: f64, other: f64| (one - other).abs() < MAX_DRIFT * other.abs();
    match misreading.float_order {
        // The least change gives quite another number, so the shown one is turned back instead.
        Some(order) => shown.numbers().any(|number| {
            let words = order.arrange_pair((number as f32).to_bits());
            let meant = f32::from_bits(held.order.join(&words) as u32);
            is_near(meant.into(), held.value)
        }),
        // The bits of a float change little when its value changes much.
        None if misreading.kind == Kind::IntegerForFloat => shown.numbers().any(|number| {
            (number - misreading.number).abs() < MAX_DRIFT / 100.0 * misreading.number.abs()
        }),
        None => shown
            .numbers()
            .any(|number| is_near(number, misreading.number)),
    }
}
