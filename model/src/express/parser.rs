//! The token cursor that the grammar's files share.

use super::lexer::{Kind, Lexer, Token};
use super::{Source, Span};
use crate::{BuildError, BuildLocation, Error, ErrorKind, Location, Result, limits};

/// How deep expressions, statements and types may lie inside one another.
pub const NESTING: usize = 64;

pub(super) struct Parser<'a> {
    pub source: &'a Source,
    pub token: Token<'a>,
    /// The last token taken.
    pub previous: Span,
    lexer: Lexer<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// Parses all of `span` as one `production`.
    pub fn whole<T>(
        source: &'a Source,
        span: Span,
        production: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut lexer = Lexer::new(source, span);
        let mut parser = Self {
            source,
            token: lexer.next_token()?,
            previous: span,
            lexer,
            depth: 0,
        };
        let parsed = production(&mut parser)?;
        match parser.token.kind {
            Kind::End => Ok(parsed),
            _ => Err(parser.expected("`;`")),
        }
    }

    pub fn advance(&mut self) -> Result<Span> {
        self.previous = self.token.span;
        self.token = self.lexer.next_token()?;
        Ok(self.previous)
    }

    pub fn at(&self, text: &str) -> bool {
        self.token.text == text
    }

    pub fn at_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.token.text)
    }

    pub fn eat(&mut self, text: &str) -> Result<bool> {
        let found = self.at(text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, text: &str) -> Result<Span> {
        if self.at(text) {
            return self.advance();
        }
        Err(self.expected(&format!("`{}`", text.to_ascii_uppercase())))
    }

    /// Takes `END_x ;`.
    pub fn end(&mut self, keyword: &str) -> Result<()> {
        self.expect(keyword)?;
        self.expect(";").map(drop)
    }

    pub fn name(&mut self) -> Result<Span> {
        if self.token.kind != Kind::Word || is_structural(self.token.text) {
            return Err(self.expected("a name"));
        }
        self.advance()
    }

    /// Takes `label :` if that is what comes.
    pub fn label(&mut self) -> Result<Option<Span>> {
        if self.token.kind != Kind::Word || self.lexer.clone().next_token()?.text != ":" {
            return Ok(None);
        }
        let label = self.advance()?;
        self.advance()?;
        Ok(Some(label))
    }

    /// Parses `item` if `keyword` announces it.
    pub fn after<T>(
        &mut self,
        keyword: &str,
        item: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.eat(keyword)?.then(|| item(self)).transpose()
    }

    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn parenthesised<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect("(")?;
        let parsed = inner(self)?;
        self.expect(")")?;
        Ok(parsed)
    }

    /// `( a, b, c )`.
    pub fn names(&mut self) -> Result<Vec<Span>> {
        self.parenthesised(|parser| parser.separated(",", Self::name))
    }

    /// Parses `item`s up to, and not including, one of `ends`.
    pub fn until<T>(
        &mut self,
        ends: &[&str],
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.at_any(ends) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Every recursive production goes through here.
    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == NESTING {
            let text = self.source.text(self.source.all());
            return Err(limits::exceeded(NESTING, "levels of nesting in a schema")
                .at(Location::in_text(text, self.token.span.range())));
        }
        self.depth += 1;
        let parsed = inner(self);
        self.depth -= 1;
        parsed
    }

    /// Passes over an expression and takes the `;` after it.
    pub fn deferred_expression(&mut self) -> Result<Span> {
        let start = self.token.span;
        if self.at(";") {
            return Err(self.expected("an expression"));
        }
        while !self.at(";") {
            if self.token.kind == Kind::End || self.at_any(&["end_entity", "end_type"]) {
                return Err(self.expected("`;`"));
            }
            self.advance()?;
        }
        let span = start.to(self.previous);
        self.advance()?;
        Ok(span)
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.token.kind {
            Kind::End => "the text ends".to_owned(),
            Kind::Text | Kind::EncodedText => "found a string".to_owned(),
            _ => format!("found `{:.60}`", self.source.text(self.token.span)),
        };
        self.error(self.token.span, format!("expected {what}, but {found}"))
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Error {
        self.source.error(ErrorKind::Syntax, span, message)
    }
}

/// The reserved words that would hide a missing `;` or `END_x` if they passed for names.
/// The others stay usable, since schemas of the first edition use words that the second reserves.
fn is_structural(word: &str) -> bool {
    matches!(
        word,
        "and" | "derive" | "else" | "inverse" | "of" | "or" | "then" | "where"
    ) || matches!(
        word.strip_prefix("end_").unwrap_or(word),
        "case" | "entity" | "function" | "if" | "local" | "repeat" | "schema"
    )
}

/// Whether a word in lower case cannot name an entity or an attribute.
pub fn is_reserved(word: &str) -> bool {
    is_structural(word) || matches!(word, "unique" | "self")
}
