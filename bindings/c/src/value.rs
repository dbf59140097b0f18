//! Values that C reads in place.

use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;

use stepgraph::{Error, ErrorKind, Result, Value as Owned, ValueRef};
use stepgraph_json::invalid;

use crate::arguments::{Text, give, give_string, needed};
use crate::status::{Status, guard, release};

/// What a value is, and so which of its fields are set. Later versions may add kinds.
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum Kind {
    /// `$`.
    Null = 0,
    /// `*`.
    Derived = 1,
    /// `integer`.
    Integer = 2,
    /// `real`.
    Real = 3,
    /// `text`, with its escapes decoded.
    Text = 4,
    /// `text`, in upper case and without the dots. Booleans are `T`, `F` and `U`.
    Enum = 5,
    /// `text`: the hexadecimal digits.
    Binary = 6,
    /// `id`. A faulty file may refer to an instance that it lacks.
    Ref = 7,
    /// `count` members.
    List = 8,
    /// `text` is the type's name, and the value is its one member.
    Typed = 9,
    /// `text`: an edition 3 name such as `@12` or `<uri>`.
    External = 10,
}

/// A view of a value. It can be copied and needs no freeing. Fields that its kind does not
/// use are 0, or the empty text.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Value {
    kind: Kind,
    integer: i64,
    real: f64,
    id: u64,
    /// `length` bytes of UTF-8 with NO terminating NUL.
    text: *const c_char,
    length: usize,
    /// How many members `stepgraph_member` can give.
    count: usize,
    /// For the library alone.
    internal: MaybeUninit<[*const c_void; 8]>,
}

/// Values that a path or `stepgraph_referrers` found. They do not depend on the model.
pub struct Results(pub Vec<Owned>);

/// What `Value::internal` holds.
#[derive(Clone, Copy)]
enum Members<'a> {
    List(stepgraph::List<'a>),
    Inside(stepgraph::Typed<'a>),
    Owned(&'a [Owned]),
}

const _: () = {
    assert!(size_of::<Members<'_>>() <= size_of::<[*const c_void; 8]>());
    assert!(align_of::<Members<'_>>() <= align_of::<*const c_void>());
};

impl Value {
    pub fn stored(value: ValueRef<'_>) -> Result<Self> {
        Ok(match value {
            ValueRef::Text(text) => Self::new(Kind::Text, text),
            ValueRef::Enum(item) => Self::new(Kind::Enum, item),
            ValueRef::Binary(digits) => Self::new(Kind::Binary, digits),
            ValueRef::External(name) => Self::new(Kind::External, name),
            ValueRef::List(list) => Self::new(Kind::List, "").with(Members::List(list)),
            ValueRef::Typed(it) => Self::new(Kind::Typed, it.name()).with(Members::Inside(it)),
            other => Self::scalar(&other.to_value()?)?,
        })
    }

    fn owned(value: &Owned) -> Result<Self> {
        Ok(match value {
            Owned::Text(text) => Self::new(Kind::Text, text),
            Owned::Enum(item) => Self::new(Kind::Enum, item),
            Owned::Binary(digits) => Self::new(Kind::Binary, digits),
            Owned::External(name) => Self::new(Kind::External, name),
            Owned::List(members) => Self::new(Kind::List, "").with(Members::Owned(members)),
            Owned::Typed(name, inner) => {
                Self::new(Kind::Typed, name).with(Members::Owned(std::slice::from_ref(inner)))
            }
            other => Self::scalar(other)?,
        })
    }

    /// Borrows nothing from `value`.
    fn scalar(value: &Owned) -> Result<Self> {
        let mut view = Self::new(Kind::Null, "");
        match *value {
            Owned::Null => {}
            Owned::Derived => view.kind = Kind::Derived,
            Owned::Integer(number) => (view.kind, view.integer) = (Kind::Integer, number),
            Owned::Real(number) => (view.kind, view.real) = (Kind::Real, number),
            Owned::Ref(id) => (view.kind, view.id) = (Kind::Ref, id.get()),
            _ => {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    format!("C has no {value}"),
                ));
            }
        }
        Ok(view)
    }

    fn new(kind: Kind, text: &str) -> Self {
        Self {
            kind,
            integer: 0,
            real: 0.0,
            id: 0,
            // An empty `str` may point nowhere, which C does not allow even for no bytes.
            text: match text.is_empty() {
                true => c"".as_ptr(),
                false => text.as_ptr().cast(),
            },
            length: text.len(),
            count: 0,
            internal: MaybeUninit::zeroed(),
        }
    }

    fn with(mut self, members: Members<'_>) -> Self {
        self.count = match members {
            Members::List(list) => list.len(),
            Members::Inside(_) => 1,
            Members::Owned(values) => values.len(),
        };
        let place = self.internal.as_mut_ptr().cast::<Members<'_>>();
        // SAFETY: the assertions above show that it fits and is aligned.
        unsafe { place.write(members) };
        self
    }

    /// # Safety
    /// `self` is all zeros, or as this module made it and what it borrows from is alive.
    unsafe fn member(&self, index: usize) -> Result<Self> {
        let count = self.count;
        let missing = || invalid(format!("there is no member {index}: the value has {count}"));
        if index >= count {
            return Err(missing());
        }
        // SAFETY: only `with` sets a count, and it wrote these, which the caller keeps alive.
        match unsafe { self.internal.as_ptr().cast::<Members<'_>>().read() } {
            Members::List(list) => Self::stored(list.get(index).ok_or_else(missing)?),
            Members::Inside(typed) => Self::stored(typed.value()),
            Members::Owned(values) => Self::owned(values.get(index).ok_or_else(missing)?),
        }
    }
}

/// A member, counted from 0, of a list or a typed value. It borrows from what `value` borrows
/// from. `out` may be `value` itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stepgraph_member(
    value: *const Value,
    index: usize,
    out: *mut Value,
) -> Status {
    guard(|| {
        let out = needed(std::ptr::NonNull::new(out), "out")?;
        // SAFETY: by the contract `value` is null, or unchanged and its owner not yet freed.
        let member = unsafe { needed(value.as_ref(), "value")?.member(index) }?;
        // SAFETY: by the contract `out` can be written, and `value` is no longer borrowed.
        unsafe { out.write(member) };
        Ok(())
    })
}

/// The results as a list, which borrows from `results`.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_results_list(
    results: Option<&Results>,
    out: Option<&mut MaybeUninit<Value>>,
) -> Status {
    give(out, || {
        let values = &needed(results, "results")?.0;
        Ok(Value::new(Kind::List, "").with(Members::Owned(values)))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_results_free(results: Option<Box<Results>>) {
    release(results);
}

/// `text` as a Part 21 string for an edit: in quotes and with its escapes.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_quote(
    text: Text,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || Ok(Owned::from(text.get("text")?).to_string()))
}
