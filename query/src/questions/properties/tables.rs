use super::answer::Properties;
use crate::answers::{Answer, Request, Table, with_members};
use crate::table;

impl Answer for Properties {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let values = with_members(&self.properties, |property| &property.values);
        let rows = table!((property, value) in values =>
            instance: (property.instance, &property.model), of: (property.of, &property.model),
            property: &property.name,
            description: &property.description, name: Some(&value?.name),
            value: Some(&value?.value), unit: value?.unit.as_ref(), part: &property.part,
            model: property.model.as_ref());
        vec![rows.if_empty("No properties.")]
    }
}
