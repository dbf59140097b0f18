//! Matches the brackets of a path, giving a tree of tokens.

use std::iter::Peekable;
use std::ops::Range;

use stepgraph_model::{BuildError, BuildLocation, Location, Result, limits};

use super::MAX_DEPTH;
use super::lexer::{Angles, Token, syntax_error, tokenize};

const COMPARING: &str = "to compare, put a number or a string in quotes after it, as in `a.x < 2`";

#[derive(Clone, Debug)]
pub(super) struct Element {
    pub kind: Kind,
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Token(Token),
    /// `{ p }` and `!{ p }`
    Constraint {
        body: Vec<Element>,
        negated: bool,
    },
    /// `[ p ] [ q ]` and `< p >`
    Required(Vec<Vec<Element>>),
    /// `( p ) ( q )` and `#1: p #2: q`
    Alternatives(Vec<Vec<Element>>),
    /// `*{ p }` and `( p )*`
    Repeated(Vec<Element>),
}

pub(super) fn elements(text: &str, angles: Angles) -> Result<Vec<Element>> {
    let tokens = tokenize(text, angles)?.into_iter().peekable();
    Nester { text, tokens }.sequence(None, 0)
}

struct Nester<'t> {
    text: &'t str,
    tokens: Peekable<std::vec::IntoIter<(Token, Range<usize>)>>,
}

fn closer_of(opener: char) -> char {
    match opener {
        '(' => ')',
        '[' => ']',
        '{' => '}',
        _ => '>',
    }
}

impl Nester<'_> {
    /// Reads up to the bracket that closes `opened`, or to the end of the text.
    fn sequence(
        &mut self,
        opened: Option<(char, Range<usize>)>,
        depth: usize,
    ) -> Result<Vec<Element>> {
        let mut elements = Vec::new();
        loop {
            let Some((token, span)) = self.tokens.next() else {
                let Some((opener, span)) = opened else { break };
                let message = format!("this `{opener}` is never closed");
                let error = syntax_error(self.text, span, message);
                return Err(error.with_help((opener == '<').then(|| COMPARING.to_owned())));
            };
            let kind = match token {
                Token::Close(closer) => {
                    let message = match opened.as_ref().map(|(opener, _)| closer_of(*opener)) {
                        Some(wanted) if wanted != closer => {
                            format!("expected `{wanted}`, found `{closer}`")
                        }
                        Some(_) if elements.is_empty() => "these brackets are empty".to_owned(),
                        Some(_) => break,
                        None => format!("this `{closer}` closes nothing"),
                    };
                    let error = syntax_error(self.text, span, message);
                    return Err(error.with_help((closer == '>').then(|| COMPARING.to_owned())));
                }
                Token::Open(opener) => self.group(opener, span.clone(), depth)?,
                Token::Not => Kind::Constraint {
                    body: self.body_after("!", &span, depth)?,
                    negated: true,
                },
                Token::Star => Kind::Repeated(self.body_after("*", &span, depth)?),
                token => Kind::Token(token),
            };
            elements.push(Element { kind, span });
        }
        self.split_at_labels(elements)
    }

    fn section(&mut self, opener: char, span: Range<usize>, depth: usize) -> Result<Vec<Element>> {
        if depth >= MAX_DEPTH {
            let error = limits::exceeded(MAX_DEPTH, "brackets inside one another");
            return Err(error.at(Location::in_text(self.text, span)));
        }
        self.sequence(Some((opener, span)), depth + 1)
    }

    fn body_after(
        &mut self,
        symbol: &str,
        span: &Range<usize>,
        depth: usize,
    ) -> Result<Vec<Element>> {
        match self.tokens.next() {
            Some((Token::Open(opener), at)) => self.section(opener, at, depth),
            _ => {
                let message = format!("`{symbol}` needs a path in brackets, as in `{symbol}{{ }}`");
                Err(syntax_error(self.text, span.clone(), message))
            }
        }
    }

    fn group(&mut self, opener: char, span: Range<usize>, depth: usize) -> Result<Kind> {
        let first = self.section(opener, span.clone(), depth)?;
        if opener == '{' {
            return Ok(match self.postfix_star() {
                true => Kind::Repeated(first),
                false => Kind::Constraint {
                    body: first,
                    negated: false,
                },
            });
        }
        let mut sections = vec![first];
        while let Some((_, at)) = self.tokens.next_if(|it| it.0 == Token::Open(opener)) {
            sections.push(self.section(opener, at, depth)?);
        }
        let repeated = self.postfix_star();
        let kind = match opener {
            '(' if repeated && sections.len() == 1 => {
                return Ok(Kind::Repeated(sections.remove(0)));
            }
            '(' => Kind::Alternatives(sections),
            _ => Kind::Required(sections),
        };
        Ok(match repeated {
            true => Kind::Repeated(vec![Element { kind, span }]),
            false => kind,
        })
    }

    /// Takes a `*` that belongs to the group before it: it touches that group, or no `{` follows.
    fn postfix_star(&mut self) -> bool {
        let text = self.text;
        let is_postfix = |(token, span): &(Token, Range<usize>)| {
            *token == Token::Star
                && (text[..span.start].ends_with([')', ']'])
                    || !text[span.end..].trim_start().starts_with('{'))
        };
        self.tokens.next_if(is_postfix).is_some()
    }

    fn split_at_labels(&self, elements: Vec<Element>) -> Result<Vec<Element>> {
        let mut before = Vec::new();
        let mut labelled: Vec<(Range<usize>, Vec<Element>)> = Vec::new();
        for element in elements {
            match (&element.kind, labelled.last_mut()) {
                (Kind::Token(Token::Label), _) => labelled.push((element.span, Vec::new())),
                (_, Some((_, section))) => section.push(element),
                (_, None) => before.push(element),
            }
        }
        let Some((span, _)) = labelled.first().cloned() else {
            return Ok(before);
        };
        // A label with only its prose, as in a legend above the paths, is no alternative.
        labelled.retain(|(_, section)| !section.is_empty());
        if labelled.is_empty() {
            return Err(syntax_error(self.text, span, "no path follows this label"));
        }
        let kind = Kind::Alternatives(labelled.into_iter().map(|it| it.1).collect());
        before.push(Element { kind, span });
        Ok(before)
    }
}
