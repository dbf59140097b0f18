//! What all answers are made of, and how a question is declared.

mod declaration;
mod forest;
mod note;
mod options;
mod plain;
mod quantity;
mod table;

pub use declaration::{Answer, BLANK, Declared, ITEM, Noted, Question, Subject};
pub use forest::{Branch, Forest};
pub use note::{Note, NoteKind, Notes, listed, note};
pub use options::{Argument, Columns, Options, Parameter, ParameterKind, Request, Setting};
pub use plain::{InstanceIds, Item, Measure, Text, words};
pub use quantity::Quantity;
pub use table::{
    Audience, Cell, Column, ColumnKind, Named, RecordOf, Row, Rows, Table, Tone, WordsOf,
    with_members,
};
