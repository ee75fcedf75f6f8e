//! Expressions and scripts, which the Rhai engine runs.
//!
//! Rhai knows nothing of signals or of simulated time. So a text is first cut into `tokens`, and
//! `translate` turns each signal's name into a variable and gives each call of a function with
//! `memory` a cell of its own. A [`Program`] is the compiled result with its cells. Its owner gives
//! it the values of its names for each run: an [`Expression`] takes them all from signals, and a
//! generic device from its own points too.

mod engine;
mod error;
mod expression;
mod functions;
mod memory;
mod number;
mod operand;
mod operators;
mod program;
mod run;
mod tokens;
mod translate;
mod watch;

pub use error::RunError;
pub use expression::Expression;
pub use functions::Role;
pub use operand::Operand;
pub use program::{Compiler, Program};
pub use translate::Name;
pub use watch::FailureWatch;
