//! The errors of a document that is not well-formed.

use std::sync::Arc;

use quick_xml::escape::EscapeError;
use quick_xml::events::attributes::AttrError;

use crate::part21::read_error;
use crate::{BuildError, Error, ErrorKind};

#[cold]
pub fn malformed(why: impl std::fmt::Display) -> Error {
    let why: String = why.to_string().chars().take(300).collect();
    Error::new(ErrorKind::Syntax, format!("the XML is malformed: {why}"))
}

#[cold]
pub fn unexpanded(entity: &str) -> Error {
    let message = format!("the entity `&{entity:.100};` is not one of XML's own five");
    let help = "entities of a DTD are never expanded; write the text itself".to_owned();
    Error::new(ErrorKind::Syntax, message).with_help(help)
}

#[cold]
pub fn from_parser(fault: impl Into<quick_xml::Error>) -> Error {
    use quick_xml::Error as Fault;
    match fault.into() {
        Fault::Io(cause) => match Arc::try_unwrap(cause) {
            Ok(cause) => read_error(cause),
            Err(cause) => Error::io("cannot read", &cause),
        },
        Fault::Escape(EscapeError::UnrecognizedEntity(_, entity)) => unexpanded(&entity),
        Fault::InvalidAttr(AttrError::Duplicated(..)) => malformed("an attribute is given twice"),
        Fault::InvalidAttr(_) => malformed("an attribute is not written as name=\"value\""),
        Fault::Syntax(why) => malformed(why),
        Fault::IllFormed(why) => malformed(why),
        other => malformed(other),
    }
}
