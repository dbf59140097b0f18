//! Derived attributes that come down to hops, and so work on the inverse index too.

use stepgraph_model::schema::{AttributeId, Schema};

/// An entity that holds the value of another's derived attribute (G1).
#[derive(Clone, Copy)]
pub struct Carrier {
    /// What the long forms call to read it, and what the built-in schema calls.
    functions: [&'static str; 2],
    pub entity: &'static str,
    /// The attribute that refers to the owner.
    pub owner: &'static str,
    pub value: &'static str,
}

const CARRIERS: [Carrier; 4] = [
    Carrier {
        functions: ["get_id_value", "carried_id"],
        entity: "id_attribute",
        owner: "identified_item",
        value: "attribute_value",
    },
    Carrier {
        functions: ["get_name_value", "carried_name"],
        entity: "name_attribute",
        owner: "named_item",
        value: "attribute_value",
    },
    Carrier {
        functions: ["get_description_value", "carried_description"],
        entity: "description_attribute",
        owner: "described_item",
        value: "attribute_value",
    },
    Carrier {
        functions: ["get_role", "carried_role"],
        entity: "role_association",
        owner: "item_with_role",
        value: "role",
    },
];

pub fn carriers() -> &'static [Carrier] {
    &CARRIERS
}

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
        && let Some(carrier) = CARRIERS.iter().find(|it| it.functions.contains(&function))
    {
        return Some(Derivation::Carried(*carrier));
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
