//! Keeps users' text harmless, and measures it in terminal columns.

use std::borrow::Cow;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Whether a terminal would act on the character, it reorders the text around it, or XML bans it.
pub fn is_active(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// The text on one line, with active characters spelled out, as in `\n` and `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    printable_but(text, &[])
}

/// As [`printable`], but the characters in `kept` stay as they are.
pub fn printable_but<'a>(text: &'a str, kept: &[char]) -> Cow<'a, str> {
    let is_spelled = |character| is_active(character) && !kept.contains(&character);
    if !text.contains(is_spelled) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        match is_spelled(character) {
            true => safe.extend(character.escape_default()),
            false => safe.push(character),
        }
    }
    safe.into()
}

/// The text as the content or an attribute value of an XML or HTML element.
pub fn markup(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in printable(text).chars() {
        match character {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            other => safe.push(other),
        }
    }
    safe
}

pub fn width(text: &str) -> usize {
    text.width()
}

/// The length in bytes of the longest start of `text` that fits, but at least one character.
fn fitting(text: &str, columns: usize) -> usize {
    let mut used = 0;
    let mut is_over = |character: char| {
        // A variation selector makes the symbol before it a wide emoji.
        used += character.width().unwrap_or(0) + usize::from(character == '\u{fe0f}');
        used > columns
    };
    text.char_indices()
        .find(|&(at, character)| is_over(character) && at > 0)
        .map_or(text.len(), |(at, _)| at)
}

/// The text, ending in `…` where it is wider than `columns`.
pub fn clipped(text: &str, columns: usize) -> Cow<'_, str> {
    match fitting(text, columns) == text.len() {
        true => text.into(),
        false => format!("{}…", &text[..fitting(text, columns.saturating_sub(1))]).into(),
    }
}

/// Breaks the text into lines of at most `columns`, between words where it can.
pub fn wrapped(mut text: &str, columns: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    loop {
        let most = fitting(text, columns);
        if most == text.len() {
            lines.push(text);
            return lines;
        }
        let end = match text[most..].starts_with(' ') {
            true => most,
            false => {
                let after = |marks: &[char]| Some(text[..most].rfind(marks)? + 1);
                after(&[' ', ','])
                    .or_else(|| after(&['_', '/', '+']))
                    .unwrap_or(most)
            }
        };
        lines.push(text[..end].trim_end());
        text = text[end..].trim_start();
    }
}

/// `1 model`, `12,345 models`.
pub fn counted(count: usize, noun: &str) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    format!("{text} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let texts: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    texts.join(separator)
}

/// Two names for one thing, without a blank or repeated one.
pub fn both(first: &str, second: &str) -> String {
    match (first.trim(), second.trim()) {
        (only, "") | ("", only) => only.to_owned(),
        (first, second) if first == second => first.to_owned(),
        (first, second) => format!("{first} {second}"),
    }
}
