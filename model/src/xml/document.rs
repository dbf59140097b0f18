//! What is known once a whole file has been read, and makes records of its objects.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Format;
use super::identifiers::Identifiers;
use super::vocabulary::{AMBIGUOUS, UNRESOLVED, Vocabulary, Word};
use crate::limits::{self, ATTRIBUTES};
use crate::part21::tape::{Cursor, Item, push};
use crate::part21::{Batch, Entry, Names, Parsed, Part, Preamble, TextDecoder};
use crate::schema::Schema;
use crate::warning::{WarningKind, Warnings};
use crate::{Error, ErrorKind, Result};

/// An instance has a slot for all that any object of its entity holds. These bound the empty ones.
const SLOTS_PER_VALUE: u64 = 64;
const FREE_SLOTS: u64 = 1 << 22;

#[derive(Default)]
struct EntityLayout {
    /// Given when the first instance comes, as a model's layouts are those that it has.
    number: Option<u32>,
    slots: FxHashMap<Word, usize>,
    width: usize,
}

pub struct Document {
    vocabulary: Vocabulary,
    identifiers: Identifiers,
    preamble: Preamble,
    warnings: Warnings,
    schema: String,
    names: Names,
    /// By word.
    layouts: Vec<EntityLayout>,
    /// The slot of each value of the object at hand, and where that is in its tape.
    values: Vec<(usize, Range<usize>)>,
    slots_left: u64,
}

impl Document {
    pub(super) fn new(
        format: Format,
        (vocabulary, identifiers): (Vocabulary, Identifiers),
        preamble: Preamble,
        warnings: Warnings,
    ) -> Result<Self> {
        if vocabulary.widest_entity() > ATTRIBUTES {
            return Err(limits::exceeded(ATTRIBUTES, "attributes in one instance"));
        }
        let text = vocabulary.schema(format.schema_name());
        let schema = Schema::compile(&text)?;
        let mut layouts = Vec::new();
        layouts.resize_with(vocabulary.len(), EntityLayout::default);
        for word in vocabulary.entities() {
            let entity = schema.entity_id(&vocabulary.declared_name(word));
            let slots = entity.map_or(&[][..], |entity| schema.slots(entity));
            let word_of = |(slot, &it)| Some((vocabulary.find(schema.attribute_name(it))?, slot));
            layouts[word as usize] = EntityLayout {
                number: None,
                slots: slots.iter().enumerate().filter_map(word_of).collect(),
                width: slots.len(),
            };
        }
        Ok(Self {
            vocabulary,
            identifiers,
            preamble,
            warnings,
            schema: text,
            names: Names::default(),
            layouts,
            values: Vec::new(),
            slots_left: FREE_SLOTS,
        })
    }

    /// Adds the record of an object that the reader gave. A repeated attribute becomes a list.
    pub fn record(&mut self, object: &Entry, pairs: &[u8], batch: &mut Batch) -> Result<()> {
        let (number, width) = self.layout(object.layout)?;
        let mut values = std::mem::take(&mut self.values);
        values.clear();
        let (slots, mut cursor) = (&self.layouts[object.layout as usize].slots, Cursor(pairs));
        while let Item::Enum(word) = cursor.item() {
            let start = pairs.len() - cursor.0.len();
            let span = start..start + cursor.value().len();
            values.push((slots[&word], span));
        }
        self.spend(values.len(), width)?;
        values.sort_by_key(|value| value.0);
        let (start, mut filled) = (batch.tape.len(), 0);
        for repeated in values.chunk_by(|a, b| a.0 == b.0) {
            (filled..repeated[0].0).for_each(|_| push(&mut batch.tape, Item::Null));
            filled = repeated[0].0 + 1;
            if repeated.len() > 1 {
                push(&mut batch.tape, Item::List(repeated.len() as u32));
            }
            for (_, span) in repeated {
                self.resolve(&pairs[span.clone()], object, &mut batch.tape)?;
            }
        }
        (filled..width).for_each(|_| push(&mut batch.tape, Item::Null));
        batch.entries.push(Entry {
            layout: number,
            start: start as u32,
            length: (batch.tape.len() - start) as u32,
            ..*object
        });
        self.values = values;
        Ok(())
    }

    pub fn finish(self) -> Parsed {
        Parsed {
            names: self.names,
            preamble: self.preamble,
            text: TextDecoder::default(),
            warnings: self.warnings,
            schema: Some(self.schema),
        }
    }

    fn layout(&mut self, entity: Word) -> Result<(u32, usize)> {
        let layout = &mut self.layouts[entity as usize];
        let number = match layout.number {
            Some(number) => number,
            None => {
                let name = self.vocabulary.declared_name(entity);
                let (name, count) = (self.names.number(name.as_bytes())?, layout.width as u32);
                *(layout.number).insert(self.names.simple_layout(Part { name, count }, 0)?)
            }
        };
        Ok((number, layout.width))
    }

    fn spend(&mut self, values: usize, slots: usize) -> Result<()> {
        let allowed = self.slots_left + SLOTS_PER_VALUE * (values as u64 + 1);
        self.slots_left = allowed.checked_sub(slots as u64).ok_or_else(|| {
            let message = format!(
                "elements of one name differ so much that there would be more than \
                 {SLOTS_PER_VALUE} empty attributes for each value, which is the limit"
            );
            Error::new(ErrorKind::Limit, message)
        })?;
        Ok(())
    }

    fn resolve(&mut self, value: &[u8], object: &Entry, tape: &mut Vec<u8>) -> Result<()> {
        let mut cursor = Cursor(value);
        while !cursor.0.is_empty() {
            match cursor.item() {
                Item::Typed(kind) if self.vocabulary.is_text_type(kind) => {
                    let name = self.vocabulary.name(kind).as_bytes();
                    push(tape, Item::Typed(self.names.number(name)?));
                }
                Item::Typed(_) => {}
                Item::Binary(text) if !self.identifiers.has(text) => push(tape, Item::Text(text)),
                Item::External(uid) | Item::Binary(uid) => self.refer(uid, object, tape)?,
                item => push(tape, item),
            }
        }
        Ok(())
    }

    /// A uid that several objects have gives them all, so that a question finds it ambiguous.
    fn refer(&mut self, uid: &[u8], from: &Entry, tape: &mut Vec<u8>) -> Result<()> {
        let rivals = match self.identifiers.find(uid) {
            Some((only, [])) => {
                push(tape, Item::Ref(only.id.into()));
                return Ok(());
            }
            found => found,
        };
        if let Some((first, others)) = rivals {
            push(tape, Item::List(others.len() as u32 + 2));
            let listed = std::iter::once(&first).chain(others);
            listed.for_each(|object| push(tape, Item::Ref(object.id.into())));
        }
        let kind = if self.identifiers.has(uid) {
            AMBIGUOUS
        } else {
            UNRESOLVED
        };
        push(tape, Item::Typed(self.names.number(kind.as_bytes())?));
        push(tape, Item::Text(uid));
        if kind == AMBIGUOUS {
            return Ok(());
        }
        let message = || {
            format!(
                "the reference to `{:.100}` is dangling: the file has no object with that id",
                String::from_utf8_lossy(uid)
            )
        };
        (self.warnings).add(WarningKind::DanglingReference, from.origin(), message);
        Ok(())
    }
}
