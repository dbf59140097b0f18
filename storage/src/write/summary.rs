//! What a transaction has done: in words for the history, and as instances for validation.

use stepgraph_model::{Result, limits, listed};

use super::Transaction;
use crate::read::Node;

const NAMES_LISTED: usize = 3;
const MESSAGE_BYTES: usize = 4096;

/// What has happened to a model as a whole.
#[derive(Clone, Copy, PartialEq)]
pub enum Event {
    Added,
    Replaced,
    Dropped,
}

impl Transaction {
    pub fn set_message(&mut self, message: &str) -> Result<()> {
        if message.len() > MESSAGE_BYTES {
            return Err(limits::exceeded(
                MESSAGE_BYTES,
                "bytes in a commit's message",
            ));
        }
        self.message = Some(message.to_owned()).filter(|text| !text.is_empty());
        Ok(())
    }

    /// The instances that were inserted, updated or deleted, in order. `None` for a model that
    /// is not the one of that name which the transaction began with.
    pub fn touched(&self, model: &str) -> Option<Vec<Node>> {
        let touched = self
            .drafts
            .get(model)
            .into_iter()
            .flat_map(|draft| draft.touched.keys());
        (!self.events.contains_key(model)).then(|| touched.copied().collect())
    }

    pub(super) fn note(&mut self, model: &str) {
        let has = |catalog: &crate::catalog::Catalog| catalog.models.contains_key(model);
        let event = match (has(&self.base.catalog), has(&self.catalog)) {
            (false, false) => return self.events.retain(|name, _| name != model),
            (false, true) => Event::Added,
            (true, true) => Event::Replaced,
            (true, false) => Event::Dropped,
        };
        self.events.insert(model.to_owned(), event);
    }

    /// Such as `added wing; aircraft: 1 changed, 2 deleted`.
    pub(super) fn summary(&self) -> String {
        let verbs = [
            (Event::Added, "added"),
            (Event::Replaced, "replaced"),
            (Event::Dropped, "dropped"),
        ];
        let mut clauses = Vec::new();
        for (event, verb) in verbs {
            let names = self.events.iter().filter(|(_, it)| **it == event);
            let names: Vec<_> = names.map(|(name, _)| name).collect();
            clauses.extend(
                (!names.is_empty()).then(|| format!("{verb} {}", listed(&names, NAMES_LISTED))),
            );
        }
        let edited = self
            .drafts
            .iter()
            .filter(|(name, _)| !self.events.contains_key(*name));
        let mut edits = edited.filter_map(|(name, draft)| {
            let count = |was, is| {
                let is_one = |(node, is_live): &(&Node, &bool)| {
                    (node.0 < draft.first_new, **is_live) == (was, is)
                };
                draft.touched.iter().filter(is_one).count()
            };
            let counts = [
                (count(false, true), "inserted"),
                (count(true, true), "changed"),
                (count(true, false), "deleted"),
            ];
            let counts = counts.into_iter().filter(|(count, _)| *count > 0);
            let counts: Vec<_> = counts
                .map(|(count, verb)| format!("{count} {verb}"))
                .collect();
            (!counts.is_empty()).then(|| format!("{name}: {}", counts.join(", ")))
        });
        clauses.extend(edits.by_ref().take(NAMES_LISTED));
        clauses.extend(
            Some(edits.count())
                .filter(|&more| more > 0)
                .map(|more| format!("{more} more edited")),
        );
        match clauses.is_empty() {
            true => "no instance changed".to_owned(),
            false => clauses.join("; "),
        }
    }
}
