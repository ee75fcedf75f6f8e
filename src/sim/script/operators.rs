//! The operators that take the place of Rhai's own, where those would surprise an engineer.
//!
//! Rhai finds a bit unequal to 1, skips a timer on the right of `&&`, and has no negative powers of
//! integers. Its quick operators cannot be overridden, so `translate` puts ours in by their names.

use rhai::{Dynamic, Engine, INT};

use super::number::{Number, Outcome, for_each_pair};

pub struct Operator {
    /// As a user writes it.
    pub symbol: &'static str,
    /// Like any name that ends with `_`, it cannot be a user's own.
    pub name: &'static str,
    /// That of the symbol in Rhai.
    precedence: u8,
}

const fn operator(symbol: &'static str, name: &'static str, precedence: u8) -> Operator {
    Operator {
        symbol,
        name,
        precedence,
    }
}

/// Both sides of these two are worked out, so that a timer runs whatever stands to its left.
pub const OR: Operator = operator("||", "or_", 30);
pub const AND: Operator = operator("&&", "and_", 60);
const EQUAL: Operator = operator("==", "equal_", 90);
const UNEQUAL: Operator = operator("!=", "unequal_", 90);
const BELOW: Operator = operator("<", "below_", 130);
const AT_MOST: Operator = operator("<=", "at_most_", 130);
const ABOVE: Operator = operator(">", "above_", 130);
const AT_LEAST: Operator = operator(">=", "at_least_", 130);
const POWER: Operator = operator("**", "power_", 190);

pub const OPERATORS: [Operator; 9] = [
    OR, AND, EQUAL, UNEQUAL, BELOW, AT_MOST, ABOVE, AT_LEAST, POWER,
];

/// Two numbers are equal if they differ by no more than a few roundings, as 0.1 + 0.2 and 0.3 do.
const EQUALITY_TOLERANCE: f64 = 4.0 * f64::EPSILON;

pub fn add_operators(engine: &mut Engine) {
    for Operator {
        name, precedence, ..
    } in OPERATORS
    {
        // It refuses only names that Rhai has a use for.
        let _ = engine.register_custom_operator(name, precedence);
    }
    for_each_pair!(add_for_pair, engine);
    // A text equals only the same text.
    let are_same_text = |left: &Dynamic, right: &Dynamic| {
        let is_text = |value: &Dynamic| value.is_string() || value.is_char();
        is_text(left) && is_text(right) && left.to_string() == right.to_string()
    };
    engine.register_fn(EQUAL.name, move |left: Dynamic, right: Dynamic| {
        are_same_text(&left, &right)
    });
    engine.register_fn(UNEQUAL.name, move |left: Dynamic, right: Dynamic| {
        !are_same_text(&left, &right)
    });

    add_sums::<bool, bool>(engine);
    add_sums::<bool, INT>(engine);
    add_sums::<bool, f64>(engine);
    add_sums::<INT, bool>(engine);
    add_sums::<f64, bool>(engine);
    engine.register_fn("-", |on: bool| -INT::from(on));
    engine.register_fn("!", |number: INT| number == 0);
    engine.register_fn("!", |number: f64| number == 0.0);
}

fn are_equal(left: f64, right: f64) -> bool {
    left == right || (left - right).abs() < EQUALITY_TOLERANCE * left.abs().min(right.abs())
}

fn add_for_pair<L: Number, R: Number>(engine: &mut Engine) {
    engine.register_fn(OR.name, |left: L, right: R| -> Outcome<bool> {
        Ok(left.is_on()? || right.is_on()?)
    });
    engine.register_fn(AND.name, |left: L, right: R| -> Outcome<bool> {
        Ok(left.is_on()? && right.is_on()?)
    });
    engine.register_fn(EQUAL.name, |left: L, right: R| {
        are_equal(left.real(), right.real())
    });
    engine.register_fn(UNEQUAL.name, |left: L, right: R| {
        !are_equal(left.real(), right.real())
    });
    engine.register_fn(BELOW.name, |left: L, right: R| left.real() < right.real());
    engine.register_fn(AT_MOST.name, |left: L, right: R| {
        left.real() <= right.real()
    });
    engine.register_fn(ABOVE.name, |left: L, right: R| left.real() > right.real());
    engine.register_fn(AT_LEAST.name, |left: L, right: R| {
        left.real() >= right.real()
    });
    engine.register_fn(POWER.name, |left: L, right: R| {
        left.real().powf(right.real())
    });
}

/// Rhai has no arithmetic of its own for a pair with a bit in it, so it looks for these.
fn add_sums<L: Number, R: Number>(engine: &mut Engine) {
    engine.register_fn("+", |left: L, right: R| left.real() + right.real());
    engine.register_fn("-", |left: L, right: R| left.real() - right.real());
    engine.register_fn("*", |left: L, right: R| left.real() * right.real());
    engine.register_fn("/", |left: L, right: R| left.real() / right.real());
    engine.register_fn("min", |left: L, right: R| left.real().min(right.real()));
    engine.register_fn("max", |left: L, right: R| left.real().max(right.real()));
}
