//! Decides what each element is: an instance, or a value of the instance around it.
//!
//! An instance leaves as a tape of pairs: the [`Word`] of an attribute as an `Enum`, and a value.
//! In a value, `External` is a uid, `Binary` is a uid or else a text, and `Typed` has a word.

use std::hash::{BuildHasher, Hasher};

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;
use rustc_hash::{FxBuildHasher, FxHasher};

use super::faults::from_parser;
use super::header::Header;
use super::identifiers::{Identifiers, Object};
use super::texts::push_text;
use super::vocabulary::{Content, Tag, Vocabulary, Word};
use super::window::Window;
use super::{Document, Format};
use crate::limits::{self, INSTANCES, RECORD_BYTES, XML_DEPTH};
use crate::part21::tape::{Cursor, Item, push};
use crate::part21::{Batch, Entry};
use crate::warning::Warnings;
use crate::{Result, mix};

const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// An element whose end has not been read.
struct Open {
    tag: Tag,
    /// From `xsi:type`, or else the tag.
    entity: Word,
    line: u32,
    /// Given at its start if it has a uid, so that instances are in the order of the file.
    id: Option<u32>,
    /// Where its pairs start in the tape, its uid in the uids, and its text in the text.
    starts: [usize; 3],
    pairs: u32,
    /// How many of the pairs are objects or references.
    objects: u32,
    /// One of its pairs would mean nothing without its name, or it has a type.
    has_fields: bool,
    has_children: bool,
    has_pointer: bool,
    is_nil: bool,
    digest: u64,
}

pub struct Elements {
    format: Format,
    vocabulary: Vocabulary,
    identifiers: Identifiers,
    header: Header,
    warnings: Warnings,
    open: Vec<Open>,
    tape: Vec<u8>,
    uids: String,
    text: String,
    scratch: Vec<u8>,
    /// The prefixes that `xsi:type` may have.
    instance_prefixes: Vec<String>,
    uid_word: Word,
    text_word: Word,
    header_word: Word,
    instances: u32,
}

impl Elements {
    pub fn new(format: Format, namespace: String) -> Result<Self> {
        let mut vocabulary = Vocabulary::new(format.dialect())?;
        Ok(Self {
            format,
            uid_word: vocabulary.word("uid")?,
            text_word: vocabulary.word("text")?,
            header_word: vocabulary.word("Header")?,
            vocabulary,
            identifiers: Identifiers::default(),
            header: Header::new(namespace),
            warnings: Warnings::default(),
            open: Vec::new(),
            tape: Vec::new(),
            uids: String::new(),
            text: String::new(),
            scratch: Vec::new(),
            instance_prefixes: vec!["xsi".to_owned()],
            instances: 0,
        })
    }

    #[inline]
    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// Names the innermost open element, for a message.
    pub fn inside(&self) -> String {
        let name = |open: &Open| self.vocabulary.name(open.tag.word);
        let place = |open| format!("inside `{}` of line {}", name(open), open.line);
        self.open.last().map(place).unwrap_or_default()
    }

    pub fn finish(mut self) -> Result<Document> {
        self.identifiers.index(&mut self.warnings);
        let preamble = self.header.preamble(self.format);
        let known = (self.vocabulary, self.identifiers);
        Document::new(self.format, known, preamble, self.warnings)
    }

    pub fn open(&mut self, start: &BytesStart<'_>, window: &mut Window<'_>) -> Result<()> {
        if self.open.len() == XML_DEPTH {
            return Err(limits::exceeded(XML_DEPTH, "levels of nested elements"));
        }
        if let Some(parent) = self.open.last_mut() {
            parent.has_children = true;
            if is_blank(&self.text[parent.starts[2]..]) {
                self.text.truncate(parent.starts[2]);
            }
        }
        let tag = self.vocabulary.tag(start.name().0)?;
        let mut open = Open {
            tag,
            entity: tag.word,
            line: window.line().try_into().unwrap_or(u32::MAX),
            id: None,
            starts: [self.tape.len(), self.uids.len(), self.text.len()],
            pairs: 0,
            objects: 0,
            has_fields: false,
            has_children: false,
            has_pointer: false,
            is_nil: false,
            digest: tag.word.into(),
        };
        if !start.attributes_raw().is_empty() {
            self.attributes(start, &mut open)?;
        }
        if open.id.is_none() && (self.open.is_empty() || self.is_container(&open)) {
            open.id = Some(self.next_id()?);
        }
        self.open.push(open);
        Ok(())
    }

    /// Whether it is a child of the root that has a type or is the header.
    fn is_container(&self, open: &Open) -> bool {
        self.open.len() == 1 && (open.has_fields || open.tag.word == self.header_word)
    }

    fn attributes(&mut self, start: &BytesStart<'_>, open: &mut Open) -> Result<()> {
        let dialect = self.format.dialect();
        if start.attributes_raw().contains(SCHEMA_INSTANCE) {
            self.learn_prefixes(start);
        }
        // The check for a repeated attribute allocates, and most elements have only one.
        let has_several = memchr::memchr_iter(b'=', start.attributes_raw().as_bytes())
            .nth(1)
            .is_some();
        for attribute in start.attributes().with_checks(has_several) {
            let attribute = attribute.map_err(from_parser)?;
            let (name, value) = (
                attribute.key.0,
                attribute.normalized_value(XmlVersion::Implicit1_0),
            );
            let value = value.map_err(from_parser)?;
            let (prefix, local) = name.split_once(':').unwrap_or(("", name));
            if prefix == "xmlns" || name == "xmlns" {
                continue;
            }
            // The order of attributes means nothing.
            open.digest =
                (open.digest).wrapping_add(mix(FxBuildHasher.hash_one((local, &value)), 1));
            let is_of_schema = || self.instance_prefixes.iter().any(|known| known == prefix);
            if local == "type" && is_of_schema() {
                open.entity = self.vocabulary.tag(value.trim())?.word;
                open.has_fields = true;
            } else if local == "nil" && is_of_schema() {
                open.is_nil = matches!(value.trim(), "true" | "1");
            } else if name == dialect.uid {
                open.id = Some(self.next_id()?);
                self.uids.push_str(value.trim());
                self.pair(open, self.uid_word, Content::Text, value.trim());
            } else {
                let Tag { word, mut content } = self.vocabulary.tag(name)?;
                if Some(name) == dialect.pointer {
                    (open.has_pointer, content) = (true, Content::References);
                    open.objects += 1;
                } else if Some(name) != dialect.value {
                    open.has_fields = true;
                }
                self.pair(open, word, content, &value);
            }
        }
        Ok(())
    }

    #[cold]
    fn learn_prefixes(&mut self, start: &BytesStart<'_>) {
        const MOST: usize = 64;
        for attribute in start.attributes().flatten() {
            if let Some(prefix) = attribute.key.0.strip_prefix("xmlns:")
                && attribute.value == SCHEMA_INSTANCE
            {
                self.instance_prefixes.retain(|known| known != prefix);
                self.instance_prefixes.insert(0, prefix.to_owned());
                self.instance_prefixes.truncate(MOST);
            }
        }
    }

    fn next_id(&mut self) -> Result<u32> {
        if self.instances as usize == INSTANCES {
            return Err(limits::exceeded(INSTANCES, "instances in one model"));
        }
        self.instances += 1;
        Ok(self.instances)
    }

    fn pair(&mut self, open: &mut Open, word: Word, content: Content, text: &str) {
        open.pairs += 1;
        push(&mut self.tape, Item::Enum(word));
        push_text(
            &mut self.tape,
            content,
            text,
            self.format.dialect().pointer.is_none(),
        );
    }

    #[inline]
    pub fn text(&mut self, text: &str) -> Result<()> {
        if self.text.len() + text.len() > RECORD_BYTES {
            return Err(limits::exceeded(RECORD_BYTES, "bytes in one tag or text"));
        }
        self.text.push_str(text);
        Ok(())
    }

    /// Only an instance has room for one.
    pub fn instruction(&mut self, text: &str) -> Result<()> {
        let word = self.vocabulary.word("xml_instruction")?;
        if let Some(mut open) = self.open.pop() {
            if open.id.is_some() {
                self.pair(&mut open, word, Content::Text, text);
            }
            self.open.push(open);
        }
        self.check_size()
    }

    #[inline]
    fn check_size(&self) -> Result<()> {
        match self
            .open
            .last()
            .is_some_and(|it| self.tape.len() - it.starts[0] > RECORD_BYTES)
        {
            true => Err(limits::exceeded(RECORD_BYTES, "bytes in one instance")),
            false => Ok(()),
        }
    }

    pub fn close(&mut self, batch: &mut Batch) -> Result<()> {
        let Some(mut open) = self.open.pop() else {
            return Ok(());
        };
        let all_text = std::mem::take(&mut self.text);
        let text = match &all_text[open.starts[2]..] {
            text if (open.has_children || open.pairs > 0) && is_blank(text) => "",
            text => without_indentation(text),
        };
        let mut digest = FxHasher::with_seed(open.digest as usize);
        digest.write(text.as_bytes());
        open.digest = digest.finish();
        self.note_for_header(&open, text);
        let (is_object, is_field) = self.settle(&mut open, text, batch)?;
        if let Some(parent) = self.open.last_mut() {
            parent.pairs += 1;
            parent.objects += u32::from(is_object);
            parent.has_fields |= is_field;
            parent.digest = mix(parent.digest, open.digest);
        }
        self.text = all_text;
        self.text.truncate(open.starts[2]);
        self.check_size()
    }

    /// Replaces the element's pairs by one pair of its parent. Says whether that is an object or a
    /// reference, and whether it needs its name.
    fn settle(&mut self, open: &mut Open, text: &str, batch: &mut Batch) -> Result<(bool, bool)> {
        let (dialect, tag) = (self.format.dialect(), open.tag);
        let needs_name = !matches!(tag.content, Content::Kind { .. });
        if open.id.is_none() && open.pairs == 0 {
            if open.is_nil && text.is_empty() {
                push(&mut self.tape, Item::Enum(tag.word));
                push(&mut self.tape, Item::Null);
            } else {
                self.pair(open, tag.word, tag.content, text);
            }
            return Ok((false, needs_name));
        }
        let is_bare = open.id.is_none() && text.is_empty();
        let is_pointer = is_bare && open.has_pointer && open.pairs == 1;
        if is_pointer || (is_bare && dialect.has_wrappers && !open.has_fields) {
            self.unwrap(open, is_pointer);
            return Ok((is_pointer, needs_name && !is_pointer));
        }
        if !text.is_empty() {
            self.pair(open, self.text_word, tag.content, text);
        }
        let id = self.emit(open, batch)?;
        push(&mut self.tape, Item::Enum(tag.word));
        push(&mut self.tape, Item::Ref(id.into()));
        Ok((true, false))
    }

    /// A wrapper of objects is a list, however many it holds. One text is just that.
    fn unwrap(&mut self, open: &Open, is_pointer: bool) {
        self.scratch.clear();
        self.scratch.extend(self.tape.drain(open.starts[0]..));
        push(&mut self.tape, Item::Enum(open.tag.word));
        if !is_pointer && (open.objects > 0 || open.pairs > 1) {
            push(&mut self.tape, Item::List(open.pairs));
        }
        let mut pairs = Cursor(&self.scratch);
        while let Item::Enum(word) = pairs.item() {
            let value = pairs.value();
            if self.vocabulary.is_text_type(word) && matches!(Cursor(value).item(), Item::Text(_)) {
                push(&mut self.tape, Item::Typed(word));
            }
            self.tape.extend_from_slice(value);
        }
    }

    fn emit(&mut self, open: &Open, batch: &mut Batch) -> Result<u32> {
        let id = open.id.map_or_else(|| self.next_id(), Ok)?;
        let declarer = self.vocabulary.declarer(open.tag.word, open.entity);
        let (tape, mut latest) = (&self.tape[open.starts[0]..], None);
        let mut pairs = Cursor(tape);
        while let Item::Enum(word) = pairs.item() {
            if latest.replace(word) != Some(word) {
                self.vocabulary.declare(declarer, word);
            }
            pairs.value();
        }
        batch.entries.push(Entry {
            id: id.into(),
            layout: open.entity,
            line: open.line,
            column: 1,
            start: batch.tape.len() as u32,
            length: tape.len() as u32,
        });
        batch.tape.extend_from_slice(tape);
        self.tape.truncate(open.starts[0]);
        if let uid = &self.uids[open.starts[1]..]
            && !uid.is_empty()
        {
            let (line, digest) = (open.line, open.digest);
            (self.identifiers).add(uid, Object { id, line, digest });
            self.uids.truncate(open.starts[1]);
        }
        Ok(id)
    }

    /// The header's own texts count, and the names of its authors.
    #[inline]
    fn note_for_header(&mut self, open: &Open, text: &str) {
        let field = match &self.open[..] {
            [_, header] if header.tag.word == self.header_word => open,
            [_, header, field] if header.tag.word == self.header_word => field,
            _ => return,
        };
        if !text.is_empty() {
            let name = self.vocabulary.name(field.tag.word).to_ascii_lowercase();
            self.header.add(&name, text);
        }
    }
}

#[inline]
fn is_blank(text: &str) -> bool {
    text.trim_ascii_start().is_empty()
}

/// A formatter may put a text on a line of its own. Other spaces are part of it.
#[inline]
fn without_indentation(text: &str) -> &str {
    let inner = text.trim_ascii();
    let lead = text.len() - text.trim_ascii_start().len();
    match text[..lead].contains('\n') {
        true => inner,
        false => text,
    }
}
