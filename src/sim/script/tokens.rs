//! Cuts a text into as many tokens as it takes to find its names. Rhai parses it afterwards.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind {
    /// A keyword, or one part of a name.
    Word,
    Number,
    /// A string or a character, with its quotes.
    Quoted,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    /// Where it starts in the source, in bytes.
    pub start: usize,
    /// Counted from 1.
    pub line: usize,
}

/// The symbols of several characters, each before any that it starts with.
const LONG_SYMBOLS: [&str; 24] = [
    "**=", "<<=", ">>=", "..=", "&&", "||", "==", "!=", "<=", ">=", "=>", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=", "**", "<<", ">>", "..", "::",
];

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// Whether it is `=`, or an operator such as `+=`.
    pub fn assigns(&self) -> bool {
        self.kind == TokenKind::Symbol
            && self.text.ends_with('=')
            && !["==", "!=", "<=", ">=", "..="].contains(&self.text)
    }
}

/// Leaves out spaces and comments. A string or a comment that is not closed runs to the end, and
/// Rhai then reports it.
pub fn tokens(source: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut start = 0;
    let mut line = 1;
    while let Some(first) = source[start..].chars().next() {
        let rest = &source[start..];
        let (kind, length) = next_token(first, rest);
        let text = &rest[..length];
        tokens.extend(kind.map(|kind| Token {
            kind,
            text,
            start,
            line,
        }));
        start += length;
        line += text.matches('\n').count();
    }
    tokens
}

/// Gives the kind and the length of what `rest` starts with. What is left out has no kind.
fn next_token(first: char, rest: &str) -> (Option<TokenKind>, usize) {
    if first.is_whitespace() {
        (None, first.len_utf8())
    } else if rest.starts_with("//") {
        (None, rest.find('\n').unwrap_or(rest.len()))
    } else if rest.starts_with("/*") {
        (None, comment_length(rest))
    } else if first == '"' || first == '\'' {
        (Some(TokenKind::Quoted), quoted_length(first, rest))
    } else if first.is_ascii_digit() {
        (Some(TokenKind::Number), word_length(rest))
    } else if is_word_character(first) {
        (Some(TokenKind::Word), word_length(rest))
    } else {
        let long = LONG_SYMBOLS
            .iter()
            .find(|symbol| rest.starts_with(**symbol));
        (
            Some(TokenKind::Symbol),
            long.map_or(first.len_utf8(), |symbol| symbol.len()),
        )
    }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn word_length(rest: &str) -> usize {
    rest.find(|character| !is_word_character(character))
        .unwrap_or(rest.len())
}

fn quoted_length(quote: char, rest: &str) -> usize {
    let mut is_escaped = false;
    for (position, character) in rest.char_indices().skip(1) {
        if character == quote && !is_escaped {
            return position + 1;
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    rest.len()
}

/// Rhai lets such comments nest.
fn comment_length(rest: &str) -> usize {
    let bytes = rest.as_bytes();
    let mut depth = 0_usize;
    let mut position = 0;
    while let Some(pair) = bytes.get(position..position + 2) {
        match pair {
            b"/*" => depth += 1,
            b"*/" => depth -= 1,
            _ => {
                position += 1;
                continue;
            }
        }
        position += 2;
        if depth == 0 {
            return position;
        }
    }
    rest.len()
}

#[test]
fn strings_and_comments_hide_what_is_in_them() {
    let source = "A.B1>=1e3 /* x /* y */ z */ // C\n+\"D\\\"E\" Füllstand";
    let found: Vec<_> = tokens(source)
        .iter()
        .map(|token| (token.text, token.line))
        .collect();
    assert_eq!(
        found,
        [
            ("A", 1),
            (".", 1),
            ("B1", 1),
            (">=", 1),
            ("1e3", 1),
            ("+", 2),
            ("\"D\\\"E\"", 2),
            ("Füllstand", 2)
        ]
    );
}
