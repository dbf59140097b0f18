//! Splits a statement into words, as a shell would but with `#` and `\` left alone.

use std::ops::Range;

pub struct Word {
    /// Without its quotes.
    pub text: String,
    pub span: Range<usize>,
    pub is_quoted: bool,
}

/// A quote that is never closed runs to the end. A doubled one inside quotes stands for itself.
pub fn split(statement: &str) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    let (mut quote, mut is_in_word) = (None, false);
    let mut characters = statement.char_indices().peekable();
    while let Some((at, character)) = characters.next() {
        if quote.is_none() && character.is_whitespace() {
            is_in_word = false;
            continue;
        }
        if !std::mem::replace(&mut is_in_word, true) {
            let (text, is_quoted) = (String::new(), matches!(character, '\'' | '"'));
            words.push(Word {
                text,
                span: at..at,
                is_quoted,
            });
        }
        let Some(word) = words.last_mut() else {
            continue;
        };
        word.span.end = at + character.len_utf8();
        match quote {
            None if matches!(character, '\'' | '"') => quote = Some(character),
            Some(open) if open == character => match characters.next_if(|next| next.1 == open) {
                Some(_) => {
                    word.text.push(open);
                    word.span.end += 1;
                }
                None => quote = None,
            },
            _ => word.text.push(character),
        }
    }
    words
}

/// Whether the text, as it stands, would not be read as one word.
pub fn needs_quotes(text: &str) -> bool {
    text == "_" || text.contains(|it: char| it.is_whitespace() || matches!(it, '\'' | '"' | '$'))
}

pub fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// The characters, with their places, that are outside strings and `-- comments`.
pub fn bare(statement: &str) -> impl Iterator<Item = (usize, char)> {
    let mut ends_at = None;
    statement.char_indices().filter(move |&(at, character)| {
        match ends_at {
            Some(end) if end == character => ends_at = None,
            Some(_) => {}
            None if matches!(character, '\'' | '"') => ends_at = Some(character),
            None if statement[at..].starts_with("-- ") => ends_at = Some('\n'),
            None => return true,
        }
        false
    })
}

pub fn before_comment(line: &str) -> &str {
    let end = bare(line)
        .last()
        .map_or(0, |(at, last)| at + last.len_utf8());
    match line[end..].starts_with("-- ") {
        true => &line[..end],
        false => line,
    }
}

const OPERATORS: [&str; 8] = ["->", "<-", "=>", "<=", "*>", "<*", "!=", "="];

/// Whether the text goes on with a path, and so cannot be the arguments of a command.
pub fn continues_a_path(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with(['{', '['])
        || text.starts_with("!{")
        || OPERATORS.iter().any(|it| text.starts_with(it))
}

/// Whether a bracket is open, or the last line ends in an operator or `\`. A blank line ends it.
pub fn is_unfinished(statement: &str) -> bool {
    let last_line = statement.rsplit('\n').next().unwrap_or_default();
    let (mut open, mut end) = (0, 0);
    for (at, character) in bare(statement).filter(|(_, it)| !it.is_whitespace()) {
        open += i64::from("([{".contains(character)) - i64::from(")]}".contains(character));
        end = at + character.len_utf8();
    }
    let (code, rest) = statement.split_at(end);
    let ends_in_operator = code.ends_with('\\') || OPERATORS.iter().any(|it| code.ends_with(it));
    let has_operand = rest.trim_start().starts_with(['\'', '"']);
    !last_line.trim().is_empty() && (open > 0 || ends_in_operator && !has_operand)
}
