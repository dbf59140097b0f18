//! Splits a reference path into tokens.

use std::ops::Range;

use stepgraph_model::{
    BuildError, BuildLocation, Error, ErrorKind, InstanceId, Location, Result, Value,
};

use super::ast::{AttributeRef, Field, Index, Name, Template, TemplateKind};
use super::comparison::Relation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    /// `->`
    RefersTo,
    /// `<-`
    ReferredBy,
    /// `=>` and `<=`
    Inherits,
    /// `*>`
    ExtendedInto,
    /// `<*`
    ExtensionOf,
    /// `=`
    Equal,
    /// `!=`
    NotEqual,
    Compare(Relation),
}

/// What `<`, `<=`, `>` and `>=` are before a number or a string.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Angles {
    AsInTheStandard,
    Compare,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Name(Name),
    Attribute(AttributeRef),
    /// The index in `set_representation_item[1]`, where a type names the aggregate just read.
    Member(Index),
    Literal(Value),
    Instance(InstanceId),
    Template(Template),
    Operator(Operator),
    /// `#1:`
    Label,
    Open(char),
    Close(char),
    Not,
    Star,
}

pub(super) fn syntax_error(text: &str, span: Range<usize>, message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Syntax, message).at(Location::in_text(text, span))
}

pub(super) fn tokenize(text: &str, angles: Angles) -> Result<Vec<(Token, Range<usize>)>> {
    let mut lexer = Lexer {
        text,
        at: 0,
        angles,
    };
    let mut tokens = Vec::new();
    while let Some(first) = lexer.skip_blanks() {
        let start = lexer.at;
        let token = lexer.token(first)?;
        let is_name = matches!(token, Token::Name(_));
        tokens.push((token, start..lexer.at));
        if is_name && let Some(index) = lexer.index()? {
            tokens.push((Token::Member(index), start..lexer.at));
        }
    }
    Ok(tokens)
}

const OPERATORS: [(&str, Operator); 9] = [
    ("->", Operator::RefersTo),
    ("<-", Operator::ReferredBy),
    ("=>", Operator::Inherits),
    ("<=", Operator::Inherits),
    ("*>", Operator::ExtendedInto),
    ("<*", Operator::ExtensionOf),
    ("!=", Operator::NotEqual),
    ("<>", Operator::NotEqual),
    ("=", Operator::Equal),
];

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn opens_with_number(text: &str) -> bool {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let digits = unsigned.strip_prefix('.').unwrap_or(unsigned);
    digits.starts_with(|c: char| c.is_ascii_digit())
}

#[derive(Clone, Copy)]
struct Lexer<'t> {
    text: &'t str,
    at: usize,
    angles: Angles,
}

impl<'t> Lexer<'t> {
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn skip_line(&mut self) {
        self.take_while(|c| c != '\n' && c != '\r');
    }

    fn skip_spaces(&mut self) {
        self.take_while(|c| c == ' ' || c == '\t');
    }

    /// Skips white space and comments, and peeks at the next character.
    fn skip_blanks(&mut self) -> Option<char> {
        loop {
            self.take_while(|c| c.is_whitespace() || matches!(c, '\\' | '\u{feff}' | '\u{200b}'));
            if !self.eat("--") {
                return self.rest().chars().next();
            }
            self.skip_line();
        }
    }

    fn error(&self, start: usize, message: impl Into<String>) -> Error {
        syntax_error(self.text, start..self.at, message)
    }

    fn relation(&mut self) -> Option<Relation> {
        let mut ahead = *self;
        let relation = (Relation::ALL.into_iter()).find(|it| ahead.eat(it.symbol()))?;
        let end = ahead.at;
        let is_string = matches!(ahead.skip_blanks(), Some('\'' | '"' | '‘' | '’' | '`'));
        let is_value = is_string || opens_with_number(ahead.rest());
        let compares = relation == Relation::Contains || is_value && self.angles == Angles::Compare;
        compares.then(|| self.at = end).and(Some(relation))
    }

    fn token(&mut self, first: char) -> Result<Token> {
        let start = self.at;
        if let Some(relation) = self.relation() {
            return Ok(Token::Operator(Operator::Compare(relation)));
        }
        if let Some((_, operator)) = OPERATORS.iter().find(|(symbol, _)| self.eat(symbol)) {
            return Ok(Token::Operator(*operator));
        }
        match first {
            'a'..='z' | 'A'..='Z' | '_' => return self.name_or_attribute(),
            '0'..='9' | '-' | '+' => return self.number(),
            '.' if !self.rest()[1..]
                .trim_start_matches(is_word)
                .starts_with('.')
                && opens_with_number(self.rest()) =>
            {
                return self.number();
            }
            _ => self.at += first.len_utf8(),
        }
        Ok(match first {
            '(' | '[' | '{' | '<' => Token::Open(first),
            ')' | ']' | '}' | '>' => Token::Close(first),
            '!' => Token::Not,
            '*' => Token::Star,
            '|' => self.barred_name(start)?,
            '#' => self.label_or_instance(start)?,
            '/' => self.template(start)?,
            '.' => self.enumeration_item(start)?,
            '\'' => self.string(start, &['\''])?,
            '"' => self.string(start, &['"'])?,
            // Text copied from a typeset standard.
            '‘' | '’' | '`' => self.string(start, &['’', '\''])?,
            other => {
                let message = format!("`{}` has no meaning in a path", other.escape_debug());
                return Err(self.error(start, message));
            }
        })
    }

    fn name(&mut self) -> Name {
        let start = self.at;
        let text = self.take_while(is_word).to_ascii_lowercase();
        let span = start..self.at;
        Name { text, span }
    }

    fn name_or_attribute(&mut self) -> Result<Token> {
        let entity = self.name();
        if !self.eat(".") {
            return Ok(Token::Name(entity));
        }
        let dot = self.at - 1;
        self.skip_blanks();
        let name = self.name();
        let field = match name.text.parse() {
            Ok(0) => return Err(self.error(name.span.start, "positions are counted from 1")),
            Ok(position) => Field::Position(position),
            Err(_) if name.text.is_empty() => {
                let message = "an attribute name or position has to follow the dot";
                return Err(syntax_error(self.text, dot..dot + 1, message));
            }
            Err(_) => Field::Named(name),
        };
        let mut indices = Vec::new();
        while let Some(index) = self.index()? {
            indices.push(index);
        }
        if self.rest().starts_with('.') {
            let error = self.error(self.at, "attributes cannot be chained with dots");
            return Err(error.with_help("write `a.x -> b b.y`".to_owned()));
        }
        Ok(Token::Attribute(AttributeRef {
            entity,
            field,
            indices,
        }))
    }

    /// `[i]` or `[2]`. Any other bracket opens a section and is left alone.
    fn index(&mut self) -> Result<Option<Index>> {
        let start = self.at;
        self.skip_spaces();
        if self.eat("[") {
            self.skip_spaces();
            let inside = self.take_while(is_word);
            self.skip_spaces();
            match inside.parse() {
                _ if !self.eat("]") => {}
                Ok(0) => return Err(self.error(start, "members are counted from 1")),
                Ok(position) => return Ok(Some(Index::Nth(position))),
                Err(_) if matches!(inside, "i" | "j" | "k" | "n" | "I") => {
                    return Ok(Some(Index::Any));
                }
                Err(_) => {}
            }
        }
        self.at = start;
        Ok(None)
    }

    fn barred_name(&mut self, start: usize) -> Result<Token> {
        self.skip_blanks();
        let name = self.name();
        self.skip_blanks();
        if name.text.is_empty() || !self.eat("|") {
            return Err(self.error(start, "bars enclose one entity name, as in `|product|`"));
        }
        Ok(Token::Name(name))
    }

    fn label_or_instance(&mut self, start: usize) -> Result<Token> {
        let Ok(number) = self.take_while(|c| c.is_ascii_digit()).parse() else {
            let message = "`#` starts an instance such as `#12` or a label such as `#1:`";
            return Err(self.error(start, message));
        };
        if !self.eat(":") {
            return Ok(Token::Instance(InstanceId::new(number)));
        }
        // In print, the condition of an alternative may follow its label in prose.
        self.skip_spaces();
        let prose = self.rest().trim_start_matches('(');
        let word = &prose[..prose.find(|c| !is_word(c)).unwrap_or(prose.len())];
        let openers = ["if", "when", "for", "otherwise", "unless", "the", "in"];
        if openers.iter().any(|it| it.eq_ignore_ascii_case(word)) {
            self.skip_line();
        }
        Ok(Token::Label)
    }

    fn template(&mut self, start: usize) -> Result<Token> {
        let kind = match self.name().text.as_str() {
            "supertype" => Some(TemplateKind::Supertype),
            "subtype" | "mapping_of" => Some(TemplateKind::Subtype),
            "exactly" => Some(TemplateKind::Exactly),
            _ => None,
        };
        self.skip_spaces();
        let opened = self.eat("(");
        self.skip_spaces();
        let name = self.name();
        self.skip_spaces();
        match kind {
            Some(kind) if opened && !name.text.is_empty() && self.eat(")/") => {
                Ok(Token::Template(Template { kind, name }))
            }
            _ => Err(self.error(start, "a template is `/SUPERTYPE(X)/` or `/SUBTYPE(X)/`")),
        }
    }

    fn enumeration_item(&mut self, start: usize) -> Result<Token> {
        let item = self.take_while(is_word);
        if item.is_empty() || !self.eat(".") {
            let message = "an enumeration item stands between dots, as in `.TRUE.`, \
                           and an attribute follows its entity, as in `product.name`";
            return Err(self.error(start, message));
        }
        Ok(Token::Literal(Value::Enum(item.to_ascii_uppercase())))
    }

    fn string(&mut self, start: usize, closers: &[char]) -> Result<Token> {
        let mut string = String::new();
        loop {
            let part = self.take_while(|c| !closers.contains(&c) && c != '\n' && c != '\r');
            string.push_str(part);
            match self.rest().chars().next() {
                None => return Err(self.error(start, "this string is never closed")),
                // A printed line may wrap at a space inside a string.
                Some('\n' | '\r') => {
                    self.take_while(char::is_whitespace);
                    string.truncate(string.trim_end().len());
                    string.push(' ');
                }
                Some(quote) => {
                    self.at += quote.len_utf8();
                    if !self.eat(quote.encode_utf8(&mut [0; 4])) {
                        return Ok(Token::Literal(Value::Text(string)));
                    }
                    string.push(quote);
                }
            }
        }
    }

    fn number(&mut self) -> Result<Token> {
        let start = self.at;
        let _sign = self.eat("-") || self.eat("+");
        if self
            .take_while(|c| is_word(c) || c == '.')
            .ends_with(['e', 'E'])
            && (self.eat("-") || self.eat("+"))
        {
            self.take_while(is_word);
        }
        let digits = &self.text[start..self.at];
        let real = || digits.parse().ok().filter(|it: &f64| it.is_finite());
        let integer = digits.parse().ok().map(Value::Integer);
        integer
            .or_else(|| real().map(Value::Real))
            .map(Token::Literal)
            .ok_or_else(|| self.error(start, format!("`{digits}` is no number and no operator")))
    }
}
