use std::ops::Range;

use super::ast::{Algorithm, Declarations, Expr};
use super::lexer::{Kind, Lexer};
use super::parser::Parser;
use crate::{BuildError, BuildLocation, Error, ErrorKind, Location, Result, limits};

/// A stretch of a [`Source`], in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            start: self.start,
            end: last.end,
        }
    }
}

/// EXPRESS text. Syntax trees hold spans of it in place of strings.
pub struct Source {
    text: String,
    /// The same bytes in lower case, since EXPRESS ignores case outside strings.
    lower: String,
}

impl Source {
    pub fn new(text: &str) -> Result<Self> {
        if text.len() > limits::SCHEMA_BYTES {
            return Err(limits::exceeded(limits::SCHEMA_BYTES, "bytes in a schema"));
        }
        let text = text.trim_start_matches('\u{feff}');
        Ok(Self {
            text: text.to_owned(),
            lower: text.to_ascii_lowercase(),
        })
    }

    pub fn all(&self) -> Span {
        Span {
            start: 0,
            end: self.text.len() as u32,
        }
    }

    /// The text as written.
    pub fn text(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The text in lower case.
    pub fn word(&self, span: Span) -> &str {
        &self.lower[span.range()]
    }

    /// The declarations of every schema in the text.
    pub fn declarations(&self) -> Result<Declarations> {
        Parser::whole(self, self.all(), Parser::schemas)
    }

    /// Parses the expression at `span`.
    pub fn expression(&self, span: Span) -> Result<Expr> {
        Parser::whole(self, span, Parser::expression)
    }

    /// Parses the function, procedure or global rule at `span`.
    pub fn algorithm(&self, span: Span) -> Result<Algorithm> {
        Parser::whole(self, span, Parser::algorithm)
    }

    /// The tokens at `span` in lower case, up to the first fault if there is one.
    pub fn tokens(&self, span: Span) -> impl Iterator<Item = &str> {
        let mut lexer = Lexer::new(self, span);
        std::iter::from_fn(move || lexer.next_token().ok())
            .take_while(|token| token.kind != Kind::End)
            .map(|token| token.text)
    }

    /// An error that points at `span`.
    pub fn error(&self, kind: ErrorKind, span: Span, message: impl Into<String>) -> Error {
        Error::new(kind, message).at(Location::in_text(&self.text, span.range()))
    }
}
