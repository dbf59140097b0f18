//! Changing a database: bulk loads, edits and the commit.

mod delete;
mod draft;
mod encode;
mod id_index;
mod load;
mod rebuild;
mod seat;
mod stage;
mod transaction;

pub use load::{Loader, NewModel};
pub use seat::{Turn, WriterSeat};
pub use stage::Stage;
pub use transaction::Transaction;
