//! `LIKE`, `FORMAT` and `VALUE`.

use crate::express::value::Val;

/// Pattern matching by ISO 10303-11 table 11, in time proportional to the product of the lengths.
pub fn like(target: &str, pattern: &str) -> bool {
    let target: Vec<char> = target.chars().collect();
    // Which prefixes of the target the pattern so far can match.
    let mut reached = vec![false; target.len() + 1];
    reached[0] = true;
    let mut pattern = pattern.chars();
    while let Some(first) = pattern.next() {
        let negated = first == '!';
        let symbol = if negated {
            pattern.next().unwrap_or('!')
        } else {
            first
        };
        let escaped = (symbol == '\\').then(|| pattern.next().unwrap_or('\\'));
        let accepts = |c: char| match (escaped, symbol) {
            (Some(literal), _) => c == literal,
            (_, '@') => c.is_alphabetic(),
            (_, '^') => c.is_uppercase(),
            (_, '#') => c.is_ascii_digit(),
            (_, '?') => true,
            _ => c == symbol,
        };
        let mut next = vec![false; reached.len()];
        // Whether a wildcard could have started at or before `end`.
        let mut open = false;
        for end in 0..reached.len() {
            let after = target.get(end);
            let crossed_space = symbol == '$' && end > 0 && target[end - 1] == ' ';
            open = reached[end] || (open && !crossed_space);
            next[end] = match symbol {
                '*' => open,
                '&' => open && after.is_none(),
                '$' => open && after.is_none_or(|&c| c == ' '),
                _ => end > 0 && reached[end - 1] && accepts(target[end - 1]) != negated,
            };
        }
        reached = next;
    }
    reached[target.len()]
}

/// The number that `text` spells, or `?`.
pub fn value(text: &str) -> Val {
    let is_literal = text
        .trim_start_matches(['+', '-'])
        .starts_with(|c: char| c.is_ascii_digit());
    match text.parse::<i64>() {
        Ok(integer) => integer.into(),
        Err(_) => text.parse::<f64>().ok().filter(|_| is_literal).into(),
    }
}

const WIDEST: usize = 256;

/// A number by a symbolic format such as `+7.2F`, or by a picture such as `###,###.##`.
pub fn format(number: f64, is_integer: bool, format: &str) -> Option<String> {
    match format {
        "" if is_integer => symbolic(number, "7I"),
        "" => symbolic(number, "10.3E"),
        _ if format.contains('#') => picture(number, format),
        _ => symbolic(number, format),
    }
}

fn symbolic(number: f64, format: &str) -> Option<String> {
    let (sizes, kind) = format.split_at_checked(format.len() - 1)?;
    let sign = match sizes.starts_with('+') {
        _ if number < 0.0 => "-",
        true => "+",
        false => "",
    };
    let sizes = sizes.trim_start_matches(['+', '-']);
    let (width, decimals) = sizes.split_once('.').unwrap_or((sizes, "2"));
    let size = |digits: &str| digits.parse::<usize>().ok().filter(|&size| size <= WIDEST);
    let (zeros, width, decimals) = (width.starts_with('0'), size(width)?, size(decimals)?);
    let digits = match kind {
        "I" => format!("{}", number.abs().round()),
        "F" => format!("{:.decimals$}", number.abs()),
        "E" => {
            let scientific = format!("{:.decimals$E}", number.abs());
            let (mantissa, exponent) = scientific.split_once('E')?;
            format!("{mantissa}E{:+03}", exponent.parse::<i32>().ok()?)
        }
        _ => return None,
    };
    Some(match zeros {
        true => format!("{sign}{digits:0>0$}", width.saturating_sub(sign.len())),
        false => format!("{:>width$}", [sign, &digits].concat()),
    })
}

fn picture(number: f64, picture: &str) -> Option<String> {
    // A comma is the decimal mark only where it follows a point.
    let mark = (picture.find('.')).map(|point| picture.rfind(',').unwrap_or(0).max(point));
    let decimals = mark.map_or(0, |mark| picture[mark..].matches('#').count());
    let decimals = Some(decimals).filter(|&d| d <= WIDEST)?;
    let digits = format!("{:.decimals$}", number.abs());
    let mut digits = digits.chars().rev().filter(char::is_ascii_digit).peekable();
    let negative = number < 0.0;
    let mut reversed = Vec::new();
    for symbol in picture.chars().rev() {
        reversed.push(match symbol {
            '#' => digits.next().unwrap_or(' '),
            ',' | '.' if digits.peek().is_none() => ' ',
            '(' | ')' | '-' if !negative => ' ',
            '+' if negative => '-',
            other => other,
        });
    }
    reversed.extend(digits);
    reversed.extend((negative && !picture.contains(['(', '+', '-'])).then_some('-'));
    Some(reversed.into_iter().rev().collect())
}
