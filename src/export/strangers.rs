//! The general rule of a subset: what refers to a kept instance describes it, and is kept too,
//! unless it also leads to a product that is not.

use std::collections::{HashMap, HashSet};

use stepgraph_storage::{Model, Node, Slots, TypeSet};

use crate::Result;
use crate::belonging::{PRODUCTS, any_of, shared_lists};

/// What belongs to whoever refers to it. Other things, such as a number format, may be shared.
const OWNED: &[&str] = &[
    "representation",
    "topological_representation_item",
    "solid_model",
    "property_definition",
    "shape_aspect",
    // Its assignments mean something only all together.
    "group",
];

/// An instance, and whether its referrers count as well as what it refers to.
type Visit = (Node, bool);

pub struct Strangers<'m> {
    model: &'m Model,
    products: TypeSet,
    owned: TypeSet,
    lists: Vec<Slots>,
    /// The visits that are known to lead to another product, and those known not to.
    verdicts: HashMap<Visit, bool>,
}

impl<'m> Strangers<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            products: any_of(model, PRODUCTS),
            owned: any_of(model, OWNED),
            lists: shared_lists(model),
            verdicts: HashMap::new(),
        }
    }

    /// Whether `referrer` is tied to a product that is not kept, by instances that are not either.
    pub fn include(&mut self, referrer: Node, is_kept: impl Fn(Node) -> bool) -> Result<bool> {
        let start = (referrer, true);
        let (mut open, mut came_from) = (vec![start], HashMap::new());
        let mut seen = HashSet::from([start]);
        while let Some(visit) = open.pop() {
            self.model.checkpoint()?;
            let verdict = self.verdicts.get(&visit).copied();
            if verdict == Some(true) || self.products.contains(self.model.shape_of(visit.0)?) {
                let way = std::iter::successors(Some(visit), |it| came_from.get(it).copied());
                self.verdicts.extend(way.map(|visit| (visit, true)));
                return Ok(true);
            }
            if verdict.is_none() {
                for next in self.neighbours(visit)? {
                    if !is_kept(next.0) && seen.insert(next) {
                        came_from.insert(next, visit);
                        open.push(next);
                    }
                }
            }
        }
        self.verdicts.extend(seen.into_iter().map(|it| (it, false)));
        Ok(false)
    }

    /// Referrers come last and so are visited first, as they are the short way to a product.
    fn neighbours(&self, (node, with_referrers): Visit) -> Result<Vec<Visit>> {
        let (instance, mut targets) = (self.model.instance_lazily(node)?, Vec::new());
        for slot in 0..instance.width() {
            instance.for_each_ref_in(slot, |target| targets.push(target))?;
        }
        let mut next = Vec::with_capacity(targets.len());
        for target in targets {
            next.push((target, self.owned.contains(self.model.shape_of(target)?)));
        }
        if with_referrers {
            self.model.for_each_edge(node, |edge| {
                if !self
                    .lists
                    .iter()
                    .any(|it| it.of(edge.shape) == Some(edge.slot))
                {
                    next.push((edge.source, true));
                }
            })?;
        }
        Ok(next)
    }
}
