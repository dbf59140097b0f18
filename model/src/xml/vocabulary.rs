//! The names that a file uses, and the EXPRESS schema that has an entity for each kind of object.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dialect::Dialect;
use super::faults::malformed;
use crate::Result;
use crate::express::is_reserved;
use crate::limits::{self, NAMES, TOKEN_BYTES};

/// The type of every text, by which a path tells texts from the objects beside them.
const TEXT_TYPE: &str = "plain_text";
/// The type of a reference that leads to no object.
pub const UNRESOLVED: &str = "unresolved_reference";
/// The kind of that which stands beside the objects of a repeated uid.
pub const AMBIGUOUS: &str = "ambiguous_reference";
/// The supertype of all entities. In a path, its attributes are those of any of them.
pub const ELEMENT: &str = "element";
/// The attributes that come first, as they say most about an instance.
const LEADING: [&str; 4] = ["id", "part_number", "name", "description"];
/// Kinds of text that say nothing about it.
const PLAIN_KINDS: [&str; 2] = ["CharacterString", "LocalizedString"];
const MOST_SUPERTYPES: usize = 8;

/// A name of an attribute or an entity. Those that differ only in letter case are one.
pub type Word = u32;

/// What the text of an element or an attribute is.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Text,
    /// A text of which the tag only gives the kind. The kind is kept, unless it is plain.
    Kind {
        is_plain: bool,
    },
    Numbers,
    References,
    PerhapsReferences,
}

#[derive(Clone, Copy)]
pub struct Tag {
    pub word: Word,
    pub content: Content,
}

#[derive(Default)]
struct Meanings {
    /// As first written, but for what EXPRESS cannot have in a name.
    name: String,
    is_entity: bool,
    is_text_kind: bool,
    supertype: Option<Word>,
    has_subtypes: bool,
    attributes: Vec<Word>,
}

pub struct Vocabulary {
    dialect: &'static Dialect,
    words: Vec<Meanings>,
    by_lower_case: FxHashMap<String, Word>,
    /// By the name as written, with its prefix.
    tags: FxHashMap<Box<str>, Tag>,
    declared: FxHashSet<(Word, Word)>,
}

impl Vocabulary {
    pub fn new(dialect: &'static Dialect) -> Result<Self> {
        let mut vocabulary = Self {
            dialect,
            words: Vec::new(),
            by_lower_case: FxHashMap::default(),
            tags: FxHashMap::default(),
            declared: FxHashSet::default(),
        };
        for (supertype, subtypes) in dialect.subtypes {
            let supertype = vocabulary.word(supertype)?;
            for subtype in subtypes.split_whitespace() {
                let subtype = vocabulary.word(subtype)?;
                vocabulary.derive(subtype, supertype);
            }
        }
        Ok(vocabulary)
    }

    #[inline]
    pub fn tag(&mut self, written: &str) -> Result<Tag> {
        match self.tags.get(written) {
            Some(&tag) => Ok(tag),
            None => self.add_tag(written),
        }
    }

    #[cold]
    fn add_tag(&mut self, written: &str) -> Result<Tag> {
        if written.len() > TOKEN_BYTES {
            return Err(limits::exceeded(TOKEN_BYTES, "bytes in a name"));
        }
        let (dialect, local) = (self.dialect, written.rsplit(':').next().unwrap_or(written));
        let is_stray = |c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && !"_-.:".contains(c);
        if local.is_empty() || written.contains(is_stray) {
            return Err(malformed(format_args!("`{written}` is not a name")));
        }
        let is_among = |names: &str| names.split_whitespace().any(|name| name == local);
        let content = if is_among(dialect.references) {
            Content::References
        } else if is_among(dialect.numbers) {
            Content::Numbers
        } else if (dialect.may_refer)(local) {
            Content::PerhapsReferences
        } else if (dialect.is_text_kind)(local) {
            let is_plain = PLAIN_KINDS.contains(&local);
            Content::Kind { is_plain }
        } else {
            Content::Text
        };
        let word = self.word(local)?;
        let tag = Tag { word, content };
        self.words[word as usize].is_text_kind |= content == Content::Kind { is_plain: false };
        if self.tags.len() < 2 * NAMES {
            self.tags.insert(written.into(), tag);
        }
        Ok(tag)
    }

    pub fn word(&mut self, local: &str) -> Result<Word> {
        let name = express_name(local);
        let lower = name.to_ascii_lowercase();
        if let Some(&word) = self.by_lower_case.get(&lower) {
            return Ok(word);
        }
        if self.words.len() == NAMES {
            return Err(limits::exceeded(NAMES, "distinct names"));
        }
        self.by_lower_case.insert(lower, self.words.len() as Word);
        self.words.push(Meanings {
            name,
            ..Meanings::default()
        });
        Ok(self.words.len() as Word - 1)
    }

    pub fn name(&self, word: Word) -> &str {
        &self.words[word as usize].name
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    /// `name` is in lower case.
    pub fn find(&self, name: &str) -> Option<Word> {
        self.by_lower_case.get(name).copied()
    }

    /// The entity, then its supertypes.
    fn lineage(&self, entity: Word) -> impl Iterator<Item = Word> {
        std::iter::successors(Some(entity), |&it| self.words[it as usize].supertype)
    }

    fn derive(&mut self, subtype: Word, supertype: Word) {
        let [lower, upper] = [subtype, supertype].map(|word| word as usize);
        (self.words[lower].is_entity, self.words[upper].is_entity) = (true, true);
        self.words[lower].supertype = Some(supertype);
        self.words[upper].has_subtypes = true;
    }

    /// Notes an object of `entity`, and gives the entity that declares its attributes: that of its
    /// tag if it can be, so that a path through a tag serves every `xsi:type` of it.
    #[inline]
    pub fn declarer(&mut self, tag: Word, entity: Word) -> Word {
        let known = &mut self.words[entity as usize];
        known.is_entity = true;
        let is_loose = tag != entity && known.supertype.is_none() && !known.has_subtypes;
        if is_loose && self.lineage(tag).count() < MOST_SUPERTYPES {
            self.derive(entity, tag);
        }
        self.lineage(entity).find(|&it| it == tag).unwrap_or(entity)
    }

    #[inline]
    pub fn declare(&mut self, entity: Word, attribute: Word) {
        if self.declared.insert((entity, attribute)) {
            self.words[entity as usize].attributes.push(attribute);
        }
    }

    /// The name of a word as an entity or a type, where the schema's own names are taken.
    pub fn declared_name(&self, word: Word) -> String {
        let name = self.name(word);
        let stem = name.trim_end_matches('_');
        let mut own = [ELEMENT, TEXT_TYPE, UNRESOLVED, AMBIGUOUS].iter();
        match own.any(|it| it.eq_ignore_ascii_case(stem)) {
            true => format!("{name}_"),
            false => name.to_owned(),
        }
    }

    /// Whether texts of this kind have a type of that name.
    pub fn is_text_type(&self, word: Word) -> bool {
        let known = &self.words[word as usize];
        known.is_text_kind && !known.is_entity
    }

    pub fn entities(&self) -> impl Iterator<Item = Word> {
        (0..self.words.len() as Word).filter(|&word| self.words[word as usize].is_entity)
    }

    /// How many attributes an entity has at most, its inherited ones included.
    pub fn widest_entity(&self) -> usize {
        let own = |entity: Word| self.words[entity as usize].attributes.len();
        let widths = self.entities().map(|it| self.lineage(it).map(own).sum());
        widths.max().unwrap_or(0)
    }

    pub fn schema(&self, name: &str) -> String {
        let mut text = format!("SCHEMA {name};\n");
        let kinds = (0..self.words.len() as Word).filter(|&word| self.is_text_type(word));
        let kinds = kinds.map(|kind| (self.declared_name(kind), TEXT_TYPE));
        let own = [
            (TEXT_TYPE, "STRING"),
            (UNRESOLVED, "STRING"),
            (AMBIGUOUS, UNRESOLVED),
        ];
        let own = own.map(|(name, base)| (name.to_owned(), base));
        for (name, base) in own.into_iter().chain(kinds) {
            let _ = writeln!(text, "TYPE {name} = {base}; END_TYPE;");
        }
        let _ = writeln!(text, "ENTITY {ELEMENT}; END_ENTITY;");
        for entity in self.entities() {
            self.write_entity(&mut text, entity);
        }
        text + "END_SCHEMA;\n"
    }

    fn write_entity(&self, text: &mut String, entity: Word) {
        let known = &self.words[entity as usize];
        let is_inherited = |attribute: Word| {
            let mut above = self.lineage(entity).skip(1);
            above.any(|supertype| self.declared.contains(&(supertype, attribute)))
        };
        let mut own = known.attributes.clone();
        own.retain(|&attribute| !is_inherited(attribute));
        own.sort_by_cached_key(|&attribute| {
            let is = |name: &str| name.eq_ignore_ascii_case(self.name(attribute));
            (LEADING.into_iter().position(is)).unwrap_or(LEADING.len() + usize::from(is("uid")))
        });
        let supertype = (known.supertype).map_or(ELEMENT.to_owned(), |it| self.declared_name(it));
        let name = self.declared_name(entity);
        let _ = writeln!(text, "ENTITY {name} SUBTYPE OF ({supertype});");
        for attribute in own {
            let _ = writeln!(text, "  {} : OPTIONAL GENERIC;", self.name(attribute));
        }
        text.push_str("END_ENTITY;\n");
    }
}

fn express_name(local: &str) -> String {
    let mut name = String::new();
    if !local.starts_with(|c: char| c.is_ascii_alphabetic()) {
        name.push('x');
    }
    for character in local.chars() {
        match character {
            '-' | '.' => name.push('_'),
            _ if character.is_ascii() => name.push(character),
            _ => drop(write!(name, "_u{:x}", u32::from(character))),
        }
    }
    if is_reserved(&name.to_ascii_lowercase()) {
        name.push('_');
    }
    name
}
