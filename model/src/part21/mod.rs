//! ISO 10303-21, editions 1 to 3: a streaming reader and a writer.
//!
//! Bytes pass through `source` (unpacking, UTF-16), `lines` (line breaks), `scanner`
//! (tokens) and `reader` (statements) and come out as [`Batch`]es of [`tape`]-encoded instances.

mod charset;
mod escapes;
mod foreign;
mod fragment;
mod header_damage;
mod lines;
mod long_lists;
mod names;
mod numbers;
mod packing;
mod preamble;
mod reader;
mod saved_text;
mod scanner;
mod source;
mod statement;
pub mod tape;
mod window;
mod writer;

pub use charset::{Charset, TextDecoder};
pub(crate) use foreign::is_html;
pub use lines::Lines;
pub use long_lists::{Piece, rejoin};
pub use names::{Layout, Names, Part};
pub use preamble::{Anchor, Preamble, Reference};
pub use reader::{Batch, Entry, Parsed, Reader};
pub use saved_text::SavedText;
pub(crate) use source::read_error;
pub use source::{Source, read_head, temporary_file_error};
pub use writer::{InstanceText, write_end, write_head, write_section_start};
