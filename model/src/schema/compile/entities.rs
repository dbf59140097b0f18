use crate::express::Span;
use crate::express::ast::{self, AttributeRef, Declarations, EntityDecl, Role};
use crate::schema::{
    Attribute, AttributeId, AttributeKind, Entity, EntityId, Named, Schema, Subtypes, Type,
    UniqueRule,
};
use crate::{BuildError, Result, did_you_mean, limits};

/// Supertypes of one entity, over all levels. AP242 reaches about 20.
const ANCESTORS: usize = 256;

impl Schema {
    pub(super) fn add_entities(&mut self, declared: &Declarations) -> Result<()> {
        for entity in &declared.entities {
            self.entities.push(Entity {
                name: entity.name,
                is_abstract: entity.is_abstract,
                supertypes: self.resolve_entities(&entity.supertypes)?,
                constraints: (entity.constraint.iter().map(|c| self.resolve_subtypes(c)))
                    .collect::<Result<_>>()?,
                rules: entity.rules.clone(),
                ..Entity::default()
            });
        }
        for constraint in &declared.subtype_constraints {
            self.add_constraint(constraint)?;
        }
        for entity in self.supertypes_first()? {
            self.inherit(entity)?;
            self.add_attributes(entity, &declared.entities[entity.index()])?;
        }
        // Only now does every attribute that an inverse could name exist.
        for (entity, declared) in self.entity_ids().zip(&declared.entities) {
            self.link_inverses(entity, declared)?;
            self.add_unique_rules(entity, declared)?;
        }
        Ok(())
    }

    fn resolve_entities(&self, names: &[Span]) -> Result<Vec<EntityId>> {
        names.iter().map(|&n| self.resolve_entity(n)).collect()
    }

    fn resolve_subtypes(&self, expression: &ast::Subtypes<Span>) -> Result<Subtypes> {
        let each = |operands: &[_]| -> Result<Vec<_>> {
            operands.iter().map(|o| self.resolve_subtypes(o)).collect()
        };
        Ok(match expression {
            ast::Subtypes::Entity(name) => Subtypes::Entity(self.resolve_entity(*name)?),
            ast::Subtypes::OneOf(operands) => Subtypes::OneOf(each(operands)?),
            ast::Subtypes::And(operands) => Subtypes::And(each(operands)?),
            ast::Subtypes::AndOr(operands) => Subtypes::AndOr(each(operands)?),
        })
    }

    fn add_constraint(&mut self, declared: &ast::SubtypeConstraint) -> Result<()> {
        let id = self.resolve_entity(declared.entity)?;
        let total_over = self.resolve_entities(&declared.total_over)?;
        let constraint = (declared.constraint.as_ref())
            .map(|constraint| self.resolve_subtypes(constraint))
            .transpose()?;
        let entity = &mut self.entities[id.index()];
        entity.is_abstract |= declared.is_abstract;
        entity.constraints.extend(constraint);
        (entity.total_over).extend(Some(total_over).filter(|list| !list.is_empty()));
        Ok(())
    }

    /// Fills in the subtypes, and orders the entities so that each follows its supertypes.
    fn supertypes_first(&mut self) -> Result<Vec<EntityId>> {
        let mut waiting: Vec<_> = self.entities.iter().map(|e| e.supertypes.len()).collect();
        for entity in self.entity_ids() {
            for position in 0..waiting[entity.index()] {
                let supertype = self.entity(entity).supertypes[position];
                self.entities[supertype.index()].subtypes.push(entity);
            }
        }
        let is_root = |entity: &EntityId| waiting[entity.index()] == 0;
        let mut order: Vec<_> = self.entity_ids().filter(is_root).collect();
        let mut next = 0;
        while let Some(&ready) = order.get(next) {
            for &subtype in &self.entity(ready).subtypes {
                waiting[subtype.index()] -= 1;
                order.extend((waiting[subtype.index()] == 0).then_some(subtype));
            }
            next += 1;
        }
        let Some(stuck) = self.entity_ids().find(|e| waiting[e.index()] > 0) else {
            return Ok(order);
        };
        let word = self.entity_name(stuck);
        let message = format!("the supertypes of `{word}` form a cycle");
        Err(self.fault(self.entity(stuck).name, message))
    }

    fn inherit(&mut self, id: EntityId) -> Result<()> {
        let mut ancestors = Vec::new();
        let mut self_references = Vec::new();
        for &supertype in &self.entity(id).supertypes {
            extend_distinct(&mut ancestors, self.ancestors(supertype));
            extend_distinct(&mut self_references, self.self_references(supertype));
            if ancestors.len() > ANCESTORS {
                let what = format!("supertypes of `{}`", self.entity_name(id));
                return Err(limits::exceeded(ANCESTORS, &what));
            }
        }
        let slots: Vec<_> = (ancestors.iter())
            .flat_map(|&ancestor| self.own_slots(ancestor).iter().copied())
            .collect();
        ancestors.push(id);
        let entity = &mut self.entities[id.index()];
        entity.ancestors = ancestors;
        entity.self_references = self_references;
        entity.first_own_slot = slots.len();
        entity.slots = slots;
        Ok(())
    }

    fn add_attributes(&mut self, id: EntityId, declared: &EntityDecl) -> Result<()> {
        if self.slots(id).len() + declared.attributes.len() > limits::ATTRIBUTES {
            let what = format!("attributes of `{}`", self.entity_name(id));
            return Err(limits::exceeded(limits::ATTRIBUTES, &what));
        }
        let first = self.attributes.len();
        for attribute in &declared.attributes {
            let is_new = attribute.target.entity.is_none();
            let name = attribute.renamed.unwrap_or(attribute.target.name);
            let word = self.source.word(name);
            let is_twin = |other: &Attribute| {
                self.declaring_entity(other.id) == id && self.source.word(other.name) == word
            };
            if is_new && self.attributes[first..].iter().any(is_twin) {
                return Err(self.fault(name, format!("`{word}` is declared twice")));
            }
            let original = match is_new {
                true => AttributeId(self.attributes.len() as u32),
                false => self.resolve_attribute(id, attribute.target)?,
            };
            let kind = match attribute.role {
                Role::Derived(expression) => AttributeKind::Derived(expression),
                Role::Explicit | Role::Inverse(_) => AttributeKind::Explicit,
            };
            self.attributes.push(Attribute {
                id: original,
                entity: id,
                name,
                ty: self.resolve_type(&attribute.ty)?,
                optional: attribute.optional,
                kind,
            });
            let entity = &mut self.entities[id.index()];
            match attribute.role {
                Role::Explicit if is_new => entity.slots.push(original),
                Role::Derived(expression)
                    if entity.slots.contains(&original)
                        && is_self(self.source.word(expression)) =>
                {
                    extend_distinct(&mut entity.self_references, &[original]);
                }
                _ => {}
            }
        }
        self.entities[id.index()].declarations = first..self.attributes.len();
        Ok(())
    }

    fn resolve_attribute(&self, within: EntityId, written: AttributeRef) -> Result<AttributeId> {
        let entity = match written.entity {
            Some(name) => self.resolve_entity(name)?,
            None => within,
        };
        let (owner, word) = (self.entity_name(entity), self.source.word(written.name));
        if !self.is_a(within, entity) {
            let subtype = self.entity_name(within);
            let message = format!("`{owner}` is not a supertype of `{subtype}`");
            return Err(self.fault(written.entity.unwrap_or(written.name), message));
        }
        match self.attributes_named(&[entity], word)[..] {
            [only] => Ok(only),
            [] => Err(self
                .fault(written.name, format!("`{owner}` has no attribute `{word}`"))
                .with_help(did_you_mean(word, self.attribute_names(entity)))),
            _ => Err(self.fault(written.name, format!("`{owner}` inherits two `{word}`"))),
        }
    }

    fn link_inverses(&mut self, id: EntityId, declared: &EntityDecl) -> Result<()> {
        let positions = self.entity(id).declarations.clone();
        for (position, written) in positions.zip(&declared.attributes) {
            let Role::Inverse(forward) = written.role else {
                continue;
            };
            let referrer = match &self.attributes[position].ty {
                Type::Aggregate(aggregate) => &aggregate.element,
                single => single,
            };
            let &Type::Named(Named::Entity(entity)) = referrer else {
                let message = "an inverse attribute holds an entity, or a SET or BAG of one";
                return Err(self.fault(written.target.name, message));
            };
            let attribute = self.resolve_attribute(entity, forward)?;
            self.attributes[position].kind = AttributeKind::Inverse { entity, attribute };
        }
        Ok(())
    }

    fn add_unique_rules(&mut self, id: EntityId, declared: &EntityDecl) -> Result<()> {
        for rule in &declared.unique {
            let attributes = (rule.attributes.iter())
                .map(|&written| self.resolve_attribute(id, written))
                .collect::<Result<_>>()?;
            self.entities[id.index()].unique.push(UniqueRule {
                label: rule.label,
                attributes,
                text: rule.text,
            });
        }
        Ok(())
    }
}

fn extend_distinct<T: Copy + PartialEq>(list: &mut Vec<T>, more: &[T]) {
    for item in more {
        if !list.contains(item) {
            list.push(*item);
        }
    }
}

/// Whether `expression` is `SELF`, perhaps in parentheses or seen as a supertype.
fn is_self(expression: &str) -> bool {
    let is_padding = |c: char| c.is_whitespace() || c == '(' || c == ')';
    let is_name = |name: &str| name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_');
    let mut parts = expression
        .trim_matches(is_padding)
        .split('\\')
        .map(str::trim);
    parts.next() == Some("self") && parts.all(is_name)
}
