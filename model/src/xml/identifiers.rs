//! The uids of a file, and what a reference to one leads to.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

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

/// The uids are only listed while the file is read, and indexed at its end. That needs no
/// allocation for each, and no table has to grow.
#[derive(Default)]
pub struct Identifiers {
    texts: Vec<u8>,
    listed: Vec<Listed>,
    /// By a hash of the uid, the latest entry that is the first of its uid.
    latest: FxHashMap<u32, u32>,
    /// By the id of the first object of a uid: the later ones that differ from it.
    rivals: FxHashMap<u32, Vec<Object>>,
}

struct Listed {
    object: Object,
    /// Where its uid ends in the texts, and the next starts.
    end: usize,
    /// The entry of another uid with the same hash.
    earlier: Option<u32>,
}

fn hash_of(uid: &[u8]) -> u32 {
    FxBuildHasher.hash_one(uid) as u32
}

impl Identifiers {
    pub fn add(&mut self, uid: &str, object: Object) {
        self.texts.extend_from_slice(uid.as_bytes());
        let (end, earlier) = (self.texts.len(), None);
        self.listed.push(Listed {
            object,
            end,
            earlier,
        });
    }

    /// Makes all that were added ready to be found.
    pub fn index(&mut self, warnings: &mut Warnings) {
        self.latest.reserve(self.listed.len());
        for at in 0..self.listed.len() as u32 {
            let uid = self.uid(at);
            match (self.first(uid), hash_of(uid)) {
                (Some(first), _) => self.add_repetition(at, first, warnings),
                (None, hash) => self.listed[at as usize].earlier = self.latest.insert(hash, at),
            }
        }
    }

    fn uid(&self, at: u32) -> &[u8] {
        let start = at
            .checked_sub(1)
            .map_or(0, |before| self.listed[before as usize].end);
        &self.texts[start..self.listed[at as usize].end]
    }

    fn first(&self, uid: &[u8]) -> Option<Object> {
        let latest = self.latest.get(&hash_of(uid)).copied();
        let mut alike = std::iter::successors(latest, |&at| self.listed[at as usize].earlier);
        Some(self.listed[alike.find(|&at| self.uid(at) == uid)? as usize].object)
    }

    fn add_repetition(&mut self, at: u32, first: Object, warnings: &mut Warnings) {
        let object = self.listed[at as usize].object;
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
            let (uid, line) = (String::from_utf8_lossy(self.uid(at)), first.line);
            format!("the id `{uid:.100}` is repeated: line {line} has it too, {outcome}")
        });
    }

    /// The object of this uid and those that rival it. `None` if there are none, or too many.
    pub fn find(&self, uid: &[u8]) -> Option<(Object, &[Object])> {
        let first = self.first(uid)?;
        let rivals = self.rivals.get(&first.id).map_or(&[][..], Vec::as_slice);
        (rivals.len() < MOST_RIVALS).then_some((first, rivals))
    }

    pub fn has(&self, uid: &[u8]) -> bool {
        self.first(uid).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uids_with_one_hash_stay_apart() {
        let mut seen = FxHashMap::default();
        let mut uids = (0..).map(|number| format!("uid-{number}"));
        let twins =
            uids.find_map(|uid| Some([seen.insert(hash_of(uid.as_bytes()), uid.clone())?, uid]));
        let (twins, mut identifiers) = (twins.unwrap(), Identifiers::default());
        for (id, uid) in (1..).zip(&twins) {
            let (line, digest) = (id, id.into());
            identifiers.add(uid, Object { id, line, digest });
        }
        identifiers.index(&mut Warnings::default());
        let found = twins.map(|uid| {
            identifiers
                .find(uid.as_bytes())
                .map(|(it, rivals)| (it.id, rivals.len()))
        });
        assert_eq!(found, [Some((1, 0)), Some((2, 0))]);
    }
}
