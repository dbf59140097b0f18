//! The objects of the modules whose errors an edit can have changed.

use std::collections::BTreeSet;

use stepgraph_model::schema::{Schema, Type};
use stepgraph_model::{Result, Value};
use stepgraph_query::arm::{Arm, ArmAttribute, ArmType};
use stepgraph_storage::Node;

use super::cycles;
use super::oddities::ASSEMBLY_USAGE;
use crate::scope::edit::{Edit, live, targets};

#[derive(Default)]
pub struct Affected {
    pub objects: Vec<Node>,
    pub may_add_a_cycle: bool,
}

/// An entity of the rules' schema, with its attributes and whether each holds objects.
struct Watched {
    ty: ArmType,
    attributes: Vec<(ArmAttribute, bool)>,
    /// Its objects are held against each other.
    is_unique: bool,
}

impl Affected {
    pub fn of(rules: &Schema, before: &Arm, after: &Arm, edit: &Edit) -> Result<Self> {
        let (near, watched) = (near(after, edit)?, watched(rules, after)?);
        let mut open = Vec::new();
        for &node in &near {
            after.model().checkpoint()?;
            for kind in &watched {
                open.extend(
                    (kind.values(before, node)? != kind.values(after, node)?).then_some(node),
                );
            }
        }
        let mut objects = BTreeSet::new();
        while let Some(node) = open.pop() {
            if objects.insert(node) {
                let attributes = watched.iter().flat_map(|kind| &kind.attributes);
                for &(attribute, _) in attributes.filter(|(_, holds_objects)| *holds_objects) {
                    open.extend(after.inverse(attribute, node)?);
                }
            }
        }
        let mut all: Vec<_> = objects.iter().copied().collect();
        for kind in watched.iter().filter(|kind| kind.is_unique) {
            for &node in &objects {
                if after.is_a(kind.ty, node)? {
                    all.extend(after.object_slice(kind.ty)?);
                    break;
                }
            }
        }
        Ok(Self {
            objects: all,
            may_add_a_cycle: cycles::passes_through(after, ASSEMBLY_USAGE, &edit.written)?,
        })
    }
}

/// A mapping reads an object's own values, those of the instances that refer to it, such as a
/// category, and those of the instances that either of these refer to, such as a role.
fn near(arm: &Arm, edit: &Edit) -> Result<BTreeSet<Node>> {
    let model = arm.model();
    let mut near: BTreeSet<_> = edit.referrers.iter().map(|target| target.0).collect();
    let mut holders = Vec::new();
    for &(node, slot) in &edit.values {
        holders.push((node, slot));
        model.for_each_edge(node, |edge| holders.push((edge.source, edge.slot)))?;
    }
    holders.sort_unstable();
    holders.dedup();
    for (node, changed) in holders {
        let instance = model.instance_lazily(node)?;
        near.insert(node);
        for slot in (0..instance.width()).filter(|&slot| slot != changed) {
            near.extend(targets(instance, slot)?);
        }
    }
    Ok(near)
}

fn watched(rules: &Schema, arm: &Arm) -> Result<Vec<Watched>> {
    let watch = |entity| {
        let ty = arm.type_named(rules.entity_name(entity))?;
        let attribute = |&id| {
            let holds_objects = !matches!(rules.attribute(id).ty, Type::String(_) | Type::Number);
            Ok((arm.attribute(ty, rules.attribute_name(id))?, holds_objects))
        };
        Ok(Watched {
            ty,
            attributes: rules
                .own_slots(entity)
                .iter()
                .map(attribute)
                .collect::<Result<_>>()?,
            is_unique: !rules.entity(entity).unique.is_empty(),
        })
    };
    rules.entity_ids().map(watch).collect()
}

impl Watched {
    /// `None` if it is no such object.
    fn values(&self, arm: &Arm, node: Node) -> Result<Option<Vec<Value>>> {
        if live(arm.model(), node)?.is_none() || !arm.is_a(self.ty, node)? {
            return Ok(None);
        }
        let value = |&(attribute, _): &(_, _)| arm.value(attribute, node);
        self.attributes
            .iter()
            .map(value)
            .collect::<Result<_>>()
            .map(Some)
    }
}
