//! What `describe` says of entities and ARM types.

use serde::Serialize;
use stepgraph_model::{BuildError, Remedy};
use stepgraph_query::answers::{Answer, Noted, words};
use stepgraph_query::table;

use super::{Audience, Request, Table};
use crate::arm::TypeDescription;
use crate::{EntityDescription, Error, ErrorKind, Model, Result};

#[derive(Serialize)]
#[serde(untagged)]
pub enum Description {
    /// A name may be both, as `product` and `Product` are.
    One {
        entity: Option<Box<EntityDescription>>,
        arm_type: Option<Box<TypeDescription>>,
    },
    All {
        arm_types: Vec<TypeDescription>,
    },
}

impl Description {
    pub fn of(model: &Model, name: &str) -> Result<Self> {
        let (entity, arm_type) = match (model.describe_entity(name), model.describe_arm_type(name))
        {
            (Err(error), _) | (_, Err(error)) if error.kind() != ErrorKind::NotFound => {
                return Err(error);
            }
            (Err(entity), Err(arm_type)) => {
                // The standard writes ARM types with a capital and entities without.
                let helps = [entity.help(), arm_type.help()];
                let likelier = usize::from(name.starts_with(char::is_uppercase));
                let help = helps[likelier].or(helps[1 - likelier]);
                let message = format!("`{name}` is neither an entity nor an ARM type");
                return Err(Error::new(ErrorKind::NotFound, message)
                    .with_help(help.unwrap_or("a long form has more").to_owned())
                    .with_remedy(help.is_none().then_some(Remedy::Schema)));
            }
            (entity, arm_type) => (entity.ok().map(Box::new), arm_type.ok().map(Box::new)),
        };
        Ok(Self::One { entity, arm_type })
    }

    pub fn of_all(model: &Model) -> Result<Self> {
        let names = model.arm_type_names()?;
        let described = names.iter().map(|name| model.describe_arm_type(name));
        let mut arm_types = described.collect::<Result<Vec<_>>>()?;
        arm_types.sort_by(|first, second| first.module.cmp(&second.module));
        Ok(Self::All { arm_types })
    }
}

impl Noted for Description {}

impl Answer for Description {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        match self {
            Self::One { entity, arm_type } => {
                let of_type = arm_type.iter().flat_map(|found| arm_tables(found));
                let of_entity = entity.iter().flat_map(|found| entity_tables(found));
                of_entity.chain(of_type).collect()
            }
            Self::All { arm_types } => vec![table!(ty in arm_types => module, arm_type: &ty.name)],
        }
    }
}

fn family<'a>(title: String, kin: [&'a [String]; 2], is_abstract: bool) -> Table<'a> {
    let rows = ["supertypes", "subtypes"].into_iter().zip(kin);
    let rows = rows.map(|(kind, names)| match names {
        [] => vec![kind.into(), "none".into()],
        _ => vec![kind.into(), names.join(", ").into()],
    });
    let title = title + if is_abstract { ", abstract" } else { "" };
    let table = Table::new(&["", ""], rows).titled(title);
    table.only_for(Audience::People)
}

fn optional(is_optional: bool, type_text: &str) -> String {
    words(if is_optional { "OPTIONAL" } else { "" }, type_text)
}

fn entity_tables(entity: &EntityDescription) -> [Table<'_>; 2] {
    let title = match entity.instances {
        0 => format!("Entity {}", entity.name),
        1 => format!("Entity {}, 1 instance", entity.name),
        count => format!("Entity {}, {count} instances", entity.name),
    };
    let attributes = table!(attribute in &entity.attributes =>
        position: attribute.position, attribute: &attribute.name,
        type: optional(attribute.optional, &attribute.type_text), declared_by,
        computed: match &attribute.inverse_of { Some(original) => Some(format!("inverse of {original}")), None => Some(format!(":= {}", attribute.derived_as.as_ref()?)), });
    let if_empty = match entity.declared {
        true => "None.",
        false => "The schema lacks this entity; its long form has it.",
    };
    let kin = [&entity.supertypes[..], &entity.subtypes];
    let attributes = attributes.titled("Attributes").if_empty(if_empty);
    [family(title, kin, entity.is_abstract), attributes]
}

fn arm_tables(described: &TypeDescription) -> [Table<'_>; 3] {
    let title = format!("ARM type {}, module {}", described.name, described.module);
    let attributes = table!(attribute in &described.attributes =>
        attribute: &attribute.name,
        type: { let set = if attribute.set { "SET OF" } else { "" }; optional(attribute.optional, &words(set, &attribute.type_name)) });
    let of_attributes = described.attributes.iter().flat_map(|attribute| {
        let clauses = attribute.mapping.iter();
        clauses.map(|clause| (".", &attribute.name, clause))
    });
    let own = described.mapping.iter();
    let own = own.map(|clause| ("", &described.name, clause));
    let clauses = table!((dot, name, clause) in own.chain(of_attributes) =>
        of: format!("{dot}{name}"),
        clause: words(clause.clause.as_deref().unwrap_or_default(), &clause.flags),
        path: clause.path.replace('\n', " "));
    let kin = [&described.supertypes[..], &described.subtypes];
    [
        family(title, kin, described.is_abstract),
        attributes.titled("ARM attributes"),
        clauses.titled("Mapping"),
    ]
}
