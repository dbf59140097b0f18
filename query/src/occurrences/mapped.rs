//! Assemblies that have no usages, and map their components' shapes into their own.

use rustc_hash::{FxHashMap, FxHashSet};
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::shapes::Shapes;
use crate::answers::{Note, NoteKind, listed};
use crate::items::{Items, Step, filtered, mapped};

crate::fields! {
    struct Fields {
        source: "mapped_item.mapping_source",
        representation: "representation_map.mapped_representation",
    }
}

/// The mapped items that put the shape of one view into that of another.
#[derive(Default)]
pub struct MappedItems {
    /// Those that are usages, from each assembly to its components.
    pub components: FxHashMap<Node, Vec<Step>>,
    /// The same, from each component to its assemblies.
    pub assemblies: FxHashMap<Node, Vec<Step>>,
    /// The same, from each item to its assemblies and components.
    pub ends: FxHashMap<Node, Vec<(Node, Node)>>,
    /// Those that only repeat what usages say, by assembly and component.
    pub repeats: FxHashMap<(Node, Node), Vec<Node>>,
    /// By assembly, what could not be told.
    pub doubts: FxHashMap<Node, Vec<Note>>,
}

impl MappedItems {
    pub fn read(items: &Items, shapes: &Shapes) -> Result<Self> {
        let (model, mut all) = (items.model(), Self::default());
        let fields = Fields::new(model);
        if fields.source.is_absent() {
            return Ok(all);
        }
        // The subtypes are symbols, texts and camera images.
        let plain = model.types_where(|shape| shape.name().eq_ignore_ascii_case("mapped_item"));
        // The views of AP210 are their own shapes. They map templates, such as pads, and no parts.
        let templates = model.types("product_definition_shape");
        let parts_with = |representation| {
            filtered(shapes.owners(representation)?, |view| {
                Ok(!templates.contains(model.shape_of(view)?))
            })
        };
        for map in model.extent(&model.types("representation_map"))? {
            model.checkpoint()?;
            let Some(shape) = fields.representation.node(model, map)? else {
                continue;
            };
            let children = parts_with(shape)?;
            if children.is_empty() {
                continue;
            }
            let related = related_views(items, &children)?;
            for item in fields.source.referrers(model, map)? {
                if !plain.contains(model.shape_of(item)?) {
                    continue;
                }
                let mut parents = Vec::new();
                for holder in shapes.holders(item)? {
                    parents.extend(parts_with(holder)?);
                }
                parents.sort_unstable();
                parents.dedup();
                for parent in parents.into_iter().filter(|it| !children.contains(it)) {
                    all.add(items, item, parent, &children, related.contains(&parent))?;
                }
            }
        }
        for steps in all.components.values_mut() {
            steps.sort_unstable_by_key(|step| step.via);
        }
        Ok(all)
    }

    fn add(
        &mut self,
        items: &Items,
        via: Node,
        parent: Node,
        children: &[Node],
        is_repeat: bool,
    ) -> Result<()> {
        match *children {
            _ if is_repeat => {
                for &child in children {
                    self.repeats.entry((parent, child)).or_default().push(via);
                }
            }
            [child] => {
                let (down, up) = (Step { via, to: child }, Step { via, to: parent });
                self.components.entry(parent).or_default().push(down);
                self.assemblies.entry(child).or_default().push(up);
                self.ends.entry(via).or_default().push((parent, child));
            }
            _ => {
                let names = mapped(children, |&view| Ok(items.label(view)?.describe()))?;
                let (item, parent_name) = (items.id(via)?, items.label(parent)?.describe());
                let message = format!(
                    "the mapped item {item} of {parent_name} is not counted, \
                     as several parts have its shape: {}",
                    listed(&names)
                );
                let note = Note::new(NoteKind::Finding, message, vec![item]);
                self.doubts.entry(parent).or_default().push(note);
            }
        }
        Ok(())
    }
}

/// The views of which the file says otherwise how they stand to `views`: their assemblies at all
/// levels, their occurrences, and those that are made or mirrored from them.
fn related_views(items: &Items, views: &[Node]) -> Result<FxHashSet<Node>> {
    let (t, mut related) = (&items.terms, FxHashSet::default());
    let mut open = views.to_vec();
    while let Some(view) = open.pop() {
        items.model().checkpoint()?;
        let parents = items.across(view, t.child, t.parent)?.into_iter();
        let occurrences = items.arm.inverse(t.derived_from, view)?;
        let above = parents.map(|step| step.to).chain(occurrences);
        open.extend(above.filter(|&view| related.insert(view)));
    }
    for &view in views {
        for (near, far) in [(t.related, t.relating), (t.relating, t.related)] {
            related.extend(items.across(view, near, far)?.iter().map(|step| step.to));
        }
    }
    Ok(related)
}
