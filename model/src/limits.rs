//! Bounds on input, set well above real files. `docs/limits.md` lists them for users.

/// Lists and typed values inside one another.
pub const NESTING: usize = 64;
/// XML elements inside one another.
pub const XML_DEPTH: usize = 256;
/// The text of one instance or header entry, and so of any string in it, but for long lists.
pub const RECORD_BYTES: usize = 128 << 20;
/// The lines that it is spread over.
pub const RECORD_LINES: usize = 8_000_000;
/// The members of a list that is an attribute of an instance, which is read a piece at a time.
pub const LIST_MEMBERS: usize = 1 << 26;
/// The text of such a list.
pub const LIST_BYTES: usize = 1 << 30;
/// An entity name, an enumeration item or a number.
pub const TOKEN_BYTES: usize = 1024;
/// Values of one instance, over all its parts; an inverse edge has 12 bits for the slot.
pub const ATTRIBUTES: usize = (1 << 12) - 1;
/// Distinct names in a model, and distinct combinations of them.
pub const NAMES: usize = (1 << 16) - 1;
/// Instances in a model; a stored reference has 31 bits.
pub const INSTANCES: usize = (1 << 31) - 1;
/// Everything outside the DATA sections, which is held in memory.
pub const PREAMBLE_BYTES: usize = 16 << 20;
/// The text of an EXPRESS schema.
pub const SCHEMA_BYTES: usize = 64 << 20;
/// Unpacked bytes for each packed byte. Real files reach about 20.
pub const DECOMPRESSION_RATIO: u64 = 200;
/// Unpacked bytes that do not count towards it. The normals of a flat mesh pack 500 to 1.
pub const DECOMPRESSION_GRACE: u64 = 256 << 20;

/// The error for passing a limit; `what` completes "more than `limit` ...".
pub fn exceeded(limit: usize, what: &str) -> crate::Error {
    let message = format!("more than {limit} {what}, which is the limit");
    crate::Error::new(crate::ErrorKind::Limit, message)
}
