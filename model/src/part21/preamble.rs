//! Everything in a file besides its instances.

use super::statement::Statement;
use super::tape::{Cursor, Unpacker};
use super::{Batch, Lines, Reader, write_end, write_head, write_section_start};
use crate::{InstanceId, Record, Result, Value, VisitRefs};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preamble {
    pub header: Vec<Record>,
    pub anchors: Vec<Anchor>,
    pub references: Vec<Reference>,
    /// The parameters of each DATA section; none for a plain `DATA;`.
    pub sections: Vec<Vec<Value>>,
}

/// A name by which other files can point into this one.
#[derive(Clone, Debug, PartialEq)]
pub struct Anchor {
    pub name: String,
    pub value: Value,
    pub tags: Vec<(String, Value)>,
}

impl VisitRefs for Anchor {
    fn for_each_ref(&self, visit: &mut dyn FnMut(InstanceId)) {
        let values = self
            .tags
            .iter()
            .map(|(_, value)| value)
            .chain([&self.value]);
        values.for_each(|value| value.for_each_ref(visit));
    }
}

impl Anchor {
    pub fn is_on(&self, sorted_ids: &[InstanceId]) -> bool {
        let mut found = false;
        self.for_each_ref(&mut |id| found |= sorted_ids.binary_search(&id).is_ok());
        found
    }
}

/// A name, `#90` or `@90`, for something that another file holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub name: String,
    pub uri: String,
}

impl Reference {
    pub fn instance(&self) -> Option<InstanceId> {
        self.name.parse().ok()
    }
}

impl Preamble {
    /// The least that the standard asks of a new file.
    pub fn minimal(name: &str, schema: &str) -> Self {
        let (blank, blanks) = (|| Value::from(""), || Value::from(vec![""]));
        let file_name = [
            name.into(),
            blank(),
            blanks(),
            blanks(),
            "stepgraph".into(),
            blank(),
            blank(),
        ];
        Self {
            header: vec![
                Record::new("FILE_DESCRIPTION", [blanks(), "2;1".into()]),
                Record::new("FILE_NAME", file_name),
                Record::new("FILE_SCHEMA", [vec![schema].into()]),
            ],
            sections: vec![Vec::new()],
            ..Self::default()
        }
    }

    /// The names in FILE_SCHEMA.
    pub fn schemas(&self) -> Vec<String> {
        let entry = self
            .header
            .iter()
            .find(|entry| entry.entity == "FILE_SCHEMA");
        let names = match entry.map(|entry| &entry.values[..]) {
            Some([Value::List(names), ..]) => names,
            other => other.unwrap_or_default(),
        };
        let text = |name: &Value| match name {
            Value::Text(name) => Some(name.clone()),
            _ => None,
        };
        names.iter().filter_map(text).collect()
    }

    /// A Part 21 file with empty DATA sections: the form in which a database keeps it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut text = write_head(self);
        for section in &self.sections {
            text += &write_section_start(section);
            text += "ENDSEC;\n";
        }
        (text + write_end()).into_bytes()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut lines = Lines::new(bytes);
        let mut reader = Reader::new(&mut lines);
        reader.preamble_allowance = usize::MAX;
        while reader.fill(&mut Batch::default(), usize::MAX)? {}
        Ok(reader.finish(None).preamble)
    }

    pub(super) fn add(&mut self, statement: Statement, tape: &[u8], unpacker: &mut Unpacker<'_>) {
        let cursor = &mut Cursor(tape);
        match statement {
            Statement::Keyword { name, has_values } => {
                let values = match has_values.then(|| unpacker.value(cursor)) {
                    Some(Value::List(values)) => values,
                    _ => Vec::new(),
                };
                match name.as_str() {
                    "DATA" => self.sections.push(values),
                    _ => self.header.push(Record::new(&name, values)),
                }
            }
            Statement::Anchor { name, tags } => {
                let value = unpacker.value(cursor);
                let tags = tags
                    .into_iter()
                    .map(|tag| (tag, unpacker.value(cursor)))
                    .collect();
                self.anchors.push(Anchor { name, value, tags });
            }
            Statement::Reference { name, uri } => self.references.push(Reference { name, uri }),
        }
    }
}
