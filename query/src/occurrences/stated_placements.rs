//! Placements that a usage holds itself, as numbers, with no shapes in between.

use glam::{DAffine3, DVec3};
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::frames::{Frame, base};
use crate::answers::{Note, NoteKind};
use crate::arm::ArmAttribute;
use crate::arm::notes::unresolved;
use crate::items::{Items, Scale, Scales, mapped};

crate::optional_terms! {
    pub struct StatedPlacements {
        types { frame: "Stated_frame", placement: "Stated_placement", }
        attributes {
            placements: "Placed_usage.placements",
            origin: "Stated_placement.origin",
            target: "Stated_placement.target",
            units: "Stated_placement.units",
            millimetres: "Stated_placement.millimetres",
            axes: "Stated_frame.axes",
            x_axis: "Stated_frame.x_axis",
            y_axis: "Stated_frame.y_axis",
            z_axis: "Stated_frame.z_axis",
            position: "Stated_frame.position",
            scale: "Stated_frame.scale",
        }
    }
}

impl StatedPlacements {
    pub fn of_usage(&self, items: &Items, scales: &Scales, usage: Node) -> Result<Vec<Frame>> {
        let found = items.arm.resolve(self.placements, usage)?;
        let mut stated = mapped(found.nodes, |it| self.placement(items, scales, it))?;
        stated.extend(found.values.iter().map(|it| Err(unresolved(it))));
        Ok(stated)
    }

    /// Says so if the usage's placement is in no stated unit.
    pub fn assumption(&self, items: &Items, usage: Node) -> Result<Option<Note>> {
        for placement in items.arm.references(self.placements, usage)? {
            if items.arm.resolve(self.units, placement)?.is_empty()
                && items.arm.number(self.millimetres, placement)?.is_none()
            {
                let message =
                    "the file gives its placements no unit, so they are taken as millimetres";
                return Ok(Some(Note::new(
                    NoteKind::Finding,
                    message.to_owned(),
                    Vec::new(),
                )));
            }
        }
        Ok(None)
    }

    fn placement(&self, items: &Items, scales: &Scales, placement: Node) -> Result<Frame> {
        let (arm, id) = (&items.arm, items.id(placement)?);
        if !items.is(self.placement, placement)? {
            return Ok(Err(format!("{id} is no transformation")));
        }
        let units = arm.references(self.units, placement)?;
        let known = mapped(&units, |&unit| scales.of_unit(unit))?
            .into_iter()
            .flatten();
        let mut lengths = known.filter(|scale| scale.powers == Scale::LENGTH);
        let unit = match lengths.next() {
            Some(first) if lengths.all(|other| other == first) => first.factor,
            None if units.is_empty() => arm.number(self.millimetres, placement)?.unwrap_or(1.0),
            _ => return Ok(Err(format!("{id} is in no one known length unit"))),
        };
        let [origin, target] = [self.origin, self.target].map(|end| {
            let found = arm.resolve(end, placement)?;
            match found.nodes[..] {
                [frame] if items.is(self.frame, frame)? => self.frame(items, frame, unit),
                _ if found.is_empty() => Ok(Ok(DAffine3::IDENTITY)),
                _ => Ok(Err(format!("{id} leads to no one axis or transformation"))),
            }
        });
        let (origin, target) = (origin?, target?);
        Ok(origin.and_then(|origin| Ok(target? * origin.inverse())))
    }

    fn frame(&self, items: &Items, frame: Node, unit: f64) -> Result<Frame> {
        let id = items.id(frame)?;
        let faulty = |what| Ok(Err(format!("the {what} of {id} cannot be read as such")));
        let vector = |attribute| {
            Result::Ok(match numbers(items, attribute, frame)?[..] {
                [] => None,
                [x, y] => Some(DVec3::new(x, y, 0.0)),
                [x, y, z] => Some(DVec3::new(x, y, z)),
                _ => Some(DVec3::NAN),
            })
        };
        let axes = match numbers(items, self.axes, frame)?[..] {
            [] => match (vector(self.x_axis)?, vector(self.y_axis)?) {
                (Some(x), Some(y)) => base([Some(x), None, Some(x.cross(y))]),
                (x, y) => base([x, y, vector(self.z_axis)?]),
            },
            [a, b, c, d, e, f, g, h, i] => Some([[a, b, c], [d, e, f], [g, h, i]].map(DVec3::from)),
            _ => None,
        };
        let Some([x, y, z]) = axes.filter(|[x, y, z]| x.cross(*y).dot(*z).abs() > 1e-9) else {
            return faulty("axes");
        };
        let scale = match numbers(items, self.scale, frame)?[..] {
            [] => 1.0,
            [scale] if scale > 0.0 => scale,
            _ => return faulty("scale"),
        };
        match vector(self.position)?.unwrap_or_default() {
            origin if origin.is_nan() => faulty("position"),
            origin => Ok(Ok(DAffine3::from_cols(
                x * scale,
                y * scale,
                z * scale,
                origin * unit,
            ))),
        }
    }
}

/// In the file's order. What is no number gives one that is not.
fn numbers(items: &Items, attribute: ArmAttribute, frame: Node) -> Result<Vec<f64>> {
    let found = items.arm.resolve(attribute, frame)?;
    let values = found.values.iter().map(|it| it.untyped().as_number());
    let all = values.chain(found.nodes.iter().map(|_| None));
    Ok(all.map(|number| number.unwrap_or(f64::NAN)).collect())
}
