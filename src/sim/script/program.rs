//! A compiled text with its memory, and how one run of it goes.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use rand_pcg::Pcg32;
use rhai::{AST, Dynamic, EvalAltResult, ParseErrorType, Scope};

use super::engine::{ENGINE, MAX_LENGTH, MAX_STEPS, Refusal};
use super::functions::Role;
use super::memory::Memory;
use super::operand::Operand;
use super::translate::{
    LineMistake, MEMORY, Name, Translation, WRITE_VARIABLES, translate, variable,
};
use crate::setting::{Place, SettingResult, Unprintable, printable};
use crate::sim::{Archive, Tick};

/// Rhai counts lines and columns in 16 bits, and translating makes a text longer.
const MAX_SOURCE_BYTES: usize = 32_768;

/// Enough for nearly every text, so that a run need not make the names of its variables.
static FIRST_VARIABLES: LazyLock<Vec<String>> = LazyLock::new(|| (0..64).map(variable).collect());

/// Compiles the texts of a plant. Those that differ only in their names share their code, as the
/// repeats of a row do.
#[derive(Debug, Default)]
pub struct Compiler {
    compiled: HashMap<(String, Role), Arc<AST>>,
}

#[derive(Debug)]
pub struct Program {
    code: Arc<AST>,
    /// Its variables: the memory, one for each name, and those of a write.
    scope: Scope<'static>,
    /// The function of each cell of the memory.
    cells: Vec<&'static str>,
    pub names: Vec<Name>,
    pub place: Place,
}

#[derive(Debug, thiserror::Error)]
pub enum RunError {
    /// The script has called `refuse`.
    #[error("{}", reason.as_deref().unwrap_or("the device's script refuses it"))]
    Refused { code: u8, reason: Option<String> },
    #[error("it did not end within {MAX_STEPS} steps")]
    TooManySteps { line: usize },
    #[error("{message}")]
    Failed { line: usize, message: String },
}

impl RunError {
    /// For a failure that no one line is to blame for.
    pub fn of_result(message: String) -> Self {
        Self::Failed { line: 1, message }
    }

    /// Counted from the first line of the program's text.
    pub fn line(&self) -> usize {
        match *self {
            Self::Refused { .. } => 1,
            Self::TooManySteps { line } | Self::Failed { line, .. } => line,
        }
    }
}

impl Compiler {
    /// Gives the program, and the variables that its text declares.
    pub fn compile(
        &mut self,
        source: &str,
        role: Role,
        place: &Place,
        generator: Pcg32,
    ) -> SettingResult<(Program, Vec<Name>)> {
        if source.len() > MAX_SOURCE_BYTES {
            return Err(place.invalid(format!("expected at most {MAX_SOURCE_BYTES} bytes of text")));
        }
        if source.trim().is_empty() && role == Role::Expression {
            return Err(place.invalid("expected an expression, such as 'TC1.PF > 80'"));
        }
        let Translation {
            rhai,
            names,
            cells,
            locals,
        } = translate(source, role)
            .map_err(|LineMistake(line, mistake)| place.invalid(mistake).on_line_of_text(line))?;

        let mut scope = Scope::with_capacity(1 + names.len());
        scope.push(MEMORY, Memory::new(cells.len(), generator, role));
        for position in 0..names.len() {
            scope.push(variable(position), ());
        }
        if role == Role::OnWrite {
            for name in WRITE_VARIABLES {
                scope.push(name, ());
            }
        }

        let key = (rhai, role);
        let code = match self.compiled.get(&key) {
            Some(code) => code.clone(),
            None => {
                let code = ENGINE.compile_with_scope(&scope, &key.0).map_err(|error| {
                    let message = describe_syntax(error.err_type(), &names);
                    // The end of the text counts as its last line that has anything.
                    let last_line = source.trim_end().lines().count();
                    let line = error.position().line().unwrap_or(1).min(last_line);
                    place.invalid(message).on_line_of_text(line)
                })?;
                self.compiled.entry(key).or_insert(code.into()).clone()
            }
        };
        let place = place.clone();
        Ok((
            Program {
                code,
                scope,
                cells,
                names,
                place,
            },
            locals,
        ))
    }
}

impl Program {
    /// Gives the name at `position` its value for the next run.
    pub fn set(&mut self, position: usize, value: Operand) {
        if let Some(variable) = self.variable_mut(position) {
            *variable = value.into_dynamic();
        }
    }

    /// What the last run has left in a name. Nothing if that is no number, bit or text.
    pub fn get(&mut self, position: usize) -> Option<Operand> {
        Operand::from_dynamic(self.variable_mut(position)?)
    }

    fn variable_mut(&mut self, position: usize) -> Option<&mut Dynamic> {
        match FIRST_VARIABLES.get(position) {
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
    pub fn run(&mut self, tick: Tick) -> Result<Option<Operand>, RunError> {
        if let Some(memory) = self.scope.get_value_mut::<Memory>(MEMORY) {
            memory.tick = tick;
        }
        let own_variables = self.scope.len();
        let result = ENGINE.eval_ast_with_scope::<Dynamic>(&mut self.scope, &self.code);
        self.scope.rewind(own_variables);
        match result {
            Ok(value) => Ok(Operand::from_dynamic(&value)),
            Err(error) => Err(self.describe_failure(&error)),
        }
    }

    /// Runs an expression, which must give a bit or a finite number.
    pub fn evaluate(&mut self, tick: Tick) -> Result<Operand, RunError> {
        let result = self.run(tick)?;
        let message = match (&result, result.as_ref().and_then(Operand::number)) {
            (Some(operand), Some(number)) if number.is_finite() => return Ok(operand.clone()),
            (_, Some(number)) => format!("it gives {number}; is there a division by 0?"),
            (Some(_), None) => "it gives a text; expected a number or a bit".into(),
            (None, None) => "it gives no value; does an `if` lack its `else`?".into(),
        };
        Err(RunError::of_result(message))
    }

    pub fn persist(&mut self, archive: &mut Archive<'_>) {
        if let Some(memory) = self.scope.get_value_mut::<Memory>(MEMORY) {
            memory.persist(&self.cells, archive);
        }
    }

    fn describe_failure(&self, error: &EvalAltResult) -> RunError {
        let cause = error.unwrap_inner();
        let line = cause
            .position()
            .line()
            .or(error.position().line())
            .unwrap_or(1);
        let message = match cause {
            EvalAltResult::ErrorTerminated(value, _)
                if let Some(refusal) = value.clone().try_cast::<Refusal>() =>
            {
                let Refusal { code, reason } = refusal;
                return RunError::Refused { code, reason };
            }
            EvalAltResult::ErrorTooManyOperations(_) => return RunError::TooManySteps { line },
            EvalAltResult::ErrorRuntime(value, _) => value.to_string(),
            EvalAltResult::ErrorFunctionNotFound(call, _) => {
                format!(
                    "these types do not go together: {}",
                    in_users_words(call, &self.names)
                )
            }
            EvalAltResult::ErrorDataTooLarge(..) => {
                format!("a text or an array is longer than {MAX_LENGTH}")
            }
            EvalAltResult::ErrorStackOverflow(_) => {
                "its functions call one another too deeply".into()
            }
            other => {
                let text = other.to_string();
                // Rhai ends its message with a column of the translated text.
                let without_position = text
                    .rsplit_once(" (line ")
                    .map_or(&text[..], |(start, _)| start);
                in_users_words(without_position, &self.names)
            }
        };
        RunError::Failed {
            line,
            message: printable(&message, Unprintable::Blank),
        }
    }
}

fn describe_syntax(error: &ParseErrorType, names: &[Name]) -> String {
    let message = match error {
        ParseErrorType::VariableUndefined(name) => format!(
            "`{name}` is not known here; a variable is known only after its `let` and inside its \
             braces, and a function sees only its arguments"
        ),
        ParseErrorType::ExprTooDeep => {
            "it is nested too deeply; give parts of it names with `let`".into()
        }
        other => other.to_string(),
    };
    in_users_words(&message, names)
}

/// Puts the user's names and our words for types into one of Rhai's messages.
fn in_users_words(message: &str, names: &[Name]) -> String {
    let mut message = message.replace("f64", "number").replace("i64", "integer");
    for (position, name) in names.iter().enumerate() {
        message = message.replace(&variable(position), &name.text);
    }
    message
}
