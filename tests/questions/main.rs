//! The domain questions, against the standard's examples, real files and generated products.

mod aircraft;
mod assemblies;
mod batches;
mod commits;
mod corpus;
mod files;
mod generated;
mod interfaces;
mod items;
mod lifecycle;
mod sketch;
mod spellings;
mod standard_forms;
#[path = "../support/mod.rs"]
mod support;
mod untidy;
mod zones;

use std::collections::BTreeSet;

use stepgraph::InstanceId;
use stepgraph::answers::{Note, NoteKind};

fn numbers<'a>(ids: impl IntoIterator<Item = &'a InstanceId>) -> Vec<u64> {
    ids.into_iter().map(|id| id.get()).collect()
}

/// Sorted, for answers whose order is not promised. A repeat stays, so that it shows.
fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items
}

/// As a set, having checked that nothing is listed twice.
fn distinct<T: Ord + std::fmt::Debug>(items: impl IntoIterator<Item = T>) -> BTreeSet<T> {
    let items = sorted(items);
    assert!(
        items.windows(2).all(|pair| pair[0] != pair[1]),
        "repeats in {items:?}"
    );
    items.into_iter().collect()
}

#[track_caller]
fn assert_note(notes: &[Note], kind: NoteKind, words: &[&str]) {
    let fits =
        |note: &Note| note.kind == kind && words.iter().all(|word| note.message.contains(word));
    assert!(
        notes.iter().any(fits),
        "no {kind:?} note with {words:?} in {notes:#?}"
    );
}
