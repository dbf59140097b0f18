//! The backslash directives of Part 21 strings.

use encoding_rs::Encoding;

/// A string read up to its closing apostrophe.
pub struct Unescaped {
    /// The bytes before that apostrophe.
    pub length: usize,
    /// Where the first malformed directive starts. It is kept as written.
    pub malformed: Option<usize>,
}

/// Decodes the string that `bytes` starts with into `text`; `None` if it does not end.
pub fn unescape(bytes: &[u8], text: &mut Vec<u8>) -> Option<Unescaped> {
    let mut pass = Pass::new(bytes, false);
    pass.run(text)?;
    // A writer that leaves one backslash single has doubled none, as in \\server\share.
    if pass.saw_lone_backslash {
        let mut literal = Pass::new(&bytes[..=pass.at], true);
        let mut retried = Vec::new();
        if literal.run(&mut retried).is_some() && literal.at == pass.at {
            *text = retried;
        }
    }
    Some(Unescaped {
        length: pass.at,
        malformed: pass.malformed,
    })
}

struct Pass<'b> {
    bytes: &'b [u8],
    at: usize,
    backslashes_are_literal: bool,
    /// The ISO 8859 part that `\S\` draws on; `None` is part 1.
    page: Option<&'static Encoding>,
    saw_lone_backslash: bool,
    malformed: Option<usize>,
}

impl<'b> Pass<'b> {
    fn new(bytes: &'b [u8], backslashes_are_literal: bool) -> Self {
        Self {
            bytes,
            at: 0,
            backslashes_are_literal,
            page: None,
            saw_lone_backslash: false,
            malformed: None,
        }
    }

    fn run(&mut self, text: &mut Vec<u8>) -> Option<()> {
        text.clear();
        loop {
            let plain = memchr::memchr2(b'\'', b'\\', &self.bytes[self.at..])?;
            text.extend_from_slice(&self.bytes[self.at..self.at + plain]);
            self.at += plain;
            self.at += match &self.bytes[self.at..] {
                [b'\'', b'\'', ..] => {
                    text.push(b'\'');
                    2
                }
                [b'\'', ..] => return Some(()),
                directive => self.directive(directive, text),
            };
        }
    }

    /// Decodes the directive that `rest` starts with and gives its length.
    fn directive(&mut self, rest: &[u8], text: &mut Vec<u8>) -> usize {
        let decoded = match rest {
            [_, b'\\', ..] if !self.backslashes_are_literal => Some(("\\".to_owned(), 2)),
            [_, b'N' | b'F', b'\\', ..] if !self.backslashes_are_literal => {
                Some((String::new(), 3))
            }
            [_, b'P', part @ b'A'..=b'I', b'\\', ..]
                if !self.backslashes_are_literal
                    || memchr::memmem::find(rest, b"\\S\\").is_some() =>
            {
                self.page = iso_8859(part - b'A' + 1);
                Some((String::new(), 4))
            }
            [_, b'S', b'\\', low @ b' '..=b'~', after @ ..] => {
                let length = 4 + usize::from(*low == b'\'' && is_doubled_apostrophe(after));
                Some((self.upper_half(low + 0x80), length))
            }
            [_, b'X', b'\\', digits @ ..] => digits
                .get(..2)
                .and_then(hexadecimal)
                .and_then(char::from_u32)
                .map(|character| (character.to_string(), 5)),
            [_, b'X', b'2', b'\\', digits @ ..] => wide(digits, 4),
            [_, b'X', b'4', b'\\', digits @ ..] => wide(digits, 8),
            _ => {
                self.saw_lone_backslash |= self.malformed.is_none();
                text.push(b'\\');
                return 1;
            }
        };
        match decoded {
            Some((decoded, length)) => {
                text.extend_from_slice(decoded.as_bytes());
                length
            }
            None => {
                self.malformed.get_or_insert(self.at);
                text.push(b'\\');
                1
            }
        }
    }

    fn upper_half(&self, byte: u8) -> String {
        match self.page {
            Some(page) => page.decode_without_bom_handling(&[byte]).0.into_owned(),
            None => char::from(byte).to_string(),
        }
    }
}

/// The standard does not double the apostrophe of `\S\'`, but some writers do. That shows
/// when the standard's reading would end the string in front of more text.
fn is_doubled_apostrophe(after: &[u8]) -> bool {
    let run = after.iter().take_while(|&&byte| byte == b'\'').count();
    let next = after[run..].trim_ascii_start().first();
    run % 2 == 1 && !matches!(next, None | Some(b',' | b')' | b'/' | b';' | b'}'))
}

fn iso_8859(part: u8) -> Option<&'static Encoding> {
    Encoding::for_label(format!("iso-8859-{part}").as_bytes()).filter(|_| part > 1)
}

fn hexadecimal(digits: &[u8]) -> Option<u32> {
    let add = |sum: u32, &digit: &u8| Some(sum << 4 | char::from(digit).to_digit(16)?);
    digits.iter().try_fold(0, add)
}

/// The text of a `\X2\` or `\X4\` run, and the length of the whole directive.
fn wide(rest: &[u8], width: usize) -> Option<(String, usize)> {
    let length = rest
        .iter()
        .take_while(|byte| byte.is_ascii_hexdigit())
        .count();
    if length % width != 0 || !rest[length..].starts_with(b"\\X0\\") {
        return None;
    }
    let codes = rest[..length].chunks(width).filter_map(hexadecimal);
    let text: Option<String> = match width {
        4 => char::decode_utf16(codes.map(|code| code as u16))
            .map(Result::ok)
            .collect(),
        _ => codes.map(char::from_u32).collect(),
    };
    Some((text?, length + 8))
}

/// The warning for the malformed directive that `rest` starts with.
pub fn malformed_message(rest: &[u8]) -> String {
    let end = rest
        .iter()
        .take(24)
        .take_while(|&&byte| byte != b'\'')
        .count();
    let shown = String::from_utf8_lossy(&rest[..end]);
    format!("the malformed escape at `{shown}` is kept as written")
}
