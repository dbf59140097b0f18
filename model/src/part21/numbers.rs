//! Integers and reals, as the standard and as C libraries print them.

pub enum Number {
    Integer(i64),
    Real(f64),
}

/// The number that `bytes` starts with, and its length. What follows it is not looked at.
#[inline]
pub fn leading(bytes: &[u8]) -> Option<(Number, usize)> {
    let sign = usize::from(matches!(bytes.first(), Some(b'+' | b'-')));
    let digits = bytes[sign..]
        .iter()
        .take_while(|byte| byte.is_ascii_digit())
        .count();
    let end = sign + digits;
    if matches!(bytes.get(end), Some(b'.' | b'e' | b'E')) {
        let (real, length) = fast_float2::parse_partial(bytes).ok()?;
        return Some((Number::Real(real), length));
    }
    let integer = match digits {
        1..=18 => {
            let add = |sum: i64, digit: &u8| 10 * sum + i64::from(digit - b'0');
            let magnitude = bytes[sign..end].iter().fold(0, add);
            if bytes[0] == b'-' {
                -magnitude
            } else {
                magnitude
            }
        }
        _ => str::from_utf8(&bytes[..end]).ok()?.parse().ok()?,
    };
    Some((Number::Integer(integer), end))
}

/// The value of a whole token such as `-1.#IND00`, `nan(ind)` or `Infinity`.
pub fn non_finite(token: &[u8]) -> Option<f64> {
    let token = str::from_utf8(token).ok()?.to_ascii_uppercase();
    let sign = if token.starts_with('-') { -1.0 } else { 1.0 };
    let unsigned = token.strip_prefix(['-', '+']).unwrap_or(&token);
    let is_padding = |c: char| matches!(c, '0' | 'E' | '+' | '.');
    let word = unsigned.strip_prefix("1.#").unwrap_or(unsigned);
    let word = word.trim_end_matches(is_padding);
    // C lets a library put what it likes in the brackets.
    let payload = word
        .strip_prefix("NAN(")
        .and_then(|it| it.strip_suffix(')'));
    let is_payload = |text: &str| {
        text.chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '_')
    };
    match word {
        "INF" | "INFINITY" => Some(sign * f64::INFINITY),
        "IND" | "NAN" | "QNAN" | "SNAN" | "NANQ" | "NANS" => Some(f64::NAN),
        _ => payload.is_some_and(is_payload).then_some(f64::NAN),
    }
}
