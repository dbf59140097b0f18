//! Derived attributes that come down to hops, and so work on the inverse index too.

use stepgraph_model::schema::{AttributeId, Schema};

/// An entity that holds the value of another's derived attribute (G1).
#[derive(Clone, Copy)]
pub struct Carrier {
    pub entity: &'static str,
    /// The attribute that refers to the owner.
    pub owner: &'static str,
    pub value: &'static str,
}

/// By the function that the long forms call, and the one that the built-in schema calls.
const CARRIERS: [([&str; 2], [&str; 3]); 4] = [
    (
        ["get_id_value", "carried_id"],
        ["id_attribute", "identified_item", "attribute_value"],
    ),
    (
        ["get_name_value", "carried_name"],
        ["name_attribute", "named_item", "attribute_value"],
    ),
    (
        ["get_description_value", "carried_description"],
        ["description_attribute", "described_item", "attribute_value"],
    ),
    (
        ["get_role", "carried_role"],
        ["role_association", "item_with_role", "role"],
    ),
];

pub enum Derivation {
    Carried(Carrier),
    /// Another name for an explicit attribute.
    Alias(AttributeId),
    Expression,
}

/// `None` unless the attribute is derived where it is first declared.
pub fn derivation(schema: &Schema, attribute: AttributeId) -> Option<Derivation> {
    let declared = schema.attribute(attribute);
    let text = schema.source().text(declared.derivation()?);
    let text = text.replace(char::is_whitespace, "").to_ascii_lowercase();
    if let Some(function) = text.strip_suffix("(self)")
        && let Some((_, names)) = CARRIERS.iter().find(|it| it.0.contains(&function))
    {
        let [entity, owner, value] = *names;
        return Some(Derivation::Carried(Carrier {
            entity,
            owner,
            value,
        }));
    }
    let (entity, name) = match text
        .strip_prefix("self\\")
        .and_then(|it| it.split_once('.'))
    {
        Some((entity, name)) => (schema.entity_id(entity), name),
        None => (
            Some(declared.entity),
            text.strip_prefix("self.").unwrap_or(&text),
        ),
    };
    let original = entity.and_then(|entity| schema.attribute_id(entity, name));
    Some(
        match original.filter(|it| schema.slots(declared.entity).contains(it)) {
            Some(explicit) => Derivation::Alias(explicit),
            None => Derivation::Expression,
        },
    )
}
