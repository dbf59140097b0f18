//! Questions about a compiled schema.

use rustc_hash::FxHashSet;

use super::{
    Attribute, AttributeId, DefinedType, Entity, EntityId, Named, Schema, Type, TypeId, Underlying,
};

/// Entities.
impl Schema {
    /// The entity or defined type called `name`, in any letter case.
    pub fn named(&self, name: &str) -> Option<Named> {
        if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
            return self.names.get(name.to_ascii_lowercase().as_str()).copied();
        }
        self.names.get(name).copied()
    }

    /// In lower case.
    pub fn name_of(&self, named: Named) -> &str {
        match named {
            Named::Entity(entity) => self.entity_name(entity),
            Named::Defined(ty) => self.type_name(ty),
        }
    }

    /// In the letter case of its declaration.
    pub fn written_name(&self, named: Named) -> &str {
        self.source.text(match named {
            Named::Entity(entity) => self.entity(entity).name,
            Named::Defined(ty) => self.defined_type(ty).name,
        })
    }

    /// `name` may be in any letter case.
    pub fn entity_id(&self, name: &str) -> Option<EntityId> {
        match self.named(name)? {
            Named::Entity(entity) => Some(entity),
            Named::Defined(_) => None,
        }
    }

    pub fn entity(&self, entity: EntityId) -> &Entity {
        &self.entities[entity.index()]
    }

    /// In lower case.
    pub fn entity_name(&self, entity: EntityId) -> &str {
        self.source.word(self.entity(entity).name)
    }

    pub fn entity_ids(&self) -> impl ExactSizeIterator<Item = EntityId> + use<> {
        (0..self.entities.len() as u32).map(EntityId)
    }

    /// Supertypes at all levels in Part 21 order, and last the entity itself.
    pub fn ancestors(&self, entity: EntityId) -> &[EntityId] {
        &self.entity(entity).ancestors
    }

    /// Whether `entity` is `supertype` or one of its subtypes.
    pub fn is_a(&self, entity: EntityId, supertype: EntityId) -> bool {
        self.ancestors(entity).contains(&supertype)
    }

    /// The entity itself and its subtypes at all levels.
    pub fn descendants(&self, entity: EntityId) -> impl Iterator<Item = EntityId> {
        self.entity_ids().filter(move |&e| self.is_a(e, entity))
    }
}

/// Attributes.
impl Schema {
    /// The attributes of a simple instance, in Part 21 order.
    pub fn slots(&self, entity: EntityId) -> &[AttributeId] {
        &self.entity(entity).slots
    }

    /// The attributes of the entity's part in a complex instance.
    pub fn own_slots(&self, entity: EntityId) -> &[AttributeId] {
        &self.slots(entity)[self.entity(entity).first_own_slot..]
    }

    /// The slots that the entity or an ancestor derives as `SELF`.
    pub fn self_references(&self, entity: EntityId) -> &[AttributeId] {
        &self.entity(entity).self_references
    }

    /// What the entity itself declares or redeclares: explicit, derived and inverse.
    pub fn own_declarations(&self, entity: EntityId) -> &[Attribute] {
        &self.attributes[self.entity(entity).declarations.clone()]
    }

    /// The declarations of the entity and its ancestors, supertypes first.
    pub fn declarations(&self, entity: EntityId) -> impl DoubleEndedIterator<Item = &Attribute> {
        (self.ancestors(entity).iter()).flat_map(|&ancestor| self.own_declarations(ancestor))
    }

    /// The explicit, derived or inverse attribute that `name` means in `entity`.
    /// `None` also when two inherited ones have the name.
    pub fn attribute_id(&self, entity: EntityId, name: &str) -> Option<AttributeId> {
        match self.attributes_named(&[entity], name)[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// Every attribute that `name` may mean in an instance of all the `entities`.
    /// A subtype's attribute hides its supertypes' of the same name.
    pub fn attributes_named(&self, entities: &[EntityId], name: &str) -> Vec<AttributeId> {
        let matches: Vec<&Attribute> = (entities.iter())
            .flat_map(|&entity| self.declarations(entity))
            .filter(|declared| self.source.word(declared.name).eq_ignore_ascii_case(name))
            .collect();
        let hides = |inner: &Attribute, outer: &Attribute| {
            inner.entity != outer.entity && self.is_a(inner.entity, outer.entity)
        };
        let mut visible = Vec::new();
        for outer in &matches {
            if !visible.contains(&outer.id) && !matches.iter().any(|inner| hides(inner, outer)) {
                visible.push(outer.id);
            }
        }
        visible
    }

    /// The names that `entity` has attributes for, perhaps some twice.
    pub fn attribute_names(&self, entity: EntityId) -> impl Iterator<Item = &str> {
        self.declarations(entity)
            .map(|declared| self.source.word(declared.name))
    }

    /// The original declaration.
    pub fn attribute(&self, attribute: AttributeId) -> &Attribute {
        &self.attributes[attribute.index()]
    }

    /// The declaration that holds for an instance of all the `entities`: the narrowest, and a
    /// derived one before an explicit one. `None` if they do not have the attribute.
    pub fn narrowed(&self, entities: &[EntityId], attribute: AttributeId) -> Option<&Attribute> {
        (entities.iter())
            .flat_map(|&entity| self.declarations(entity))
            .filter(|declared| declared.id == attribute)
            .max_by_key(|declared| {
                let depth = self.ancestors(declared.entity).len();
                (declared.derivation().is_some(), depth)
            })
    }

    /// The original name, in lower case.
    pub fn attribute_name(&self, attribute: AttributeId) -> &str {
        self.source.word(self.attribute(attribute).name)
    }

    pub fn declaring_entity(&self, attribute: AttributeId) -> EntityId {
        self.attribute(attribute).entity
    }
}

/// Defined types.
impl Schema {
    /// `name` may be in any letter case.
    pub fn type_id(&self, name: &str) -> Option<TypeId> {
        match self.named(name)? {
            Named::Defined(ty) => Some(ty),
            Named::Entity(_) => None,
        }
    }

    pub fn type_ids(&self) -> impl ExactSizeIterator<Item = TypeId> + use<> {
        (0..self.types.len() as u32).map(TypeId)
    }

    pub fn defined_type(&self, ty: TypeId) -> &DefinedType {
        &self.types[ty.index()]
    }

    /// In lower case.
    pub fn type_name(&self, ty: TypeId) -> &str {
        self.source.word(self.defined_type(ty).name)
    }

    /// `ty`, then the defined type that it is another name for, and so on.
    pub fn alias_chain(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(ty), |&ty| match self.defined_type(ty).underlying {
            Underlying::Alias(Type::Named(Named::Defined(next))) => Some(next),
            _ => None,
        })
    }

    /// `ty` with aliases followed, so that a defined type in the result is a SELECT or an ENUMERATION.
    pub fn resolved<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Type::Named(Named::Defined(defined)) = ty
            && let Underlying::Alias(underlying) = &self.defined_type(*defined).underlying
        {
            ty = underlying;
        }
        ty
    }

    /// The entities and other defined types that a SELECT offers, through nested SELECTs.
    /// `None` if it is open, so that anything passes. Any other type offers itself.
    pub fn select_members(&self, select: TypeId) -> Option<Vec<Named>> {
        let mut pending = vec![Named::Defined(select)];
        let mut seen = FxHashSet::default();
        let mut members = Vec::new();
        while let Some(named) = pending.pop() {
            if !seen.insert(named) {
                continue;
            }
            let Named::Defined(ty) = named else {
                members.push(named);
                continue;
            };
            let base = self.alias_chain(ty).last().unwrap_or(ty);
            match &self.defined_type(base).underlying {
                Underlying::Select(select) if select.open => return None,
                Underlying::Select(select) => pending.extend(select.members.iter().rev()),
                Underlying::Alias(Type::Named(entity)) => pending.push(*entity),
                _ => members.push(named),
            }
        }
        Some(members)
    }

    /// `ty` as EXPRESS, for messages.
    pub fn type_text(&self, ty: &Type) -> String {
        let bound = |bound: super::Bound, open: &str| match bound {
            super::Bound::Fixed(number) => number.to_string(),
            super::Bound::Open => open.to_owned(),
            super::Bound::Computed(expression) => self.source.text(expression).to_owned(),
        };
        match ty {
            Type::Named(named) => self.name_of(*named).to_owned(),
            Type::Aggregate(aggregate) => format!(
                "{} [{}:{}] OF {}{}",
                format!("{:?}", aggregate.kind).to_ascii_uppercase(),
                bound(aggregate.lower, "0"),
                bound(aggregate.upper, "?"),
                if aggregate.unique { "UNIQUE " } else { "" },
                self.type_text(&aggregate.element)
            ),
            Type::String(_) => "STRING".to_owned(),
            Type::Binary(_) => "BINARY".to_owned(),
            simple => format!("{simple:?}").to_ascii_uppercase(),
        }
    }
}
