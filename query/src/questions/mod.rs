//! The domain questions. Each family has a folder with its state, options, answers and tables.
//!
//! # Adding a question
//!
//! A question is declared once. Its command, its help and completion in the REPL, its JSON and its
//! tables in every format, and its call in Python and C all follow from the declaration. For a new
//! family, make a folder in `query/src/questions/`:
//!
//! ```text
//! // census/mod.rs: the declaration and the work
//! pub mod answer;
//! mod tables;
//!
//! crate::questions! {
//!     of dyn Source;
//!     /// Count the versions of a product
//!     census(needs ITEM = "WING"; CensusOptions) => Counter::of;
//! }
//!
//! crate::per_model! {
//!     /// One is made for each model. Its fields are the layers it borrows and what it remembers.
//!     pub struct Counter {
//!         structure: Arc<Structure>,
//!     }
//! }
//!
//! impl Counter {
//!     pub fn census(&self, item: &str, options: &CensusOptions) -> Result<Census> { ... }
//! }
//!
//! // census/answer.rs: the public types. An answer also gets `notes`, and an option its setter
//! crate::answers! {
//!     /// How many versions a product has.
//!     pub answer Census {
//!         /// The count.
//!         pub versions: usize,
//!     }
//! }
//!
//! crate::options! {
//!     /// What to count.
//!     pub struct CensusOptions {
//!         /// Count only the versions that have a view.
//!         viewed(on: bool => on): bool = false,
//!     }
//! }
//!
//! // census/tables.rs: the type that a column reads gives the column its kind
//! impl Answer for Census {
//!     fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
//!         vec![table!(census in [self] => versions)]
//!     }
//! }
//! ```
//!
//! Two other source files change: this one lists the folder, and `src/answers/questions.rs` gets
//! the typed method of `Model`.
//!
//! A picture is optional, and goes in `cli/src/draw/`. Python can ask at once with `ask("census",
//! ...)`; its typed method and the `TypedDict`s of its answer are generated, by `STEPGRAPH_BLESS=1
//! cargo test -p stepgraph-json`. The tests fail until that is done and `docs/commands.md` lists
//! the command.

macro_rules! families {
    ($($family:ident),*) => {
        /// The declarations of each family.
        pub const FAMILIES: &[&[crate::answers::Declared<dyn crate::items::Source>]] = &[$($family::QUESTIONS),*];

        /// The public types of all families.
        pub mod answers {
            $(pub use super::$family::answer::*;)*
        }
    };
}

pub mod assemblies;
pub mod header;
pub mod impact;
pub mod interfaces;
pub mod lifecycle;
pub mod neighbourhood;
pub mod parts;
pub mod pmi;
pub mod properties;
pub mod requirements;
pub mod software;
pub mod zones;

families! { header, assemblies, parts, properties, pmi, zones, interfaces, lifecycle, requirements, software, impact, neighbourhood }
