use stepgraph_model::InstanceId;

use crate::answers::{Measure, Text};

crate::answers! {
    /// Product manufacturing information. Its numbers are millimetres and degrees.
    pub answer Pmi {
        /// Sizes, distances and angles.
        pub dimensions: Vec<Dimension>,
        /// Geometric tolerances.
        pub tolerances: Vec<Tolerance>,
        /// Datums, whether or not a tolerance uses them.
        pub datums: Vec<Datum>,
    }

    /// A size, a distance or an angle.
    pub struct Dimension {
        /// The instance.
        pub instance: InstanceId,
        /// Such as `diameter`, `distance` or `angle`.
        pub kind: Text,
        /// Its nominal value. Files may leave that to the geometry.
        pub value: Option<f64>,
        /// The signed deviation of its lower limit.
        pub lower: Option<f64>,
        /// The signed deviation of its upper limit.
        pub upper: Option<f64>,
        /// Its lower limit, if the file gives that and not a deviation.
        pub lower_limit: Option<f64>,
        /// Its upper limit, if the file gives that and not a deviation.
        pub upper_limit: Option<f64>,
        /// The same numbers in the file's unit.
        pub stated: StatedDimension,
        /// Its tolerance class, such as `H7`.
        pub fit: Option<Text>,
        /// Its notes and modifiers, such as `theoretical`.
        pub modifiers: Vec<Text>,
        /// The digits to show, such as `NR2 1.2`.
        pub format: Option<Text>,
        /// What it applies to.
        #[serde(flatten)]
        pub on: AppliedTo,
    }

    /// The numbers of a [`Dimension`], in the unit of the first that it has.
    pub struct StatedDimension {
        /// The nominal value.
        pub value: Option<f64>,
        /// The lower deviation.
        pub lower: Option<f64>,
        /// The upper deviation.
        pub upper: Option<f64>,
        /// The lower limit.
        pub lower_limit: Option<f64>,
        /// The upper limit.
        pub upper_limit: Option<f64>,
        /// The unit, as the file names it.
        pub unit: Option<Text>,
    }

    /// A geometric tolerance.
    pub struct Tolerance {
        /// The instance.
        pub instance: InstanceId,
        /// Such as `position` or `surface profile`.
        pub kind: Text,
        /// The writer's name for it.
        pub name: Text,
        /// The size of its zone.
        pub value: Option<f64>,
        /// The same in the file's unit.
        pub stated: Option<Measure>,
        /// The labels of its datums, in order of precedence. A common datum reads `A-B`.
        pub datums: Vec<Text>,
        /// The modifiers of each of those datums.
        pub datum_modifiers: Vec<Vec<Text>>,
        /// Such as `maximum material requirement`.
        pub modifiers: Vec<Text>,
        /// The form of its zone, in the writer's words.
        pub zone: Option<Text>,
        /// The further numbers of its frame, such as a projected length.
        pub conditions: Vec<ToleranceCondition>,
        /// In a composite frame, the tolerance above it.
        pub composite_with: Option<InstanceId>,
        /// The digits to show, such as `NR2 1.2`.
        pub format: Option<Text>,
        /// What it applies to.
        #[serde(flatten)]
        pub on: AppliedTo,
    }

    /// A further number of a [`Tolerance`].
    pub struct ToleranceCondition {
        /// Such as `projected length` or `unequally disposed`.
        pub name: Text,
        /// The number.
        pub value: Option<f64>,
        /// The same in the file's unit.
        pub stated: Measure,
    }

    /// A datum.
    pub struct Datum {
        /// The instance.
        pub instance: InstanceId,
        /// Its letter.
        pub label: Text,
        /// The labels of its datum targets, such as `A1`.
        pub targets: Vec<Text>,
        /// Where its features are.
        #[serde(flatten)]
        pub on: AppliedTo,
    }

    /// What a dimension, a tolerance or a datum is on.
    pub struct AppliedTo {
        /// The faces, or else edges and other geometry. Empty for the part as a whole, and where
        /// the file names none.
        pub faces: Vec<InstanceId>,
        /// The view of the part.
        pub of: Option<InstanceId>,
        /// The id of that part.
        pub part: Text,
        /// The model that holds all these instances, if it is not the one that was asked.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub model: Option<Text>,
    }
}
