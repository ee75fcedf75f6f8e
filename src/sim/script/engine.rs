//! The one Rhai engine of the process, with our functions and our limits. It has no files, modules,
//! clock or `eval`, and is made only when a plant first needs it.

use std::sync::LazyLock;

use rhai::packages::{
    ArithmeticPackage, BasicArrayPackage, BasicIteratorPackage, BasicStringPackage, LogicPackage,
    MoreStringPackage, Package,
};
use rhai::{Dynamic, Engine, EvalAltResult, INT, Position};

use super::memory::{Cell, Memory};
use super::number::{Number, Outcome, for_each_pair, number};
use super::operators::add_operators;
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

pub static ENGINE: LazyLock<Engine> = LazyLock::new(build);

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
        .set_max_operations(MAX_STEPS)
        .set_max_string_size(MAX_LENGTH)
        .set_max_array_size(MAX_LENGTH)
        .set_max_variables(MAX_VARIABLES)
        .set_max_call_levels(MAX_CALL_DEPTH)
        .set_max_expr_depths(MAX_NESTING, MAX_NESTING_IN_FUNCTION)
        .on_print(|text| tracing::info!("script: {}", printable(text, Unprintable::Escape)));
    add_operators(&mut engine);
    add_mathematics(&mut engine);
    add_memory(&mut engine);
    engine.register_fn("refuse", |code: Dynamic| refuse(&code, None));
    engine.register_fn("refuse", |code: Dynamic, reason: &str| {
        refuse(&code, Some(reason))
    });
    engine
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
    for_each_pair!(add_memory_of_pair, engine);
    add_edges::<bool>(engine);
    add_edges::<INT>(engine);
    add_edges::<f64>(engine);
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

fn add_memory_of_pair<X: Number, Y: Number>(engine: &mut Engine) {
    type Timer = fn(&mut Cell, bool, f64, Tick) -> bool;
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
            move |memory: &mut Memory, at: INT, x: X, y: Y| -> Outcome<bool> {
                let (cell, tick) = cell(memory, at)?;
                Ok(function(cell, x.is_on()?, y.finite()?, tick))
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
            move |memory: &mut Memory, at: INT, x: X, y: Y| -> Outcome<f64> {
                let (cell, tick) = cell(memory, at)?;
                Ok(function(cell, x.finite()?, y.finite()?, tick))
            },
        );
    }
}

fn add_edges<X: Number>(engine: &mut Engine) {
    type Edge = fn(&mut Cell, bool, Tick) -> bool;

    let edges: [(&str, Edge); 2] = [("rise", Cell::rise), ("fall", Cell::fall)];
    for (name, function) in edges {
        engine.register_fn(
            name,
            move |memory: &mut Memory, at: INT, x: X| -> Outcome<bool> {
                let (cell, tick) = cell(memory, at)?;
                Ok(function(cell, x.is_on()?, tick))
            },
        );
    }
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
