//! ARM types and attributes, and what is compiled of them for the shapes of a model.

use std::sync::{Arc, Mutex, OnceLock, Weak};

use stepgraph_storage::{Model, Slots, TypeSet};

use super::mappings::{Mappings, Reading, Side};
use crate::path::{Plan, SharedCondition, Subject, Test};
use crate::work::PerType;

/// Valid for every [`Arm`] with the same mappings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArmType(pub(super) usize);

/// An attribute as one type has it: own, inherited, redeclared or renamed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ArmAttribute {
    pub(super) ty: ArmType,
    pub(super) definition: usize,
}

impl ArmAttribute {
    /// The type that it was looked up in.
    pub fn owner(self) -> ArmType {
        self.ty
    }
}

pub(super) struct Compiled {
    pub types: Box<[TypeState]>,
    pub readers: Box<[OnceLock<Box<Reader>>]>,
    pub others: PerType,
}

impl Compiled {
    pub fn of(model: &Model, mappings: &Arc<Mappings>, reading: Reading) -> Arc<Self> {
        type Shelf = Mutex<Vec<(Weak<Mappings>, Reading, Arc<Compiled>)>>;
        let new = || {
            Arc::new(Self {
                readers: mappings
                    .attributes
                    .iter()
                    .map(|_| OnceLock::new())
                    .collect(),
                types: mappings
                    .types
                    .iter()
                    .map(|_| TypeState::default())
                    .collect(),
                others: PerType::default(),
            })
        };
        if mappings.may_name_instances() {
            return new();
        }
        let Ok(mut shelf) = model.compiled().get_or(Shelf::default).lock() else {
            return new();
        };
        shelf.retain(|(of, ..)| of.strong_count() > 0);
        let fits =
            |it: &&(Weak<_>, _, _)| it.0.as_ptr() == Arc::as_ptr(mappings) && it.1 == reading;
        if let Some((.., known)) = shelf.iter().find(fits) {
            return Arc::clone(known);
        }
        let made = new();
        shelf.push((Arc::downgrade(mappings), reading, Arc::clone(&made)));
        made
    }
}

#[derive(Default)]
pub(super) struct TypeState {
    /// The type's own mapping.
    pub own: OnceLock<Arc<Test>>,
    /// With the mappings of its subtypes.
    pub whole: OnceLock<Arc<Test>>,
    /// A template in its mapping leads back to it.
    pub circular: OnceLock<()>,
    /// The plan of each report, with the position of its clause.
    pub reports: OnceLock<Vec<(usize, Plan)>>,
    /// The same for the near misses of the type and its subtypes, each with the type that it is of.
    pub near_misses: OnceLock<Vec<(usize, usize, Plan)>>,
}

pub(super) struct Reader {
    /// The values that have the type which their assertion names (G7).
    pub accepted: Plan,
    /// The same for the clauses that count only when the others give nothing.
    pub otherwise: Plan,
    pub has_fallback: bool,
    /// Set when the attribute is one slot and no more, which needs no plan.
    pub direct: Option<Direct>,
    pub split: Option<Split>,
    pub assigned: Option<Box<Assigned>>,
    pub many: bool,
    pub subject: Subject,
    pub reached: OnceLock<[Plan; 2]>,
    pub all_carriers: OnceLock<Option<Plan>>,
    pub stops: OnceLock<Plan>,
    pub backward: OnceLock<Plan>,
    pub backward_reached: OnceLock<Plan>,
    pub from_texts: OnceLock<Option<Plan>>,
}

pub(super) struct Direct {
    pub slots: Slots,
    /// The shapes that the value may have, if that is tested.
    pub targets: Option<TypeSet>,
    /// What else it has to be.
    pub condition: Option<SharedCondition>,
}

/// Finds the ids, or the names, that are assigned to an object.
pub(super) struct Assigned {
    /// Set for a name: those of name assignments.
    pub names: Option<Plan>,
    /// An absent value is a placeholder too.
    pub fills_gaps: bool,
    pub assignments: Plan,
    pub identifier: Plan,
    /// The role and the classes of an assignment.
    pub kinds: Plan,
}

/// Divides the items of a group's assignments between two attributes.
pub(super) struct Split {
    pub side: Side,
    pub roles: [&'static str; 2],
    pub marked: Arc<Test>,
    pub other: Test,
    /// For occurrences: what is attached for another purpose, and a connector's own place.
    pub occurrence: Option<(ArmType, ArmAttribute)>,
    pub assignments: Plan,
    pub role: Plan,
    pub items: Plan,
    /// From an item to its assignments, and from one of those to its group.
    pub holding: Plan,
    pub group: Plan,
}
