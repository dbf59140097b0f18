//! The small metadata, in bincode. Any change to a type here is a new format version.

use std::collections::BTreeMap;

use bincode::{Decode, Encode, config};
use stepgraph_model::part21::{Layout, Names, Part};
use stepgraph_model::{Error, ErrorKind, Result};

use crate::page::PageRef;

/// The one mutable thing in a database.
#[derive(Encode, Decode, Clone, Copy, Debug, Default, PartialEq)]
pub struct Head {
    /// Counts up with each new head; 0 before the first commit. Pages with later ones are leftovers.
    pub stamp: u64,
    pub catalog: Option<PageRef>,
    pub garbage: Option<PageRef>,
    /// Since format version 2.
    pub history: Option<PageRef>,
    /// The current commit in the history. Undoing changes it, and takes a new stamp too.
    pub number: u64,
}

#[derive(Encode, Decode, Clone, Default)]
pub struct Catalog {
    pub models: BTreeMap<String, CatalogEntry>,
}

#[derive(Encode, Decode, Clone)]
pub struct CatalogEntry {
    pub root: PageRef,
    /// The text of a long form. Models with the same one share the page.
    pub schema: Option<PageRef>,
}

#[derive(Encode, Decode, Clone)]
pub struct ModelRoot {
    pub file_schemas: Vec<String>,
    pub preamble: PageRef,
    pub names: Vec<String>,
    pub shapes: Vec<StoredShape>,
    /// Positions in use, those of deleted instances included.
    pub node_bound: u32,
    /// The id at the last position.
    pub last_id: u64,
    /// Counts ids that are only referred to, so that a new instance captures no reference.
    pub highest_id: u64,
    pub records: Option<PageRef>,
    pub inverse: Option<PageRef>,
    pub extents: Option<PageRef>,
    /// The models that external references were found to lead to.
    pub links: BTreeMap<String, String>,
    /// Since format version 2. A model of version 1 has none until it is edited.
    pub texts: Option<TextIndex>,
    /// Since format version 2. Edits leave it as it is.
    pub fingerprint: Option<Fingerprint>,
}

/// Digests that tell the file which a model was imported from.
#[derive(Encode, Decode, Clone, Copy)]
pub struct Fingerprint {
    /// Of the path of the folder that was imported, if one was.
    pub folder: Option<u64>,
    /// Of the schema and the code page, if either was given.
    pub settings: Option<u64>,
    /// Of its size and times, unless it was too new for those to show a change.
    pub stamp: Option<u64>,
    pub content: u64,
}

#[derive(Encode, Decode, Clone, Default)]
pub struct TextIndex {
    pub top: Option<PageRef>,
    /// For each shape, a bit for each slot that has ever held what a string could be equal to,
    /// besides a string: a reference, an item, a derived value or anything with members.
    pub mixed: Vec<u64>,
}

#[derive(Encode, Decode, Clone)]
pub struct StoredShape {
    /// The number of each part's name, and its count of values.
    pub parts: Vec<(u32, u32)>,
    pub complex: bool,
    pub section: u32,
    pub instances: u32,
}

/// The pages that one commit made unreachable, kept so that a crash leaks none.
#[derive(Encode, Decode)]
pub struct Garbage {
    pub pages: Vec<PageRef>,
    pub earlier: Option<PageRef>,
}

impl StoredShape {
    pub fn layout(&self) -> Layout {
        Layout {
            parts: self
                .parts
                .iter()
                .map(|&(name, count)| Part { name, count })
                .collect(),
            complex: self.complex,
            section: self.section,
        }
    }

    pub fn width(&self) -> usize {
        self.parts.iter().map(|&(_, count)| count as usize).sum()
    }
}

impl ModelRoot {
    pub fn empty(file_schemas: Vec<String>, preamble: PageRef) -> Self {
        Self {
            file_schemas,
            preamble,
            names: Vec::new(),
            shapes: Vec::new(),
            node_bound: 0,
            last_id: 0,
            highest_id: 0,
            records: None,
            inverse: None,
            extents: None,
            links: BTreeMap::new(),
            texts: None,
            fingerprint: None,
        }
    }

    /// One of format version 1 ends before its last two fields, and a zero reads as their absence.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        decode(&[bytes, &[0, 0]].concat())
    }

    pub fn instances(&self) -> u64 {
        self.shapes
            .iter()
            .map(|shape| u64::from(shape.instances))
            .sum()
    }

    /// Adds the names and layouts that are new in `names`.
    pub fn learn(&mut self, names: &Names) {
        self.names
            .extend_from_slice(&names.names()[self.names.len()..]);
        let new = names.layouts()[self.shapes.len()..].iter();
        self.shapes.extend(new.map(|layout| {
            StoredShape {
                parts: layout
                    .parts
                    .iter()
                    .map(|part| (part.name, part.count))
                    .collect(),
                complex: layout.complex,
                section: layout.section,
                instances: 0,
            }
        }));
    }

    pub fn to_names(&self) -> Result<Names> {
        let mut names = Names::default();
        for name in &self.names {
            names.number(name.as_bytes())?;
        }
        for shape in &self.shapes {
            names.layout(shape.layout())?;
        }
        Ok(names)
    }
}

const DECODE_LIMIT: usize = 256 << 20;

pub fn encode(value: &impl Encode) -> Result<Vec<u8>> {
    // Decoding charges the limit with the size in memory, which is up to eight times this.
    bincode::encode_to_vec(value, config::standard())
        .ok()
        .filter(|bytes| bytes.len() <= DECODE_LIMIT / 8)
        .ok_or_else(|| {
            Error::new(
                ErrorKind::Limit,
                "the database's metadata has grown past its limit",
            )
        })
}

pub fn decode<T: Decode<()>>(bytes: &[u8]) -> Result<T> {
    decode_start(bytes).map(|(value, _)| value)
}

/// That of the `T` with which the bytes begin.
pub fn length_of<T: Decode<()>>(bytes: &[u8]) -> Result<usize> {
    decode_start::<T>(bytes).map(|(_, length)| length)
}

fn decode_start<T: Decode<()>>(bytes: &[u8]) -> Result<(T, usize)> {
    bincode::decode_from_slice(bytes, config::standard().with_limit::<DECODE_LIMIT>())
        .map_err(|cause| crate::damaged(format_args!("its metadata is malformed ({cause})")))
}
