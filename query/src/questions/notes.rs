//! Collects the notes of an answer.

use rustc_hash::{FxHashMap, FxHashSet};
use stepgraph_model::{InstanceId, Remedy, Result};
use stepgraph_storage::Node;

use super::Questions;
use super::answers::{Item, Note, NoteKind};
use super::memo::Lazy;
use crate::arm::{ArmAttribute, Finding, Nodes};

const MOST_NOTES: usize = 200;
const MOST_ALIKE: usize = 4;
const MOST_LISTED: usize = 8;

impl Note {
    pub(crate) fn new(kind: NoteKind, message: String, instances: Vec<InstanceId>) -> Self {
        Self {
            kind,
            message,
            instances,
            remedy: (kind == NoteKind::UnknownTypes).then_some(Remedy::Schema),
        }
    }

    /// `members` contain each other in turn, by the relationships `links`.
    pub(super) fn cycle(what: &str, members: &[&Item], links: Vec<InstanceId>) -> Self {
        let mut names: Vec<String> = members
            .iter()
            .take(MOST_LISTED)
            .map(|item| item.describe())
            .collect();
        if members.len() > MOST_LISTED {
            names.push(format!("{} more", members.len() - MOST_LISTED));
        }
        names.extend(names.first().cloned());
        let message = format!(
            "{what} cycle: {}, by {}",
            names.join(" contains "),
            listed(&links)
        );
        let instances = members
            .iter()
            .map(|item| item.instance)
            .chain(links)
            .collect();
        Self::new(NoteKind::Cycle, message, instances)
    }

    pub(super) fn finding(finding: Finding) -> Self {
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

/// The first few, with a count of the others.
pub(super) fn listed(all: &[impl ToString]) -> String {
    stepgraph_model::listed(all, MOST_LISTED)
}

/// Keeps each note once, and sums up those that only differ in their instances.
#[derive(Default)]
pub(super) struct Notes(Option<Box<Gathered>>);

#[derive(Default)]
struct Gathered {
    kept: Vec<Note>,
    seen: FxHashSet<Note>,
    /// By a message without its digits: how many had it, and the note that sums up the later ones.
    alike: FxHashMap<String, (usize, Option<usize>)>,
    is_cut: bool,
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

    #[inline]
    pub fn finish(self) -> Vec<Note> {
        self.0.map_or_else(Vec::new, |gathered| gathered.finish())
    }
}

impl Gathered {
    fn add(&mut self, note: &Note) {
        if self.seen.contains(note) {
            return;
        }
        self.seen.insert(note.clone());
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
            _ if self.kept.len() >= room => self.is_cut = true,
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
        if self.is_cut {
            let message = format!("only the first {} notes are given", self.kept.len());
            self.kept
                .push(Note::new(NoteKind::Cut, message, Vec::new()));
        }
        self.kept
    }
}

/// What a question is about, which decides the unknown entities that matter to it.
#[derive(Clone, Copy)]
pub(super) enum Topic {
    Assemblies,
    Zones,
    Interfaces,
    Lifecycle,
    Requirements,
    Software,
}

impl Topic {
    pub const ALL: [Self; 6] = [
        Self::Assemblies,
        Self::Zones,
        Self::Interfaces,
        Self::Lifecycle,
        Self::Requirements,
        Self::Software,
    ];

    fn types(self) -> &'static [&'static str] {
        match self {
            Self::Assemblies => &["Next_assembly_usage", "Product_view_definition"],
            Self::Zones => &["In_zone", "Zone_element_usage", "Zone_element_definition"],
            Self::Interfaces => &["Interface_connector_occurrence", "Interface_connection"],
            Self::Lifecycle => &["Product_version", "Product_design_version_to_individual"],
            Self::Requirements => &[
                "Requirement_assignment",
                "Product_view_definition",
                "Component_feature",
            ],
            Self::Software => &["Software_definition"],
        }
    }
}

#[derive(Default)]
pub(super) struct Hiding([Lazy<Option<Note>>; Topic::ALL.len()]);

impl Questions {
    /// Starts the notes with any warning that unknown entities could hide part of the answer.
    #[inline]
    pub(super) fn notes_on(&self, topics: &[Topic]) -> Result<Notes> {
        self.model().checkpoint()?;
        let mut notes = Notes::default();
        for &topic in topics {
            notes.add_all(
                self.hiding.0[topic as usize]
                    .get(|| self.hiding_note(topic))?
                    .as_slice(),
            );
        }
        Ok(notes)
    }

    fn hiding_note(&self, topic: Topic) -> Result<Option<Note>> {
        let mut entities = Vec::new();
        for name in topic.types() {
            for entity in self.arm.hiding_entities(self.arm.type_named(name)?)? {
                if !entities.contains(&entity) {
                    entities.push(entity);
                }
            }
        }
        Ok((!entities.is_empty()).then(|| unknown_types(&entities)))
    }

    pub(super) fn findings(&self, attribute: ArmAttribute, node: Node) -> Result<Vec<Note>> {
        let findings = self.arm.attribute_findings(attribute, node)?;
        Ok(findings.into_iter().map(Note::finding).collect())
    }

    /// The values of an attribute that should have one, with the findings if it has not.
    pub(super) fn expect_one(
        &self,
        attribute: ArmAttribute,
        node: Node,
        notes: &mut Vec<Note>,
    ) -> Result<Nodes> {
        let values = self.arm.references(attribute, node)?;
        if values.len() != 1 {
            notes.extend(self.findings(attribute, node)?);
        }
        Ok(values)
    }

    /// As [`expect_one`](Self::expect_one), where several values are no use.
    pub(super) fn the_one(
        &self,
        attribute: ArmAttribute,
        node: Node,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Node>> {
        Ok(match self.expect_one(attribute, node, notes)?[..] {
            [value] => Some(value),
            _ => None,
        })
    }

    /// The findings of the objects whose `attribute` may or may not be `target`.
    pub(super) fn doubts(
        &self,
        attribute: ArmAttribute,
        target: Node,
        notes: &mut Vec<Note>,
    ) -> Result<()> {
        for object in self.arm.inverse_candidates(attribute, target)? {
            notes.extend(self.findings(attribute, object)?);
        }
        Ok(())
    }
}

pub(super) fn unknown_types(entities: &[String]) -> Note {
    let message = format!(
        "the answer may be incomplete, because the schema lacks {}: \
         give the file's EXPRESS long form",
        listed(entities)
    );
    Note::new(NoteKind::UnknownTypes, message, Vec::new())
}
