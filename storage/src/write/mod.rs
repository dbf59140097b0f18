//! Changing a database: bulk loads, edits and the commit.

mod cells;
mod commit;
mod delete;
mod draft;
mod encode;
mod enter;
mod id_index;
mod large;
mod load;
mod rebuild;
mod records;
mod seat;
mod stage;
mod strict;
mod summary;
mod transaction;

pub use enter::{Builder, Built, Unwritten};
pub use load::{Loader, NewModel, TapeSource};
pub use seat::WriterSeat;
pub use stage::Stage;
pub use transaction::Transaction;
