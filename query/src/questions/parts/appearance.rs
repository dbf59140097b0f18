//! The bodies of a part, and the colours and layers of its geometry.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, TypeSet};

use super::answer::Body;
use crate::answers::{Note, NoteKind, Notes, Text};
use crate::arm::{ArmAttribute, ArmType};
use crate::items::{Lazy, PerModel, Source, unless_blank};
use crate::occurrences::Structure;

#[rustfmt::skip]
const NAMED_COLOURS: [(&str, [f64; 3]); 8] = [
    ("black", [0.0, 0.0, 0.0]), ("red", [1.0, 0.0, 0.0]), ("green", [0.0, 1.0, 0.0]),
    ("blue", [0.0, 0.0, 1.0]), ("yellow", [1.0, 1.0, 0.0]), ("magenta", [1.0, 0.0, 1.0]),
    ("cyan", [0.0, 1.0, 1.0]), ("white", [1.0, 1.0, 1.0]),
];

/// What lies between a representation and its faces.
#[rustfmt::skip]
const ABOVE_FACES: &[&str] = &[
    "solid_model", "boolean_result", "shell_based_surface_model", "face_based_surface_model",
    "connected_face_set", "oriented_face", "geometric_set", "tessellated_solid", "tessellated_shell",
    "tessellated_geometric_set", "tessellated_wire", "styled_item",
];

/// What lies below the faces. Few files put that on layers, and it is most of a file.
const BELOW_FACES: &[&str] = &["face_bound", "loop", "edge", "vertex"];

crate::fields! {
    struct Fields {
        styled: "styled_item.item",
        layered: "presentation_layer_assignment.assigned_items",
        red: "colour_rgb.red",
        green: "colour_rgb.green",
        blue: "colour_rgb.blue",
        colour_name: "pre_defined_item.name",
        source: "mapped_item.mapping_source",
        mapped: "representation_map.mapped_representation",
    }
}

pub struct Appearances {
    structure: Arc<Structure>,
    fields: Fields,
    body: ArmType,
    body_name: ArmAttribute,
    layer_name: ArmAttribute,
    colours: ArmAttribute,
    items: TypeSet,
    in_context: TypeSet,
    containers: Lazy<TypeSet>,
}

#[derive(Default)]
pub struct Appearance {
    pub bodies: Vec<Body>,
    pub colours: Vec<[f64; 3]>,
    pub layers: Vec<Text>,
}

fn types(model: &Model, entities: &[&str]) -> TypeSet {
    let each = entities.iter().map(|entity| model.types(entity));
    each.fold(model.types_where(|_| false), |all, more| all.union(&more))
}

impl PerModel for Appearances {
    fn new(source: &dyn Source) -> Result<Self> {
        let structure = Structure::of(source)?.clone();
        let (arm, model) = (&structure.arm, structure.model());
        Ok(Self {
            fields: Fields::new(model),
            body: arm.type_named("Body")?,
            body_name: arm.attribute_named("Body.name")?,
            layer_name: arm.attribute_named("Presentation_layer.name")?,
            colours: arm.attribute_named("Surface_colouring.colours")?,
            items: model.types("representation_item"),
            in_context: model.types("context_dependent_over_riding_styled_item"),
            containers: Lazy::default(),
            structure,
        })
    }
}

impl Appearances {
    pub fn of_view(&self, view: Node, notes: &mut Notes) -> Result<Appearance> {
        let (structure, fields) = (&self.structure, &self.fields);
        let (model, mut found) = (structure.model(), Appearance::default());
        let (mut colours, mut layers) = (BTreeSet::new(), BTreeSet::new());
        for piece in self.pieces(view, &mut found.bodies, notes)? {
            layers.extend(fields.layered.referrers(model, piece)?);
            for style in fields.styled.referrers(model, piece)? {
                layers.extend(fields.layered.referrers(model, style)?);
                match self.in_context.contains(model.shape_of(style)?) {
                    true => self.leave_out(style, notes)?,
                    false => colours.extend(structure.arm.references(self.colours, style)?),
                }
            }
        }
        for colour in colours {
            found.colours.extend(self.rgb(colour, notes)?);
        }
        (found.colours)
            .sort_by(|one, other| one.partial_cmp(other).unwrap_or(std::cmp::Ordering::Equal));
        found.colours.dedup();
        for layer in layers {
            found
                .layers
                .extend(unless_blank(structure.text(self.layer_name, layer)?));
        }
        found.layers.sort_unstable();
        found.layers.dedup();
        Ok(found)
    }

    /// The view's representations and all in them that can have a colour or a layer.
    fn pieces(&self, view: Node, bodies: &mut Vec<Body>, notes: &mut Notes) -> Result<Vec<Node>> {
        let (structure, fields) = (&self.structure, &self.fields);
        let (model, shapes, containers) =
            (structure.model(), &structure.shapes, self.containers()?);
        let mut representations = shapes.representations(view)?.to_vec();
        let (mut pieces, mut seen) = (Vec::new(), FxHashSet::default());
        let mut body_nodes = BTreeSet::new();
        while let Some(representation) = representations.pop() {
            if !seen.insert(representation) {
                continue;
            }
            pieces.push(representation);
            let mut open = shapes.contents(representation)?.to_vec();
            for &item in &open {
                body_nodes.extend(structure.is(self.body, item)?.then_some(item));
            }
            while let Some(item) = open.pop() {
                model.checkpoint()?;
                let instance = model.instance_lazily(item)?;
                if !self.items.contains(instance.shape_id()) || !seen.insert(item) {
                    continue;
                }
                if let Some(map) = fields.source.node(model, item)?
                    && let Some(inner) = fields.mapped.node(model, map)?
                {
                    if structure.is_component_shape(view, item, inner)? {
                        for style in fields.styled.referrers(model, item)? {
                            self.leave_out(style, notes)?;
                        }
                        continue;
                    }
                    representations.push(inner);
                }
                pieces.push(item);
                if containers.contains(instance.shape_id()) {
                    for slot in 0..instance.width() {
                        instance.for_each_ref_in(slot, |member| open.push(member))?;
                    }
                }
            }
        }
        for body in body_nodes {
            let (instance, name) = (model.id(body)?, structure.text(self.body_name, body)?);
            bodies.push(Body { instance, name });
        }
        Ok(pieces)
    }

    fn containers(&self) -> Result<&TypeSet> {
        let (model, fields) = (self.structure.model(), &self.fields);
        self.containers.get(|| {
            let (above, below) = (types(model, ABOVE_FACES), types(model, BELOW_FACES));
            for layer in model.extent(&model.types("presentation_layer_assignment"))? {
                model.checkpoint()?;
                for item in fields.layered.nodes(model, layer)? {
                    let item = fields.styled.node(model, item)?.unwrap_or(item);
                    if below.contains(model.shape_of(item)?) {
                        return Ok(above.union(&below).union(&model.types("face")));
                    }
                }
            }
            Ok(above)
        })
    }

    fn rgb(&self, colour: Node, notes: &mut Notes) -> Result<Option<[f64; 3]>> {
        let (model, fields) = (self.structure.model(), &self.fields);
        let [red, green, blue] =
            [&fields.red, &fields.green, &fields.blue].map(|it| it.number(model, colour));
        if let (Some(red), Some(green), Some(blue)) = (red?, green?, blue?) {
            return Ok(Some([red, green, blue]));
        }
        let name = fields.colour_name.trimmed(model, colour)?;
        let named = NAMED_COLOURS
            .iter()
            .find(|(word, _)| word.eq_ignore_ascii_case(name));
        if named.is_none() {
            let id = model.id(colour)?;
            let message =
                format!("the colour {id} is left out: it has no numbers and no known name");
            notes.add(Note::new(NoteKind::Finding, message, vec![id]));
        }
        Ok(named.map(|(_, rgb)| *rgb))
    }

    fn leave_out(&self, style: Node, notes: &mut Notes) -> Result<()> {
        if !self
            .structure
            .arm
            .references(self.colours, style)?
            .is_empty()
        {
            let id = self.structure.id(style)?;
            let message =
                format!("the colour of {id} is left out: it holds for one occurrence only");
            notes.add(Note::new(NoteKind::Finding, message, vec![id]));
        }
        Ok(())
    }
}
