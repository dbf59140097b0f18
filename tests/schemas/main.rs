//! The EXPRESS compiler and the built-in schemas.

mod builtin;
mod compiling;
mod long_forms;
mod properties;
#[path = "../support/mod.rs"]
mod support;

use stepgraph_model::schema::Schema;

fn compile(declarations: &str) -> stepgraph::Result<Schema> {
    let schema = Schema::compile(&format!("SCHEMA test;\n{declarations}\nEND_SCHEMA;"))?;
    schema.check_bodies().map(|()| schema)
}

/// The attributes of a simple instance in Part 21 order, as `declaring entity.name`.
fn layout(schema: &Schema, entity: &str) -> Vec<String> {
    let slots = schema.slots(schema.entity_id(entity).unwrap()).iter();
    let owner = |slot| schema.entity_name(schema.declaring_entity(slot));
    slots
        .map(|&slot| format!("{}.{}", owner(slot), schema.attribute_name(slot)))
        .collect()
}
