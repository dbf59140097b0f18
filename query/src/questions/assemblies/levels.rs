//! Reading the components of assemblies ahead of a walk, a level at a time and on all cores.

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Assemblies;
use crate::answers::Note;
use crate::arm::Nodes;
use crate::items::sorted;
use crate::occurrences::graph::Graph;
use crate::occurrences::{LinkedNode, Usage, View};
use crate::questions::interfaces::Interfaces;
use crate::work::in_parts;

/// Each view is several usages to read.
const BATCH: usize = 64;

/// Reads the linked models, and the one that was asked through a worker.
#[derive(Clone, Copy)]
pub(super) struct Reader<'f, 'w> {
    pub assemblies: &'f Assemblies,
    worker: &'w Interfaces,
}

impl Assemblies {
    pub(super) fn reader(&self) -> Reader<'_, '_> {
        Reader {
            assemblies: self,
            worker: self.interfaces(0),
        }
    }

    /// Calls `read` for the assemblies down to `depth` below `tops`, in the model that was asked.
    /// It adds those of an assembly's components that are assemblies too, and `reads_around` if it
    /// goes on to their connectors.
    pub(super) fn read_ahead<'f>(
        &'f self,
        (tops, is_whole): (&[LinkedNode], bool),
        (depth, reads_around): (usize, bool),
        read: impl Fn(Reader<'f, '_>, LinkedNode, &mut Vec<LinkedNode>) -> Result<()> + Sync,
    ) -> Result<()> {
        let own = |places: &[LinkedNode]| -> Nodes {
            let own = places.iter().filter(|place| place.member == 0);
            sorted(own.map(|place| place.node).collect())
        };
        // All at once, each page is read once and not for each level.
        let (mut level, depth) = match is_whole && depth == usize::MAX {
            true => (self.linked.asked().outline()?.assemblies[..].into(), 0),
            false => (own(tops), depth),
        };
        let mut seen = FxHashSet::default();
        for levels_left in (0..=depth).rev() {
            let below = in_parts(self.interfaces(0), &level, BATCH, |worker, views| {
                let (assemblies, mut below) = (self, Vec::new());
                for page in views.chunk_by(Node::shares_page) {
                    if reads_around {
                        worker.model().sweep_around(page[0]);
                    }
                    for &node in page {
                        read(
                            Reader { assemblies, worker },
                            LinkedNode { member: 0, node },
                            &mut below,
                        )?;
                    }
                }
                Ok(below)
            })?;
            level = own(&if levels_left > 0 {
                below.concat()
            } else {
                Vec::new()
            });
            level.retain(|view| seen.insert(*view));
            if level.is_empty() {
                break;
            }
        }
        Ok(())
    }
}

impl<'f: 'w, 'w> Reader<'f, 'w> {
    pub fn interfaces(self, member: u32) -> &'w Interfaces {
        match member {
            0 => self.worker,
            _ => self.assemblies.interfaces(member),
        }
    }

    /// Also notes if it stands for what is in a file that is missing.
    pub fn view(self, place: LinkedNode, notes: &mut Vec<Note>) -> Result<&'f View> {
        notes.extend(self.assemblies.linked.loose_end(place).cloned());
        self.plain_view(place)
    }

    fn plain_view(self, place: LinkedNode) -> Result<&'f View> {
        let worker = &self.interfaces(place.member).structure;
        (self.assemblies.linked.at(place)).view_read_by(worker, place.node)
    }

    /// What `make` gives for each usage in `parent` that has a component, by its position; and the
    /// notes, which name the other usages.
    pub fn components<T>(
        self,
        parent: LinkedNode,
        mut make: impl FnMut((u32, &'f Usage), LinkedNode, &mut Vec<Note>) -> Result<T>,
    ) -> Result<(Vec<T>, Vec<Note>)> {
        let (linked, view) = (&*self.assemblies.linked, self.plain_view(parent)?);
        let (mut made, mut notes) = (Vec::with_capacity(view.usages.len()), view.notes.to_vec());
        let items = self.interfaces(parent.member);
        for (position, usage) in (0..).zip(&view.usages) {
            items.model().checkpoint()?;
            let loose_end = || linked.loose_end(parent.with(usage.node));
            match linked.target(parent, usage).ok_or_else(loose_end) {
                Ok(child) => made.push(make((position, usage), child, &mut notes)?),
                Err(Some(note)) => notes.push(note.clone()),
                Err(None) => notes.extend(items.findings(items.terms.child, usage.node)?),
            }
        }
        Ok((made, notes))
    }
}
