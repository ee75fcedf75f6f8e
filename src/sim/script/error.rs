//! Why a run has failed, and Rhai's errors in the user's own words.

use rhai::{EvalAltResult, ParseErrorType};

use super::engine::{MAX_LENGTH, MAX_STEPS, Refusal};
use super::operators::OPERATORS;
use super::translate::{Name, variable};
use crate::setting::{Unprintable, printable};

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

    pub(super) fn of_engine(error: &EvalAltResult, names: &[Name]) -> Self {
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
                return Self::Refused { code, reason };
            }
            EvalAltResult::ErrorTooManyOperations(_) => return Self::TooManySteps { line },
            EvalAltResult::ErrorRuntime(value, _) => value.to_string(),
            EvalAltResult::ErrorFunctionNotFound(call, _) => {
                format!(
                    "these types do not go together: {}",
                    in_users_words(call, names)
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
                in_users_words(without_position, names)
            }
        };
        Self::Failed {
            line,
            message: printable(&message, Unprintable::Blank),
        }
    }
}

pub fn describe_syntax(error: &ParseErrorType, names: &[Name]) -> String {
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
    for operator in OPERATORS.iter().rev() {
        message = message.replace(operator.name, operator.symbol);
    }
    message
}
