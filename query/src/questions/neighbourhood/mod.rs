//! The instances around one instance, whatever their entities.

pub mod answer;
mod tables;

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use crate::answers::{ITEM, Item, Note, NoteKind, Text};
use crate::items::{PerModel, Source, sorted};
use answer::{Edge, Neighbour, Neighbourhood, NeighbourhoodOptions};

crate::questions! {
    of dyn Source;
    /// Give the id and name by which people know any instance
    item(needs ITEM = "#108") => Surroundings::of;
    /// List the instances around an instance, and the references between them
    neighbourhood(needs ITEM = "WING"; NeighbourhoodOptions) => Surroundings::of;
}

crate::per_model! { pub struct Surroundings {} }

impl Surroundings {
    pub fn item(&self, item: &str) -> Result<Item> {
        self.items.item(self.find(item)?)
    }

    pub fn neighbourhood(
        &self,
        item: &str,
        options: &NeighbourhoodOptions,
    ) -> Result<Neighbourhood> {
        let (model, centre) = (self.model(), self.resolve(item)?);
        let (mut found, mut nodes) = (vec![(centre, 0)], Vec::new());
        let mut distances = FxHashMap::from_iter([(centre, 0)]);
        while let Some(&(node, distance)) = found.get(nodes.len()) {
            model.checkpoint()?;
            let mut omitted = 0;
            if distance < options.depth {
                for next in self.neighbours(node)? {
                    if distances.contains_key(&next) {
                        continue;
                    }
                    if found.len() < options.limit {
                        distances.insert(next, distance + 1);
                        found.push((next, distance + 1));
                    } else {
                        omitted += 1;
                    }
                }
            }
            let entity = model.instance_lazily(node)?.shape().name().as_str().into();
            nodes.push(Neighbour {
                instance: self.id(node)?,
                entity,
                label: self.first_text(node)?,
                distance,
                omitted,
            });
        }
        let mut edges = Vec::new();
        for &(node, _) in &found {
            let instance = model.instance(node)?;
            for (slot, attribute) in instance.shape().attributes().iter().enumerate() {
                let mut targets = crate::arm::Nodes::new();
                if let Some(value) = instance.resolved(slot) {
                    value.for_each_ref(|target| {
                        targets.extend(distances.contains_key(&target).then_some(target))
                    });
                }
                for target in sorted(targets) {
                    let attribute: Text = match attribute {
                        Some(attribute) => model.schema().attribute_name(*attribute).into(),
                        None => (slot + 1).to_string().as_str().into(),
                    };
                    edges.push(Edge {
                        from: instance.id(),
                        to: self.id(target)?,
                        attribute,
                    });
                }
            }
        }
        let cut = nodes.iter().filter(|node| node.omitted > 0);
        let cut: Vec<_> = cut.map(|node| node.instance).collect();
        let message = format!("only the nearest {} instances are given", nodes.len());
        let notes = (!cut.is_empty()).then(|| Note::new(NoteKind::Cut, message, cut));
        Ok(Neighbourhood {
            nodes,
            edges,
            notes: notes.into_iter().collect(),
        })
    }

    /// What it refers to, then its referrers with the rarest entities first, so that a cut
    /// keeps the unusual ones.
    fn neighbours(&self, node: Node) -> Result<Vec<Node>> {
        let (model, mut all) = (self.model(), Vec::new());
        model
            .instance(node)?
            .for_each_ref(|target| all.push(target));
        let mut referrers = model.referrers(node)?;
        referrers.sort_by_key(|edge| model.count_of(edge.shape));
        all.extend(referrers.iter().map(|edge| edge.source));
        let mut seen = rustc_hash::FxHashSet::default();
        all.retain(|&next| seen.insert(next));
        Ok(all)
    }
}
