//! What `describe` says of entities and ARM types.

use serde::Serialize;
use stepgraph::arm::{ClauseDescription, TypeDescription};
use stepgraph::{EntityDescription, ErrorKind, Model};

use crate::failure::{Failure, Result};
use crate::output::{Answer, Audience, Table, cells};
use crate::text::{both, counted, joined};

/// A name may be both, as `product` and `Product` are.
#[derive(Serialize)]
pub struct Description {
    entity: Option<EntityDescription>,
    arm_type: Option<TypeDescription>,
}

impl Description {
    pub fn of(model: &Model, name: &str) -> Result<Self> {
        let (entity, arm_type) = match (model.describe_entity(name), model.describe_arm_type(name))
        {
            (Err(error), _) | (_, Err(error)) if error.kind() != ErrorKind::NotFound => {
                return Err(error.into());
            }
            (Err(entity), Err(arm_type)) => {
                // The standard writes ARM types with a capital and entities without.
                let helps = [entity.help(), arm_type.help()];
                let likelier = usize::from(name.starts_with(char::is_uppercase));
                let help = helps[likelier]
                    .or(helps[1 - likelier])
                    .unwrap_or("a long form given with --schema has more");
                return Err(
                    Failure::new(format!("`{name}` is neither an entity nor an ARM type"))
                        .help(help),
                );
            }
            (entity, arm_type) => (entity.ok(), arm_type.ok()),
        };
        Ok(Self { entity, arm_type })
    }
}

impl Answer for Description {
    fn tables(&self) -> Vec<Table<'_>> {
        let entity = self.entity.iter().flat_map(entity_tables);
        entity
            .chain(self.arm_type.iter().flat_map(arm_tables))
            .collect()
    }
}

fn family<'a>(
    title: String,
    supertypes: &[String],
    subtypes: &[String],
    is_abstract: bool,
) -> Table<'a> {
    let list = |names: &[String]| {
        if names.is_empty() {
            "none".to_owned()
        } else {
            names.join(", ")
        }
    };
    let rows = [
        cells!["supertypes", list(supertypes)],
        cells!["subtypes", list(subtypes)],
    ];
    let title = if is_abstract {
        title + ", abstract"
    } else {
        title
    };
    Table::new(&["", ""], rows.into_iter())
        .titled(title)
        .only_for(Audience::People)
}

fn optional(is_optional: bool, type_text: &str) -> String {
    both(if is_optional { "OPTIONAL" } else { "" }, type_text)
}

fn entity_tables(entity: &EntityDescription) -> Vec<Table<'_>> {
    let title = match entity.instances {
        0 => format!("Entity {}", entity.name),
        count => format!(
            "Entity {}, {}",
            entity.name,
            counted(count as usize, "instance")
        ),
    };
    let rows = entity.attributes.iter().map(|it| {
        let inverse = it
            .inverse_of
            .as_ref()
            .map(|attribute| format!("inverse of {attribute}"));
        let derived = it
            .derived_as
            .as_ref()
            .map(|expression| format!(":= {expression}"));
        cells![
            it.position,
            &it.name,
            optional(it.optional, &it.type_text),
            &it.declared_by,
            inverse.or(derived)
        ]
    });
    let attributes = Table::new(
        &["position", "attribute", "type", "declared_by", "computed"],
        rows,
    );
    let if_empty = match entity.declared {
        true => "None.",
        false => "The schema lacks this entity; give a long form with --schema.",
    };
    vec![
        family(
            title,
            &entity.supertypes,
            &entity.subtypes,
            entity.is_abstract,
        ),
        attributes.titled("Attributes").if_empty(if_empty),
    ]
}

fn arm_tables(described: &TypeDescription) -> Vec<Table<'_>> {
    let title = format!("ARM type {}, module {}", described.name, described.module);
    let rows = described.attributes.iter().map(|it| {
        cells![
            &it.name,
            optional(
                it.optional,
                &both(if it.set { "SET OF" } else { "" }, &it.type_name)
            )
        ]
    });
    let of_attributes = described
        .attributes
        .iter()
        .map(|it| (format!(".{}", it.name), &it.mapping));
    let mappings =
        std::iter::once((described.name.clone(), &described.mapping)).chain(of_attributes);
    let clauses =
        mappings.flat_map(|(name, clauses)| clauses.iter().map(move |it| clause_row(&name, it)));
    vec![
        family(
            title,
            &described.supertypes,
            &described.subtypes,
            described.is_abstract,
        ),
        Table::new(&["attribute", "type"], rows).titled("ARM attributes"),
        Table::new(&["of", "clause", "path"], clauses).titled("Mapping"),
    ]
}

fn clause_row<'a>(name: &str, clause: &ClauseDescription) -> Vec<crate::output::Cell<'a>> {
    let number = both(clause.clause.as_deref().unwrap_or_default(), &clause.flags);
    cells![name.to_owned(), number, joined(clause.path.lines(), " ")]
}

/// What `describe` gives when it is asked for nothing in particular.
#[derive(Serialize)]
pub struct ArmTypes {
    arm_types: Vec<TypeDescription>,
}

impl ArmTypes {
    pub fn of(model: &Model) -> Result<Self> {
        let names = model.arm_type_names()?;
        let described = names.iter().map(|name| model.describe_arm_type(name));
        let mut arm_types = described.collect::<stepgraph::Result<Vec<_>>>()?;
        arm_types.sort_by(|first, second| first.module.cmp(&second.module));
        Ok(Self { arm_types })
    }
}

impl Answer for ArmTypes {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self.arm_types.iter().map(|it| cells![&it.module, &it.name]);
        vec![Table::new(&["module", "arm_type"], rows)]
    }
}
