//! Assemblies that hold alternatives side by side, and the modules that each choose among them.

use stepgraph_model::Result;
use stepgraph_storage::Node;

use crate::answers::{Note, NoteKind, listed};
use crate::arm::Nodes;
use crate::items::{Items, mapped};

crate::optional_terms! {
    pub struct Modules {
        types { module: "Module", holder: "Assembly_with_modules", }
        attributes {
            usages: "Module.usages",
            connections: "Module.connections",
            modules: "Assembly_with_modules.modules",
            repeats: "Assembly_with_repeats.repeats",
        }
    }
}

impl Modules {
    /// The usages of an assembly or a module, with what to know before adding them up.
    pub fn usages_in(&self, items: &Items, view: Node, notes: &mut Vec<Note>) -> Result<Nodes> {
        let (arm, t) = (&items.arm, &items.terms);
        let usages = match items.is(self.module, view)? {
            true => arm.references(self.usages, view)?,
            false => arm.inverse(t.parent, view)?,
        };
        notes.extend(self.alternatives(items, view)?);
        let what = "occurrences that others stand for, so that nothing is counted twice";
        notes.extend(items.left_out(what, &arm.references(self.repeats, view)?)?);
        for &usage in &usages {
            if arm.resolve(t.quantity, usage)?.ambiguous {
                let id = items.id(usage)?;
                let message = format!("the usage {id} has several quantities, so it counts as one");
                notes.push(Note::new(NoteKind::Finding, message, vec![id]));
            }
        }
        Ok(usages)
    }

    /// A note for each assembly that has several modules.
    pub fn all_alternatives(&self, items: &Items) -> Result<Vec<Note>> {
        let holders = items.arm.objects(self.holder)?;
        let notes = mapped(holders, |view| self.alternatives(items, view))?;
        Ok(notes.into_iter().flatten().collect())
    }

    fn alternatives(&self, items: &Items, view: Node) -> Result<Option<Note>> {
        let modules = items.arm.references(self.modules, view)?;
        if modules.len() < 2 {
            return Ok(None);
        }
        let names = mapped(&modules, |&module| Ok(items.label(module)?.describe()))?;
        let message = format!(
            "{} has {} modules, which may be alternatives, so the answer may describe nothing \
             that can be built; ask about one of them: {}",
            items.label(view)?.describe(),
            modules.len(),
            listed(&names)
        );
        let instances = items.ids(&modules)?;
        Ok(Some(Note::new(NoteKind::Modules, message, instances)))
    }
}
