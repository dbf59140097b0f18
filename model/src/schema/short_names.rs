//! The short entity names that Part 21 allows in place of the long ones.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

static LONG_NAMES: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    (include_str!("../../schemas/short-names.txt").lines())
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once(' '))
        .collect()
});

/// The entity name that `short` stands for. Both are in upper case.
pub fn long_name(short: &str) -> Option<&'static str> {
    (short.len() <= 6).then(|| LONG_NAMES.get(short).copied())?
}
