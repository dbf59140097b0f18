//! Units that a file gives in words, such as `milli` and `metre`.

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::Node;

use crate::arm::Arm;

crate::optional_terms! {
    struct Terms {
        types { unit: "Named_unit", }
        attributes {
            name: "Named_unit.name",
            prefix: "Named_unit.prefix",
            power: "Named_unit.power",
            measure_unit: "Value_with_unit.unit",
        }
    }
}

pub struct NamedUnits {
    arm: Arc<Arm>,
    terms: Terms,
}

impl NamedUnits {
    pub fn of(arm: &Arc<Arm>) -> Option<Self> {
        let (terms, arm) = (Terms::look_up(arm)?, Arc::clone(arm));
        Some(Self { arm, terms })
    }

    /// In the file's own words, as `millimetre` or `square millimetre`.
    pub fn text(&self, unit: Node) -> Result<Option<String>> {
        let (arm, t) = (&self.arm, &self.terms);
        let word = |attribute| (arm.text(attribute, unit)).map(|it| it.unwrap_or_default().trim());
        let (power, prefix, name) = (word(t.power)?, word(t.prefix)?, word(t.name)?);
        let is_named = arm.is_a(t.unit, unit)? && !name.is_empty();
        Ok(is_named.then(|| format!("{power} {prefix}{name}").trim_start().to_owned()))
    }

    pub fn unit_of(&self, measure: Node) -> Result<Option<Node>> {
        self.arm.reference(self.terms.measure_unit, measure)
    }
}
