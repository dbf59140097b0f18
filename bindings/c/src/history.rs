use std::ffi::c_char;
use std::mem::MaybeUninit;

use stepgraph::HistoryLimit;
use stepgraph_json::to_json;

use crate::arguments::{give, give_string, needed};
use crate::database::Database;
use crate::status::{Status, guard};

/// Lists the commits that are kept, as JSON: `{"commits": [{"number", "time", "summary",
/// "message", "undone"}], "current", "limit"}`.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_history(
    database: Option<&Database>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        to_json(&needed(database, "database")?.0.read()?.history()?)
    })
}

/// Goes back by one commit, and gives the number of the one that is current then.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_undo(
    database: Option<&Database>,
    out: Option<&mut MaybeUninit<u64>>,
) -> Status {
    give(out, || needed(database, "database")?.0.undo())
}

/// The reverse of `stepgraph_undo`. A new commit ends the chance to redo.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_redo(
    database: Option<&Database>,
    out: Option<&mut MaybeUninit<u64>>,
) -> Status {
    give(out, || needed(database, "database")?.0.redo())
}

/// Keeps at most `commits` commits, in at most `bytes` bytes. With 0 for `bytes`, the room is the
/// size of the live data or 256 MB, whichever is more.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_set_history_limit(
    database: Option<&Database>,
    commits: u64,
    bytes: u64,
) -> Status {
    let limit = HistoryLimit::new(commits, Some(bytes).filter(|&bytes| bytes > 0));
    guard(|| needed(database, "database")?.0.set_history_limit(limit))
}
