//! The notes that reading objects gives rise to.

use stepgraph_model::Result;
use stepgraph_model::schema::Schema;
use stepgraph_storage::Node;

use super::{Items, Lazy, mapped};
use crate::answers::{Note, NoteKind, Notes, listed};
use crate::arm::notes::hiding_note;
use crate::arm::{ArmAttribute, ArmType, Nodes};

/// The ARM types that some questions are about, and so the unknown entities that matter to them.
pub struct Topic {
    types: &'static [&'static str],
    hiding: Lazy<Option<Note>>,
}

impl Topic {
    pub fn new(types: &'static [&'static str]) -> Self {
        let hiding = Lazy::default();
        Self { types, hiding }
    }
}

impl Items {
    /// Starts the notes with any warning that unknown entities could hide part of the answer.
    #[inline]
    pub fn notes_on(&self, topics: &[&Topic]) -> Result<Notes> {
        self.model().checkpoint()?;
        let mut notes = Notes::default();
        if let Some(standard) = Schema::other_standard(self.model().file_schemas()) {
            let message = format!(
                "this model is {standard}, whose structure is not read: the questions know STEP's \
                 products only, while its instances can be shown, searched and queried"
            );
            notes.add_all(&[Note::new(NoteKind::LeftOut, message, Vec::new())]);
            return Ok(notes);
        }
        for topic in topics.iter().filter(|_| self.arm.has_unknown_entities()) {
            notes.add_all(topic.hiding.get(|| self.hiding_note(topic))?.as_slice());
        }
        Ok(notes)
    }

    fn hiding_note(&self, topic: &Topic) -> Result<Option<Note>> {
        let mut entities = Vec::new();
        for name in topic.types {
            for entity in self.arm.hiding_entities(self.arm.type_named(name)?)? {
                if !entities.contains(&entity) {
                    entities.push(entity);
                }
            }
        }
        Ok(hiding_note(&entities))
    }

    pub fn all_findings(&self, ty: ArmType, node: Node) -> Result<impl Iterator<Item = Note>> {
        Ok(self.arm.findings(ty, node)?.into_iter().map(Note::finding))
    }

    /// The cycle of these objects, each with the relationship that leads to the next.
    pub fn cycle(&self, what: &str, steps: impl Iterator<Item = (Node, Node)>) -> Result<Note> {
        let (members, links): (Vec<_>, Vec<_>) = steps.unzip();
        let members: Result<Vec<_>> = members.iter().map(|&node| self.label(node)).collect();
        Ok(Note::cycle(what, &members?, self.ids(&links)?))
    }

    /// Names the objects, such as "connections in a cycle", that an answer has no room for.
    pub fn left_out(&self, what: &str, nodes: &[Node]) -> Result<Option<Note>> {
        if nodes.is_empty() {
            return Ok(None);
        }
        let names = mapped(nodes, |&node| Ok(self.label(node)?.describe()))?;
        let message = format!("the answer leaves out {what}: {}", listed(&names));
        Ok(Some(Note::new(
            NoteKind::LeftOut,
            message,
            self.ids(nodes)?,
        )))
    }

    pub fn findings(&self, attribute: ArmAttribute, node: Node) -> Result<Vec<Note>> {
        let findings = self.arm.attribute_findings(attribute, node)?;
        Ok(findings.into_iter().map(Note::finding).collect())
    }

    /// The values of an attribute that should have one, with the findings if it has not.
    pub fn expect_one(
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
    pub fn the_one(
        &self,
        attribute: ArmAttribute,
        node: Node,
        notes: &mut Vec<Note>,
    ) -> Result<Option<Node>> {
        let value = self.arm.reference(attribute, node)?;
        if value.is_none() {
            notes.extend(self.findings(attribute, node)?);
        }
        Ok(value)
    }

    /// The findings of the objects whose `attribute` may or may not be `target`.
    pub fn doubts(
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
