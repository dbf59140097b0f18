//! Showing an instance whose lists are too long to copy: abridged for people, streamed for programs.

use std::fmt;

use serde::Serialize;
use serde::ser::{self, SerializeSeq, Serializer};
use stepgraph_storage::LazyInstance;

use crate::{Error, Reference, Result, Value};

const LONG: usize = 10_000;
const SHOWN: usize = 10;

/// The length of the list in `slot`, if it is too long to copy.
pub fn long_length(instance: LazyInstance<'_>, slot: usize) -> Option<usize> {
    instance
        .large_list_length(slot)
        .filter(|&length| length > LONG)
}

/// A copy of the value in `slot`. A long list ends early, with a comment that counts the rest.
pub fn abridged(instance: LazyInstance<'_>, slot: usize) -> Result<Value> {
    let Some(length) = long_length(instance, slot) else {
        return instance.to_value(slot);
    };
    let mut members = instance.first_members(slot, SHOWN)?;
    members.push(Value::External(format!(
        "/* {} more */",
        length - members.len()
    )));
    Ok(Value::List(members))
}

impl Reference<'_> {
    /// The instance's [`type_name`](crate::Instance::type_name). No large value is loaded.
    pub fn type_name(&self) -> Result<String> {
        Ok(self.model.instance_lazily(self.node)?.shape().name())
    }

    /// The instance for people to read: as after `#12=` in Part 21, but with its text unescaped,
    /// and a list of over 10,000 members cut short by a comment that counts the rest.
    pub fn summary(&self) -> Result<String> {
        let instance = self.model.instance_lazily(self.node)?;
        Ok(records_text(
            &instance.records_with(|slot| abridged(instance, slot))?,
        ))
    }
}

pub fn records_text(records: &[crate::Record]) -> String {
    match &Vec::from_iter(records.iter().map(|part| format!("{part:#}")))[..] {
        [only] => only.clone(),
        parts => format!("({})", parts.join(" ")),
    }
}

/// Prints and serializes as the [`Value`] would, a block at a time.
pub struct LongList {
    pub model: stepgraph_storage::Model,
    pub node: stepgraph_storage::Node,
    pub slot: usize,
}

enum Stop<E> {
    Reading(Error),
    Writing(E),
}

impl<E> From<Error> for Stop<E> {
    fn from(error: Error) -> Self {
        Self::Reading(error)
    }
}

impl LongList {
    /// Reads it once, so that damage is an error of its own kind before any of it is written.
    pub fn verify(&self) -> Result<()> {
        self.model
            .instance_lazily(self.node)?
            .stream(self.slot, |_| Ok(()))
    }

    fn for_each<E>(&self, mut write: impl FnMut(Value) -> Result<(), E>) -> Result<(), Stop<E>> {
        self.model
            .instance_lazily(self.node)?
            .stream(self.slot, |mut members| {
                members.try_for_each(|member| {
                    write(self.model.to_value(member)?).map_err(Stop::Writing)
                })
            })
    }
}

impl fmt::Display for LongList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut before = '(';
        let write = |member| write!(f, "{}{member:#}", std::mem::replace(&mut before, ','));
        self.for_each(write).map_err(|_| fmt::Error)?;
        f.write_str(")")
    }
}

impl Serialize for LongList {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut members = serializer.serialize_seq(None)?;
        match self.for_each(|member| members.serialize_element(&member)) {
            Ok(()) => members.end(),
            Err(Stop::Reading(error)) => Err(ser::Error::custom(error)),
            Err(Stop::Writing(error)) => Err(error),
        }
    }
}
