//! Works backwards from a wrong number on a screen to the misreadings that would give it.

mod misreadings;
mod shown;

use schemars::JsonSchema;
use serde::Serialize;

use super::wording::short;
use crate::gateway::{SimulatedPlant, UnknownUnit};
use crate::map::{WORD_BITS, WordOrder};
use crate::modbus::UnitId;
use misreadings::{HeldNumber, Kind, Misreading};
pub use shown::ShownNumber;

const MAX_GUESSES: usize = 20;

/// How far a live value may have moved while its number was being copied, as a share of it.
const MAX_DRIFT: f64 = 0.02;

/// The same for a float, in steps of its upper word. Each step is less than 1%.
const MAX_UPPER_WORD_DRIFT: u32 = 3;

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
    if shown.shows(f64::NAN) && plant.serves_nan(unit) {
        let message =
            "An injected `nan` fault makes this unit's floats read so. End it on the Faults page.";
        guesses.insert(
            0,
            Guess {
                kind: Kind::InjectedFault,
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
        // A type that gives the right value explains nothing.
        if misreading.number == held.value
            || (has_drifted && !could_have_drifted(held, &misreading, shown))
        {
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
        Some(order) => shown
            .numbers()
            .any(|number| is_near_float(held, order, number as f32, shown)),
        // The bits of a float change little when its value changes much.
        None if misreading.kind == Kind::IntegerForFloat => shown.numbers().any(|number| {
            (number - misreading.number).abs() < MAX_DRIFT / 100.0 * misreading.number.abs()
        }),
        None => shown
            .numbers()
            .any(|number| is_near(number, misreading.number)),
    }
}

/// The least change of a float gives quite another number in the wrong `order`, since its lower
/// word is then the exponent. So that word is taken from the shown number, and only the upper one
/// from the present value.
fn is_near_float(
    held: &HeldNumber<'_>,
    order: WordOrder,
    number: f32,
    shown: &ShownNumber,
) -> bool {
    let lower_word = held.order.join(&order.arrange_pair(number.to_bits())) as u16;
    let gives_shown = |upper_word: u32| {
        let words = held
            .order
            .arrange_pair(upper_word << WORD_BITS | u32::from(lower_word));
        shown.shows(f32::from_bits(order.join(&words) as u32).into())
    };
    let upper_word = (held.value as f32).to_bits() >> WORD_BITS;
    let mut near =
        upper_word.saturating_sub(MAX_UPPER_WORD_DRIFT)..=upper_word + MAX_UPPER_WORD_DRIFT;
    // With few digits, any value at all would do, such as one with a far smaller exponent.
    near.any(gives_shown) && !gives_shown(upper_word / 2)
}
