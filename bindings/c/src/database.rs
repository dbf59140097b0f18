use std::ffi::c_char;
use std::mem::MaybeUninit;

use stepgraph::{CancelToken, Result};
use stepgraph_json::to_json;

use crate::arguments::{Text, give, give_string, needed};
use crate::status::{Status, release};

/// An open database. From its first write it is the one writer, until it is freed.
pub struct Database(pub stepgraph::Database);

/// The result of `stepgraph_serve`.
pub struct Server {
    _running: stepgraph::Server,
}

/// A flag that stops imports and queries from another thread.
pub struct Cancel(pub CancelToken);

fn boxed(database: Result<stepgraph::Database>) -> Result<Box<Database>> {
    database.map(Database).map(Box::new)
}

/// Opens a database directory, or reads a Part 21 file into a throwaway database.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_open(
    path: Text,
    out: Option<&mut MaybeUninit<Box<Database>>>,
) -> Status {
    give(out, || {
        boxed(stepgraph::Database::open_source(path.get("path")?))
    })
}

/// Opens the database in `directory`, and first makes one if it is missing or empty.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_create(
    directory: Text,
    out: Option<&mut MaybeUninit<Box<Database>>>,
) -> Status {
    give(out, || {
        boxed(stepgraph::Database::create(directory.get("directory")?))
    })
}

/// Makes an empty throwaway database.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_in_memory(out: Option<&mut MaybeUninit<Box<Database>>>) -> Status {
    give(out, || boxed(stepgraph::Database::in_memory()))
}

#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_database_free(database: Option<Box<Database>>) {
    release(database);
}

/// Sets how many bytes of pages the database keeps in memory, and ignores NULL. The default is 128 MiB.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_set_memory_budget(database: Option<&Database>, bytes: usize) {
    if let Some(Database(database)) = database {
        database.set_memory_budget(bytes);
    }
}

/// Lists the models as JSON: `[{"name", "schemas", "instances"}]`.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_models(
    database: Option<&Database>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        to_json(&needed(database, "database")?.0.read()?.models()?)
    })
}

/// Does nothing, as other processes can always read a database.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_serve(
    database: Option<&Database>,
    out: Option<&mut MaybeUninit<Box<Server>>>,
) -> Status {
    give(out, || {
        let running = needed(database, "database")?.0.serve()?;
        Ok(Box::new(Server { _running: running }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_server_free(server: Option<Box<Server>>) {
    release(server);
}

/// Makes a flag that is not set.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_cancel_new(out: Option<&mut MaybeUninit<Box<Cancel>>>) -> Status {
    give(out, || Ok(Box::new(Cancel(CancelToken::new()))))
}

/// Sets or clears the flag. It may be called from a signal handler, and ignores NULL.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_cancel_set(cancel: Option<&Cancel>, cancelled: bool) {
    match cancel {
        Some(Cancel(token)) if cancelled => token.cancel(),
        Some(Cancel(token)) => token.reset(),
        None => {}
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_cancel_free(cancel: Option<Box<Cancel>>) {
    release(cancel);
}
