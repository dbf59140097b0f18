//! Expressions, by the precedence table of ISO 10303-11 clause 12.1.

use super::Span;
use super::ast::{Expr, ExprKind, Operator, Qualifier};
use super::lexer::Kind;
use super::parser::Parser;
use crate::Result;

const COMPARISON: u8 = 0;
const SUM: u8 = 1;
const PRODUCT: u8 = 2;
const POWER: u8 = 3;

fn operator(text: &str) -> Option<(Operator, u8)> {
    Some(match text {
        "=" => (Operator::Equal, COMPARISON),
        "<>" => (Operator::NotEqual, COMPARISON),
        "<" => (Operator::Less, COMPARISON),
        "<=" => (Operator::LessOrEqual, COMPARISON),
        ">" => (Operator::Greater, COMPARISON),
        ">=" => (Operator::GreaterOrEqual, COMPARISON),
        ":=:" => (Operator::Same, COMPARISON),
        ":<>:" => (Operator::NotSame, COMPARISON),
        "in" => (Operator::In, COMPARISON),
        "like" => (Operator::Like, COMPARISON),
        "+" => (Operator::Add, SUM),
        "-" => (Operator::Subtract, SUM),
        "or" => (Operator::Or, SUM),
        "xor" => (Operator::Xor, SUM),
        "*" => (Operator::Multiply, PRODUCT),
        "/" => (Operator::Divide, PRODUCT),
        "div" => (Operator::Div, PRODUCT),
        "mod" => (Operator::Mod, PRODUCT),
        "and" => (Operator::And, PRODUCT),
        "||" => (Operator::Join, PRODUCT),
        "**" => (Operator::Power, POWER),
        _ => return None,
    })
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expr> {
        self.chain(COMPARISON)
    }

    fn chain(&mut self, level: u8) -> Result<Expr> {
        if level > POWER {
            return self.nested(Self::factor);
        }
        let start = self.token.span;
        let first = self.chain(level + 1)?;
        let mut rest = Vec::new();
        while let Some((operator, _)) = operator(self.token.text).filter(|(_, at)| *at == level) {
            self.advance()?;
            rest.push((operator, self.chain(level + 1)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(self.since(start, ExprKind::Chain(Box::new(first), rest)))
    }

    fn since(&self, start: Span, kind: ExprKind) -> Expr {
        let span = start.to(self.previous);
        Expr { kind, span }
    }

    fn factor(&mut self) -> Result<Expr> {
        let start = self.token.span;
        let unary = match self.token.text {
            "not" => ExprKind::Not,
            "-" => ExprKind::Negate,
            "+" => |operand: Box<Expr>| operand.kind,
            _ => return self.qualified(),
        };
        self.advance()?;
        let operand = self.nested(Self::factor)?;
        Ok(self.since(start, unary(Box::new(operand))))
    }

    pub fn qualified(&mut self) -> Result<Expr> {
        let start = self.token.span;
        let kind = self.primary()?;
        let base = self.since(start, kind);
        let mut qualifiers = Vec::new();
        loop {
            qualifiers.push(if self.eat(".")? {
                Qualifier::Attribute(self.name()?)
            } else if self.eat("\\")? {
                Qualifier::Group(self.name()?)
            } else if self.eat("[")? {
                let (first, last) = self.pair()?;
                self.expect("]")?;
                Qualifier::Index(first, last)
            } else if qualifiers.is_empty() {
                return Ok(base);
            } else {
                return Ok(self.since(start, ExprKind::Qualified(Box::new(base), qualifiers)));
            });
        }
    }

    /// `a` or `a : b`.
    fn pair(&mut self) -> Result<(Expr, Option<Expr>)> {
        Ok((self.expression()?, self.after(":", Self::expression)?))
    }

    fn primary(&mut self) -> Result<ExprKind> {
        match (self.token.kind, self.token.text) {
            (Kind::Word, "query") => self.query(),
            (Kind::Word, _) => {
                let name = self.name().map_err(|_| self.expected("an expression"))?;
                Ok(
                    match self.after("(", |parser| parser.list(")", Self::expression))? {
                        Some(arguments) => ExprKind::Call(name, arguments),
                        None => ExprKind::Name(name),
                    },
                )
            }
            (_, "(") => Ok(self.parenthesised(Self::expression)?.kind),
            (_, "{") => self.interval(),
            (_, "[") => {
                self.advance()?;
                self.list("]", Self::pair).map(ExprKind::Aggregate)
            }
            _ => {
                let literal = self.literal()?;
                self.advance()?;
                Ok(literal)
            }
        }
    }

    fn list<T>(&mut self, closer: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        if !self.at(closer) {
            items = self.separated(",", item)?;
        }
        self.expect(closer)?;
        Ok(items)
    }

    fn literal(&self) -> Result<ExprKind> {
        let text = self.source.text(self.token.span);
        let unquoted = || &text[1..text.len() - 1];
        let (literal, fault) = match self.token.kind {
            Kind::Integer => (
                text.parse().ok().map(ExprKind::Integer),
                "this integer does not fit in 64 bits",
            ),
            Kind::Real => (text.parse().ok().map(ExprKind::Real), "malformed real"),
            Kind::EncodedText => (
                encoded_text(unquoted()).map(ExprKind::Text),
                "a string in double quotes needs eight hexadecimal digits for each character",
            ),
            Kind::Text => return Ok(ExprKind::Text(unquoted().replace("''", "'"))),
            Kind::Binary => return Ok(ExprKind::Binary(text[1..].to_owned())),
            _ if text == "?" => return Ok(ExprKind::Indeterminate),
            _ => return Err(self.expected("an expression")),
        };
        literal.ok_or_else(|| self.error(self.token.span, fault))
    }

    fn query(&mut self) -> Result<ExprKind> {
        self.advance()?;
        self.parenthesised(|parser| {
            let variable = parser.name()?;
            parser.expect("<*")?;
            let source = parser.expression()?;
            parser.expect("|")?;
            let condition = parser.expression()?;
            Ok(ExprKind::Query(variable, source.into(), condition.into()))
        })
    }

    fn interval(&mut self) -> Result<ExprKind> {
        self.advance()?;
        let low = self.chain(SUM)?;
        let (below, item) = self.interval_step()?;
        let (above, high) = self.interval_step()?;
        self.expect("}")?;
        Ok(ExprKind::Interval([low, item, high].into(), [below, above]))
    }

    fn interval_step(&mut self) -> Result<(Operator, Expr)> {
        let operator = match self.token.text {
            "<" => Operator::Less,
            "<=" => Operator::LessOrEqual,
            _ => return Err(self.expected("`<` or `<=`")),
        };
        self.advance()?;
        Ok((operator, self.chain(SUM)?))
    }
}

fn encoded_text(digits: &str) -> Option<String> {
    let character = |code: &[u8]| {
        let code = std::str::from_utf8(code).ok().filter(|c| c.len() == 8)?;
        char::from_u32(u32::from_str_radix(code, 16).ok()?)
    };
    digits.as_bytes().chunks(8).map(character).collect()
}
