//! What a change to an item touches, through followed files.

pub mod answer;
mod change;
mod tables;
mod trail;

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use stepgraph_model::Result;

use crate::answers::{ITEM, Notes};
use crate::items::{PerModel, Source};
use crate::occurrences::{LinkedModels, LinkedNode};
use answer::Impact;
use change::Impacts;

crate::questions! {
    of dyn Source;
    /// List what a change to an item touches, and why
    impact(needs ITEM = "FUEL-PUMP") spans_files => LinkedImpacts::of;
}

pub struct LinkedImpacts {
    linked: Arc<LinkedModels>,
    members: Vec<Arc<Impacts>>,
}

impl PerModel for LinkedImpacts {
    fn new(source: &dyn Source) -> Result<Self> {
        let linked = LinkedModels::of(source)?.clone();
        let members = linked.each(source)?;
        Ok(Self { linked, members })
    }
}

impl LinkedImpacts {
    pub fn impact(&self, item: &str) -> Result<Impact> {
        let _span = tracing::debug_span!("impact", item).entered();
        let start = self.linked.resolve(item)?;
        let mut whole = self.within(start)?;
        if self.members.len() == 1 {
            return Ok(whole);
        }
        let mut notes = Notes::default();
        notes.add_all(&whole.notes);
        // Each with whether it is the item, and not an assembly around it.
        let (mut open, mut seen) = (VecDeque::new(), FxHashSet::default());
        for view in self.linked.at(start).with_views(start.node)? {
            seen.insert(start.with(view));
            open.extend(self.counterparts(start.with(view)).map(|it| (it, true)));
        }
        open.extend(self.onwards(start, &whole)?);
        while let Some((place, is_item)) = open.pop_front() {
            if !seen.insert(place) {
                continue;
            }
            let mut more = self.within(place)?;
            open.extend(self.onwards(place, &more)?);
            notes.add_all(&more.notes);
            if !is_item {
                // These are on the assembly itself, which the change does not touch.
                (more.nets, more.connections, more.requirements) = Default::default();
                let is_around = |id| more.assemblies.iter().any(|it| it.instance == id);
                more.software
                    .retain(|software| is_around(software.instance));
            }
            for (list, added) in whole.lists().into_iter().zip(more.lists()) {
                list.append(added);
            }
        }
        for list in whole.lists() {
            let mut listed = FxHashSet::default();
            list.retain(|it| listed.insert((it.model.clone(), it.instance, it.name.clone())));
        }
        whole.notes = notes.finish();
        Ok(whole)
    }

    fn within(&self, place: LinkedNode) -> Result<Impact> {
        let mut found = self.members[place.member as usize].within(place.node)?;
        found.model = self.linked.model_name(place);
        for touched in found.lists().into_iter().flatten() {
            touched.model = self.linked.model_name(place);
        }
        Ok(found)
    }

    /// The real view of `place`, and all that stand in for it.
    fn counterparts(&self, place: LinkedNode) -> impl Iterator<Item = LinkedNode> {
        let real = self.linked.real(place);
        self.linked.stand_ins(real).iter().copied().chain([real])
    }

    /// Where other files use the assemblies that were found.
    fn onwards(&self, from: LinkedNode, found: &Impact) -> Result<Vec<(LinkedNode, bool)>> {
        let (model, mut places) = (self.linked.at(from).model(), Vec::new());
        for assembly in &found.assemblies {
            let view = from.with(model.get_lazily(assembly.instance)?.node());
            places.extend(self.linked.stand_ins(view).iter().map(|&it| (it, false)));
        }
        Ok(places)
    }
}
