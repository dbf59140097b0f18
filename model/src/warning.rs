use std::collections::BTreeMap;
use std::fmt;

use crate::{InstanceId, Remedy};

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningKind {
    /// Strings are in a code page that the file does not declare.
    Encoding,
    /// A string holds bytes that are no character.
    BrokenText,
    /// A string holds a malformed escape, which is kept as written.
    Escape,
    /// A real is infinite or not a number.
    NonFinite,
    /// An instance is written twice with the same content.
    RepeatedInstance,
    /// A reference names an instance that is not in the file.
    DanglingReference,
    /// A reference leads into another file.
    ExternalReference,
    /// The header or the sections are not as the standard has them.
    Structure,
    /// The schema does not have an entity.
    UnknownEntity,
    /// An entity has another number of values than the schema gives it.
    AttributeCount,
}

/// Something odd in a file that was read all the same.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The line of the file, if it has one.
    pub line: Option<u64>,
    /// The instance, if it has one.
    pub instance: Option<InstanceId>,
    /// The cause in words.
    pub message: String,
    /// How many cases this stands for. Past the first few of a kind, one warning counts the rest.
    pub count: u64,
    /// The option that would help, if one would.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remedy: Option<Remedy>,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        if let Some(instance) = self.instance {
            write!(f, "{instance}: ")?;
        }
        f.write_str(&self.message)
    }
}

/// Where a warning arose.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    pub line: Option<u64>,
    pub instance: Option<InstanceId>,
}

/// Collects warnings in bounded memory.
#[derive(Default)]
pub struct Warnings(BTreeMap<WarningKind, (Vec<Warning>, u64)>);

impl Warnings {
    const SHOWN_PER_KIND: usize = 5;

    pub fn add(&mut self, kind: WarningKind, origin: Origin, message: impl FnOnce() -> String) {
        let (shown, hidden) = self.0.entry(kind).or_default();
        if shown.len() == Self::SHOWN_PER_KIND {
            *hidden += 1;
            return;
        }
        shown.push(Warning {
            kind,
            line: origin.line,
            instance: origin.instance,
            message: message(),
            count: 1,
            remedy: match kind {
                WarningKind::Encoding => Some(Remedy::Encoding),
                WarningKind::UnknownEntity => Some(Remedy::Schema),
                _ => None,
            },
        });
    }

    pub fn into_summary(self) -> Vec<Warning> {
        let mut all = Vec::new();
        for (kind, (shown, hidden)) in self.0 {
            all.extend(shown);
            all.extend((hidden > 0).then(|| Warning {
                kind,
                line: None,
                instance: None,
                message: format!("and {hidden} more of this kind"),
                count: hidden,
                remedy: None,
            }));
        }
        all
    }
}
