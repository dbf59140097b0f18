//! Guesses whether entities that the schema lacks could be objects, so that the user can be told.

use stepgraph_model::Result;
use stepgraph_model::schema::{AttributeId, EntityId, Named, Type};
use stepgraph_storage::{Instance, Model, TypeSet, ValueRef};

use super::{Arm, ArmType, Clause};
use crate::path::Path;
use crate::path::ast::Step;
use crate::work::{Lazy, PerNumber};

/// How many instances of an unknown entity are looked at.
const SAMPLES: usize = 4;

impl Arm {
    /// The unknown entities that are used like, or laid out like, what `ty` is mapped to.
    pub fn hiding_entities(&self, ty: ArmType) -> Result<Vec<String>> {
        if !self.has_unknown_entities() {
            return Ok(Vec::new());
        }
        let find = || {
            let (mut roots, is_arm_level) = (Vec::new(), self.model.schema().is_arm_level());
            for member in self.mappings.descendants(ty.0) {
                let clauses = self.entity_clauses(member);
                let paths = clauses.iter().filter_map(Clause::steps);
                paths.for_each(|steps| opening_names(steps, &mut roots));
                roots.extend(is_arm_level.then(|| self.mappings.types[member].name.clone()));
            }
            resembling(&self.model, &roots)
        };
        let known = self
            .shared()
            .get_or(PerNumber::<Lazy<Vec<String>>>::default);
        known.at(ty.0).get(find).cloned()
    }

    #[inline]
    pub fn has_unknown_entities(&self) -> bool {
        struct HasUnknown(bool);
        let find = || HasUnknown(!unknown_shapes(&self.model).is_empty());
        self.compiled().get_or(find).0
    }

    /// As [`hiding_entities`](Self::hiding_entities), for the type and for its attributes' values.
    pub fn entities_hiding_around(&self, ty: ArmType) -> Result<Vec<String>> {
        let mut names = self.hiding_entities(ty)?;
        if self.may_exist(ty) {
            let declared = self
                .attributes(ty)
                .into_iter()
                .map(|it| &self.attribute_def(it).ty);
            for value_type in declared
                .filter_map(|it| self.mappings.members(it))
                .flatten()
            {
                names.append(&mut self.hiding_entities(ArmType(value_type))?);
            }
        }
        names.sort_unstable();
        names.dedup();
        Ok(names)
    }

    /// The unknown entities that could be subtypes of those which a path names.
    pub fn entities_hiding_from(&self, path: &Path) -> Result<Vec<String>> {
        let mut names = Vec::new();
        all_names(&path.steps, &mut names);
        names.retain(|name| self.model.schema().entity_id(name).is_some());
        resembling(&self.model, &names)
    }
}

fn unknown_shapes(model: &Model) -> TypeSet {
    model.types_where(|shape| shape.parts().iter().any(|part| part.entity.is_none()))
}

fn resembling(model: &Model, roots: &[String]) -> Result<Vec<String>> {
    let mut entities: Vec<_> = roots
        .iter()
        .filter_map(|it| model.schema().entity_id(it))
        .collect();
    entities.sort_unstable();
    entities.dedup();
    let mut names = Vec::new();
    for shape in unknown_shapes(model).iter() {
        let parts = model
            .shape(shape)
            .parts()
            .iter()
            .filter(|part| part.entity.is_none());
        let mut hides = parts
            .clone()
            .any(|part| roots.iter().any(|it| it.eq_ignore_ascii_case(&part.name)));
        // A complex instance lists all its supertypes, so an unknown part hides none of them.
        if !hides && !entities.is_empty() && model.shape(shape).parts().len() == 1 {
            for node in model
                .extent(&[shape].into_iter().collect())?
                .into_iter()
                .take(SAMPLES)
            {
                let instance = model.instance(node)?;
                let demanded = demanded_entities(instance)?;
                for &entity in &entities {
                    let is_used_so = demanded.iter().any(|it| model.schema().is_a(*it, entity));
                    hides = hides || is_used_so || is_laid_out_as(instance, entity)?;
                }
            }
        }
        names.extend(parts.filter(|_| hides).map(|part| part.name.clone()));
    }
    names.sort_unstable();
    names.dedup();
    Ok(names)
}

fn all_names(steps: &[Step], names: &mut Vec<String>) {
    for step in steps {
        match step {
            Step::Is(name, _) => names.push(name.text.clone()),
            Step::Forward(it) | Step::Backward(it) | Step::ForwardEquals(it, _) => {
                names.push(it.entity.text.clone())
            }
            Step::Where { steps, .. } | Step::Repeat(steps) => all_names(steps, names),
            Step::Any(sections) => sections.iter().for_each(|it| all_names(it, names)),
            _ => {}
        }
    }
}

fn opening_names(steps: &[Step], names: &mut Vec<String>) {
    match steps
        .iter()
        .find(|step| !matches!(step, Step::Where { .. }))
        .or(steps.first())
    {
        Some(Step::Is(name, _)) => names.push(name.text.clone()),
        Some(Step::Where {
            steps,
            negated: false,
        }) => opening_names(steps, names),
        Some(Step::Any(sections)) => sections.iter().for_each(|it| opening_names(it, names)),
        _ => {}
    }
}

/// A subtype keeps its supertype's values together, but other supertypes may come before them.
fn is_laid_out_as(instance: Instance, entity: EntityId) -> Result<bool> {
    let (model, schema) = (instance.model(), instance.model().schema());
    let slots = schema.slots(entity);
    let values: Vec<_> = instance.values().collect();
    for window in values.windows(slots.len().max(1)) {
        // Strings, and references to what is unknown too, would match too much.
        let mut fits = false;
        for (value, &slot) in window.iter().zip(slots) {
            let is_select = matches!(schema.attribute(slot).ty, Type::Named(Named::Defined(_)));
            fits |= match *value {
                ValueRef::Ref(node) => {
                    is_select || !model.instance_lazily(node)?.shape().ancestors().is_empty()
                }
                value => matches!(value, ValueRef::List(_)),
            };
        }
        for (value, &slot) in window.iter().zip(slots) {
            fits = fits && fits_slot(model, *value, slot)?;
        }
        if fits {
            return Ok(true);
        }
    }
    Ok(false)
}

fn fits_slot(model: &Model, value: ValueRef, slot: AttributeId) -> Result<bool> {
    let schema = model.schema();
    let declared = schema.attribute(slot);
    Ok(match (value, schema.resolved(&declared.ty)) {
        (ValueRef::Null, _) => declared.optional,
        (ValueRef::Ref(node), Type::Named(Named::Entity(entity))) => {
            let shape = model.instance_lazily(node)?.shape();
            shape.is_a(*entity) || shape.ancestors().is_empty()
        }
        (ValueRef::Derived, _)
        | (ValueRef::Text(_), Type::String(_))
        | (ValueRef::List(_), Type::Aggregate(_)) => true,
        (ValueRef::Ref(_) | ValueRef::Typed(_), Type::Named(Named::Defined(_))) => true,
        (ValueRef::Enum(_), Type::Boolean | Type::Logical | Type::Named(Named::Defined(_))) => true,
        _ => false,
    })
}

/// The entities that the slots which refer to the instance are declared with.
fn demanded_entities(instance: Instance) -> Result<Vec<EntityId>> {
    let (model, schema) = (instance.model(), instance.model().schema());
    let mut roles = Vec::new();
    model.for_each_edge(instance.node(), |edge| {
        roles.extend(Some((edge.shape, edge.slot)).filter(|it| roles.last() != Some(it)));
    })?;
    let demanded = roles.into_iter().filter_map(|(shape, slot)| {
        let shape = model.shape(shape);
        let declared = schema.narrowed(shape.ancestors(), (*shape.attributes().get(slot)?)?)?;
        let ty = match schema.resolved(&declared.ty) {
            Type::Aggregate(aggregate) => &aggregate.element,
            ty => ty,
        };
        match ty {
            Type::Named(Named::Entity(entity)) => Some(*entity),
            _ => None,
        }
    });
    Ok(demanded.collect())
}
