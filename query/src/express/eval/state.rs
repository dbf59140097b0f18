//! What an evaluator keeps between and during its steps.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use stepgraph_model::schema::{Attribute, AttributeId, EntityId, Named};
use stepgraph_storage::{Node, ShapeId};

use crate::express::compile::ir::{Callee, Shortcut};
use crate::express::value::Val;

/// A result that depends on nothing but the model.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Remembered {
    Attribute(Node, AttributeId),
    Call(Callee, SmallVec<[Node; 2]>),
    Shortcut(Node, Shortcut),
    Constant(usize),
    Population(EntityId),
}

/// How the instances of one layout hold one attribute: its declaration, and its slot if stored.
pub(super) type Access<'a> = Option<(&'a Attribute, Option<usize>)>;

/// What instances with the same entities have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Layout {
    Stored(ShapeId),
    Built(usize),
}

#[derive(Default)]
pub(super) struct Layouts {
    /// Each is sorted and includes supertypes.
    pub built: Vec<Vec<EntityId>>,
    pub numbers: FxHashMap<Vec<EntityId>, usize>,
    /// The entities and the SELECTs that they are in.
    pub kinds: FxHashMap<Layout, FxHashSet<Named>>,
    pub type_names: FxHashMap<Layout, Val>,
}

pub(super) enum Flow {
    Next,
    Skip,
    Escape,
    Return(Val),
}
