//! Designs, plans and made items: of connectors (ISO/TS 10303-1294) and of whole products (1164).

pub mod answer;
mod ladder;
mod tables;

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::interfaces::Interfaces;
use crate::answers::{ITEM, Note};
use crate::arm::Nodes;
use crate::items::{PerModel, Source, Topic, sorted};
use crate::occurrences::Structure;
use answer::Trace;
pub use ladder::Ladder;
use ladder::Selection;

crate::questions! {
    of dyn Source;
    /// Compare what was made with what was designed and planned
    trace(takes ITEM = "CN-PUMP-PWR") => Lifecycle::of;
}

crate::per_model! {
    /// The designs, plans and made items of one model.
    pub struct Lifecycle {
        structure: Arc<Structure>,
        interfaces: Arc<Interfaces>,
        pub topic: Topic =
            Topic::new(&["Product_version", "Product_design_version_to_individual"]),
    }
}

impl Lifecycle {
    pub fn trace(&self, item: Option<&str>) -> Result<Trace> {
        let _span = tracing::debug_span!("trace", item).entered();
        let Some(item) = item else {
            let t = &self.terms;
            let stages = [
                t.design,
                t.planned,
                t.realized,
                t.individual_planned,
                t.individual_realized,
            ];
            self.arm.find_objects(&stages)?;
            return self.trace_by(|ladder, notes| ladder.everything(notes));
        };
        let versions = self.traced_versions(self.resolve_part(item)?)?;
        self.trace_by(|ladder, _| ladder.following(&versions))
    }

    fn trace_by(
        &self,
        select: impl Fn(&Ladder<'_>, &mut Vec<Note>) -> Result<Selection>,
    ) -> Result<Trace> {
        let (mut notes, mut findings) = (self.notes_on(&[&self.topic])?, Vec::new());
        let [connectors, individuals] = Ladder::all(&self.items)
            .map(|ladder| ladder.lineage(&select(&ladder, &mut findings)?, &mut findings));
        notes.add_all(&findings);
        Ok(Trace {
            connectors: connectors?,
            individuals: individuals?,
            notes: notes.finish(),
        })
    }

    /// What `node` stands for in a trace: itself, its versions and those of the connectors on it.
    fn traced_versions(&self, node: Node) -> Result<Nodes> {
        let t = &self.terms;
        let subjects = if self.is(t.occurrence, node)? {
            self.arm.references(t.occurrence_of, node)?
        } else if let Some(part) = self.structure.part_of(node)? {
            smallvec::smallvec![part]
        } else if self.is_any(&[t.product, t.version, t.view], node)? {
            smallvec::smallvec![node]
        } else {
            let wanted = "a product, a version, a view or a connector occurrence";
            return Err(self.unfit(node, wanted)?);
        };
        let mut versions = subjects.clone();
        for subject in subjects {
            versions.extend(self.versions_of(subject)?);
            for connector in self.interfaces.connectors_on(&self.views_of(subject)?)? {
                versions.extend(self.versions_of(connector)?);
            }
        }
        Ok(sorted(versions))
    }
}
