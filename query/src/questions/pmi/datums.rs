//! Datums, and the references to them in a tolerance's frame.

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answer::{AppliedTo, Datum};
use super::measures::{Measures, words_in};
use crate::answers::{Note, NoteKind, Notes, Text};
use crate::arm::ArmAttribute;
use crate::items::{PerModel, Source};

crate::fields! {
    struct Fields {
        target_id: "datum_target.target_id",
        compartments: "datum_system.constituents",
        base: "general_datum_reference.base",
        modifiers: "general_datum_reference.modifiers",
        modifier_kind: "datum_reference_modifier_with_value.modifier_type",
        modifier_value: "datum_reference_modifier_with_value.modifier_value",
        precedence: "datum_reference.precedence",
        referenced: "datum_reference.referenced_datum",
        condition: "referenced_modified_datum.modifier",
    }
}

pub struct Datums {
    measures: Arc<Measures>,
    fields: Fields,
    label: ArmAttribute,
    features: ArmAttribute,
}

/// A compartment of a frame: its label and its modifiers.
type Compartment = (Text, Vec<Text>);

impl PerModel for Datums {
    fn new(source: &dyn Source) -> Result<Self> {
        let measures = Measures::of(source)?.clone();
        Ok(Self {
            fields: Fields::new(measures.model()),
            label: measures.arm.attribute_named("Part_datum.label")?,
            features: measures.arm.attribute_named("Part_datum.features")?,
            measures,
        })
    }
}

impl Datums {
    pub fn read(&self, node: Node, on: AppliedTo) -> Result<Datum> {
        let (model, label) = (self.measures.model(), self.measures.text(self.label, node)?);
        let mut targets = Vec::new();
        for feature in self.measures.arm.references(self.features, node)? {
            if let Some(id) = self.fields.target_id.text(model, feature)? {
                let number = id.trim().strip_prefix(label.as_str()).unwrap_or(id.trim());
                targets.push(format!("{label}{number}").as_str().into());
            }
        }
        let instance = model.id(node)?;
        Ok(Datum {
            instance,
            label,
            targets,
            on,
        })
    }

    /// In order of precedence. AP242 has datum systems, and older files numbered references.
    pub fn compartments(&self, systems: &[Node], notes: &mut Notes) -> Result<Vec<Compartment>> {
        let (model, fields) = (self.measures.model(), &self.fields);
        let (mut found, mut numbered) = (Vec::new(), Vec::new());
        for &system in systems {
            let compartments = fields.compartments.nodes(model, system)?;
            for &compartment in &compartments {
                found.push(self.compartment(compartment, notes)?);
            }
            if compartments.is_empty() {
                let precedence = fields.precedence.number(model, system)?;
                let label = self.label_of(fields.referenced.node(model, system)?, system, notes)?;
                let modifiers = words_in(fields.condition.value(model, system)?);
                numbered.push((precedence.unwrap_or(f64::MAX), (label, modifiers)));
            }
        }
        numbered.sort_by(|one, other| one.0.total_cmp(&other.0));
        found.extend(numbered.into_iter().map(|(_, compartment)| compartment));
        Ok(found)
    }

    fn compartment(&self, compartment: Node, notes: &mut Notes) -> Result<Compartment> {
        let (model, fields) = (self.measures.model(), &self.fields);
        let (mut labels, mut modifiers) = (Vec::new(), self.modifiers(compartment, notes)?);
        for base in fields.base.nodes(model, compartment)? {
            // A common datum lists elements, each with a datum and modifiers of its own.
            let datum = fields.base.node(model, base)?.unwrap_or(base);
            let label = self.label_of(Some(datum), compartment, notes)?;
            let own = self.modifiers(base, notes)?.into_iter();
            modifiers.extend(own.map(|word| format!("{label}: {word}").as_str().into()));
            labels.push(label);
        }
        if labels.is_empty() {
            labels.push(self.label_of(None, compartment, notes)?);
        }
        Ok((labels.join("-").as_str().into(), modifiers))
    }

    /// A reference that leads nowhere keeps its place, as the order of the others matters.
    fn label_of(&self, datum: Option<Node>, reference: Node, notes: &mut Notes) -> Result<Text> {
        let label = datum.map(|datum| self.measures.text(self.label, datum));
        if let Some(label) = label.transpose()?.filter(|label| !label.trim().is_empty()) {
            return Ok(label);
        }
        let id = self.measures.id(reference)?;
        let message = format!("the datum reference {id} leads to no datum with a label");
        notes.add(Note::new(NoteKind::Finding, message, vec![id]));
        Ok("?".into())
    }

    fn modifiers(&self, reference: Node, notes: &mut Notes) -> Result<Vec<Text>> {
        let (model, fields) = (self.measures.model(), &self.fields);
        let mut words = words_in(fields.modifiers.value(model, reference)?);
        for valued in fields.modifiers.nodes(model, reference)? {
            let kind = words_in(fields.modifier_kind.value(model, valued)?).join(" ");
            let value = (self.measures).read(fields.modifier_value.node(model, valued)?, notes)?;
            let value = value.map(|it| it.stated.to_string()).unwrap_or_default();
            words.push(format!("{kind} {value}").trim().into());
        }
        Ok(words)
    }
}
