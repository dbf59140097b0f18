use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use stepgraph_query::arm::Arm;

/// A view, and the usage that leads down from it.
pub type Link = (Node, Node);

/// Visits one cycle for each usage that closes one. The usages are the objects of `usage_type`.
pub fn for_each(
    arm: &Arm,
    usage_type: &str,
    mut visit: impl FnMut(&[Link]) -> Result<()>,
) -> Result<()> {
    let parent = arm.attribute_named("View_definition_relationship.relating_view")?;
    let child = arm.attribute_named("View_definition_relationship.related_view")?;
    let mut below = BTreeMap::<Node, Vec<(Node, Node)>>::new();
    for &usage in arm.object_slice(arm.type_named(usage_type)?)?.iter().rev() {
        arm.model().checkpoint()?;
        if let (Some(from), Some(to)) =
            (arm.reference(parent, usage)?, arm.reference(child, usage)?)
        {
            below.entry(from).or_default().push((usage, to));
        }
    }
    // A depth-first search that uses up `below`. `depths` places each view of the route.
    let (mut route, mut depths) = (Vec::<Link>::new(), FxHashMap::default());
    while let Some((&root, _)) = below.first_key_value() {
        let mut view = root;
        loop {
            depths.insert(view, route.len());
            if let Some((usage, next)) = below.get_mut(&view).and_then(Vec::pop) {
                route.push((view, usage));
                match depths.get(&next) {
                    Some(&start) => {
                        visit(&route[start..])?;
                        route.pop();
                    }
                    None => view = next,
                }
                continue;
            }
            below.remove(&view);
            depths.remove(&view);
            match route.pop() {
                Some((above, _)) => view = above,
                None => break,
            }
        }
    }
    Ok(())
}
