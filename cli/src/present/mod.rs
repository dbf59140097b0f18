//! How each answer reads as tables and as a picture. Its JSON is the library's own.

mod assemblies;
mod database;
mod diff;
mod impact;
mod instances;
mod interfaces;
mod lifecycle;
mod paths;
mod requirements;
mod schema;
mod software;
mod validation;
mod zones;

use serde::{Serialize, Serializer};
use stepgraph::answers::{Item, Note};

pub use database::{Done, Imported, Info};
pub use instances::Referrers;
pub use paths::PathResults;
pub use schema::{ArmTypes, Description};
pub use validation::{FINDINGS_SHOWN, Findings};

use crate::failure::{Result, with_flag};
use crate::output::Cell;
use crate::picture::{Kind, Node, Picture};
use crate::text::{both, joined};

/// An answer with the item that was asked about, which its picture starts from.
pub struct About<'a, T>(pub &'a str, pub T);

impl<T: Serialize> Serialize for About<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.1.serialize(serializer)
    }
}

impl<T> About<'_, T> {
    fn draw_subject(&self, picture: &mut Picture<'_>) -> Result<Option<usize>> {
        picture.add(|_| Ok(Node::new(Kind::SUBJECT, self.0, "")))
    }
}

fn sentences(notes: &[Note]) -> Vec<String> {
    notes
        .iter()
        .map(|note| with_flag(note, note.remedy))
        .collect()
}

fn instances_of<'a>(items: impl IntoIterator<Item = &'a Item>) -> Cell<'a> {
    Cell::Named(items.into_iter().map(|item| item.instance).collect())
}

fn words_of(items: &[Item]) -> Option<String> {
    let words = items.iter().map(|item| both(&item.id, &item.name));
    (!items.is_empty()).then(|| joined(words, "; "))
}
