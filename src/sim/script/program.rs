//! A compiled text with its memory.

use std::collections::HashMap;
use std::sync::Arc;

use rand_pcg::Pcg32;
use rhai::AST;

use super::engine::ENGINE;
use super::error::describe_syntax;
use super::functions::Role;
use super::memory::Memory;
use super::run::{Run, variables_for};
use super::translate::{LineMistake, Name, Translation, translate};
use crate::setting::{Place, SettingResult};
use crate::sim::Archive;

/// Rhai counts lines and columns in 16 bits, and translating makes a text longer.
const MAX_SOURCE_BYTES: usize = 32_768;

/// Compiles the texts of a plant. Those that differ only in their names share their code, as the
/// repeats of a row do.
#[derive(Debug, Default)]
pub struct Compiler {
    compiled: HashMap<(String, Role), Arc<AST>>,
}

#[derive(Debug)]
pub struct Program {
    code: Arc<AST>,
    memory: Memory,
    /// The function of each cell of the memory.
    cells: Vec<&'static str>,
    pub names: Vec<Name>,
    pub place: Place,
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

        let key = (rhai, role);
        let code = match self.compiled.get(&key) {
            Some(code) => code.clone(),
            None => {
                let code = ENGINE
                    .compile_with_scope(&variables_for(names.len()), &key.0)
                    .map_err(|error| {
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
                memory: Memory::new(cells.len(), generator, role),
                cells,
                names,
                place,
            },
            locals,
        ))
    }
}

impl Program {
    /// Prepares one run, whose names are then given their values.
    pub fn start(&mut self) -> Run<'_> {
        Run::new(&self.code, &mut self.memory, &self.names)
    }

    pub fn persist(&mut self, archive: &mut Archive<'_>) {
        self.memory.persist(&self.cells, archive);
    }
}
