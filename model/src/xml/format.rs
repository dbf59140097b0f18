//! Tells the XML formats that are read from each other, and from those that are not.

use super::dialect::{DOMAIN_MODEL, Dialect, KBL};
use crate::part21::is_html;
use crate::{BuildError, Error, ErrorKind, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Ap242BusinessObjects,
    Ap242,
    Ap239,
    Kbl,
}

/// Whether a file that starts with `head` is for the XML reader.
pub fn is_xml(head: &[u8]) -> bool {
    matches!(head.trim_ascii_start(), [b'<', next, ..] if *next != b'<') && !is_html(head)
}

impl Format {
    pub const ALL: [Self; 4] = [
        Self::Ap242BusinessObjects,
        Self::Ap242,
        Self::Ap239,
        Self::Kbl,
    ];

    /// The name of the schema that is written for such a file, which is also its FILE_SCHEMA.
    pub fn schema_name(self) -> &'static str {
        match self {
            Self::Ap242BusinessObjects => "AP242_BO_MODEL_XML",
            Self::Ap242 => "AP242_DOMAIN_MODEL_XML",
            Self::Ap239 => "AP239_DOMAIN_MODEL_XML",
            Self::Kbl => "KBL_XML",
        }
    }

    pub fn of_schema(name: &str) -> Option<Self> {
        (Self::ALL.into_iter()).find(|format| format.schema_name() == name)
    }

    /// The refusal of what only a model from Part 21 can do, such as "be exported".
    pub fn refusal(self, model: &str, what: &str) -> Error {
        let format = match self {
            Self::Ap242BusinessObjects | Self::Ap242 => "AP242 XML",
            Self::Ap239 => "AP239 XML",
            Self::Kbl => "KBL",
        };
        let message = format!("the model `{model}` was read from {format}, and cannot {what}");
        Error::new(ErrorKind::Unsupported, message)
    }

    pub(super) fn dialect(self) -> &'static Dialect {
        match self {
            Self::Kbl => &KBL,
            _ => &DOMAIN_MODEL,
        }
    }

    /// `root` is the local name of the root element.
    pub(super) fn of_root(root: &str, namespace: &str) -> Result<Self> {
        let is_part = |number: &str| {
            let mut steps = namespace.split('/');
            steps.any(|step| step.trim_start_matches('-') == number)
        };
        let has = |word: &str| [root, namespace].concat().to_lowercase().contains(word);
        let what = match root {
            "KBL_container" => return Ok(Self::Kbl),
            "Uos" if is_part("3001") => return Ok(Self::Ap242BusinessObjects),
            "Uos" if is_part("4442") => return Ok(Self::Ap242),
            "Uos" if is_part("4439") => return Ok(Self::Ap239),
            "KBL_schema" => "KBL 2.2 or older".to_owned(),
            "VecContent" => "a VEC file".to_owned(),
            _ if has("ifcxml") || has("/ifc") => "ifcXML".to_owned(),
            "Uos" => format!("STEP XML of the unknown namespace `{namespace:.200}`"),
            _ if has("10303") || root == "uos" => "STEP XML of ISO 10303-28 (Part 28)".to_owned(),
            _ => format!("XML with the root element `{root:.100}`"),
        };
        let help = "export it as a STEP Part 21 file, as AP242 or AP239 XML, or as KBL 2.3 to 2.5";
        let message = format!("this is {what}, which is not read");
        Err(Error::new(ErrorKind::NotPart21, message).with_help(help.to_owned()))
    }
}
