//! AP242 and AP239 XML, and KBL: a streaming reader that needs no XSD.
//!
//! Bytes pass through `window` (encoding, lines), `reader` (events) and `elements` (what becomes
//! an instance), and come out as batches of named values. What a file's entities are and where its
//! references lead is known only at its end. Its `document` then turns each into a plain record,
//! laid out by the EXPRESS schema that `vocabulary` writes for the file.

mod dialect;
mod document;
mod elements;
mod faults;
mod format;
mod header;
mod identifiers;
mod reader;
mod texts;
mod vocabulary;
mod window;

pub use document::Document;
pub use format::{Format, is_xml};
pub use reader::Reader;
pub use vocabulary::{AMBIGUOUS, ELEMENT};
