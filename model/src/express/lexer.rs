use super::{Source, Span};
use crate::{Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword or a name.
    Word,
    Symbol,
    Integer,
    Real,
    Text,
    EncodedText,
    Binary,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    /// In lower case. Literals keep their quotes, so none can be taken for a keyword.
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    source: &'a Source,
    /// The source up to the end of the part being read.
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source, span: Span) -> Self {
        Self {
            source,
            text: source.word(Span { start: 0, ..span }),
            at: span.start as usize,
        }
    }

    pub fn next_token(&mut self) -> Result<Token<'a>> {
        self.skip_blanks()?;
        let start = self.at;
        let kind = match self.rest() {
            [] => Kind::End,
            [b'a'..=b'z', ..] => {
                self.skip_while(|byte| matches!(byte, b'a'..=b'z' | b'_' | b'0'..=b'9'));
                Kind::Word
            }
            [b'0'..=b'9', ..] => self.number(),
            [b'\'', ..] => {
                while self.rest().first() == Some(&b'\'') {
                    self.quoted(b'\'')?;
                }
                Kind::Text
            }
            [b'"', ..] => {
                self.quoted(b'"')?;
                Kind::EncodedText
            }
            [b'%', b'0' | b'1', ..] => {
                self.at += 1;
                self.skip_while(|byte| matches!(byte, b'0' | b'1'));
                Kind::Binary
            }
            rest => {
                self.at += symbol_length(rest).ok_or_else(|| self.stray_character())?;
                Kind::Symbol
            }
        };
        Ok(Token {
            kind,
            text: &self.text[start..self.at],
            span: span(start, self.at),
        })
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        let rest = self.rest();
        self.at += rest.iter().position(|&b| !test(b)).unwrap_or(rest.len());
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            // 0x1a ends a DOS text file.
            self.skip_while(|byte| byte.is_ascii_whitespace() || byte == 0x1a);
            match self.rest() {
                rest @ [b'-', b'-', ..] => {
                    self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                }
                [b'(', b'*', ..] => self.remark()?,
                // A no-break space, as text copied from a web page has.
                [0xc2, 0xa0, ..] => self.at += 2,
                _ => return Ok(()),
            }
        }
    }

    fn remark(&mut self) -> Result<()> {
        let start = self.at;
        let mut depth = 0_usize;
        while let Some(offset) = memchr::memchr2(b'(', b'*', self.rest()) {
            self.at += offset;
            match self.rest() {
                [b'(', b'*', ..] => depth += 1,
                [b'*', b')', ..] => depth -= 1,
                _ => {
                    self.at += 1;
                    continue;
                }
            }
            self.at += 2;
            if depth == 0 {
                return Ok(());
            }
        }
        Err(self.error(start, 2, "this remark is never closed with `*)`"))
    }

    fn quoted(&mut self, quote: u8) -> Result<()> {
        let length = memchr::memchr(quote, &self.rest()[1..])
            .ok_or_else(|| self.error(self.at, 1, "this string is never closed"))?;
        self.at += length + 2;
        Ok(())
    }

    fn number(&mut self) -> Kind {
        let digit = |byte: u8| byte.is_ascii_digit();
        self.skip_while(digit);
        let mut kind = Kind::Integer;
        if self.rest().first() == Some(&b'.') {
            self.at += 1;
            self.skip_while(digit);
            kind = Kind::Real;
        }
        if let [b'e', b'0'..=b'9', ..] | [b'e', b'+' | b'-', b'0'..=b'9', ..] = self.rest() {
            self.at += 2;
            self.skip_while(digit);
            kind = Kind::Real;
        }
        kind
    }

    fn stray_character(&self) -> Error {
        let stray = self.text[self.at..].chars().next().unwrap_or_default();
        let message = format!("the character {stray:?} has no meaning in EXPRESS");
        self.error(self.at, stray.len_utf8(), message)
    }

    fn error(&self, at: usize, length: usize, message: impl Into<String>) -> Error {
        self.source
            .error(ErrorKind::Syntax, span(at, at + length), message)
    }
}

fn span(start: usize, end: usize) -> Span {
    Span {
        start: start as u32,
        end: end as u32,
    }
}

fn symbol_length(rest: &[u8]) -> Option<usize> {
    match rest {
        [b':', b'<', b'>', b':', ..] => Some(4),
        [b':', b'=', b':', ..] => Some(3),
        [b':' | b'<' | b'>', b'=', ..]
        | [b'<', b'>' | b'*', ..]
        | [b'*', b'*', ..]
        | [b'|', b'|', ..] => Some(2),
        [first, ..] if b"(),.;:[]\\=<>+-*/{}|?".contains(first) => Some(1),
        _ => None,
    }
}
