//! The known answers, by recursion and whole scans. They suit products of test size.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Id, Product, Stages, Usage};

/// A chain of usages from the root, and a connector definition.
pub type Port = (Vec<Id>, Id);

/// One occurrence in the assembly tree.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub path: Vec<Id>,
    pub view: Id,
    pub quantity: u64,
    /// The connector occurrences on its usage and on its view.
    pub occurrences: BTreeSet<Id>,
}

impl Product {
    fn usages_in(&self, parent: Id) -> impl Iterator<Item = &Usage> {
        self.usages
            .iter()
            .filter(move |usage| usage.parent == parent)
    }

    /// Every occurrence at and below `view`.
    pub fn tree(&self, view: Id) -> BTreeSet<Row> {
        let mut rows = BTreeSet::new();
        self.expand(Vec::new(), view, 1, &mut rows);
        rows
    }

    fn expand(&self, path: Vec<Id>, view: Id, quantity: u64, rows: &mut BTreeSet<Row>) {
        for usage in self.usages_in(view) {
            let longer = [&path[..], &[usage.instance]].concat();
            self.expand(longer, usage.child, usage.quantity, rows);
        }
        let occurrences = (self.occurrences.iter())
            .filter(|occurrence| occurrence.on == view || Some(&occurrence.on) == path.last())
            .map(|occurrence| occurrence.instance)
            .collect();
        rows.insert(Row {
            path,
            view,
            quantity,
            occurrences,
        });
    }

    /// The quantity of each leaf.
    pub fn bom(&self, view: Id) -> BTreeMap<Id, u64> {
        let mut totals = BTreeMap::new();
        for usage in self.usages_in(view) {
            for (leaf, count) in self.bom(usage.child) {
                *totals.entry(leaf).or_default() += count * usage.quantity;
            }
        }
        if totals.is_empty() {
            totals.insert(view, 1);
        }
        totals
    }

    pub fn where_used(&self, view: Id) -> BTreeSet<Id> {
        (self.usages.iter().filter(|usage| usage.child == view))
            .flat_map(|usage| {
                self.where_used(usage.parent)
                    .into_iter()
                    .chain([usage.parent])
            })
            .collect()
    }

    /// The zone and those around it.
    pub fn enclosing(&self, zone: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(zone), |&inner| {
            self.zones.iter().find(|zone| zone.view == inner)?.parent
        })
    }

    /// Pairs of an item and the zone that it is directly in.
    pub fn members(&self, zone: Id, direct: bool) -> BTreeSet<(Id, Id)> {
        let levels = if direct { 1 } else { usize::MAX };
        (self.locations.iter())
            .filter(|at| {
                self.enclosing(at.zone)
                    .take(levels)
                    .any(|outer| outer == zone)
            })
            .map(|at| (at.item, at.zone))
            .collect()
    }

    /// Each zone of the item, and whether the item is directly in it.
    pub fn zones_of(&self, item: Id) -> BTreeMap<Id, bool> {
        let mut zones = BTreeMap::new();
        for location in self.locations.iter().filter(|at| at.item == item) {
            for zone in self.enclosing(location.zone) {
                *zones.entry(zone).or_default() |= zone == location.zone;
            }
        }
        zones
    }

    /// The pairs of ports that one connection joins, with that connection.
    pub fn wires(&self, root: Id) -> Vec<(Id, [Port; 2])> {
        let mut wires = Vec::new();
        for row in self.tree(root) {
            let mut ports: BTreeMap<Id, Port> = BTreeMap::new();
            let usages: Vec<Id> = self
                .usages_in(row.view)
                .map(|usage| usage.instance)
                .collect();
            for occurrence in &self.occurrences {
                let mut path = row.path.clone();
                if usages.contains(&occurrence.on) {
                    path.push(occurrence.on);
                } else if occurrence.on != row.view {
                    continue;
                }
                ports.insert(occurrence.instance, (path, occurrence.connector));
            }
            for link in &self.connections {
                if let (Some(from), Some(to)) = (ports.get(&link.from), ports.get(&link.to)) {
                    wires.push((link.instance, [from.clone(), to.clone()]));
                }
            }
        }
        wires
    }

    pub fn nets(&self, root: Id) -> BTreeSet<BTreeSet<Port>> {
        let mut nets: Vec<BTreeSet<Port>> = Vec::new();
        for (_, ends) in self.wires(root) {
            let (joined, apart): (Vec<_>, Vec<_>) =
                (nets.into_iter()).partition(|net| ends.iter().any(|end| net.contains(end)));
            nets = apart;
            nets.push(joined.into_iter().flatten().chain(ends).collect());
        }
        nets.into_iter().filter(|net| net.len() > 1).collect()
    }
}

impl Stages {
    /// The plans and designs that lead to `item`, by any route.
    pub fn origins(&self, item: Id) -> BTreeSet<Id> {
        (self.links.iter().filter(|link| link.to == item))
            .flat_map(|link| self.origins(link.from).into_iter().chain([link.from]))
            .collect()
    }

    /// The plans and the designs of each made item.
    pub fn realized(&self) -> BTreeMap<Id, (BTreeSet<Id>, BTreeSet<Id>)> {
        let split = |made| {
            self.origins(made)
                .iter()
                .partition(|origin| self.plans.contains(origin))
        };
        self.made.iter().map(|&made| (made, split(made))).collect()
    }

    /// The designs and plans that lead to nothing made, with their stage.
    pub fn unrealized(&self) -> BTreeMap<Id, &'static str> {
        let used: BTreeSet<Id> = self
            .made
            .iter()
            .flat_map(|&made| self.origins(made))
            .collect();
        (self.designs.iter().map(|&design| (design, "design")))
            .chain(self.plans.iter().map(|&plan| (plan, "planned")))
            .filter(|(id, _)| !used.contains(id))
            .collect()
    }
}
