//! The faults that show only once the whole file is known.

use std::collections::{BTreeMap, HashSet};

use stepgraph_model::part21::tape::Unpacker;
use stepgraph_model::part21::{Entry, InstanceText, Names, Preamble, TextDecoder};
use stepgraph_model::schema::Schema;
use stepgraph_model::warning::{Origin, Warnings};
use stepgraph_model::{BuildError, BuildLocation};

use super::runs::Taped;
use crate::{Error, ErrorKind, InstanceId, Location, Result, Warning, WarningKind};

pub struct Survey<'p> {
    names: &'p Names,
    text: &'p TextDecoder,
    warnings: Warnings,
    external: HashSet<InstanceId>,
    /// By layout: its first instance, and how many there are.
    layouts: Vec<(Origin, u64)>,
}

impl<'p> Survey<'p> {
    pub fn new(
        names: &'p Names,
        preamble: &Preamble,
        text: &'p TextDecoder,
        mut warnings: Warnings,
    ) -> Self {
        for reference in &preamble.references {
            warnings.add(WarningKind::ExternalReference, Origin::default(), || {
                format!(
                    "{} is not in this file but in <{}>",
                    reference.name, reference.uri
                )
            });
        }
        Self {
            names,
            text,
            warnings,
            external: preamble
                .references
                .iter()
                .filter_map(|reference| reference.instance())
                .collect(),
            layouts: vec![Default::default(); names.layouts().len()],
        }
    }

    pub fn decode(&mut self, raw: &[u8], entry: &Entry) -> String {
        self.text.decode(raw, entry.origin(), &mut self.warnings)
    }

    #[inline]
    pub fn stored(&mut self, entry: &Entry, dangling: &[u64]) {
        let (first, count) = &mut self.layouts[entry.layout as usize];
        if *count == 0 {
            *first = entry.origin();
        }
        *count += 1;
        for id in dangling
            .iter()
            .map(|&id| InstanceId::new(id))
            .filter(|id| !self.external.contains(id))
        {
            let message =
                || format!("the reference to {id} is dangling: the file has no such instance");
            self.warnings
                .add(WarningKind::DanglingReference, entry.origin(), message);
        }
    }

    /// An id is defined again. That is harmless if the content is the same, and ambiguous if not.
    pub fn repeated(&mut self, first: Taped<'_>, second: Taped<'_>) -> Result<()> {
        let (earlier, later) = (self.render(first), self.render(second));
        let (id, line) = (InstanceId::new(first.0.id), first.0.line);
        if earlier == later {
            let message = || format!("repeats line {line} exactly, and is kept once");
            self.warnings
                .add(WarningKind::RepeatedInstance, second.0.origin(), message);
            return Ok(());
        }
        let span = 0..id.to_string().len();
        let location = Location::in_bytes(
            later.as_bytes(),
            span,
            second.0.line.into(),
            second.0.column.into(),
        );
        let message = format!(
            "{id}: duplicate id: it is defined twice with different content, first on line {line}"
        );
        let help = format!("line {line} has {earlier:.120}");
        Err(Error::new(ErrorKind::Syntax, message)
            .at(location)
            .with_help(help)
            .about([id]))
    }

    fn render(&self, (entry, tape): Taped<'_>) -> String {
        let mut unpacker = Unpacker {
            names: self.names,
            text: self.text,
            warnings: &mut Warnings::default(),
            origin: entry.origin(),
        };
        let text = InstanceText {
            id: entry.id.into(),
            records: &unpacker.records(entry.layout, tape),
            complex: self.names.layouts()[entry.layout as usize].complex,
        };
        text.to_string()
    }

    pub fn conclude(mut self, schema: &Schema, is_long_form: bool) -> Vec<Warning> {
        let mut unknown = BTreeMap::<&str, u64>::new();
        for (layout, &(first, count)) in self.names.layouts().iter().zip(&self.layouts) {
            for part in layout.parts.iter().filter(|_| count > 0) {
                let (name, found) = (self.names.name(part.name), part.count as usize);
                let Some(entity) = schema.entity_id(name) else {
                    *unknown.entry(name).or_default() += count;
                    continue;
                };
                let expected = layout.declared_slots(schema, entity).len();
                if expected != found {
                    self.warnings.add(WarningKind::AttributeCount, first, || {
                        format!(
                            "{name} has {found} attributes, but the schema declares {expected}; \
                             the values of such instances ({count}) are kept, and read by position only"
                        )
                    });
                }
            }
        }
        if !unknown.is_empty() {
            let message = || unknown_message(unknown, schema, is_long_form);
            self.warnings
                .add(WarningKind::UnknownEntity, Origin::default(), message);
        }
        self.warnings.into_summary()
    }
}

fn unknown_message(unknown: BTreeMap<&str, u64>, schema: &Schema, is_long_form: bool) -> String {
    const SHOWN: usize = 5;
    let mut commonest: Vec<_> = unknown.into_iter().collect();
    commonest.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let names: Vec<_> = commonest.into_iter().map(|(name, _)| name).collect();
    let names = stepgraph_model::listed(&names, SHOWN);
    let kept = "such instances are stored whole and read by position";
    match is_long_form {
        true => format!("the schema {} lacks {names}; {kept}", schema.name()),
        false => {
            format!("the built-in schema lacks {names}; {kept}, unless a long form is given")
        }
    }
}
