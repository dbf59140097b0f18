//! The uids of a file, and what a reference to one leads to.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::InstanceId;
use crate::warning::{Origin, WarningKind, Warnings};

/// A reference to more objects than this is kept as text, or a small file could fill the disk.
const MOST_RIVALS: usize = 8;

#[derive(Clone, Copy)]
pub struct Object {
    pub id: u32,
    pub line: u32,
    /// Of all that the element holds, at any depth.
    pub digest: u64,
}

#[derive(Default)]
pub struct Identifiers {
    first: FxHashMap<Box<[u8]>, Object>,
    /// By the id of the first object of a uid: the later ones that differ from it.
    rivals: FxHashMap<u32, Vec<Object>>,
}

impl Identifiers {
    pub fn add(&mut self, uid: &str, object: Object, warnings: &mut Warnings) {
        let first = match self.first.entry(uid.as_bytes().into()) {
            Entry::Vacant(free) => {
                free.insert(object);
                return;
            }
            Entry::Occupied(taken) => *taken.get(),
        };
        let is_copy = first.digest == object.digest;
        if !is_copy {
            let rivals = self.rivals.entry(first.id).or_default();
            if rivals.len() < MOST_RIVALS && rivals.iter().all(|it| it.digest != object.digest) {
                rivals.push(object);
            }
        }
        let origin = Origin {
            line: Some(object.line.into()),
            instance: Some(InstanceId::new(object.id.into())),
        };
        warnings.add(WarningKind::RepeatedInstance, origin, || {
            let outcome = match is_copy {
                true => "with the same content; references lead to that one",
                false => "with other content; a reference to it is ambiguous",
            };
            let line = first.line;
            format!("the id `{uid:.100}` is repeated: line {line} has it too, {outcome}")
        });
    }

    /// The object of this uid and those that rival it. `None` if there are none, or too many.
    pub fn find(&self, uid: &[u8]) -> Option<(Object, &[Object])> {
        let first = *self.first.get(uid)?;
        let rivals = self.rivals.get(&first.id).map_or(&[][..], Vec::as_slice);
        (rivals.len() < MOST_RIVALS).then_some((first, rivals))
    }

    pub fn has(&self, uid: &[u8]) -> bool {
        self.first.contains_key(uid)
    }
}
