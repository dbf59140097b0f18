//! What to know before trusting an answer.

use std::fmt;

use rustc_hash::FxHashMap;
use serde::Serialize;
use stepgraph_model::{InstanceId, Remedy};

use super::Item;

/// Something to know before trusting an answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Note {
    /// What kind of thing it is.
    pub kind: NoteKind,
    /// The matter in words.
    pub message: String,
    /// The instances that it is about.
    pub instances: Vec<InstanceId>,
    /// The option that would help, if one would.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remedy: Option<Remedy>,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The kinds of [`Note`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoteKind {
    /// Something contains itself.
    Cycle,
    /// The data is ambiguous, incomplete or against a rule.
    Finding,
    /// Entities that the schema lacks could hide part of the answer.
    UnknownTypes,
    /// Part of the product is in a file that was not imported.
    External,
    /// Part of the answer was left out to keep it within a limit.
    Cut,
    /// The model has more on the subject, in a form that this answer has no room for.
    LeftOut,
    /// The answer joins versions that differ, and may be true of none of them.
    Versions,
    /// Several lines of a bill of materials have one id.
    RepeatedIds,
    /// The answer joins the modules of an assembly, which may be alternatives.
    Modules,
}

const MOST_NOTES: usize = 200;
const MOST_ALIKE: usize = 4;
const MOST_LISTED: usize = 8;

impl Note {
    pub(crate) fn new(kind: NoteKind, message: String, instances: Vec<InstanceId>) -> Self {
        Self {
            kind,
            message,
            instances,
            remedy: match kind {
                NoteKind::UnknownTypes => Some(Remedy::Schema),
                NoteKind::Versions => Some(Remedy::Breakdown),
                NoteKind::RepeatedIds => Some(Remedy::MergeIds),
                _ => None,
            },
        }
    }

    /// `members` contain each other in turn, by the relationships `links`.
    pub(crate) fn cycle(what: &str, members: &[&Item], links: Vec<InstanceId>) -> Self {
        let shown = members.iter().take(MOST_LISTED);
        let mut names: Vec<String> = shown.map(|item| item.describe()).collect();
        if members.len() > MOST_LISTED {
            names.push(format!("{} more", members.len() - MOST_LISTED));
        }
        names.extend(names.first().cloned());
        let (chain, by) = (names.join(" contains "), listed(&links));
        let message = format!("{what} cycle: {chain}, by {by}");
        let instances = members.iter().map(|item| item.instance);
        let instances = instances.chain(links).collect();
        Self::new(NoteKind::Cycle, message, instances)
    }
}

/// One that is about no instance.
pub fn note(kind: NoteKind, message: String) -> Note {
    Note::new(kind, message, Vec::new())
}

/// The first few, with a count of the others.
pub fn listed(all: &[impl ToString]) -> String {
    stepgraph_model::listed(all, MOST_LISTED)
}

/// Keeps each note once, and sums up those that only differ in their instances.
#[derive(Default)]
pub struct Notes(Option<Box<Gathered>>);

#[derive(Default)]
struct Gathered {
    kept: Vec<Note>,
    /// All that were added, each with its place in the order.
    seen: FxHashMap<Note, usize>,
    /// By a message without its digits: how many had it, and the note that sums up the later ones.
    alike: FxHashMap<String, (usize, Option<usize>)>,
    /// What the notes that found no room are about.
    cut: Option<Vec<InstanceId>>,
}

impl Notes {
    pub fn add(&mut self, note: Note) {
        self.add_all(&[note]);
    }

    #[inline]
    pub fn add_all(&mut self, notes: &[Note]) {
        for note in notes {
            self.0.get_or_insert_default().add(note);
        }
    }

    /// Adds all that were added to `other`.
    pub fn absorb(&mut self, other: Self) {
        let mut notes: Vec<_> = other.0.into_iter().flat_map(|it| it.seen).collect();
        notes.sort_unstable_by_key(|(_, place)| *place);
        notes.into_iter().for_each(|(note, _)| self.add(note));
    }

    #[inline]
    pub fn finish(self) -> Vec<Note> {
        self.0.map_or_else(Vec::new, |gathered| gathered.finish())
    }
}

impl Gathered {
    fn add(&mut self, note: &Note) {
        if self.seen.contains_key(note) {
            return;
        }
        self.seen.insert(note.clone(), self.seen.len());
        let pattern = note
            .message
            .replace(|letter: char| letter.is_ascii_digit(), "");
        let (count, summary) = self.alike.entry(pattern).or_default();
        *count += 1;
        let is_repeat = note.kind == NoteKind::Finding && *count > MOST_ALIKE;
        // A flood of findings must not push out the news of a cycle.
        let room = if note.kind == NoteKind::Finding {
            MOST_NOTES
        } else {
            2 * MOST_NOTES
        };
        match *summary {
            Some(at) if is_repeat => self.kept[at].instances.extend(&note.instances),
            _ if self.kept.len() >= room => {
                self.cut.get_or_insert_default().extend(&note.instances)
            }
            _ => {
                *summary = is_repeat.then_some(self.kept.len());
                self.kept.push(note.clone());
            }
        }
    }

    fn finish(mut self) -> Vec<Note> {
        for (count, summary) in self.alike.into_values() {
            if let Some(at) = summary.filter(|_| count > MOST_ALIKE + 1) {
                self.kept[at].message += &format!(" (and {} more like it)", count - MOST_ALIKE - 1);
            }
        }
        if let Some(instances) = self.cut {
            let message = format!("only the first {} notes are given", self.kept.len());
            self.kept.push(Note::new(NoteKind::Cut, message, instances));
        }
        self.kept
    }
}
