use serde::Serialize;
use stepgraph_model::InstanceId;

use crate::answers::{Measure, Quantity, Text};
use crate::questions::properties::answer::Property;

crate::answers! {
    /// The parts and assemblies of a product, with what the file says of each.
    pub answer Parts {
        /// Each assembly comes before its components. A part that is used in two units has an
        /// entry for each.
        pub parts: Vec<Part>,
    }

    /// A part or an assembly.
    pub struct Part {
        /// Its view.
        pub instance: InstanceId,
        /// Its product's id.
        pub id: Text,
        /// Its product's name.
        pub name: Text,
        /// Its product's description.
        pub description: Text,
        /// Its version's id.
        pub revision: Text,
        /// It has components.
        pub is_assembly: bool,
        /// The quantities, multiplied through the levels and added up.
        pub quantity: Quantity,
        /// The unit of the quantity, unless it is a count.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub unit: Option<Text>,
        /// Its material. Several are joined by commas.
        pub material: Option<Text>,
        /// Its density or that of its stock, as stated.
        pub density: Option<Measure>,
        /// The mass of one.
        pub mass: Option<Mass>,
        /// The colours of its surfaces, as red, green and blue from 0 to 1.
        pub colours: Vec<[f64; 3]>,
        /// The names of the layers that its geometry is on.
        pub layers: Vec<Text>,
        /// Its solids and surface models.
        pub bodies: Vec<Body>,
        /// Its properties, without those of its usages.
        pub properties: Vec<Property>,
        /// The model that holds the view, if it is not the one that was asked.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub model: Option<Text>,
    }

    /// A solid or a surface model.
    pub struct Body {
        /// The instance.
        pub instance: InstanceId,
        /// Its name, which many writers leave empty.
        pub name: Text,
    }

    /// A mass, and how it is known.
    pub struct Mass {
        /// The number.
        pub value: f64,
        /// `kg`, unless the file states a mass in a unit that it does not define.
        pub unit: Option<Text>,
        /// How it is known.
        pub source: MassSource,
    }
}

/// How a [`Mass`] is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MassSource {
    /// The file states it.
    Stated,
    /// It is the stated density times the stated volume.
    DensityTimesVolume,
    /// It is the sum of the masses of all components.
    Components,
}
