//! Tokens and values of one statement, written to a tape.

use std::ops::Range;

use super::escapes;
use super::long_lists::{LongLists, Stretch};
use super::names::Names;
use super::numbers::{self, Number};
use super::tape::{self, Item};
use crate::limits::{self, NESTING, TOKEN_BYTES};
use crate::warning::WarningKind;
use crate::{BuildError, Error, ErrorKind};

/// Why a statement could not be read.
pub enum Stop {
    /// The window ends first, inside the thing named.
    Incomplete(&'static str),
    Fault(Box<(Error, Range<usize>)>),
}

pub type Scan<T> = Result<T, Stop>;

/// Things met on the way, which count only once the statement is complete.
pub enum Remark {
    Warning(WarningKind, String),
    RawText(Range<usize>),
}

pub struct Scanner<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
    pub tape: &'a mut Vec<u8>,
    pub names: &'a mut Names,
    pub remarks: &'a mut Vec<Remark>,
    pub long_lists: &'a mut LongLists,
}

const MORE: Stop = Stop::Incomplete("a statement");

static IS_NAME_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-';
        byte += 1;
    }
    table
};

#[inline(always)]
fn ends_value(byte: u8) -> bool {
    matches!(
        byte,
        b',' | b')' | b'/' | b';' | b'{' | b'}' | b'\\' | 0..=b' '
    )
}

impl<'a> Scanner<'a> {
    #[cold]
    pub fn fault(&self, span: Range<usize>, error: Error) -> Stop {
        Stop::Fault(Box::new((error, span)))
    }

    #[cold]
    pub fn syntax(&self, span: Range<usize>, message: String) -> Stop {
        self.fault(span, Error::new(ErrorKind::Syntax, message))
    }

    #[cold]
    pub fn unexpected(&self, wanted: &str) -> Stop {
        let rest = &self.bytes[self.at..];
        let word = rest
            .iter()
            .take(40)
            .take_while(|&&byte| IS_NAME_BYTE[byte as usize]);
        let head = String::from_utf8_lossy(&rest[..rest.len().min(4)]);
        let (found, length) = match (word.count(), head.chars().next()) {
            (0, Some(c)) if c.is_ascii_graphic() => (format!("`{c}`"), 1),
            (0, Some(c)) if c != '\u{fffd}' => (format!("U+{:04X}", c as u32), c.len_utf8()),
            (0, _) => (
                format!("the byte {}", rest[..rest.len().min(1)].escape_ascii()),
                1,
            ),
            (length, _) => (format!("`{}`", rest[..length].escape_ascii()), length),
        };
        let after_string = self.bytes[..self.at].trim_ascii_end().ends_with(b"'");
        let help =
            after_string.then(|| "an apostrophe inside a string has to be doubled".to_owned());
        let error = Error::new(
            ErrorKind::Syntax,
            format!("expected {wanted}, found {found}"),
        );
        self.fault(self.at..self.at + length, error.with_help(help))
    }

    /// Past some thousands in one statement they would tell nothing new, and only take memory.
    fn remark(&mut self, remark: Remark) {
        if self.remarks.len() < 1 << 16 {
            self.remarks.push(remark);
        }
    }

    /// The next byte that is not space or comment, without taking it.
    #[inline(always)]
    pub fn peek(&mut self) -> Scan<u8> {
        loop {
            match *self.bytes.get(self.at).ok_or(MORE)? {
                b' ' => self.at += 1,
                byte if byte > b' ' && byte != b'/' && byte != b'\\' => return Ok(byte),
                byte if !self.skip_filler()? => return Ok(byte),
                _ => {}
            }
        }
    }

    fn skip_filler(&mut self) -> Scan<bool> {
        self.at += match &self.bytes[self.at..] {
            [b'\t' | 0x0b | 0x0c, ..] => 1,
            [b'/', b'*', rest @ ..] => {
                4 + memchr::memmem::find(rest, b"*/").ok_or(Stop::Incomplete("a comment"))?
            }
            [b'\\', b'N' | b'F', b'\\', ..] => 3,
            [b'/'] | [b'\\'] | [b'\\', _] => return Err(MORE),
            _ => return Ok(false),
        };
        Ok(true)
    }

    #[inline(always)]
    pub fn eat(&mut self, byte: u8) -> Scan<bool> {
        let found = self.peek()? == byte;
        self.at += usize::from(found);
        Ok(found)
    }

    #[inline(always)]
    pub fn expect(&mut self, byte: u8) -> Scan<()> {
        match self.eat(byte)? {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{}`", char::from(byte)))),
        }
    }

    /// Takes the byte at the cursor and the name bytes after it.
    #[inline(always)]
    fn word(&mut self) -> Scan<&'a [u8]> {
        let rest = &self.bytes[self.at..];
        let is_past = |&byte: &u8| !IS_NAME_BYTE[byte as usize];
        let length = 1 + rest[1..].iter().position(is_past).ok_or(MORE)?;
        if length > TOKEN_BYTES {
            return Err(self.too_long());
        }
        self.at += length;
        Ok(&rest[..length])
    }

    fn too_long(&self) -> Stop {
        self.fault(
            self.at..self.at + 1,
            limits::exceeded(TOKEN_BYTES, "bytes in one token"),
        )
    }

    #[inline(always)]
    pub fn keyword(&mut self, wanted: &str) -> Scan<&'a [u8]> {
        match self.peek()? {
            b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'!' => self.word(),
            _ => Err(self.unexpected(wanted)),
        }
    }

    /// Numbers the name that has just been taken.
    #[inline(always)]
    fn number_name(&mut self, name: &[u8]) -> Scan<u32> {
        let number = self.names.number(name);
        number.map_err(|error| self.fault(self.at - name.len()..self.at, error))
    }

    /// Takes the `#` at the cursor and its digits.
    #[inline(always)]
    pub fn instance_id(&mut self) -> Scan<u64> {
        let start = self.at;
        let (mut at, mut id) = (start + 1, 0u64);
        while let digit @ 0..=9 = self.bytes.get(at).ok_or(MORE)?.wrapping_sub(b'0') {
            id = id.wrapping_mul(10).wrapping_add(digit.into());
            at += 1;
        }
        self.at = at;
        match at - start - 1 {
            0 => Err(self.unexpected("digits after `#`")),
            1..=19 => Ok(id),
            _ => String::from_utf8_lossy(&self.bytes[start + 1..at])
                .parse()
                .map_err(|_| {
                    self.syntax(
                        start..at,
                        "this instance id does not fit in 64 bits".to_owned(),
                    )
                }),
        }
    }

    /// Takes `(a, b, c)` and gives the number of values.
    pub fn parameters(&mut self, depth: usize) -> Scan<u32> {
        self.expect(b'(')?;
        if self.eat(b')')? {
            return Ok(0);
        }
        let mut count = 0;
        loop {
            self.value(depth)?;
            count += 1;
            if !self.takes_comma()? {
                return Ok(count);
            }
        }
    }

    /// Takes what follows a member. False means that it closed the list.
    #[inline(always)]
    fn takes_comma(&mut self) -> Scan<bool> {
        match self.peek()? {
            byte @ (b',' | b')') => {
                self.at += 1;
                Ok(byte == b',')
            }
            _ => Err(self.unexpected("`,` or `)`")),
        }
    }

    #[inline(always)]
    fn emit(&mut self, item: Item<'_>, length: usize) -> Scan<()> {
        tape::push(self.tape, item);
        self.at += length;
        Ok(())
    }

    #[inline(always)]
    pub fn value(&mut self, depth: usize) -> Scan<()> {
        let first = self.peek()?;
        let second = *self.bytes.get(self.at + 1).ok_or(MORE)?;
        match first {
            b'#' if second.is_ascii_digit() => {
                let id = self.instance_id()?;
                self.emit(Item::Ref(id), 0)
            }
            b'\'' => self.string(),
            b'.' if !second.is_ascii_digit() => self.enumeration(),
            b'0'..=b'9' | b'-' | b'+' | b'.' => self.number(),
            b'$' => self.emit(Item::Null, 1),
            b'*' => self.emit(Item::Derived, 1),
            b'(' => self.list(depth),
            _ => self.rare_value(first, second, depth),
        }
    }

    fn deeper(&self, depth: usize) -> Scan<usize> {
        if depth == NESTING {
            let error = limits::exceeded(NESTING, "levels of nesting");
            return Err(self.fault(self.at..self.at + 1, error));
        }
        Ok(depth + 1)
    }

    fn list(&mut self, depth: usize) -> Scan<()> {
        if depth == 0 {
            return self.outermost_list();
        }
        let start = self.tape.len();
        tape::push(self.tape, Item::List(0));
        let length = self.parameters(self.deeper(depth)?)?;
        tape::close_list(self.tape, start, length);
        Ok(())
    }

    /// As any list, but it may go on from members that were set aside, and notes how far it got.
    fn outermost_list(&mut self) -> Scan<()> {
        self.at += 1;
        // The window starts with the statement once anything has been set aside.
        let begun = self.long_lists.begun_at(self.at);
        if let Some(list) = begun {
            tape::push(self.tape, Item::Beginning(list));
        }
        let start = self.tape.len();
        tape::push(self.tape, Item::List(0));
        let mut done = Stretch {
            members: 0,
            text: self.at..self.at,
            tape: self.tape.len()..self.tape.len(),
            remarks: self.remarks.len()..self.remarks.len(),
        };
        if begun.is_none() && self.eat(b')')? {
            return Ok(());
        }
        loop {
            match self.value(1).and_then(|()| self.takes_comma()) {
                Ok(true) => done.members += 1,
                Ok(false) => break,
                Err(stop) => {
                    self.long_lists.unfinished = Some(done);
                    return Err(stop);
                }
            }
            (done.text.end, done.tape.end) = (self.at, self.tape.len());
            done.remarks.end = self.remarks.len();
        }
        tape::close_list(self.tape, start, done.members + 1);
        Ok(())
    }

    fn rare_value(&mut self, first: u8, second: u8, depth: usize) -> Scan<()> {
        match first {
            b'"' => self.binary(),
            b'<' if second != b'<' => {
                let start = self.at;
                self.resource()?;
                self.emit(Item::External(&self.bytes[start..self.at]), 0)
            }
            b'#' | b'@' if second.is_ascii_alphanumeric() || second == b'_' => {
                let name = self.word()?.to_ascii_uppercase();
                self.emit(Item::External(&name), 0)
            }
            _ => self.typed(depth),
        }
    }

    fn typed(&mut self, depth: usize) -> Scan<()> {
        let start = self.at;
        let name = self.keyword("a value")?;
        if self.peek()? != b'(' || name.eq_ignore_ascii_case(b"nan") {
            self.at = start;
            return self.odd_number();
        }
        let name = self.number_name(name)?;
        tape::push(self.tape, Item::Typed(name));
        match self.parameters(self.deeper(depth)?)? {
            1 => Ok(()),
            count => {
                let name = self.names.name(name);
                let message = format!("the typed value {name} has {count} values in place of one");
                Err(self.syntax(start..self.at, message))
            }
        }
    }

    /// Takes `<text>` and gives the text.
    pub fn resource(&mut self) -> Scan<&'a str> {
        self.expect(b'<')?;
        let rest = &self.bytes[self.at..];
        let length = memchr::memchr2(b'>', b'<', rest).ok_or(Stop::Incomplete("a URI"))?;
        let text = str::from_utf8(&rest[..length]).map_err(|_| self.unexpected("a URI"))?;
        self.at += length;
        self.expect(b'>')?;
        Ok(text)
    }

    fn enumeration(&mut self) -> Scan<()> {
        let name = &self.word()?[1..];
        if name.is_empty() || self.bytes[self.at] != b'.' {
            return Err(self.unexpected("an enumeration item between two dots"));
        }
        let name = self.number_name(name)?;
        self.emit(Item::Enum(name), 1)
    }

    fn binary(&mut self) -> Scan<()> {
        self.at += 1;
        let rest = &self.bytes[self.at..];
        let length = rest
            .iter()
            .position(|byte| !byte.is_ascii_hexdigit())
            .ok_or(MORE)?;
        if rest[length] != b'"' || !matches!(rest[0], b'0'..=b'3') {
            let message = "a binary value is 0 to 3 and then hexadecimal digits; \
                           strings stand between apostrophes";
            return Err(self.syntax(self.at - 1..self.at + length + 1, message.to_owned()));
        }
        self.emit(
            Item::Binary(&rest[..length].to_ascii_uppercase()),
            length + 1,
        )
    }

    #[inline(always)]
    fn number(&mut self) -> Scan<()> {
        let rest = &self.bytes[self.at..];
        let is_whole = |length: usize| {
            length <= TOKEN_BYTES && rest.get(length).copied().is_some_and(ends_value)
        };
        match numbers::leading(rest) {
            Some((Number::Real(real), length)) if is_whole(length) && real.is_finite() => {
                self.emit(Item::Real(real), length)
            }
            Some((Number::Integer(integer), length)) if is_whole(length) => {
                self.emit(Item::Integer(integer), length)
            }
            _ => self.odd_number(),
        }
    }

    #[cold]
    fn odd_number(&mut self) -> Scan<()> {
        let rest = &self.bytes[self.at..];
        let mut length = rest.iter().copied().position(ends_value).ok_or(MORE)?;
        if length > TOKEN_BYTES {
            return Err(self.too_long());
        }
        if rest[..length].contains(&b'(') && rest[length] == b')' {
            length += 1;
            length += rest[length..]
                .iter()
                .copied()
                .position(ends_value)
                .ok_or(MORE)?;
        }
        let (token, shown) = (&rest[..length], rest[..length].escape_ascii());
        let overflowed = match numbers::leading(token) {
            Some((Number::Real(real), read)) if read == length => Some(real),
            _ => None,
        };
        if let Some(real) = overflowed.or_else(|| numbers::non_finite(token)) {
            let message = format!("`{shown}` is not a finite number and is kept as {real}");
            self.remark(Remark::Warning(WarningKind::NonFinite, message));
            return self.emit(Item::Real(real), length);
        }
        let message = match token {
            [b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'!', ..] => return Err(self.unexpected("a value")),
            [_, digits @ ..] if length > 18 && digits.iter().all(u8::is_ascii_digit) => {
                format!("the integer `{shown}` does not fit in 64 bits")
            }
            _ => format!("`{shown}` is not a number; is a comma missing?"),
        };
        Err(self.syntax(self.at..self.at + length, message))
    }

    #[inline(always)]
    fn string(&mut self) -> Scan<()> {
        let rest = &self.bytes[self.at + 1..];
        let is_special = |&byte: &u8| byte == b'\'' || byte == b'\\' || byte >= 0x80;
        if let Some(length) = rest.iter().position(is_special)
            && rest[length] == b'\''
            && rest.get(length + 1).is_some_and(|&next| next != b'\'')
        {
            return self.emit(Item::Text(&rest[..length]), length + 2);
        }
        self.escaped_string()
    }

    fn escaped_string(&mut self) -> Scan<()> {
        let start = self.at + 1;
        let rest = &self.bytes[start..];
        let mut text = Vec::new();
        let read = escapes::unescape(rest, &mut text).ok_or(Stop::Incomplete("a string"))?;
        let raw = &rest[..read.length];
        if !raw.is_ascii() {
            self.remark(Remark::RawText(start..start + raw.len()));
            return self.emit(Item::RawText(raw), raw.len() + 2);
        }
        if let Some(at) = read.malformed {
            let message = escapes::malformed_message(&raw[at..]);
            self.remark(Remark::Warning(WarningKind::Escape, message));
        }
        self.emit(Item::Text(&text), raw.len() + 2)
    }
}
