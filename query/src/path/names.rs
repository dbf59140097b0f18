//! Errors for names that a model does not know, with what was probably meant.

use stepgraph_model::schema::{EntityId, Schema};
use stepgraph_model::{BuildError, Error, ErrorKind, Remedy, did_you_mean};
use stepgraph_storage::Model;

const LONG_FORM: &str = "give the schema's long form";

pub fn unknown_type(model: &Model, name: &str) -> Error {
    let schema = model.schema();
    let parts = model.shapes().iter().flat_map(|shape| shape.parts());
    let in_file: Vec<_> = parts.map(|part| part.name.to_ascii_lowercase()).collect();
    let candidates = (schema.entity_ids().map(|it| schema.entity_name(it)))
        .chain(schema.type_ids().map(|it| schema.type_name(it)))
        .chain(in_file.iter().map(String::as_str));
    let guess = did_you_mean(name, candidates);
    let may_lack = guess.is_none() && schema.is_builtin();
    Error::new(
        ErrorKind::NotFound,
        format!("there is no entity or type `{name}`"),
    )
    .with_help(guess.or_else(|| may_lack.then(|| format!("if the name is right, {LONG_FORM}"))))
    .with_remedy(may_lack.then_some(Remedy::Schema))
}

pub fn nameless_attributes(entity: &str) -> Error {
    let message = format!("the schema lacks `{entity}`, so its attributes have no names");
    Error::new(ErrorKind::NotFound, message)
        .with_help(format!(
            "use a position, as in `{entity}.1`, or {LONG_FORM}"
        ))
        .with_remedy(Remedy::Schema)
}

pub fn unknown_attribute(schema: &Schema, entity: EntityId, name: &str) -> Error {
    let entity_name = schema.entity_name(entity);
    let qualified = |it| format!("`{}.{name}`", schema.entity_name(it));
    let meanings = schema.attributes_named(&[entity], name);
    if !meanings.is_empty() {
        let choices: Vec<_> = meanings
            .iter()
            .map(|&it| qualified(schema.declaring_entity(it)))
            .collect();
        let message = format!(
            "`{entity_name}` has {} attributes called `{name}`",
            choices.len()
        );
        return Error::new(ErrorKind::Ambiguous, message)
            .with_help(format!("write {}", choices.join(" or ")));
    }
    let in_subtype = || {
        let subtype = schema
            .descendants(entity)
            .find(|&it| schema.attribute_id(it, name).is_some());
        subtype.map(|it| format!("a subtype has it: {}", qualified(it)))
    };
    let all = || {
        let mut names: Vec<_> = schema.attribute_names(entity).collect();
        names.sort_unstable();
        names.dedup();
        (!names.is_empty()).then(|| format!("it has {}", names.join(", ")))
    };
    let help = did_you_mean(name, schema.attribute_names(entity))
        .or_else(in_subtype)
        .or_else(all);
    Error::new(
        ErrorKind::NotFound,
        format!("`{entity_name}` has no attribute `{name}`"),
    )
    .with_help(help)
}
