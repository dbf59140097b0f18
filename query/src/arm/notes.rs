//! Warnings that go with an answer.

use stepgraph_model::{InstanceId, xml};

use super::Finding;
use crate::answers::{Note, NoteKind, listed};
use crate::path::Datum;

const MOST_NEAR_MISSES: usize = 10;

/// The first few, and a count of the rest.
pub fn near_miss_notes(misses: &[Finding]) -> Vec<Note> {
    let (shown, rest) = misses.split_at(misses.len().min(MOST_NEAR_MISSES));
    let about = |miss: &Finding| {
        Note::new(
            NoteKind::Finding,
            miss.message.clone(),
            miss.instances.clone(),
        )
    };
    let more = || {
        Note::new(
            NoteKind::Cut,
            format!("{} more instances are nearly such objects", rest.len()),
            Vec::new(),
        )
    };
    shown
        .iter()
        .map(about)
        .chain((!rest.is_empty()).then(more))
        .collect()
}

impl Note {
    pub(crate) fn finding(finding: Finding) -> Self {
        let object = finding
            .instances
            .first()
            .map(InstanceId::to_string)
            .unwrap_or_default();
        let message = match finding.message.contains(&object) {
            true => finding.message,
            false => format!("{object} {}: {}", finding.rule, finding.message),
        };
        Self::new(NoteKind::Finding, message, finding.instances)
    }
}

/// For unknown entities that could be part of an answer.
pub fn hiding_note(entities: &[String]) -> Option<Note> {
    let names = (!entities.is_empty()).then(|| listed(entities))?;
    Some(assumption_note(&format!(
        "the answer may be incomplete, because the schema lacks {names}: \
         give the file's EXPRESS long form"
    )))
}

/// For what a plan assumed about a name that the schema lacks.
pub fn assumption_note(assumption: &str) -> Note {
    Note::new(NoteKind::UnknownTypes, assumption.to_owned(), Vec::new())
}

/// Why a reference of an XML file is a text, or has one beside the objects that it may mean.
pub fn unresolved(reference: &Datum<'_>) -> String {
    let uid = reference.stored_text().unwrap_or_default();
    match (reference.type_name()).is_some_and(|it| it.eq_ignore_ascii_case(xml::AMBIGUOUS)) {
        true => format!("several objects have the id `{uid}`"),
        false => format!("the file has no `{uid}`"),
    }
}
