//! Axes and transformation operators as matrices, by the rules of ISO 10303-42.

use glam::{DAffine3, DVec3};
use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, TypeSet, ValueRef};

use crate::items::Field;

/// A matrix, or why there is none.
pub type Frame = std::result::Result<DAffine3, String>;

crate::fields! {
    struct Fields {
        location: "placement.location",
        axis: "axis2_placement_3d.axis",
        reference: "axis2_placement_3d.ref_direction",
        flat_reference: "axis2_placement_2d.ref_direction",
        origin: "cartesian_transformation_operator.local_origin",
        first: "cartesian_transformation_operator.axis1",
        second: "cartesian_transformation_operator.axis2",
        third: "cartesian_transformation_operator_3d.axis3",
        scale: "cartesian_transformation_operator.scale",
        coordinates: "cartesian_point.coordinates",
        ratios: "direction.direction_ratios",
    }
}

pub struct Frames {
    model: Model,
    fields: Fields,
    flat_axes: TypeSet,
    axes: TypeSet,
    operators: TypeSet,
}

impl Frames {
    pub fn new(model: &Model) -> Self {
        Self {
            model: model.clone(),
            fields: Fields::new(model),
            flat_axes: model.types("axis2_placement_2d"),
            axes: model.types("axis2_placement_3d"),
            operators: model.types("cartesian_transformation_operator"),
        }
    }

    /// `unit` is the length unit around `item` in millimetres, if there is one.
    pub fn of(&self, item: Node, unit: Option<f64>) -> Result<Frame> {
        let (model, f) = (&self.model, &self.fields);
        let (shape, id) = (model.shape_of(item)?, model.id(item)?);
        let (point, x) = if self.axes.contains(shape) {
            (&f.location, &f.reference)
        } else if self.flat_axes.contains(shape) {
            (&f.location, &f.flat_reference)
        } else if self.operators.contains(shape) {
            (&f.origin, &f.first)
        } else {
            return Ok(Err(format!("{id} is no axis and no transformation")));
        };
        let z = match self.operators.contains(shape) {
            true => &f.third,
            false => &f.axis,
        };
        let origin = point.node(model, item)?;
        let origin = origin.map_or(Ok(None), |point| self.vector(&f.coordinates, point))?;
        let Some(origin) = origin else {
            return Ok(Err(format!("{id} has no origin")));
        };
        let Some(unit) = unit.or((origin == DVec3::ZERO).then_some(1.0)) else {
            return Ok(Err(format!("{id} is in no known length unit")));
        };
        let [x, y, z] = [x, &f.second, z].map(|field| self.direction(field, item));
        let scale = f.scale.number(model, item)?.unwrap_or(1.0);
        Ok(match base([x?, y?, z?]) {
            Some(axes) if scale > 0.0 => {
                let [x, y, z] = axes.map(|axis| axis * scale);
                Ok(DAffine3::from_cols(x, y, z, origin * unit))
            }
            Some(_) => Err(format!("the scale of {id} is not greater than 0")),
            None => Err(format!("the directions of {id} are faulty or parallel")),
        })
    }

    /// `None` if it is left out, and zero if it cannot be read.
    fn direction(&self, field: &Field, item: Node) -> Result<Option<DVec3>> {
        Ok(match field.value(&self.model, item)? {
            None | Some(ValueRef::Null) => None,
            Some(ValueRef::Ref(direction)) => {
                let ratios = self.vector(&self.fields.ratios, direction)?;
                Some(ratios.unwrap_or_default())
            }
            Some(_) => Some(DVec3::ZERO),
        })
    }

    fn vector(&self, field: &Field, node: Node) -> Result<Option<DVec3>> {
        let Some(ValueRef::List(list)) = field.value(&self.model, node)? else {
            return Ok(None);
        };
        let mut numbers = list.map(ValueRef::as_number);
        let vector = match [(); 4].map(|()| numbers.next()) {
            [Some(Some(x)), Some(Some(y)), None, _] => DVec3::new(x, y, 0.0),
            [Some(Some(x)), Some(Some(y)), Some(Some(z)), None] => DVec3::new(x, y, z),
            _ => return Ok(None),
        };
        Ok(vector.is_finite().then_some(vector))
    }
}

/// Makes x perpendicular to z, and y to both. Only a given y can mirror.
pub fn base([x, y, z]: [Option<DVec3>; 3]) -> Option<[DVec3; 3]> {
    const PARALLEL: f64 = 1e-9;
    let z = z.unwrap_or(DVec3::Z).try_normalize()?;
    let across = |given: DVec3| {
        let rest = given.try_normalize()?.reject_from_normalized(z);
        (rest.length() > PARALLEL).then(|| rest.normalize())
    };
    let x = match x {
        Some(given) => across(given)?,
        None => across(DVec3::X).or_else(|| across(DVec3::Y))?,
    };
    let right_handed = z.cross(x);
    let side = y.map_or(Some(1.0), |y| Some(y.try_normalize()?.dot(right_handed)))?;
    (side.abs() > PARALLEL).then(|| [x, right_handed * side.signum(), z])
}
