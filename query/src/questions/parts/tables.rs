use stepgraph_model::Value;

use super::answer::{MassSource, Part, Parts};
use crate::answers::{Answer, Request, Table};
use crate::questions::properties::answer::PropertyValue;
use crate::questions::properties::is_material_name;
use crate::table;

impl Answer for Parts {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let rows = table!(part in &self.parts =>
            id, name, description, revision,
            kind: if part.is_assembly { "assembly" } else { "part" },
            quantity, unit: part.unit.as_ref(), material: part.material.as_ref(),
            density: part.density.as_ref().map(ToString::to_string),
            mass: part.mass.as_ref().map(|mass| mass.value),
            mass_unit: part.mass.as_ref().and_then(|mass| mass.unit.as_ref()),
            mass_source: part.mass.as_ref().map(|mass| source(mass.source)),
            colours: joined(part.colours.iter().map(|[r, g, b]| format!("({r}, {g}, {b})"))),
            layers: joined(part.layers.iter().map(ToString::to_string)),
            bodies: joined(part.bodies.iter().map(|body| match body.name.trim() {
                "" => body.instance.to_string(),
                name => name.to_owned(),
            })),
            attributes: attributes(part),
            instance: (part.instance, &part.model), model: part.model.as_ref());
        vec![rows.if_empty("No parts or assemblies.")]
    }
}

fn joined(words: impl Iterator<Item = String>) -> String {
    words.collect::<Vec<_>>().join(", ")
}

fn source(source: MassSource) -> &'static str {
    match source {
        MassSource::Stated => "stated",
        MassSource::DensityTimesVolume => "density-times-volume",
        MassSource::Components => "components",
    }
}

/// The properties that have no column of their own, and are not there for checking geometry.
fn attributes(part: &Part) -> String {
    let shown = part.properties.iter().filter(|property| {
        let name = property.name.to_lowercase();
        let has_column =
            is_material_name(property) || ["material property", "mass"].contains(&&*name);
        !has_column && !name.ends_with("validation property")
    });
    let pairs = shown.map(|property| {
        format!(
            "{}={}",
            property.name,
            joined(property.values.iter().map(plain))
        )
    });
    pairs.collect::<Vec<_>>().join("; ")
}

fn plain(stated: &PropertyValue) -> String {
    let value = match &stated.value {
        Value::Text(text) => text.clone(),
        Value::Real(number) => number.to_string(),
        other => other.to_string(),
    };
    match &stated.unit {
        Some(unit) => format!("{value} {unit}"),
        None => value,
    }
}
