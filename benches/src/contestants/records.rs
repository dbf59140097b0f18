//! Feeds the other contestants from stepgraph's parser, so that only the stores differ.

use std::path::Path;

use stepgraph_model::part21::tape::{Cursor, Item};
use stepgraph_model::part21::{Batch, Lines, Reader, Source, rejoin};

use super::HUB_ENTITY;
use crate::Result;

pub struct Parsed<'a> {
    pub id: u64,
    pub layout: u32,
    pub first_text: Option<&'a str>,
    /// Its other values, in the parser's binary form.
    pub rest: &'a [u8],
    /// Pairs of a slot and an id, without repeats.
    pub references: &'a [(u32, u64)],
}

/// Visits each instance, and returns the layout of the hub's rare referrers.
pub fn read(file: &Path, mut visit: impl FnMut(Parsed<'_>) -> Result<()>) -> Result<Option<u32>> {
    let names = Source::file(file)?.unwrap_with(|input| {
        let mut lines = Lines::new(input);
        let (mut reader, mut batch, mut references) =
            (Reader::new(&mut lines), Batch::default(), Vec::new());
        let mut beginnings = std::collections::HashMap::<u32, Vec<u8>>::new();
        loop {
            batch.entries.clear();
            batch.tape.clear();
            let has_more = reader.fill(&mut batch, 1 << 20)?;
            for piece in batch.pieces.drain(..) {
                beginnings.entry(piece.list).or_default().extend(piece.tape);
            }
            for entry in &batch.entries {
                let (mut body, rejoined) = (&batch.tape[entry.span()], &mut Vec::new());
                if !beginnings.is_empty() {
                    *rejoined = rejoin(body, |list| {
                        Ok(beginnings.remove(&list).unwrap_or_default())
                    })?;
                    body = rejoined;
                }
                let mut cursor = Cursor(body);
                let (first_text, rest) = match cursor.item() {
                    Item::Text(bytes) => (std::str::from_utf8(bytes).ok(), cursor.0),
                    _ => (None, body),
                };
                collect_references(body, &mut references);
                let parsed = Parsed {
                    id: entry.id,
                    layout: entry.layout,
                    first_text,
                    rest,
                    references: &references,
                };
                if let Err(error) = visit(parsed) {
                    return Ok(Err(error));
                }
            }
            if !has_more {
                return Ok(Ok(reader.finish(None).names));
            }
        }
    })??;
    let mut layouts = names.layouts().iter();
    let position = layouts.position(|layout| {
        layout
            .parts
            .iter()
            .all(|part| names.name(part.name) == HUB_ENTITY)
    });
    Ok(position.map(|position| position as u32))
}

fn collect_references(body: &[u8], references: &mut Vec<(u32, u64)>) {
    references.clear();
    let (mut cursor, mut slot) = (Cursor(body), 0);
    while !cursor.0.is_empty() {
        let mut pending = 1;
        while pending > 0 {
            pending -= 1;
            match cursor.item() {
                Item::Ref(id) => references.push((slot, id)),
                Item::List(length) => pending += length,
                Item::Typed(_) => pending += 1,
                _ => {}
            }
        }
        slot += 1;
    }
    references.sort_unstable();
    references.dedup();
}

/// One number for an attribute of a layout.
pub fn role(layout: u32, slot: u32) -> u32 {
    layout << 12 | slot
}
