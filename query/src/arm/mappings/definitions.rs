//! What mapping files declare.

use std::sync::Arc;

use super::clause::Clause;

#[derive(Default)]
pub struct TypeDef {
    pub name: String,
    pub module: Arc<str>,
    pub is_abstract: bool,
    pub supertypes: Vec<usize>,
    pub subtypes: Vec<usize>,
    /// Own and inherited, each by its nearest definition.
    pub attributes: Vec<usize>,
    /// The mappings of the type itself, and its reports and near misses.
    pub clauses: Vec<Clause>,
}

/// An attribute in a type that declares, redeclares or maps it.
#[derive(Clone)]
pub struct AttributeDef {
    pub owner: usize,
    pub name: String,
    /// The names that it had in supertypes, if it was renamed.
    pub former_names: Vec<String>,
    /// As declared: an ARM type, a SELECT, a simple type or `ANY`.
    pub ty: String,
    pub optional: bool,
    pub many: bool,
    /// The definition that this one takes the place of.
    pub redefines: Option<usize>,
    pub clauses: Vec<Clause>,
    pub resolver: Option<Resolver>,
}

impl AttributeDef {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.former_names
            .iter()
            .chain([&self.name])
            .map(String::as_str)
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.names().any(|it| it.eq_ignore_ascii_case(name))
    }
}

/// A decision that a path cannot express.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resolver {
    /// Z1
    Membership(Side),
    /// I4
    Occurrence(Side),
    /// A7: reports a member that is also the object's `assigned_to`.
    ApartFromAssignedTo,
}

/// The two attributes that share a group's assignments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The one that its type gives away: the zone, or the connector.
    Marked,
    /// The located item, or the place.
    Other,
}

impl Resolver {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().as_str() {
            "zone_of_membership" => Self::Membership(Side::Marked),
            "item_of_membership" => Self::Membership(Side::Other),
            "connector_of_occurrence" => Self::Occurrence(Side::Marked),
            "place_of_occurrence" => Self::Occurrence(Side::Other),
            "apart_from_assigned_to" => Self::ApartFromAssignedTo,
            _ => return None,
        })
    }

    /// Whether the attribute's value depends on that of another with such a resolver.
    pub fn splits(self) -> bool {
        self != Self::ApartFromAssignedTo
    }
}
