//! Ids and names that are assigned to an object, where its own attribute is a placeholder (G12).

use smallvec::SmallVec;
use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, ValueRef};

use super::compiled::Assigned;
use super::{Arm, Reading};
use crate::path::{Datum, Path, Plan};

const ASSIGNMENTS: &str = "(<- applied_identification_assignment.items) \
    (<- identification_assignment.items !{alias_identification})";
const IDENTIFIER: &str =
    "(identification_assignment.assigned_id) (identification_assignment.identifier)";
const ARM_KINDS: &str = "(identification_assignment.role) (<- classification_assignment.items \
    classification_assignment.assigned_class (class.id) (class.name))";
const MIM_KINDS: &str = "(identification_assignment.role identification_role.name) \
    (<- applied_classification_assignment.items classification_assignment.assigned_class group.name)";
const NAMES: &str = "(<- name_assignment.items name_assignment.name) \
    (<- applied_name_assignment.item name_assignment.assigned_name)";

/// What PLCS writes in an attribute whose value is elsewhere, or nowhere.
#[inline]
pub fn is_placeholder(text: &str) -> bool {
    matches!(text, "/IGNORE" | "/NULL")
}

impl Assigned {
    /// `None` unless `attribute` is an id or a name, and the model assigns some.
    pub fn compile(attribute: &str, arm: &Arm) -> Option<Self> {
        let is_name = matches!(attribute, "name" | "element_name");
        if arm.reading == Reading::Literal || !(is_name || attribute == "id") {
            return None;
        }
        let plan = |text| {
            Some(Plan::from_ops(
                arm.scope().ops(&Path::parse(text).ok()?.steps),
            ))
        };
        let (assignments, names) = (plan(ASSIGNMENTS)?, plan(NAMES)?);
        if assignments.is_never() && (!is_name || names.is_never()) {
            return None;
        }
        let is_arm_level = arm.model.schema().is_arm_level();
        Some(Self {
            names: is_name.then_some(names),
            fills_gaps: is_arm_level,
            assignments,
            identifier: plan(IDENTIFIER)?,
            kinds: plan(if is_arm_level { ARM_KINDS } else { MIM_KINDS })?,
        })
    }

    /// Whether an attribute with this value leaves the matter to the assignments.
    #[inline]
    pub fn replaces(&self, stated: Option<ValueRef<'_>>) -> bool {
        match stated {
            None | Some(ValueRef::Null) => self.fills_gaps,
            Some(value) => value.as_text().is_some_and(is_placeholder),
        }
    }

    pub fn values<'m>(&self, model: &'m Model, object: Node) -> Result<SmallVec<[Datum<'m>; 1]>> {
        let mut values = match &self.names {
            Some(names) => names.from_node(model, object)?.values,
            None => SmallVec::new(),
        };
        for assignment in self.assignments.nodes_from(model, object)? {
            let kinds = self.kinds.from_node(model, assignment)?.values;
            let is = |suffix| {
                let mut kinds = kinds.iter().filter_map(Datum::stored_text);
                kinds.any(|kind| kind.to_ascii_lowercase().ends_with(suffix))
            };
            if !is("alias") && is("name") == self.names.is_some() {
                values.extend(self.identifier.from_node(model, assignment)?.values);
            }
        }
        values.retain(|value| value.stored_text().is_some_and(|it| !is_placeholder(it)));
        values.sort_by_key(Datum::stored_text);
        values.dedup_by_key(|value| value.stored_text());
        Ok(values)
    }
}
