//! The answer of `show`: an instance's details, with its long lists left in their pages.

use std::collections::BTreeMap;

use serde::ser::{Serialize, SerializeStruct, Serializer};
use stepgraph_query::answers::{Answer, Noted, RecordOf};

use super::{Audience, Cell, ColumnKind, Request, Table};
use crate::long_lists::{self, LongList};
use crate::{InstanceDetails, Reference, Result, Value};

pub struct Shown {
    abridged: InstanceDetails,
    /// By slot.
    long_lists: BTreeMap<usize, LongList>,
    /// Those of the explicit attributes that have names, which come first in the details.
    named_slots: Vec<usize>,
}

/// A value as programs get it.
#[derive(serde::Serialize)]
#[serde(untagged)]
enum Whole<'a> {
    Copied(&'a Value),
    Long(&'a LongList),
}

#[derive(serde::Serialize)]
struct WholeRecord<'a> {
    #[serde(rename = "type")]
    entity: &'a str,
    values: Vec<Whole<'a>>,
}

impl Shown {
    pub fn of(Reference { model, node }: Reference<'_>) -> Result<Self> {
        let instance = model.instance_lazily(node)?;
        let slots = || 0..instance.width();
        let long = slots().filter(|&slot| long_lists::long_length(instance, slot).is_some());
        let stream = |slot| {
            let model = model.clone();
            let list = LongList { model, node, slot };
            list.verify().map(|()| (slot, list))
        };
        let is_named = |&slot: &usize| instance.shape().attributes()[slot].is_some();
        Ok(Self {
            abridged: crate::details::details(instance, |slot| {
                long_lists::abridged(instance, slot)
            })?,
            long_lists: long.map(stream).collect::<Result<_>>()?,
            named_slots: slots().filter(is_named).collect(),
        })
    }

    fn whole<'a>(&'a self, slot: Option<usize>, copy: &'a Value) -> Whole<'a> {
        let long = slot.and_then(|slot| self.long_lists.get(&slot));
        long.map_or(Whole::Copied(copy), Whole::Long)
    }

    fn attributes(&self) -> impl Iterator<Item = (&String, Option<usize>, &Value)> {
        let attributes = self.abridged.attributes.iter().enumerate();
        attributes.map(|(index, (name, value))| (name, self.named_slots.get(index).copied(), value))
    }

    /// Each row's label, slot and abridged value.
    fn rows(&self) -> impl Iterator<Item = (String, Option<usize>, &Value)> {
        let InstanceDetails {
            records,
            attributes,
            derived,
            ..
        } = &self.abridged;
        let named = self
            .attributes()
            .map(|(name, slot, value)| match derived.contains(name) {
                true => (format!("{name} (derived)"), slot, value),
                false => (name.clone(), slot, value),
            });
        // Where the schema does not name them all, positions are all there is to go by.
        let written = records.iter().flat_map(|record| &record.values);
        let count = written.filter(|&value| *value != Value::Derived).count() + derived.len();
        let positions = records.iter().flat_map(|record| {
            let part = match records.len() {
                1 => String::new(),
                _ => format!("{}.", record.entity),
            };
            let values = (1..).zip(&record.values);
            values.map(move |(position, value)| (format!("{part}{position}"), value))
        });
        let positions = positions
            .enumerate()
            .map(|(slot, (name, value))| (name, Some(slot), value));
        named.chain(positions.filter(move |_| count > attributes.len()))
    }
}

/// As [`InstanceDetails`] serializes.
impl Serialize for Shown {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Attributes<'a>(&'a Shown);
        impl Serialize for Attributes<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let attributes = self.0.attributes();
                serializer.collect_map(
                    attributes.map(|(name, slot, value)| (name, self.0.whole(slot, value))),
                )
            }
        }
        let mut slots = 0..;
        let records = self.abridged.records.iter().map(|record| WholeRecord {
            entity: &record.entity,
            values: Vec::from_iter(
                record
                    .values
                    .iter()
                    .map(|value| self.whole(slots.next(), value)),
            ),
        });
        let mut fields = serializer.serialize_struct("InstanceDetails", 4)?;
        fields.serialize_field("instance", &self.abridged.instance)?;
        fields.serialize_field("records", &Vec::from_iter(records))?;
        fields.serialize_field("attributes", &Attributes(self))?;
        fields.serialize_field("derived", &self.abridged.derived)?;
        fields.end()
    }
}

impl Noted for Shown {}

impl Answer for Shown {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let InstanceDetails {
            instance, records, ..
        } = &self.abridged;
        let line = format!("{instance}={};", long_lists::records_text(records));
        let for_people = (self.rows())
            .map(|(name, _, value)| vec![name.into(), value.into(), RecordOf(value).into()]);
        let for_programs = self.rows().map(move |(name, slot, value)| {
            let value = match self.whole(slot, value) {
                Whole::Copied(value) => value.into(),
                Whole::Long(list) => Cell::Streamed(list),
            };
            vec![instance.into(), name.into(), value]
        });
        let mut data = Table::new(&["instance", "attribute", "value"], for_programs);
        (data.columns[0].kind, data.columns[1].kind) = (ColumnKind::Instance, ColumnKind::Text);
        vec![
            Table::lines([line]),
            Table::new(&["attribute", "value", "refers to"], for_people).only_for(Audience::People),
            data.only_for(Audience::Programs),
        ]
    }
}
