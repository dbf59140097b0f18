//! The contestants, behind one set of tasks.

mod arrays;
mod ours;
mod records;
pub mod sqlite;

pub use arrays::Arrays;
pub use ours::Ours;

use crate::{Result, Tally};

pub const OURS: &str = "stepgraph";
pub const SQLITE: &str = "SQLite";
/// With no tables but those of the instances and their references.
pub const SQLITE_UNRESOLVED: &str = "SQLite, same work";
pub const DUCKDB: &str = "DuckDB";
pub const LADYBUG: &str = "Ladybug";
pub const IFCFAST: &str = "ifcfast";
pub const ARRAYS: &str = "arrays";
pub const IFCOPENSHELL: &str = "IfcOpenShell";
pub const OPENCASCADE: &str = "OpenCASCADE";

/// The step on the hub: `<- shape_representation.context_of_items`, the third attribute.
const HUB_ENTITY: &str = "SHAPE_REPRESENTATION";
const HUB_SLOT: u32 = 2;
/// The step is prepared once and taken this often.
pub const HUB_STEPS: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Forward,
    Inverse,
}

/// From each usage to all views of the product that it uses.
pub const FIVE_STEPS: &str = "next_assembly_usage_occurrence.related_product_definition ->
    product_definition.formation -> product_definition_formation.of_product -> product
    <- product_definition_formation.of_product <- product_definition.formation";

/// An instance as a number and as an ITEM. A zone may be named by its id instead.
pub type Item = (u64, String);

/// Each variant says what rows its answer has.
pub enum Task {
    /// For each id, its first value if that is a text.
    Lookup(Vec<u64>),
    /// For each id, each referrer's id, once per attribute.
    Referrers(Vec<u64>),
    /// The ids of the hub's few shape representations.
    Hub(u64),
    /// The id of everything that can be reached from any of these, once.
    Closure(Direction, Vec<u64>),
    /// Each member of each zone and its subzones: view, id, name, zone.
    Zones(Vec<Item>),
    /// Each node of the tree with each of its connectors, or with none.
    Connectors,
    /// Each net, by its ports.
    Nets,
    /// Each made item, its plans and its designs; then each design and plan never made.
    Trace,
    /// The same for each of these made items.
    Traces(Vec<Item>),
    /// Each leaf: view, id, name, quantity.
    Bom,
    /// The id of each result of [`FIVE_STEPS`].
    Path,
}

impl Task {
    pub fn is_question(&self) -> bool {
        !matches!(
            self,
            Self::Lookup(_) | Self::Referrers(_) | Self::Hub(_) | Self::Closure(..)
        )
    }

    /// The same question, of only some of its items.
    pub fn of_items(&self, from: usize, count: usize) -> Option<Self> {
        let some = |all: &[Item]| all.iter().cycle().skip(from).take(count).cloned().collect();
        match self {
            Self::Zones(zones) if zones.len() > 1 => Some(Self::Zones(some(zones))),
            Self::Traces(items) => Some(Self::Traces(some(items))),
            _ => None,
        }
    }
}

pub trait Contestant {
    fn name(&self) -> &'static str;

    fn run(&self, task: &Task, tally: &mut Tally) -> Result<()>;
}

/// The visited set of a closure.
struct Seen(Vec<u64>);

impl Seen {
    fn new(bound: usize) -> Self {
        Self(vec![0; bound.div_ceil(64)])
    }

    #[inline]
    fn insert(&mut self, index: usize) -> bool {
        let (word, bit) = (&mut self.0[index / 64], 1 << (index % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }
}
