//! ARM objects as instances that the evaluator can read.

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_model::schema::{AggregateKind, Attribute, EntityId, Type};
use stepgraph_storage::{Node, TypeSet};

use crate::scope::edit::live;
use stepgraph_query::arm::{Arm, ArmAttribute, ArmType};
use stepgraph_query::express::eval::Evaluator;
use stepgraph_query::express::value::{Many, UNSET, Val};

/// References from one object to the next. The rules' schema is shallower, but one instance may
/// be several objects at once and so refer to itself.
const DEPTH: usize = 8;

/// An entity of the rules' schema, as the mappings know it.
struct Mapped<'a> {
    entity: EntityId,
    ty: ArmType,
    /// Decides in place of the mapping.
    shapes: Option<TypeSet>,
    attributes: Vec<(&'a Attribute, ArmAttribute)>,
}

struct Reader<'r, 'a> {
    evaluator: &'r mut Evaluator<'a>,
    arm: Arm,
    mapped: &'r [Mapped<'a>],
    objects: FxHashMap<Node, Val>,
}

/// Gives the evaluator every object of an entity that has rules, or that a global rule reads;
/// or else `only` those.
pub fn populate(evaluator: &mut Evaluator<'_>, arm: &Arm, only: Option<&[Node]>) -> Result<()> {
    let schema = evaluator.schema;
    // The mappings make every version of software a Software_version, which is what the global
    // rules are to check. A file that has the ARM's own entities for software says so itself.
    let model = arm.model();
    let names_software = model.schema().is_arm_level() && !model.types("software").is_empty();
    let (mut mapped, mut nodes) = (Vec::new(), Vec::new());
    for entity in schema.entity_ids() {
        let (name, declared) = (schema.entity_name(entity), schema.entity(entity));
        let ty = arm.type_named(name)?;
        let attributes = (schema.own_slots(entity).iter())
            .map(|&id| {
                Ok((
                    schema.attribute(id),
                    arm.attribute(ty, schema.attribute_name(id))?,
                ))
            })
            .collect::<Result<_>>()?;
        let has_rules = !(declared.rules.is_empty() && declared.unique.is_empty());
        let is_read = has_rules || matches!(name, "product_version" | "product_view_definition");
        if is_read && only.is_none() {
            nodes.extend(arm.object_slice(ty)?);
        }
        mapped.extend(arm.may_exist(ty).then_some(Mapped {
            entity,
            ty,
            shapes: (names_software && name.starts_with("software")).then(|| model.types(name)),
            attributes,
        }));
    }
    for &node in only.unwrap_or_default() {
        nodes.extend(live(model, node)?.map(|_| node));
    }
    nodes.sort_unstable();
    nodes.dedup();
    let mut reader = Reader {
        evaluator,
        arm: arm.clone(),
        mapped: &mapped,
        objects: FxHashMap::default(),
    };
    let objects = nodes.into_iter().map(|node| reader.object(node, 0));
    let objects = objects.collect::<Result<_>>()?;
    evaluator.populate(objects);
    Ok(())
}

impl Reader<'_, '_> {
    fn object(&mut self, node: Node, depth: usize) -> Result<Val> {
        if let Some(object) = self.objects.get(&node) {
            return Ok(object.clone());
        }
        self.arm.model().checkpoint()?;
        if self.arm.model().is_full() {
            self.arm = self.arm.within_budget();
        }
        let mut kinds = Vec::new();
        for kind in self.mapped {
            let is_one = match &kind.shapes {
                Some(shapes) => shapes.contains(self.arm.model().shape_of(node)?),
                None => self.arm.is_a(kind.ty, node)?,
            };
            kinds.extend(is_one.then_some(kind));
        }
        let entities: Vec<_> = kinds.iter().map(|kind| kind.entity).collect();
        let mut built = self.evaluator.build(&entities, Some(node));
        if depth == DEPTH {
            return Ok(built.into());
        }
        for &(declared, attribute) in kinds.iter().flat_map(|kind| &kind.attributes) {
            let value = self.value(&declared.ty, attribute, node, depth + 1)?;
            built.set(declared.id, value)?;
        }
        Ok(self.objects.entry(node).or_insert(built.into()).clone())
    }

    /// `?` where the value is missing or ambiguous.
    fn value(
        &mut self,
        ty: &Type,
        attribute: ArmAttribute,
        node: Node,
        depth: usize,
    ) -> Result<Val> {
        Ok(match ty {
            Type::String(_) => self.arm.text(attribute, node)?.into(),
            Type::Number => self.arm.number(attribute, node)?.into(),
            Type::Aggregate(_) => {
                let members = (self.arm.references(attribute, node)?.into_iter())
                    .map(|member| self.object(member, depth))
                    .collect::<Result<Vec<_>>>()?;
                let is_present = !members.is_empty();
                is_present
                    .then_some(Many::of(AggregateKind::Set, members)?)
                    .into()
            }
            _ => match self.arm.reference(attribute, node)? {
                Some(target) => self.object(target, depth)?,
                None => UNSET,
            },
        })
    }
}
