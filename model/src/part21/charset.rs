//! Raw bytes above 127 in strings: UTF-8, or a code page that the file does not declare.

use std::borrow::Cow;
use std::collections::BTreeSet;

use encoding_rs::{Encoding, GBK, SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252};

use super::escapes;
use crate::warning::{Origin, WarningKind, Warnings};
use crate::{BuildError, Error, ErrorKind, Result};

/// A code page chosen by the user.
#[derive(Clone, Copy, Debug)]
pub struct Charset {
    encoding: &'static Encoding,
    /// It only serves the strings that cannot be UTF-8.
    yields: bool,
}

impl Charset {
    pub fn utf8() -> Self {
        Self::of(UTF_8)
    }

    fn of(encoding: &'static Encoding) -> Self {
        let yields = false;
        Self { encoding, yields }
    }

    /// A byte order mark wins over the user's choice, which may be meant for other files.
    pub fn yielding(self, to_a_mark: bool) -> Self {
        Self {
            yields: to_a_mark,
            ..self
        }
    }

    pub(crate) fn encoding(self) -> &'static Encoding {
        self.encoding
    }

    pub fn named(name: &str) -> Result<Self> {
        let lower = name.trim().to_ascii_lowercase();
        let number = lower.trim_start_matches(|c: char| !c.is_ascii_digit());
        let label = match (lower.as_str(), number) {
            ("latin-1", _) => "latin1".to_owned(),
            ("utf-8-sig", _) | (_, "65001") => "utf-8".to_owned(),
            (_, "932") => "shift_jis".to_owned(),
            (_, "936") => "gbk".to_owned(),
            (_, "949") => "euc-kr".to_owned(),
            (_, "950") => "big5".to_owned(),
            (_, "866") => "ibm866".to_owned(),
            _ if number.len() == 4 && number.starts_with("125") => format!("windows-{number}"),
            _ => lower,
        };
        // UTF-16 is recognised by itself and reaches the strings as UTF-8.
        let known =
            Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding);
        known
            .filter(|encoding| encoding.is_ascii_compatible())
            .map(Self::of)
            .ok_or_else(|| {
                let help = "try utf-8, windows-1252, windows-1251, gbk or shift_jis".to_owned();
                Error::new(ErrorKind::Invalid, format!("unknown encoding `{name}`")).with_help(help)
            })
    }
}

/// The strings of a file that cannot be UTF-8.
#[derive(Default)]
pub(super) struct Evidence {
    strings: BTreeSet<Vec<u8>>,
    bytes: usize,
    first: Option<(Origin, Vec<u8>)>,
}

impl Evidence {
    const ENOUGH_BYTES: usize = 1 << 18;

    pub fn add(&mut self, raw: &[u8], origin: Origin) {
        if self.bytes < Self::ENOUGH_BYTES && matches!(utf8_form(raw), Utf8::Not) {
            let start = raw.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
            let sample = &raw[start.saturating_sub(64)..raw.len().min(start + 4096)];
            self.first.get_or_insert_with(|| (origin, sample.to_vec()));
            if self.strings.insert(sample.to_vec()) {
                self.bytes += sample.len();
            }
        }
    }

    pub fn conclude(self, chosen: Option<Charset>, warnings: &mut Warnings) -> TextDecoder {
        let (None, Some((origin, sample))) = (chosen, &self.first) else {
            return TextDecoder {
                encoding: chosen.map_or(UTF_8, Charset::encoding),
                chosen,
            };
        };
        let decoder = TextDecoder {
            encoding: self.likeliest(),
            chosen,
        };
        warnings.add(WarningKind::Encoding, *origin, || decoder.guess(sample));
        decoder
    }

    fn likeliest(&self) -> &'static Encoding {
        const TRUSTED_BYTES: usize = 24;
        const COMMON: [(&Encoding, &[u8]); 4] = [
            (WINDOWS_1252, b"de"),
            (GBK, b"cn"),
            (SHIFT_JIS, b"jp"),
            (WINDOWS_1251, b"ru"),
        ];
        if self.reads_as_japanese() {
            return SHIFT_JIS;
        }
        let mut detector = chardetng::EncodingDetector::new();
        for string in &self.strings {
            detector.feed(string, false);
            detector.feed(b" ", false);
        }
        let guess = detector.guess(None, false);
        if guess == WINDOWS_1252 && self.reads_as_cyrillic() {
            return WINDOWS_1251;
        }
        let high_bytes = self
            .strings
            .iter()
            .flatten()
            .filter(|byte| !byte.is_ascii());
        if high_bytes.count() >= TRUSTED_BYTES || COMMON.iter().any(|common| common.0 == guess) {
            return guess;
        }
        // A few bytes fit many code pages: prefer those that CAD systems are seen to write.
        let is_run = |pair: &[u8]| !pair[0].is_ascii() && !pair[1].is_ascii();
        let has_runs = self
            .strings
            .iter()
            .any(|string| string.windows(2).any(is_run));
        let candidates = if has_runs { &COMMON[1..] } else { &COMMON[..1] };
        let plausible = |(encoding, domain): &&(&Encoding, &[u8])| {
            detector.guess(Some(domain), false) == *encoding
        };
        candidates
            .iter()
            .find(plausible)
            .map_or(WINDOWS_1252, |found| found.0)
    }

    /// No western word of three letters or more has an accent on each of them.
    fn reads_as_cyrillic(&self) -> bool {
        let words = self
            .strings
            .iter()
            .flat_map(|string| string.split(|&byte| byte < 0xc0 && !byte.is_ascii_alphabetic()));
        let mut foreign = words.filter(|word| !word.is_ascii());
        foreign.clone().all(|word| !word.iter().any(u8::is_ascii))
            && foreign.any(|word| word.len() >= 3)
    }

    /// The detector, made for web pages, rules Shift-JIS out on the half-width katakana that
    /// CAD systems favour. Lead bytes below 0xA0 are common in it and rare in the others.
    fn reads_as_japanese(&self) -> bool {
        let decodes = |string: &Vec<u8>| strictly(SHIFT_JIS, string).is_some();
        let has_low_leads = |string: &Vec<u8>| {
            let is_lead = |byte: u8| matches!(byte, 0x81..=0x9f);
            let start = string.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
            matches!(string[start..], [a, _, b, _, ..] if is_lead(a) && is_lead(b))
        };
        self.strings.iter().all(decodes) && self.strings.iter().any(has_low_leads)
    }
}

enum Utf8<'b> {
    Whole(&'b str),
    /// Stops inside a character, as when a writer cuts a name to a number of bytes.
    CutShort,
    Not,
}

fn utf8_form(raw: &[u8]) -> Utf8<'_> {
    match str::from_utf8(raw) {
        Ok(text) => Utf8::Whole(text),
        Err(fault) => {
            let (valid, tail) = raw.split_at(fault.valid_up_to());
            // A single high byte at the end is more likely the é of a code page.
            let has_more_signs = tail.len() > 1 || has_wide_character(valid);
            match fault.error_len() {
                None if has_more_signs => Utf8::CutShort,
                _ => Utf8::Not,
            }
        }
    }
}

/// Sequences of three bytes or more are seldom valid UTF-8 by chance; those of two often are.
fn has_wide_character(utf8: &[u8]) -> bool {
    utf8.iter().any(|&byte| byte >= 0xe0)
}

fn strictly<'b>(encoding: &'static Encoding, raw: &'b [u8]) -> Option<Cow<'b, str>> {
    encoding.decode_without_bom_handling_and_without_replacement(raw)
}

/// Decodes the strings that were put off until the file's code page was known.
pub struct TextDecoder {
    encoding: &'static Encoding,
    chosen: Option<Charset>,
}

impl Default for TextDecoder {
    fn default() -> Self {
        let (encoding, chosen) = (UTF_8, None);
        Self { encoding, chosen }
    }
}

impl TextDecoder {
    pub fn decode(&self, raw: &[u8], origin: Origin, warnings: &mut Warnings) -> String {
        let mut escaped = self.characters(raw).unwrap_or_else(|encoding| {
            warnings.add(WarningKind::BrokenText, origin, || {
                format!(
                    "the string '{}' is cut short or is not {}; U+FFFD marks the broken character",
                    raw[..raw.len().min(60)].escape_ascii(),
                    encoding.name()
                )
            });
            encoding.decode_without_bom_handling(raw).0
        });
        escaped.to_mut().push('\'');
        let mut text = Vec::new();
        match escapes::unescape(escaped.as_bytes(), &mut text) {
            Some(read) if read.length + 1 == escaped.len() => {
                if let Some(at) = read.malformed {
                    let message = || escapes::malformed_message(&escaped.as_bytes()[at..]);
                    warnings.add(WarningKind::Escape, origin, message);
                }
                String::from_utf8_lossy(&text).into_owned()
            }
            _ => escaped[..escaped.len() - 1].to_owned(),
        }
    }

    /// Says which code page was detected, and what it makes of `sample`.
    pub(super) fn guess(&self, sample: &[u8]) -> String {
        let decoded = self.encoding.decode_without_bom_handling(sample).0;
        let example: String = decoded.chars().take(80).collect();
        format!(
            "strings hold raw bytes of no declared code page and were read as {}, \
             giving '{example}'; if that is wrong, name another encoding",
            self.encoding.name()
        )
    }

    /// The string's characters, or the encoding in which it is broken. Files mix UTF-8 with
    /// a code page, so each string is judged by itself.
    pub(super) fn characters<'b>(&self, raw: &'b [u8]) -> Result<Cow<'b, str>, &'static Encoding> {
        let in_code_page = || strictly(self.encoding, raw);
        match utf8_form(raw) {
            Utf8::Whole(text) if self.chosen.is_some_and(|it| it.yields) => Ok(text.into()),
            _ if self.chosen.is_some() => in_code_page().ok_or(self.encoding),
            Utf8::Whole(text) if self.encoding.is_single_byte() || has_wide_character(raw) => {
                Ok(text.into())
            }
            Utf8::Whole(text) => Ok(in_code_page().unwrap_or(text.into())),
            Utf8::CutShort if self.encoding == SHIFT_JIS => in_code_page().ok_or(UTF_8),
            Utf8::CutShort => Err(UTF_8),
            Utf8::Not => in_code_page().ok_or(self.encoding),
        }
    }
}
