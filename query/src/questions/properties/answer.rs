use stepgraph_model::{InstanceId, Value};

use crate::answers::Text;

crate::answers! {
    /// The properties of a part.
    pub answer Properties {
        /// Its materials, masses, user attributes and the like.
        pub properties: Vec<Property>,
    }

    /// One property.
    pub struct Property {
        /// The instance that defines it.
        pub instance: InstanceId,
        /// What has it: a view, a usage, an aspect of a shape, or the stock of the part.
        pub of: InstanceId,
        /// Its name, such as `material property`.
        pub name: Text,
        /// Its description, such as `density`.
        pub description: Text,
        /// Its values. An attribute that is not filled in has none.
        pub values: Vec<PropertyValue>,
        /// The id of the part.
        pub part: Text,
        /// The model that holds it, if it is not the one that was asked.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub model: Option<Text>,
    }

    /// One value of a property.
    pub struct PropertyValue {
        /// The instance that holds it.
        pub instance: InstanceId,
        /// Its name.
        pub name: Text,
        /// A number, a text, a truth value or the coordinates of a point.
        pub value: Value,
        /// The unit, such as `mm` or `kg/m^3`, if the file gives one.
        pub unit: Option<Text>,
    }
}
