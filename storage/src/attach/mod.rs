//! Reading a database that another process holds.
//!
//! The host serves pages, not queries. Each connection pins one snapshot, and the client runs
//! the same code on it as on a database of its own, with its own time and memory.

#[cfg(unix)]
mod client;
#[cfg(unix)]
mod server;
#[cfg(not(unix))]
mod unsupported;
#[cfg(unix)]
mod wire;

#[cfg(not(unix))]
pub use unsupported::{Attachment, Server};
#[cfg(unix)]
pub use {client::Attachment, server::Server};
