//! One run of a program, with the variables that it works on.
//!
//! A scan of thousands of expressions mostly waits for memory. So they do not each keep a set of
//! variables, but take turns with one that belongs to the thread.

use std::cell::Cell;
use std::mem;
use std::sync::LazyLock;

use rhai::{AST, Dynamic, Scope};

use super::engine::ENGINE;
use super::error::RunError;
use super::memory::Memory;
use super::operand::Operand;
use super::translate::{MEMORY, Name, WRITE_VARIABLES, variable};
use crate::sim::Tick;

/// How many names a thread's own variables have room for. A text with more gets a set for each run.
const USUAL_NAMES: usize = 64;

static USUAL_VARIABLES: LazyLock<Vec<String>> =
    LazyLock::new(|| (0..USUAL_NAMES).map(variable).collect());

thread_local! {
    static SPARE_VARIABLES: Cell<Option<Scope<'static>>> = const { Cell::new(None) };
}

/// Makes the variables of any program that has up to `name_count` names.
pub fn variables_for(name_count: usize) -> Scope<'static> {
    let mut scope = Scope::new();
    for name in WRITE_VARIABLES {
        scope.push(name, ());
    }
    // Rhai looks for a variable from the last one back, so those of most programs come last.
    for position in (0..name_count).rev() {
        scope.push(variable(position), ());
    }
    scope.push(MEMORY, Memory::unused());
    scope
}

pub struct Run<'a> {
    code: &'a AST,
    memory: &'a mut Memory,
    pub names: &'a [Name],
    scope: Scope<'static>,
}

impl<'a> Run<'a> {
    pub(super) fn new(code: &'a AST, memory: &'a mut Memory, names: &'a [Name]) -> Self {
        let spare = (names.len() <= USUAL_NAMES)
            .then(|| SPARE_VARIABLES.take())
            .flatten();
        let scope = spare.unwrap_or_else(|| variables_for(names.len().max(USUAL_NAMES)));
        Self {
            code,
            memory,
            names,
            scope,
        }
    }

    /// Gives the name at `position` its value.
    pub fn set(&mut self, position: usize, value: Operand) {
        if let Some(variable) = self.variable_mut(position) {
            *variable = value.into_dynamic();
        }
    }

    /// What the text has left in a name. Nothing if that is no number, bit or text.
    pub fn get(&mut self, position: usize) -> Option<Operand> {
        Operand::from_dynamic(self.variable_mut(position)?)
    }

    fn variable_mut(&mut self, position: usize) -> Option<&mut Dynamic> {
        match USUAL_VARIABLES.get(position) {
            Some(name) => self.scope.get_mut(name),
            None => self.scope.get_mut(&variable(position)),
        }
    }

    /// Tells an `on_write` script what is being written.
    pub fn set_write(&mut self, point: &str, value: Operand) {
        let values = [point.into(), value.into_dynamic()];
        for (name, value) in WRITE_VARIABLES.into_iter().zip(values) {
            self.scope.set_value(name, value);
        }
    }

    /// Gives the value of the text, if it ends with one.
    pub fn execute(&mut self, tick: Tick) -> Result<Option<Operand>, RunError> {
        self.memory.tick = tick;
        let own_variables = self.scope.len();
        self.swap_memory();
        let result = ENGINE.eval_ast_with_scope::<Dynamic>(&mut self.scope, self.code);
        self.scope.rewind(own_variables);
        self.swap_memory();
        match result {
            Ok(value) => Ok(Operand::from_dynamic(&value)),
            Err(error) => Err(RunError::of_engine(&error, self.names)),
        }
    }

    /// Lends the program's memory to the variables, or takes it back.
    fn swap_memory(&mut self) {
        if let Some(in_scope) = self.scope.get_value_mut::<Memory>(MEMORY) {
            mem::swap(in_scope, self.memory);
        }
    }

    /// Executes an expression, which must give a bit or a finite number.
    pub fn evaluate(mut self, tick: Tick) -> Result<Operand, RunError> {
        let message = match self.execute(tick)? {
            Some(operand) => match operand.number() {
                Some(number) if number.is_finite() => return Ok(operand),
                Some(number) => format!("it gives {number}; is there a division by 0?"),
                None => "it gives a text; expected a number or a bit".into(),
            },
            None => "it gives no value; does an `if` lack its `else`?".into(),
        };
        Err(RunError::of_result(message))
    }
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        if self.names.len() <= USUAL_NAMES {
            SPARE_VARIABLES.set(Some(mem::take(&mut self.scope)));
        }
    }
}
