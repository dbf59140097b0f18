use std::fmt;
use std::ops::Deref;

use serde::{Serialize, Serializer};
use smol_str::SmolStr;
use stepgraph_model::InstanceId;

/// An id or a name. It reads as a `&str` and is cloned without allocating.
///
/// A value that the file leaves unset is the empty text.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text(SmolStr);

impl Text {
    /// The text as a string slice.
    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

impl std::borrow::Borrow<str> for Text {
    fn borrow(&self) -> &str {
        self
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        self
    }
}

impl From<&str> for Text {
    #[inline]
    fn from(text: &str) -> Self {
        Self(SmolStr::new(text))
    }
}

impl From<Text> for String {
    fn from(text: Text) -> Self {
        text.as_str().to_owned()
    }
}

impl PartialEq<str> for Text {
    fn eq(&self, other: &str) -> bool {
        self.as_str() == other
    }
}

impl PartialEq<&str> for Text {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

/// A few instances. It reads as a slice, and holds up to two without allocating.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct InstanceIds(pub(crate) smallvec::SmallVec<[InstanceId; 2]>);

impl Deref for InstanceIds {
    type Target = [InstanceId];

    #[inline]
    fn deref(&self) -> &[InstanceId] {
        &self.0
    }
}

impl<'a> IntoIterator for &'a InstanceIds {
    type Item = &'a InstanceId;
    type IntoIter = std::slice::Iter<'a, InstanceId>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl Serialize for InstanceIds {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

/// An instance with the words that people know it by.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Item {
    /// The instance.
    pub instance: InstanceId,
    /// Its id. That of a view is its product's.
    pub id: Text,
    /// Its name. That of a view or a version is its product's.
    pub name: Text,
}

/// A number with its unit.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measure {
    /// The number.
    pub value: f64,
    /// The unit, such as `mm` or `kg/m^3`, if the file gives one.
    pub unit: Option<Text>,
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.unit {
            Some(unit) => write!(f, "{} {unit}", self.value),
            None => write!(f, "{}", self.value),
        }
    }
}

impl Item {
    /// For messages: `#12 P-10 (Gearbox)`.
    pub(crate) fn describe(&self) -> String {
        match (self.instance, self.id.trim(), self.name.trim()) {
            (instance, "", "") => instance.to_string(),
            (instance, word, "") | (instance, "", word) => format!("{instance} {word}"),
            (instance, id, name) if id == name => format!("{instance} {id}"),
            (instance, id, name) => format!("{instance} {id} ({name})"),
        }
    }
}

/// Two names for one thing, without a blank or repeated one.
pub fn words(first: &str, second: &str) -> String {
    let mut words = vec![first.trim(), second.trim()];
    words.retain(|word| !word.is_empty());
    words.dedup();
    words.join(" ")
}
