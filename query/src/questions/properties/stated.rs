//! Properties that hold their own name and values, where the mappings find them.

use stepgraph_model::{Result, Value};
use stepgraph_storage::Node;

use super::answer::{Property, PropertyValue};
use crate::answers::Text;
use crate::items::{Units, mapped};

crate::optional_terms! {
    pub struct StatedProperties {
        types { property: "Stated_property", }
        attributes {
            owners: "Stated_property.owners",
            name: "Stated_property.name",
            value_name: "Stated_property.value_name",
            values: "Stated_property.values",
        }
    }
}

impl StatedProperties {
    pub fn on(&self, units: &Units, holder: Node, part: &Text) -> Result<Vec<Property>> {
        let (arm, model) = (&units.arm, units.model());
        mapped(arm.inverse(self.owners, holder)?, |property| {
            let (instance, unit) = (model.id(property)?, units.unit_of(property)?);
            let name: Text = match arm.value(self.name, property)? {
                Value::Text(name) => name.as_str().into(),
                _ => units.text(self.name, property)?,
            };
            let values = mapped(arm.resolve(self.values, property)?.values, |value| {
                Ok(PropertyValue {
                    instance,
                    name: units.text(self.value_name, property)?,
                    value: model.to_value(value.untyped())?,
                    unit: unit.clone(),
                })
            })?;
            Ok(Property {
                instance,
                of: model.id(holder)?,
                name,
                description: Text::default(),
                values,
                part: part.clone(),
                model: None,
            })
        })
    }
}
