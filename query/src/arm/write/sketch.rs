//! Walks routes and notes the instances that they call for. Nothing is written yet.

use stepgraph_model::schema::{AttributeId, EntityId, Named, Schema, Type};
use stepgraph_model::{Error, Result, Value};
use stepgraph_storage::Node;

use super::invalid;
use super::request::Request;
use super::route::{self, is_hop};
use crate::arm::{Arm, ArmAttribute, ArmType};
use crate::path::ast::{AttributeRef, Step, TemplateKind};
use crate::path::{MAX_DEPTH, abbreviated};

pub const OBJECT: usize = 0;

/// An instance to be, or the changes to one that exists.
#[derive(Clone, Default)]
pub struct Draft {
    pub existing: Option<Node>,
    pub entities: Vec<EntityId>,
    pub values: Vec<(AttributeId, Content)>,
    pub sharing: Sharing,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Sharing {
    /// It is made for this object.
    #[default]
    Own,
    /// An instance with the same values serves, as a context or a role does.
    Equal,
    /// The object is added to this aggregate of such an instance, as to a category.
    Joined(AttributeId),
}

#[derive(Clone)]
pub enum Content {
    Value(Value),
    Draft(usize),
}

impl Draft {
    pub fn get(&self, attribute: AttributeId) -> Option<&Content> {
        self.values
            .iter()
            .find(|(it, _)| *it == attribute)
            .map(|(_, content)| content)
    }

    pub(super) fn set(&mut self, attribute: AttributeId, content: Content) {
        self.values.retain(|(it, _)| *it != attribute);
        self.values.push((attribute, content));
    }
}

pub struct Sketch<'a> {
    pub arm: &'a Arm,
    pub(super) schema: &'a Schema,
    /// The object first.
    pub drafts: Vec<Draft>,
    /// Why a marker could not be set. It matters only if the object then does not read back.
    pub unclaimed: Option<Error>,
    templates: usize,
}

impl<'a> Sketch<'a> {
    pub fn new(arm: &'a Arm) -> Self {
        Self {
            arm,
            schema: arm.model.schema(),
            drafts: vec![Draft::default()],
            unclaimed: None,
            templates: 0,
        }
    }

    pub fn over(arm: &'a Arm, object: Node) -> Result<Self> {
        let mut sketch = Self::new(arm);
        sketch.drafts[OBJECT].existing = Some(object);
        sketch.drafts[OBJECT].entities = arm.model.instance(object)?.shape().ancestors().to_vec();
        Ok(sketch)
    }

    /// The attributes come before the type's constraints, which only fill what they left open.
    pub fn describe(&mut self, ty: ArmType, request: &Request) -> Result<()> {
        let route = route::of_type(self.arm, ty)?;
        let entities: Vec<_> = route
            .iter()
            .filter(|it| matches!(it, Step::Is(..)))
            .cloned()
            .collect();
        for step in &entities {
            if let Step::Is(name, _) = step {
                route::entity(self.schema, &name.text)?;
            }
        }
        self.walk(OBJECT, &entities, None)?;
        self.add_attributes(request)?;
        self.walk(OBJECT, &route, None)
    }

    pub fn change(&mut self, types: &[ArmType], request: &Request) -> Result<()> {
        self.add_attributes(request)?;
        // A new context may need the type's marker.
        for route in types
            .iter()
            .filter_map(|&ty| route::of_type(self.arm, ty).ok())
        {
            for step in &route {
                if let Step::Where {
                    steps,
                    negated: false,
                } = step
                    && let Some(Step::Forward(first)) = steps.iter().find(|it| is_hop(it))
                    && self.drafts[OBJECT]
                        .get(route::bind(self.schema, first)?.1)
                        .is_some()
                {
                    self.constrain(OBJECT, steps)?;
                }
            }
        }
        Ok(())
    }

    fn add_attributes(&mut self, request: &Request) -> Result<()> {
        for (attribute, values) in &request.values {
            let mut routes = route::of_attribute(self.arm, *attribute);
            let entities = &self.drafts[OBJECT].entities;
            let is_foreign = |it: EntityId| !entities.iter().any(|&own| self.schema.is_a(own, it));
            routes.sort_by_key(|way| {
                (
                    way.otherwise,
                    route::opening_entity(self.schema, &way.route).is_some_and(is_foreign),
                )
            });
            if values.is_empty() {
                routes.iter().for_each(|way| self.clear(&way.route));
            }
            for value in values {
                let route = self.choose(*attribute, &routes, value)?;
                self.walk(OBJECT, route, Some(value))?;
            }
        }
        self.fill_free_end(request)
    }

    fn choose<'r>(
        &self,
        attribute: ArmAttribute,
        routes: &'r [route::Way],
        value: &Value,
    ) -> Result<&'r [Step]> {
        for candidate in routes.iter().filter(|way| way.route.iter().any(is_hop)) {
            if route::admits(self.arm, candidate, value)? {
                return Ok(&candidate.route);
            }
        }
        let name = self.arm.attribute_name(attribute);
        Err(invalid(format!(
            "no mapping of {}.{name} can lead to {value}",
            self.arm.type_name(attribute.ty)
        )))
    }

    /// Unsets the object's own slot, if that is all the route reads.
    fn clear(&mut self, route: &[Step]) {
        if let Some(Step::Where {
            steps,
            negated: false,
        }) = route.first()
            && matches!(steps[..], [Step::Forward(_)])
        {
            self.clear(steps);
        }
        let mut hops = route.iter().filter(|it| is_hop(it));
        if let (Some(Step::Forward(attribute)), None) = (hops.next(), hops.next())
            && let Ok((entity, attribute)) = route::bind(self.schema, attribute)
            && self.drafts[OBJECT]
                .entities
                .iter()
                .any(|&own| self.schema.is_a(own, entity))
            && self.drafts[OBJECT].get(attribute).is_none()
        {
            self.drafts[OBJECT].set(attribute, Content::Value(Value::Null));
        }
    }

    fn add_entity(&mut self, draft: usize, entity: EntityId) {
        if !self.drafts[draft].entities.contains(&entity) {
            self.drafts[draft].entities.push(entity);
        }
    }

    pub(super) fn add_draft(&mut self, draft: Draft) -> usize {
        self.drafts.push(draft);
        self.drafts.len() - 1
    }

    fn constrain(&mut self, draft: usize, steps: &[Step]) -> Result<()> {
        let first = route::routes(self.schema, steps).into_iter().next();
        self.walk(draft, &first.unwrap_or_default(), None)
    }

    /// An attribute's route ends at `value`; a constraint's has none.
    pub(super) fn walk(
        &mut self,
        mut at: usize,
        route: &[Step],
        value: Option<&Value>,
    ) -> Result<()> {
        for (index, step) in route.iter().enumerate() {
            let rest = &route[index + 1..];
            match step {
                Step::Is(name, _) => self
                    .schema
                    .entity_id(&name.text)
                    .into_iter()
                    .for_each(|it| self.add_entity(at, it)),
                Step::Template(template)
                    if template.kind != TemplateKind::Exactly && self.templates < MAX_DEPTH =>
                {
                    self.templates += 1;
                    let route =
                        route::of_type(self.arm, self.arm.type_named(&template.name.text)?)?;
                    self.walk(at, &route, None)?;
                }
                // `[a.x] [b.y]` puts the value in both places.
                Step::Where {
                    steps,
                    negated: false,
                } if matches!(steps[..], [Step::Forward(_)]) => self.walk(at, steps, value)?,
                Step::Where {
                    steps,
                    negated: false,
                } => self.constrain(at, steps)?,
                Step::Backward(attribute) => {
                    let (entity, attribute) = route::bind(self.schema, attribute)?;
                    let is_joined = value.is_none() && route::is_aggregate(self.schema, attribute);
                    at = self.add_draft(Draft {
                        existing: None,
                        entities: vec![entity],
                        values: vec![(attribute, Content::Draft(at))],
                        sharing: if is_joined {
                            Sharing::Joined(attribute)
                        } else {
                            Sharing::Own
                        },
                    });
                }
                Step::Forward(attribute) => match self.forward(at, attribute, rest, value)? {
                    Some(next) => at = next,
                    None => break,
                },
                _ => {}
            }
        }
        Ok(())
    }

    /// The draft that the route goes on from, if it does.
    fn forward(
        &mut self,
        at: usize,
        step: &AttributeRef,
        rest: &[Step],
        value: Option<&Value>,
    ) -> Result<Option<usize>> {
        let (entity, attribute) = route::bind(self.schema, step)?;
        self.add_entity(at, entity);
        let is_last = !rest.iter().any(is_hop);
        if let Some(value) = value.filter(|_| is_last) {
            self.refuse_grouped_group(step, value)?;
            self.drafts[at].set(attribute, Content::Value(value.clone()));
            return Ok(None);
        }
        let literal = rest.iter().filter(|_| is_last).find_map(|step| match step {
            Step::Equals {
                value: Value::Enum(item),
                negated: false,
            } => Some(Value::Enum(abbreviated(item).to_owned())),
            Step::Equals {
                value,
                negated: false,
            } => Some(value.clone()),
            _ => None,
        });
        let target = match element_type(self.schema, attribute) {
            Type::Named(Named::Entity(entity)) => Some(*entity),
            _ => None,
        };
        let next = match (self.drafts[at].get(attribute), literal, target) {
            (Some(Content::Draft(next)), ..) => return Ok(Some(*next)),
            (Some(Content::Value(Value::Ref(id))), ..) if value.is_none() => {
                return self.claim(*id, rest).map(|()| None);
            }
            (Some(Content::Value(given)), ..) if *given != Value::Null => return Ok(None),
            (_, Some(literal), None) => {
                self.drafts[at].set(attribute, Content::Value(literal));
                return Ok(None);
            }
            (_, literal, target) => {
                // G3: an entity that is compared with a string has it as its name.
                let name = target.and_then(|it| self.schema.attribute_id(it, "name"));
                Draft {
                    existing: None,
                    entities: target.into_iter().collect(),
                    values: name.zip(literal.map(Content::Value)).into_iter().collect(),
                    sharing: Sharing::Equal,
                }
            }
        };
        let next = self.add_draft(next);
        self.drafts[at].set(attribute, Content::Draft(next));
        Ok(Some(next))
    }
}

/// The attribute's type, or that of its members.
pub fn element_type(schema: &Schema, attribute: AttributeId) -> &Type {
    match schema.resolved(&schema.attribute(attribute).ty) {
        Type::Aggregate(aggregate) => schema.resolved(&aggregate.element),
        ty => ty,
    }
}
