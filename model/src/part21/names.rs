//! The distinct names and instance layouts of one model, each given a small number.

use rustc_hash::FxHashMap;

use crate::Result;
use crate::limits::{self, ATTRIBUTES, NAMES};
use crate::schema::{AttributeId, EntityId, Schema, long_name};

/// An entity name and how many values follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub name: u32,
    pub count: u32,
}

/// All that instances of one kind have in common.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    /// In alphabetical order.
    pub parts: Vec<Part>,
    /// Written in the external mapping, `(A() B())`, where each part has only its own attributes.
    pub complex: bool,
    /// The DATA section, counted from 0.
    pub section: u32,
}

impl Layout {
    /// The attributes that the schema gives the part which is an `entity`.
    pub fn declared_slots<'s>(&self, schema: &'s Schema, entity: EntityId) -> &'s [AttributeId] {
        let all = schema.slots(entity);
        // Some writers put a lone entity, with all its attributes, in the brackets of a complex one.
        let is_lone = matches!(self.parts[..], [only] if only.count as usize == all.len());
        if self.complex && !is_lone {
            schema.own_slots(entity)
        } else {
            all
        }
    }
}

#[derive(Clone, Default)]
pub struct Names {
    names: Vec<String>,
    /// By every spelling seen.
    name_numbers: FxHashMap<Box<[u8]>, u32>,
    /// By name: what it stands for as a short entity name.
    long_names: Vec<Option<&'static str>>,
    layouts: Vec<Layout>,
    layout_numbers: FxHashMap<Layout, u32>,
    /// By name: the count, section and number of its latest simple layout.
    latest_simple: Vec<Option<(u32, u32, u32)>>,
}

impl Names {
    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn layouts(&self) -> &[Layout] {
        &self.layouts
    }

    /// The upper-case name with this number.
    pub fn name(&self, number: u32) -> &str {
        &self.names[number as usize]
    }

    #[inline]
    pub fn number(&mut self, spelling: &[u8]) -> Result<u32> {
        match self.name_numbers.get(spelling) {
            Some(&number) => Ok(number),
            None => self.add_name(spelling),
        }
    }

    /// As [`number`](Self::number), but a short entity name gets the number of its long one.
    #[inline]
    pub fn entity_number(&mut self, spelling: &[u8]) -> Result<u32> {
        let number = self.number(spelling)?;
        match self.long_names[number as usize] {
            Some(long) => self.number(long.as_bytes()),
            None => Ok(number),
        }
    }

    #[cold]
    fn add_name(&mut self, spelling: &[u8]) -> Result<u32> {
        let upper = spelling.to_ascii_uppercase();
        let number = match self.name_numbers.get(&upper[..]) {
            Some(&number) => number,
            None if self.names.len() == NAMES => {
                return Err(limits::exceeded(NAMES, "distinct names"));
            }
            None => {
                let number = self.names.len() as u32;
                self.names
                    .push(String::from_utf8_lossy(&upper).into_owned());
                self.latest_simple.push(None);
                self.long_names.push(long_name(self.name(number)));
                self.name_numbers.insert(upper.into(), number);
                number
            }
        };
        if self.name_numbers.len() < 2 * NAMES {
            self.name_numbers.insert(spelling.into(), number);
        }
        Ok(number)
    }

    #[inline]
    pub fn simple_layout(&mut self, part: Part, section: u32) -> Result<u32> {
        match self.latest_simple[part.name as usize] {
            Some((count, within, number)) if (count, within) == (part.count, section) => Ok(number),
            _ => {
                let number = self.layout(Layout {
                    parts: vec![part],
                    complex: false,
                    section,
                })?;
                self.latest_simple[part.name as usize] = Some((part.count, section, number));
                Ok(number)
            }
        }
    }

    pub fn layout(&mut self, layout: Layout) -> Result<u32> {
        if let Some(&number) = self.layout_numbers.get(&layout) {
            return Ok(number);
        }
        let values: usize = layout.parts.iter().map(|part| part.count as usize).sum();
        if values.max(layout.parts.len()) > ATTRIBUTES {
            return Err(limits::exceeded(ATTRIBUTES, "attributes in one instance"));
        }
        if self.layouts.len() == NAMES {
            return Err(limits::exceeded(NAMES, "distinct entity types"));
        }
        let number = self.layouts.len() as u32;
        self.layouts.push(layout.clone());
        self.layout_numbers.insert(layout, number);
        Ok(number)
    }
}
