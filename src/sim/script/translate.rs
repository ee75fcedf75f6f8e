//! Rewrites a user's text as plain Rhai, line for line, and finds the mistakes that Rhai would
//! report only while it ran.

use std::collections::HashSet;

use super::functions::{self, FUNCTIONS, Function, Needs, Role};
use super::operators::{AND, OPERATORS, OR};
use super::tokens::{Token, TokenKind, tokens};
use crate::setting::Suggestion;

/// The variable that holds a program's [`Memory`](super::memory::Memory). No user's text can name
/// it, or a signal's variable, since any such name would itself be taken for a signal.
pub const MEMORY: &str = "memory_";

/// What an `on_write` script is told.
pub const WRITE_VARIABLES: [&str; 2] = ["point", "value"];

const MAX_NAMES: usize = 1000;

const KEYWORDS: [&str; 18] = [
    "true", "false", "let", "const", "if", "else", "switch", "do", "while", "until", "loop", "for",
    "in", "continue", "break", "return", "throw", "fn",
];

/// A signal or a point that a text uses.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    /// Where it is first used.
    pub line: usize,
    /// Where it is first assigned to, if it is.
    pub assigned_on_line: Option<usize>,
}

pub struct Translation {
    pub rhai: String,
    /// Each has the [`variable`] of its position.
    pub names: Vec<Name>,
    /// The function of each cell of memory.
    pub cells: Vec<&'static str>,
    /// The variables that the text declares itself.
    pub locals: Vec<Name>,
}

#[derive(Debug, thiserror::Error)]
pub enum Mistake {
    #[error("there is no function `{0}`{1}")]
    UnknownFunction(String, Suggestion),
    #[error("expected {}({}), found {found} arguments", function.0, function.1)]
    ArgumentCount {
        function: (&'static str, &'static str),
        found: usize,
    },
    #[error("no time passes in a write, so `{0}` belongs in `on_scan` or in an expression")]
    MemoryInWrite(&'static str),
    #[error("only `on_write` can refuse a write")]
    RefuseOutsideWrite,
    #[error("an expression cannot set `{0}`; to compare, write `==`")]
    AssignmentInExpression(String),
    #[error("expected a name in double quotes, as in signal(\"2/TC-1.PF\")")]
    SignalWithoutName,
    #[error("`^` is not used; write `**` for a power, or `!=` for an exclusive or")]
    Caret,
    #[error("expected a text in double quotes")]
    OtherQuotes,
    #[error("`{0}` is no number; write a name that starts with a digit as signal(\"{0}\")")]
    NameWithDigitFirst(String),
    #[error("`{0}` is not a name for a variable, since it ends with `_`")]
    ReservedVariable(String),
    #[error("a function of your own cannot use `{0}`; give it what it needs as arguments")]
    InsideFunction(String),
    #[error("expected at most {MAX_NAMES} signals and points")]
    TooManyNames,
}

/// A mistake, and the line of the text that has it.
pub struct LineMistake(pub usize, pub Mistake);

pub fn variable(position: usize) -> String {
    format!("signal{position}_")
}

pub fn translate(source: &str, role: Role) -> Result<Translation, LineMistake> {
    let tokens = tokens(source);
    let Declarations {
        variables,
        functions,
    } = Declarations::of(&tokens)?;
    let mut translator = Translator {
        source,
        tokens: &tokens,
        role,
        variables: variables.iter().map(|token| token.text).collect(),
        functions,
        copied: 0,
        function_end: 0,
        result: Translation {
            rhai: String::new(),
            names: Vec::new(),
            cells: Vec::new(),
            locals: variables
                .iter()
                .map(|token| Name::new(token.text, token.line))
                .collect(),
        },
    };
    if role == Role::OnWrite {
        translator.variables.extend(WRITE_VARIABLES);
    }
    let mut position = 0;
    while let Some(token) = tokens.get(position) {
        position += translator
            .take(position)
            .map_err(|mistake| LineMistake(token.line, mistake))?;
    }
    translator.result.rhai += &source[translator.copied..];
    Ok(translator.result)
}

impl Name {
    fn new(text: &str, line: usize) -> Self {
        Self {
            text: text.into(),
            line,
            assigned_on_line: None,
        }
    }
}

/// What a text declares anywhere. Rhai itself sees to it that each is used only where it is known.
struct Declarations<'a> {
    variables: Vec<Token<'a>>,
    functions: HashSet<&'a str>,
}

impl<'a> Declarations<'a> {
    fn of(tokens: &[Token<'a>]) -> Result<Self, LineMistake> {
        let mut variables = Vec::new();
        let mut functions = HashSet::new();
        for (position, token) in tokens.iter().enumerate() {
            let after = tokens[position + 1..].iter().copied();
            let is_in_list = |token: &Token<'_>| {
                ["(", ","].contains(&token.text)
                    || (token.kind == TokenKind::Word && !KEYWORDS.contains(&token.text))
            };
            let mut words = after
                .take_while(is_in_list)
                .filter(|token| token.kind == TokenKind::Word);
            match token.text {
                "let" | "const" => variables.extend(words.next()),
                "for" => variables.extend(words),
                "fn" => {
                    functions.extend(words.next().map(|name| name.text));
                    variables.extend(words);
                }
                _ => {}
            }
        }
        if let Some(token) = variables
            .iter()
            .find(|token| token.text.ends_with('_') && token.text != "_")
        {
            return Err(LineMistake(
                token.line,
                Mistake::ReservedVariable(token.text.into()),
            ));
        }
        Ok(Self {
            variables,
            functions,
        })
    }
}

struct Brackets {
    /// The position of the closing one.
    end: usize,
    /// How many items stand between them.
    items: usize,
}

struct Translator<'a> {
    source: &'a str,
    tokens: &'a [Token<'a>],
    role: Role,
    variables: HashSet<&'a str>,
    /// Those that the text defines.
    functions: HashSet<&'a str>,
    /// How much of the source has gone into the result, in bytes.
    copied: usize,
    /// The position of the token that ends the last `fn` so far.
    function_end: usize,
    result: Translation,
}

impl<'a> Translator<'a> {
    /// Translates what starts at a token, and gives how many tokens that was.
    fn take(&mut self, position: usize) -> Result<usize, Mistake> {
        let token = self.tokens[position];
        let follows_dot = position > 0 && self.text_at(position - 1) == ".";
        let replacement = match (token.kind, token.text) {
            (TokenKind::Symbol, "^" | "^=") => return Err(Mistake::Caret),
            (TokenKind::Symbol, "`" | "#") => return Err(Mistake::OtherQuotes),
            (TokenKind::Number, _) => return self.check_number(position),
            (TokenKind::Word, _) if follows_dot => return self.take_call(position, 1),
            (_, "fn") => {
                let body = (position..self.tokens.len()).find(|&later| self.text_at(later) == "{");
                self.function_end = body
                    .and_then(|body| self.brackets(body))
                    .map_or(0, |brackets| brackets.end);
                return Ok(1);
            }
            (TokenKind::Symbol, symbol)
                if let Some(operator) =
                    OPERATORS.iter().find(|operator| operator.symbol == symbol) =>
            {
                format!(" {} ", operator.name)
            }
            (_, "and" | "AND") => format!(" {} ", AND.name),
            (_, "or" | "OR") => format!(" {} ", OR.name),
            (_, "not" | "NOT") => "!".into(),
            // This lets a number be a condition.
            (_, "if" | "while" | "until") => format!("{} false {} ", token.text, OR.name),
            // Rhai would divide two integers without a fraction.
            (_, "/") => " * 1.0 / ".into(),
            (_, "/=") => "/= 1.0 * ".into(),
            (TokenKind::Word, word) if word != "_" && !KEYWORDS.contains(&word) => {
                return self.take_word(position);
            }
            _ => return Ok(1),
        };
        self.replace(position, 1, &replacement);
        Ok(1)
    }

    fn text_at(&self, position: usize) -> &'a str {
        self.tokens.get(position).map_or("", |token| token.text)
    }

    fn replace(&mut self, position: usize, count: usize, replacement: &str) {
        let start = self.tokens[position].start;
        let end = self.tokens[position + count - 1].end();
        self.result.rhai += &self.source[self.copied..start];
        self.result.rhai += replacement;
        // Rhai's line numbers must stay those of the source.
        self.result
            .rhai
            .extend(self.source[start..end].matches('\n'));
        self.copied = end;
    }

    /// A tag such as 101PC would otherwise be reported as a malformed number.
    fn check_number(&self, position: usize) -> Result<usize, Mistake> {
        let length = self.name_length(position);
        let has_code = self.tokens[position..position + length]
            .iter()
            .any(|part| part.kind == TokenKind::Word);
        if has_code {
            return Err(Mistake::NameWithDigitFirst(self.joined(position, length)));
        }
        Ok(1)
    }

    fn take_word(&mut self, position: usize) -> Result<usize, Mistake> {
        let word = self.text_at(position);
        if self.text_at(position + 1) == "(" {
            if word != "signal" {
                return self.take_call(position, 0);
            }
            let quoted = self.text_at(position + 2);
            let name = quoted
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'));
            let name = name.filter(|_| self.text_at(position + 3) == ")");
            return self.take_name(position, 4, name.ok_or(Mistake::SignalWithoutName)?.into());
        }
        if self.variables.contains(word) {
            return Ok(1);
        }
        let length = self.name_length(position);
        self.take_name(position, length, self.joined(position, length))
    }

    /// Counts the tokens of a name such as `TC1.PID.O1` or `global.7`, up to any call of a method.
    fn name_length(&self, position: usize) -> usize {
        let mut length = 1;
        while self.text_at(position + length) == "."
            && let Some(part) = self.tokens.get(position + length + 1)
            && matches!(part.kind, TokenKind::Word | TokenKind::Number)
            && self.text_at(position + length + 2) != "("
        {
            length += 2;
        }
        length
    }

    fn joined(&self, position: usize, length: usize) -> String {
        self.tokens[position..position + length]
            .iter()
            .map(|token| token.text)
            .collect()
    }

    fn take_name(
        &mut self,
        position: usize,
        length: usize,
        text: String,
    ) -> Result<usize, Mistake> {
        let line = self.tokens[position].line;
        if position < self.function_end {
            return Err(Mistake::InsideFunction(text));
        }
        let is_assigned = self
            .tokens
            .get(position + length)
            .is_some_and(Token::assigns);
        if is_assigned && self.role == Role::Expression {
            return Err(Mistake::AssignmentInExpression(text));
        }
        let names = &mut self.result.names;
        let number = names
            .iter()
            .position(|name| name.text == text)
            .unwrap_or_else(|| {
                names.push(Name::new(&text, line));
                names.len() - 1
            });
        if number >= MAX_NAMES {
            return Err(Mistake::TooManyNames);
        }
        if is_assigned {
            names[number].assigned_on_line.get_or_insert(line);
        }
        self.replace(position, length, &variable(number));
        Ok(length)
    }

    /// `arguments_before` is 1 for a method, whose first argument stands before its dot.
    fn take_call(&mut self, position: usize, arguments_before: usize) -> Result<usize, Mistake> {
        let name = self.text_at(position);
        if self.functions.contains(name) {
            return Ok(1);
        }
        let is_call = self.text_at(position + 1) == "(";
        let can_be_called = |function: &&Function| {
            is_call && (arguments_before == 0 || function.needs == Needs::Nothing)
        };
        let Some(function) = functions::find(name).filter(can_be_called) else {
            let others = FUNCTIONS
                .iter()
                .map(|function| function.name)
                .filter(|other| *other != name);
            return Err(Mistake::UnknownFunction(
                name.into(),
                Suggestion::nearest(name, others),
            ));
        };
        // Rhai reports a bracket that is not closed.
        if let Some(found) = self
            .brackets(position + 1)
            .map(|brackets| brackets.items + arguments_before)
            && !function.argument_counts.contains(&found)
        {
            let function = (function.name, function.arguments);
            return Err(Mistake::ArgumentCount { function, found });
        }
        match (function.needs, self.role) {
            (Needs::Cell | Needs::Context, _) if position < self.function_end => {
                return Err(Mistake::InsideFunction(name.into()));
            }
            (Needs::Cell, Role::OnWrite) => return Err(Mistake::MemoryInWrite(function.name)),
            (Needs::Write, Role::Expression | Role::OnScan) => {
                return Err(Mistake::RefuseOutsideWrite);
            }
            (Needs::Cell, _) => {
                let cell = self.result.cells.len();
                self.result.cells.push(function.name);
                self.replace(position, 2, &format!("{name}({MEMORY}, {cell}, "));
            }
            (Needs::Context, _) => self.replace(position, 2, &format!("{name}({MEMORY}")),
            (Needs::Nothing | Needs::Write, _) => {}
        }
        Ok(2)
    }

    /// `opening` is the position of a bracket. Gives nothing if that is never closed.
    fn brackets(&self, opening: usize) -> Option<Brackets> {
        let mut commas = 0;
        let mut depth = 0_usize;
        for (end, token) in self.tokens.iter().enumerate().skip(opening + 1) {
            match token.text {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth == 0 => {
                    let items = if end == opening + 1 { 0 } else { commas + 1 };
                    return Some(Brackets { end, items });
                }
                ")" | "]" | "}" => depth -= 1,
                "," if depth == 0 => commas += 1,
                _ => {}
            }
        }
        None
    }
}
