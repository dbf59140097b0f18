//! Single instances, and what is around them.

use serde::Serialize;
use stepgraph::answers::{Neighbourhood, Properties};
use stepgraph::{InstanceDetails, InstanceId, Referrer, Value};

use super::sentences;
use crate::failure::Result;
use crate::output::{Answer, Audience, Cell, Table, cells, records_text};
use crate::picture::{Kind, Node, Picture};
use crate::text::both;

impl Answer for InstanceDetails {
    fn tables(&self) -> Vec<Table<'_>> {
        let values = || {
            let named =
                self.attributes
                    .iter()
                    .map(|(name, value)| match self.derived.contains(name) {
                        true => (format!("{name} (derived)"), value),
                        false => (name.clone(), value),
                    });
            // Where the schema does not name them all, positions are all there is to go by.
            let written = self.records.iter().flat_map(|record| &record.values);
            let count =
                written.filter(|&value| *value != Value::Derived).count() + self.derived.len();
            let positions = self.records.iter().flat_map(|record| {
                let part = if self.records.len() > 1 {
                    format!("{}.", record.entity)
                } else {
                    String::new()
                };
                (1..)
                    .zip(&record.values)
                    .map(move |(position, value)| (format!("{part}{position}"), value))
            });
            named.chain(positions.filter(move |_| count > self.attributes.len()))
        };
        let for_people = values().map(|(name, value)| cells![name, value, target_of(value)]);
        let for_programs = values().map(|(name, value)| cells![self.instance, name, value]);
        vec![
            Table::lines([format!(
                "{}={};",
                self.instance,
                records_text(&self.records)
            )]),
            Table::new(&["attribute", "value", "refers to"], for_people).only_for(Audience::People),
            Table::new(&["instance", "attribute", "value"], for_programs)
                .only_for(Audience::Programs),
        ]
    }
}

/// The instance that a value refers to, if it is just one.
pub fn target_of(value: &Value) -> Cell<'_> {
    match value {
        Value::Ref(id) => Cell::RecordOf(*id),
        Value::List(members) if members.len() == 1 => target_of(&members[0]),
        _ => Cell::EMPTY,
    }
}

#[derive(Serialize)]
pub struct Referrers {
    pub instance: InstanceId,
    pub referrers: Vec<Referrer>,
}

impl Answer for Referrers {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = (self.referrers.iter()).map(|it| {
            cells![
                it.instance,
                &it.type_name,
                &it.attribute,
                Cell::WordsOf(it.instance)
            ]
        });
        let table = Table::new(&["instance", "type", "attribute", "label"], rows);
        vec![table.if_empty(format!("Nothing refers to {}.", self.instance))]
    }
}

impl Answer for Properties {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self.properties.iter().flat_map(|property| {
            let values = property.values.iter().map(Some);
            values
                .chain(property.values.is_empty().then_some(None))
                .map(move |value| {
                    cells![
                        property.instance,
                        property.of,
                        &property.name,
                        &property.description,
                        value.map(|value| &value.name),
                        value.map(|value| &value.value),
                        value.and_then(|value| value.unit.as_ref()),
                    ]
                })
        });
        let columns = [
            "instance",
            "of",
            "property",
            "description",
            "name",
            "value",
            "unit",
        ];
        vec![Table::new(&columns, rows).if_empty("No properties.")]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }
}

/// It is only asked for as a picture.
impl Answer for Neighbourhood {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self
            .nodes
            .iter()
            .map(|node| cells![node.instance, &node.entity, &node.label]);
        vec![Table::new(&["instance", "type", "label"], rows)]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        let centre = self.nodes.first().map(|node| node.instance);
        let to_centre = self.edges.iter().filter(|edge| Some(edge.to) == centre);
        let referrers: std::collections::HashSet<_> = to_centre.map(|edge| edge.from).collect();
        for neighbour in &self.nodes {
            let kind = match neighbour.distance {
                0 => Kind::SUBJECT,
                1 if referrers.contains(&neighbour.instance) => Kind::REFERRER,
                1 => Kind::REFERRED,
                _ => Kind::FURTHER,
            };
            picture.once(neighbour.instance, |labels| {
                let title = both(&neighbour.instance.to_string(), &neighbour.label);
                let mut node = Node::new(kind, &title, &neighbour.entity.to_lowercase());
                if neighbour.omitted > 0 {
                    node.badge = format!("+{} more", neighbour.omitted);
                }
                Ok(node.detail("record", Some(labels.record(neighbour.instance)?)))
            })?;
        }
        for edge in &self.edges {
            let from = picture.instance(edge.from, Kind::FURTHER)?;
            let to = picture.instance(edge.to, Kind::FURTHER)?;
            picture.arrow(from, to, &edge.attribute);
        }
        Ok(())
    }
}
