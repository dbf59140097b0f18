//! Errors and panics as codes and messages.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use stepgraph::{Error, ErrorKind, Remedy, Result};

/// How a call ended. Later versions may add codes.
#[repr(i32)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    /// It succeeded.
    Ok = 0,
    /// The operating system refused a read or a write.
    Io = 1,
    /// A Part 21 file or fragment, a schema or a path is malformed.
    Syntax = 2,
    /// The input is some other format.
    NotPart21 = 3,
    /// No such file, model, instance, entity, attribute or question.
    NotFound = 4,
    /// Several things match where one is needed.
    Ambiguous = 5,
    /// The name is taken.
    AlreadyExists = 6,
    /// An argument is NULL or not UTF-8, or the request makes no sense.
    Invalid = 7,
    /// A delete would leave references dangling.
    Referenced = 8,
    /// A documented limit was passed.
    Limit = 9,
    /// `stepgraph_cancel_set` stopped the work.
    Cancelled = 10,
    /// Another process or transaction holds the database.
    InUse = 11,
    /// The directory is not a database.
    NotADatabase = 12,
    /// The database has a format that this build cannot read.
    Incompatible = 13,
    /// The database cannot be written.
    ReadOnly = 14,
    /// Stored bytes are not what was written.
    Damaged = 15,
    /// The operation does not exist on this system.
    Unsupported = 16,
    /// A bug in stepgraph. A transaction that meets one is undone.
    Internal = 17,
}

impl From<ErrorKind> for Status {
    fn from(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::Io => Self::Io,
            ErrorKind::Syntax => Self::Syntax,
            ErrorKind::NotPart21 => Self::NotPart21,
            ErrorKind::NotFound => Self::NotFound,
            ErrorKind::Ambiguous => Self::Ambiguous,
            ErrorKind::AlreadyExists => Self::AlreadyExists,
            ErrorKind::Invalid => Self::Invalid,
            ErrorKind::Referenced => Self::Referenced,
            ErrorKind::Limit => Self::Limit,
            ErrorKind::Cancelled => Self::Cancelled,
            ErrorKind::InUse => Self::InUse,
            ErrorKind::NotADatabase => Self::NotADatabase,
            ErrorKind::Incompatible => Self::Incompatible,
            ErrorKind::ReadOnly => Self::ReadOnly,
            ErrorKind::Damaged => Self::Damaged,
            ErrorKind::Unsupported => Self::Unsupported,
            _ => Self::Internal,
        }
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Runs the body of an exported function.
pub fn guard(call: impl FnOnce() -> Result<()>) -> Status {
    // Only a transaction can be left half changed, and a panic drops it.
    let (status, message) = match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => return Status::Ok,
        Ok(Err(error)) => (error.kind().into(), advised(&error)),
        Err(panic) => {
            let cause = panic.downcast_ref::<String>().map(String::as_str);
            let cause = cause.or(panic.downcast_ref::<&str>().copied());
            let message = format!("a bug in stepgraph: {}", cause.unwrap_or("a panic"));
            (Status::Internal, message)
        }
    };
    let message = CString::new(message.replace('\0', "\u{fffd}")).unwrap_or_default();
    // The destructor of a C++ static may call after this thread's storage has gone.
    let _ = MESSAGE.try_with(|last| last.replace(message));
    status
}

/// The message, with the argument that does what it suggests.
fn advised(error: &Error) -> String {
    let argument = match error.remedy() {
        Some(Remedy::Schema) => "the import option \"schema\"",
        Some(Remedy::Replace) => "the import options \"replace\" and \"model\"",
        Some(Remedy::Model) => "the `name` of stepgraph_read",
        Some(Remedy::Depth) => "the options \"depth\" and \"limit\"",
        Some(Remedy::Limit) => "the option \"limit\"",
        _ => return error.to_string(),
    };
    format!("{error} ({argument})")
}

/// Drops a handle, whose destructor must not unwind into C either.
pub fn release<T>(handle: T) {
    guard(|| {
        drop(handle);
        Ok(())
    });
}

/// Why this thread's last failed call failed. It is never NULL, and valid until the next failure.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_error_message() -> *const c_char {
    let last = MESSAGE.try_with(|last| last.borrow().as_ptr());
    last.unwrap_or(c"".as_ptr())
}

/// The library's version, such as `0.1.0`. It is not to be freed.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(guard(|| panic!("page {}\0", 7)), Status::Internal);
        MESSAGE.with_borrow(|message| {
            assert_eq!(message.to_str(), Ok("a bug in stepgraph: page 7\u{fffd}"));
        });
    }
}
