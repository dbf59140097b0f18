//! Users' paths, which may name ARM types and attributes where the schema has no such names.

use std::fmt;
use std::sync::Arc;

use stepgraph_model::{Result, Value};
use stepgraph_storage::Node;

use super::{Arm, ArmAttribute, Nodes};
use crate::path::ast::{Index, Template};
use crate::path::{ExplainedStep, MappedAttribute, Op, Path, Plan, Scope, explain};

impl Arm {
    pub fn plan(self: &Arc<Self>, path: &Path) -> Result<Plan> {
        Plan::checked(&self.model, &QueryScope(self), path)
    }

    pub fn explain(
        self: &Arc<Self>,
        path: &Path,
        from: Option<&[Node]>,
    ) -> Result<Vec<ExplainedStep>> {
        explain(&self.model, &QueryScope(self), path, from)
    }
}

struct QueryScope<'a>(&'a Arc<Arm>);

impl Scope for QueryScope<'_> {
    fn select_extension(&self, name: &str) -> Option<&[String]> {
        self.0.mappings.mim_selects.get(name).map(Vec::as_slice)
    }

    fn template(&self, template: &Template) -> Result<Vec<Op>> {
        self.0.scope().template(template)
    }

    fn arm_type(&self, name: &str) -> Option<Vec<Op>> {
        Some(self.0.test(self.0.type_named(name).ok()?).ops())
    }

    fn arm_attribute(&self, ty: &str, name: &str, indices: &[Index]) -> Option<Result<Vec<Op>>> {
        let (arm, mut ops) = (Arc::clone(self.0), self.arm_type(ty)?);
        let attribute = arm.attribute(arm.type_named(ty).ok()?, name);
        Some(attribute.map(|attribute| {
            ops.push(Op::Mapped(
                Arc::new(Bound { arm, attribute }),
                indices.to_vec(),
            ));
            ops
        }))
    }
}

struct Bound {
    arm: Arc<Arm>,
    attribute: ArmAttribute,
}

impl MappedAttribute for Bound {
    fn value(&self, object: Node) -> Result<Value> {
        self.arm.value(self.attribute, object)
    }

    fn possible_owners(&self, value: Node) -> Result<Nodes> {
        let mut owners = self.arm.inverse(self.attribute, value)?;
        owners.extend(self.arm.inverse_candidates(self.attribute, value)?);
        Ok(owners)
    }
}

impl fmt::Debug for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.arm.attribute_name(self.attribute))
    }
}
