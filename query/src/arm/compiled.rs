//! ARM types and attributes, and what is compiled of them for one model.

use std::sync::{Arc, OnceLock};

use stepgraph_storage::{Node, Slots, TypeSet};

use super::mappings::Side;
use crate::path::{NodeAnswers, Plan, Test};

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

#[derive(Default)]
pub(super) struct TypeState {
    /// The type's own mapping.
    pub own: OnceLock<Arc<Test>>,
    /// With the mappings of its subtypes.
    pub whole: OnceLock<Arc<Test>>,
    /// A template in its mapping leads back to it.
    pub circular: OnceLock<()>,
    pub objects: OnceLock<Vec<Node>>,
    /// The plan of each report, with the position of its clause.
    pub reports: OnceLock<Vec<(usize, Plan)>>,
    pub hiding: OnceLock<Vec<String>>,
}

pub(super) struct Reader {
    /// The values that have the type which their assertion names (G7).
    pub accepted: Plan,
    /// The same for the clauses that count only when the others give nothing.
    pub otherwise: Plan,
    /// Set when the attribute is one slot and no more, which needs no plan and no memo.
    pub direct: Option<Direct>,
    pub split: Option<Split>,
    pub assigned: Option<Box<Assigned>>,
    pub many: bool,
    pub memo: NodeAnswers,
    pub reached: OnceLock<[Plan; 2]>,
    pub all_carriers: OnceLock<Option<Plan>>,
    pub stops: OnceLock<Plan>,
    pub backward: OnceLock<Plan>,
    pub backward_reached: OnceLock<Plan>,
}

pub(super) struct Direct {
    pub slots: Slots,
    /// The shapes that the value may have, if that is tested.
    pub targets: Option<TypeSet>,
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
    pub marked_type: ArmType,
    pub other_types: Vec<ArmType>,
    /// For occurrences: what is attached for another purpose, and a connector's own place.
    pub occurrence: Option<(ArmType, ArmAttribute)>,
    pub assignments: Plan,
    pub role: Plan,
    pub items: Plan,
}
