//! Warnings that go with an answer.

use super::Finding;
use super::findings::listed;
use crate::questions::answers::{Note, NoteKind};

const MOST_NEAR_MISSES: usize = 10;

fn note(kind: NoteKind, message: String) -> Note {
    Note::new(kind, message, Vec::new())
}

/// For unknown entities that could be part of an answer.
pub fn hiding_note(entities: &[String]) -> Option<Note> {
    let names = (!entities.is_empty()).then(|| listed(entities))?;
    let message =
        format!("the answer may be incomplete: the schema lacks {names}; give the long form");
    Some(note(NoteKind::UnknownTypes, message))
}

/// For what a plan assumed about a name that the schema lacks.
pub fn assumption_note(assumption: &str) -> Note {
    note(NoteKind::UnknownTypes, assumption.to_owned())
}

/// The first few, and a count of the rest.
pub fn near_miss_notes(misses: &[Finding]) -> Vec<Note> {
    let (shown, rest) = misses.split_at(misses.len().min(MOST_NEAR_MISSES));
    let about = |miss: &Finding| Note {
        instances: miss.instances.clone(),
        ..note(NoteKind::Finding, miss.message.clone())
    };
    let more = || {
        note(
            NoteKind::Cut,
            format!("{} more instances are nearly such objects", rest.len()),
        )
    };
    shown
        .iter()
        .map(about)
        .chain((!rest.is_empty()).then(more))
        .collect()
}
