//! What C passes in, checked, and the strings that it gets back.

use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;

use stepgraph::{InstanceId, Result};
use stepgraph_json::invalid;

use crate::status::{Status, guard};

/// A `const char *` argument. Only C can make one.
#[repr(transparent)]
pub struct Text(*const c_char);

impl Text {
    pub fn optional(&self, name: &str) -> Result<Option<&str>> {
        if self.0.is_null() {
            return Ok(None);
        }
        // SAFETY: by the contract it ends with a NUL and stays unchanged during the call,
        // and `self`, an argument, does not outlive the call.
        let text = unsafe { CStr::from_ptr(self.0) }.to_str();
        text.map(Some)
            .map_err(|_| invalid(format!("`{name}` is not UTF-8")))
    }

    pub fn get(&self, name: &str) -> Result<&str> {
        needed(self.optional(name)?, name)
    }
}

pub fn needed<T>(argument: Option<T>, name: &str) -> Result<T> {
    argument.ok_or_else(|| invalid(format!("`{name}` is NULL")))
}

/// # Safety
/// `first` is null, or points at `count` elements that stay unchanged for `'a`.
pub unsafe fn array<'a, T>(first: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    needed((!first.is_null()).then_some(()), name)?;
    // SAFETY: it is not null, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(first, count) })
}

pub fn ids(numbers: &[u64]) -> Vec<InstanceId> {
    numbers.iter().copied().map(InstanceId::new).collect()
}

/// Stores what `make` gives in `out`. If that is null, `make` is not run.
pub fn give<T>(out: Option<&mut MaybeUninit<T>>, make: impl FnOnce() -> Result<T>) -> Status {
    guard(|| {
        needed(out, "out")?.write(make()?);
        Ok(())
    })
}

/// As [`give`], for a string that the caller has to free.
pub fn give_string(
    out: Option<&mut MaybeUninit<*mut c_char>>,
    make: impl FnOnce() -> Result<String>,
) -> Status {
    give(out, || {
        let string = CString::new(make()?).map_err(|_| invalid("the answer holds a NUL"))?;
        Ok(string.into_raw())
    })
}

/// Frees a string that came through a `char **out`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stepgraph_string_free(string: *mut c_char) {
    if !string.is_null() {
        // SAFETY: by the contract it came from `give_string`, keeps its length and is freed once.
        drop(unsafe { CString::from_raw(string) });
    }
}
