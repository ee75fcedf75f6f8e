//! The one Rhai engine of the process, with our functions and our limits. It has no files, modules,
//! clock or `eval`, and is made only when a plant first needs it.

use std::sync::LazyLock;

use rhai::packages::{
    ArithmeticPackage, BasicArrayPackage, BasicIteratorPackage, BasicStringPackage, LogicPackage,
    MoreStringPackage, Package,
};
use rhai::{Dynamic, Engine, EvalAltResult, INT, Position};

use super::memory::{Cell, Memory};
use super::operand::Operand;
use super::translate::{AND, OR};
use crate::setting::{MAX_MAGNITUDE, Unprintable, printable, short_number};
use crate::sim::Tick;

/// Of one run. A script that uses them all takes a few milliseconds.
pub const MAX_STEPS: u64 = 50_000;
/// Of one text in bytes, and of one array with all that is nested in it.
pub const MAX_LENGTH: usize = 1000;
/// With the variables that stand for signals.
const MAX_VARIABLES: usize = 1200;
/// These keep the engine's recursion well inside a thread's stack, in a debug build too.
const MAX_CALL_DEPTH: usize = 8;
const MAX_NESTING: usize = 64;
const MAX_NESTING_IN_FUNCTION: usize = 24;

/// Those of Rhai's own `||` and `&&`.
const OR_PRECEDENCE: u8 = 30;
const AND_PRECEDENCE: u8 = 60;

pub static ENGINE: LazyLock<Engine> = LazyLock::new(build);

type Outcome<T> = Result<T, Box<EvalAltResult>>;

/// What `refuse` ends a script with.
#[derive(Clone)]
pub struct Refusal {
    pub code: u8,
    pub reason: Option<String>,
}

fn build() -> Engine {
    let mut engine = Engine::new_raw();
    MoreStringPackage::new().register_into_engine(&mut engine);
    BasicStringPackage::new().register_into_engine(&mut engine);
    BasicArrayPackage::new().register_into_engine(&mut engine);
    BasicIteratorPackage::new().register_into_engine(&mut engine);
    LogicPackage::new().register_into_engine(&mut engine);
    ArithmeticPackage::new().register_into_engine(&mut engine);
    engine
        .set_strict_variables(true)
        .set_allow_anonymous_fn(false)
        // Its quick operators would say that a bit is never equal to 1, and that 1 / 2 is 0.
        .set_fast_operators(false)
        .set_max_operations(MAX_STEPS)
        .set_max_string_size(MAX_LENGTH)
        .set_max_array_size(MAX_LENGTH)
        .set_max_variables(MAX_VARIABLES)
        .set_max_call_levels(MAX_CALL_DEPTH)
        .set_max_expr_depths(MAX_NESTING, MAX_NESTING_IN_FUNCTION)
        .on_print(|text| tracing::info!("script: {}", printable(text, Unprintable::Escape)));
    add_logic(&mut engine);
    add_arithmetic(&mut engine);
    add_mathematics(&mut engine);
    add_memory(&mut engine);
    engine.register_fn("refuse", |code: Dynamic| refuse(&code, None));
    engine.register_fn("refuse", |code: Dynamic, reason: &str| {
        refuse(&code, Some(reason))
    });
    engine
}

/// Takes a bit as 0 or 1. What is not finite is refused, since a function would remember it.
fn number(value: &Dynamic) -> Outcome<f64> {
    match Operand::from_dynamic(value).and_then(|operand| operand.number()) {
        Some(number) if number.is_finite() => Ok(number.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE)),
        Some(number) => {
            Err(format!("expected a number, found {number}; is there a division by 0?").into())
        }
        None => Err(format!("expected a number or a bit, found {value:?}").into()),
    }
}

fn is_on(value: &Dynamic) -> Outcome<bool> {
    Ok(number(value)? != 0.0)
}

fn add_logic(engine: &mut Engine) {
    // It refuses only names that Rhai has a use for, and neither of these is one.
    let _ = engine.register_custom_operator(AND, AND_PRECEDENCE);
    let _ = engine.register_custom_operator(OR, OR_PRECEDENCE);
    engine.register_fn(AND, |left: bool, right: bool| left && right);
    engine.register_fn(OR, |left: bool, right: bool| left || right);
    engine.register_fn(AND, |left: Dynamic, right: Dynamic| -> Outcome<bool> {
        Ok(is_on(&left)? && is_on(&right)?)
    });
    engine.register_fn(OR, |left: Dynamic, right: Dynamic| -> Outcome<bool> {
        Ok(is_on(&left)? || is_on(&right)?)
    });
    engine.register_fn("!", |number: INT| number == 0);
    engine.register_fn("!", |number: f64| number == 0.0);
}

/// Lets a bit count as 0 or 1, and keeps the fraction of a quotient.
fn add_arithmetic(engine: &mut Engine) {
    let sums: [(&str, fn(f64, f64) -> f64); 6] = [
        ("+", |left, right| left + right),
        ("-", |left, right| left - right),
        ("*", |left, right| left * right),
        ("/", |left, right| left / right),
        ("min", f64::min),
        ("max", f64::max),
    ];
    for (name, operation) in sums {
        add_for_bits(engine, name, operation);
    }
    let comparisons: [(&str, fn(&f64, &f64) -> bool); 6] = [
        ("==", f64::eq),
        ("!=", f64::ne),
        ("<", f64::lt),
        ("<=", f64::le),
        (">", f64::gt),
        (">=", f64::ge),
    ];
    for (name, compare) in comparisons {
        add_for_bits(engine, name, move |left, right| compare(&left, &right));
    }
    engine.register_fn("-", |on: bool| -INT::from(on));
    engine.register_fn("/", |left: INT, right: INT| left as f64 / right as f64);
    engine.register_fn("**", |base: INT, exponent: INT| {
        (base as f64).powf(exponent as f64)
    });
}

/// Adds an operator for each pair of types that has a bit in it.
fn add_for_bits<T: Clone + Send + Sync + 'static>(
    engine: &mut Engine,
    name: &str,
    operation: impl Fn(f64, f64) -> T + Copy + Send + Sync + 'static,
) {
    engine.register_fn(name, move |left: bool, right: bool| {
        operation(left.into(), right.into())
    });
    engine.register_fn(name, move |left: bool, right: INT| {
        operation(left.into(), right as f64)
    });
    engine.register_fn(name, move |left: bool, right: f64| {
        operation(left.into(), right)
    });
    engine.register_fn(name, move |left: INT, right: bool| {
        operation(left as f64, right.into())
    });
    engine.register_fn(name, move |left: f64, right: bool| {
        operation(left, right.into())
    });
}

type Unary = fn(f64) -> f64;

fn add_mathematics(engine: &mut Engine) {
    let reals: [(&str, Unary); 7] = [
        ("sqrt", f64::sqrt),
        ("exp", f64::exp),
        ("ln", f64::ln),
        ("log", f64::log10),
        ("sin", f64::sin),
        ("cos", f64::cos),
        ("tan", f64::tan),
    ];
    for (name, function) in reals {
        engine.register_fn(name, move |x: Dynamic| number(&x).map(function));
    }
    let integers: [(&str, Unary); 3] = [
        ("round", f64::round),
        ("floor", f64::floor),
        ("ceil", f64::ceil),
    ];
    for (name, function) in integers {
        engine.register_fn(name, move |x: Dynamic| {
            number(&x).map(|x| function(x) as INT)
        });
    }
    engine.register_fn(
        "clamp",
        |x: Dynamic, low: Dynamic, high: Dynamic| -> Outcome<f64> {
            // An infinite quotient has a clamped value too.
            let x = x
                .as_float()
                .ok()
                .filter(|x| x.is_infinite())
                .map_or_else(|| number(&x), Ok)?;
            Ok(x.min(number(&high)?).max(number(&low)?))
        },
    );
    engine.register_fn("bit", |word: Dynamic, position: Dynamic| -> Outcome<bool> {
        let word = word
            .as_int()
            .or_else(|_| number(&word).map(|word| word.round() as INT))?;
        let position = number(&position)?;
        if !(0.0..INT::BITS.into()).contains(&position) {
            return Err(format!(
                "expected a bit from 0 to 63, found {}",
                short_number(position)
            )
            .into());
        }
        Ok((word >> position as u32) & 1 == 1)
    });
}

/// `translate` has put the program's memory and the number of a cell before the user's arguments.
fn cell(memory: &mut Memory, number: INT) -> Outcome<(&mut Cell, Tick)> {
    let tick = memory.tick;
    let cell = usize::try_from(number)
        .ok()
        .and_then(|number| memory.cell(number));
    Ok((cell.ok_or("the function has no memory here")?, tick))
}

fn add_memory(engine: &mut Engine) {
    type Timer = fn(&mut Cell, bool, f64, Tick) -> bool;
    type Edge = fn(&mut Cell, bool, Tick) -> bool;
    type Filter = fn(&mut Cell, f64, f64, Tick) -> f64;

    let timers: [(&str, Timer); 3] = [
        ("on_delay", Cell::on_delay),
        ("off_delay", Cell::off_delay),
        ("latch", |cell, set, reset, tick| {
            cell.latch(set, reset != 0.0, tick)
        }),
    ];
    for (name, function) in timers {
        engine.register_fn(
            name,
            move |memory: &mut Memory, at: INT, x: Dynamic, y: Dynamic| -> Outcome<bool> {
                let (cell, tick) = cell(memory, at)?;
                Ok(function(cell, is_on(&x)?, number(&y)?, tick))
            },
        );
    }
    let edges: [(&str, Edge); 2] = [("rise", Cell::rise), ("fall", Cell::fall)];
    for (name, function) in edges {
        engine.register_fn(
            name,
            move |memory: &mut Memory, at: INT, x: Dynamic| -> Outcome<bool> {
                let (cell, tick) = cell(memory, at)?;
                Ok(function(cell, is_on(&x)?, tick))
            },
        );
    }
    let filters: [(&str, Filter); 3] = [
        ("ramp", Cell::ramp),
        ("lag", Cell::lag),
        ("integrate", |cell, rate, initial, tick| {
            cell.integrate(rate, initial, [-MAX_MAGNITUDE, MAX_MAGNITUDE], tick)
        }),
    ];
    for (name, function) in filters {
        engine.register_fn(
            name,
            move |memory: &mut Memory, at: INT, x: Dynamic, y: Dynamic| -> Outcome<f64> {
                let (cell, tick) = cell(memory, at)?;
                Ok(function(cell, number(&x)?, number(&y)?, tick))
            },
        );
    }
    engine.register_fn(
        "integrate",
        |memory: &mut Memory,
         at: INT,
         rate: Dynamic,
         initial: Dynamic,
         low: Dynamic,
         high: Dynamic|
         -> Outcome<f64> {
            let (cell, tick) = cell(memory, at)?;
            let limits = [number(&low)?, number(&high)?];
            Ok(cell.integrate(number(&rate)?, number(&initial)?, limits, tick))
        },
    );
    engine.register_fn("time", |memory: &mut Memory| memory.tick.now.as_secs_f64());
    engine.register_fn("dt", |memory: &mut Memory| memory.tick.dt);
    engine.register_fn("random", Memory::random);
}

fn refuse(code: &Dynamic, reason: Option<&str>) -> Outcome<()> {
    let code = number(code)?;
    if code.fract() != 0.0 || !(1.0..=u8::MAX.into()).contains(&code) {
        return Err(format!(
            "expected an exception code from 1 to 255, found {}",
            short_number(code)
        )
        .into());
    }
    let refusal = Refusal {
        code: code as u8,
        reason: reason.map(|reason| printable(reason, Unprintable::Blank)),
    };
    Err(EvalAltResult::ErrorTerminated(Dynamic::from(refusal), Position::NONE).into())
}
