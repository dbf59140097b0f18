//! What a [`Schema`](super::Schema) holds. Names are in lower case.

use std::ops::Range;

use crate::express::Span;
use crate::express::ast::{self, WhereRule};

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(super) u32);

        impl $name {
            /// A small number, for use as an array index.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type!(
    /// An entity of one schema.
    EntityId
);
index_type!(
    /// A defined type of one schema.
    TypeId
);
index_type!(
    /// An attribute by its original declaration, whatever redeclares or renames it.
    AttributeId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Named {
    Entity(EntityId),
    Defined(TypeId),
}

pub type Type = ast::Type<Named>;
pub type Aggregate = ast::Aggregate<Named>;
pub type Subtypes = ast::Subtypes<EntityId>;

#[derive(Debug, Default)]
pub struct Entity {
    pub(super) name: Span,
    pub is_abstract: bool,
    /// Direct ones only.
    pub supertypes: Vec<EntityId>,
    /// Direct ones only.
    pub subtypes: Vec<EntityId>,
    pub constraints: Vec<Subtypes>,
    /// An instance has to be one of each list.
    pub total_over: Vec<Vec<EntityId>>,
    pub unique: Vec<UniqueRule>,
    pub rules: Vec<WhereRule>,
    pub(super) ancestors: Vec<EntityId>,
    pub(super) declarations: Range<usize>,
    pub(super) slots: Vec<AttributeId>,
    /// Where in `slots` those that it declares itself begin.
    pub(super) first_own_slot: usize,
    pub(super) self_references: Vec<AttributeId>,
}

#[derive(Debug)]
pub struct UniqueRule {
    pub label: Option<Span>,
    pub attributes: Vec<AttributeId>,
    pub text: Span,
}

/// One declaration or redeclaration of an attribute.
#[derive(Debug)]
pub struct Attribute {
    pub id: AttributeId,
    /// The entity that holds this declaration.
    pub entity: EntityId,
    /// The new name, if this renames the attribute.
    pub name: Span,
    pub ty: Type,
    pub optional: bool,
    pub kind: AttributeKind,
}

impl Attribute {
    /// The expression of a derived attribute.
    pub fn derivation(&self) -> Option<Span> {
        match self.kind {
            AttributeKind::Derived(expression) => Some(expression),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttributeKind {
    Explicit,
    /// The expression, in [`Schema::source`](super::Schema::source).
    Derived(Span),
    /// The instances of `entity` whose `attribute` refers to this one.
    Inverse {
        entity: EntityId,
        attribute: AttributeId,
    },
}

#[derive(Debug)]
pub struct DefinedType {
    pub(super) name: Span,
    pub underlying: Underlying,
    pub rules: Vec<WhereRule>,
}

#[derive(Debug)]
pub enum Underlying {
    Alias(Type),
    Select(Select),
    /// The items, those of its bases and extensions included.
    Enumeration(Vec<Span>),
}

#[derive(Debug)]
pub struct Select {
    /// Direct members, those of its bases and extensions included.
    pub members: Vec<Named>,
    /// Any value passes: an extensible SELECT of a built-in schema, which each AP fills differently.
    pub open: bool,
}

#[derive(Debug)]
pub struct Constant {
    pub name: Span,
    pub ty: Type,
    pub expression: Span,
}
