//! The functions that a text may call. Whatever else Rhai has is out of its reach.

/// What a text is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// It gives a value, and sets nothing.
    Expression,
    OnScan,
    /// It has `point` and `value`, and no time passes while it runs.
    OnWrite,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Needs {
    Nothing,
    /// It asks for the time or a random number.
    Context,
    /// It remembers something from scan to scan, in a cell of its own.
    Cell,
    /// It makes sense only while a write is being judged.
    Write,
}

pub struct Function {
    pub name: &'static str,
    /// The names of its arguments, for a message.
    pub arguments: &'static str,
    pub argument_counts: &'static [usize],
    pub needs: Needs,
}

const fn function(
    name: &'static str,
    arguments: &'static str,
    argument_counts: &'static [usize],
    needs: Needs,
) -> Function {
    Function {
        name,
        arguments,
        argument_counts,
        needs,
    }
}

const fn plain(name: &'static str, arguments: &'static str, counts: &'static [usize]) -> Function {
    function(name, arguments, counts, Needs::Nothing)
}

pub static FUNCTIONS: &[Function] = &[
    function("on_delay", "x, seconds", &[2], Needs::Cell),
    function("off_delay", "x, seconds", &[2], Needs::Cell),
    function("latch", "set, reset", &[2], Needs::Cell),
    function("rise", "x", &[1], Needs::Cell),
    function("fall", "x", &[1], Needs::Cell),
    function("ramp", "target, per_second", &[2], Needs::Cell),
    function("lag", "x, seconds", &[2], Needs::Cell),
    function(
        "integrate",
        "per_second, initial[, low, high]",
        &[2, 4],
        Needs::Cell,
    ),
    function("time", "", &[0], Needs::Context),
    function("dt", "", &[0], Needs::Context),
    function("random", "", &[0], Needs::Context),
    function("refuse", "code[, reason]", &[1, 2], Needs::Write),
    plain("abs", "x", &[1]),
    plain("min", "a, b", &[2]),
    plain("max", "a, b", &[2]),
    plain("clamp", "x, low, high", &[3]),
    plain("round", "x", &[1]),
    plain("floor", "x", &[1]),
    plain("ceil", "x", &[1]),
    plain("sqrt", "x", &[1]),
    plain("exp", "x", &[1]),
    plain("ln", "x", &[1]),
    plain("log", "x", &[1]),
    plain("sin", "radians", &[1]),
    plain("cos", "radians", &[1]),
    plain("tan", "radians", &[1]),
    plain("bit", "word, number", &[2]),
    plain("print", "x", &[1]),
    plain("to_string", "x", &[1]),
    plain("len", "text or array", &[1]),
    plain("contains", "text or array, part", &[2]),
    plain("starts_with", "text, start", &[2]),
    plain("ends_with", "text, end", &[2]),
    plain("push", "array, item", &[2]),
    plain("pad", "text or array, length, filler", &[3]),
];

pub fn find(name: &str) -> Option<&'static Function> {
    FUNCTIONS.iter().find(|function| function.name == name)
}
