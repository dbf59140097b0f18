//! Makes a large file from a real one by repeating its instances under new numbers.

use std::io::{BufWriter, Write};

use crate::Result;

pub fn write(original: &[u8], bytes: u64, out: &mut dyn Write) -> Result<()> {
    let start = original
        .windows(5)
        .position(|word| word == b"DATA;")
        .map(|at| at + 5);
    let end = original.windows(7).rposition(|word| word == b"ENDSEC;");
    let Some((start, end)) = start.zip(end).filter(|(start, end)| start < end) else {
        return Err("only an unpacked file with one plain DATA section can be copied".into());
    };
    let (pieces, tail) = split_at_ids(&original[start..end])?;
    let stride = pieces
        .iter()
        .map(|&(_, id)| id)
        .max()
        .ok_or("the file has no instances")?;
    let mut out = BufWriter::new(out);
    out.write_all(&original[..start])?;
    let (mut written, mut offset, mut copy) = (0, 0, Vec::new());
    while written < bytes {
        copy.clear();
        for (before, id) in &pieces {
            copy.extend_from_slice(before);
            write!(copy, "{}", id + offset)?;
        }
        copy.extend_from_slice(tail);
        out.write_all(&copy)?;
        written += copy.len() as u64;
        offset += stride;
    }
    out.write_all(&original[end..])?;
    Ok(out.flush()?)
}

/// Each instance number with the text before it.
type Pieces<'a> = Vec<(&'a [u8], u64)>;

fn split_at_ids(data: &[u8]) -> Result<(Pieces<'_>, &[u8])> {
    let (mut pieces, mut from, mut at) = (Vec::new(), 0, 0);
    let past = |at: usize, closer: &[u8]| {
        let length = data[at..]
            .windows(closer.len())
            .position(|found| found == closer);
        length.map_or(data.len(), |length| at + length + closer.len())
    };
    while at < data.len() {
        at = match &data[at..] {
            [b'\'', ..] => past(at + 1, b"'"),
            [b'/', b'*', ..] => past(at + 2, b"*/"),
            [b'#', rest @ ..] if rest.first().is_some_and(u8::is_ascii_digit) => {
                let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
                pieces.push((
                    &data[from..=at],
                    std::str::from_utf8(&rest[..digits])?.parse()?,
                ));
                from = at + 1 + digits;
                from
            }
            _ => at + 1,
        };
    }
    Ok((pieces, &data[from..]))
}
