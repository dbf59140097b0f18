//! Part 21 text, in the 7-bit form that every edition reads.

use std::fmt::{self, Display, Formatter, Write};

use super::Preamble;
use crate::{InstanceId, Record, Value};

/// The start of a file, up to its first DATA section.
pub fn write_head(preamble: &Preamble) -> String {
    let mut text = "ISO-10303-21;\nHEADER;\n".to_owned();
    text.extend(preamble.header.iter().map(|entry| format!("{entry};\n")));
    text += "ENDSEC;\n";
    if !preamble.anchors.is_empty() {
        text += "ANCHOR;\n";
        for anchor in &preamble.anchors {
            text += &format!("<{}>={}", anchor.name, anchor.value);
            text.extend(
                anchor
                    .tags
                    .iter()
                    .map(|(tag, value)| format!("{{{tag}:{value}}}")),
            );
            text += ";\n";
        }
        text += "ENDSEC;\n";
    }
    if !preamble.references.is_empty() {
        text += "REFERENCE;\n";
        text.extend(
            preamble
                .references
                .iter()
                .map(|to| format!("{}=<{}>;\n", to.name, to.uri)),
        );
        text += "ENDSEC;\n";
    }
    text
}

pub fn write_section_start(parameters: &[Value]) -> String {
    match parameters {
        [] => "DATA;\n".to_owned(),
        _ => format!("DATA{};\n", Parameters(parameters)),
    }
}

pub fn write_end() -> &'static str {
    "END-ISO-10303-21;\n"
}

/// Prints as `#12=NAME(values);`.
pub struct InstanceText<'a> {
    pub id: InstanceId,
    pub records: &'a [Record],
    pub complex: bool,
}

impl Display for InstanceText<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (open, close) = if self.complex { ("(", ")") } else { ("", "") };
        write!(f, "{}={open}", self.id)?;
        self.records.iter().try_for_each(|record| record.fmt(f))?;
        write!(f, "{close};")
    }
}

struct Parameters<'a>(&'a [Value]);

impl Display for Parameters<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('(')?;
        for (index, value) in self.0.iter().enumerate() {
            if index > 0 {
                f.write_char(',')?;
            }
            value.fmt(f)?;
        }
        f.write_char(')')
    }
}

impl Display for Record {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.entity)?;
        Parameters(&self.values).fmt(f)
    }
}

/// `{}` gives exact Part 21. `{:#}` is for people: it leaves letters beyond ASCII unescaped.
impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_char('$'),
            Self::Derived => f.write_char('*'),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Real(number) => write_real(*number, f),
            Self::Text(text) => write_text(text, f),
            Self::Enum(item) => write!(f, ".{item}."),
            Self::Binary(digits) => write!(f, "\"{digits}\""),
            Self::Ref(id) => write!(f, "{id}"),
            Self::List(members) => Parameters(members).fmt(f),
            Self::Typed(name, value) => {
                f.write_str(name)?;
                Parameters(std::slice::from_ref(value)).fmt(f)
            }
            Self::External(name) => f.write_str(name),
        }
    }
}

/// The shortest digits that read back as the same bits, always with a decimal point.
fn write_real(number: f64, f: &mut Formatter<'_>) -> fmt::Result {
    if number.is_nan() {
        // The standard has no way to write it; this is how it arrives.
        return f.write_str("1.#QNAN");
    }
    if number.is_infinite() {
        return f.write_str(if number < 0.0 { "-1.E999" } else { "1.E999" });
    }
    if number == 0.0 || (1e-5..1e15).contains(&number.abs()) {
        let point = if number.fract() == 0.0 { "." } else { "" };
        return write!(f, "{number}{point}");
    }
    let text = format!("{number:E}");
    match text.contains('.') {
        true => f.write_str(&text),
        false => f.write_str(&text.replace('E', ".E")),
    }
}

fn write_text(text: &str, f: &mut Formatter<'_>) -> fmt::Result {
    f.write_char('\'')?;
    // The number of hexadecimal digits a character takes in the open run; 0 outside one.
    let mut open_width = 0;
    for character in text.chars() {
        let width = match character {
            ' '..='~' => 0,
            _ if f.alternate() && !character.is_control() => 0,
            '\0'..='\u{ffff}' => 4,
            _ => 8,
        };
        if width != open_width {
            if open_width != 0 {
                f.write_str("\\X0\\")?;
            }
            if width != 0 {
                write!(f, "\\X{}\\", width / 2)?;
            }
            open_width = width;
        }
        match character {
            '\'' => f.write_str("''")?,
            '\\' => f.write_str("\\\\")?,
            _ if width == 0 => f.write_char(character)?,
            _ => write!(f, "{:0width$X}", character as u32)?,
        }
    }
    f.write_str(if open_width == 0 { "'" } else { "\\X0\\'" })
}
