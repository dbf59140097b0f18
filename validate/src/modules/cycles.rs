use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use stepgraph_model::Result;
use stepgraph_storage::Node;

use stepgraph_query::arm::{Arm, ArmAttribute};
use stepgraph_query::items::mapped;
use stepgraph_query::work::{in_batches, joined};

/// A view, and the usage that leads down from it.
pub type Link = (Node, Node);

fn ends(arm: &Arm) -> Result<(ArmAttribute, ArmAttribute)> {
    let end = |name| arm.attribute_named(&format!("View_definition_relationship.{name}"));
    Ok((end("relating_view")?, end("related_view")?))
}

/// Whether one of `nodes` is a usage that lies on a cycle. It looks only at what is above each.
pub fn passes_through(arm: &Arm, usage_type: &str, nodes: &[Node]) -> Result<bool> {
    let (ty, (parent, child)) = (arm.type_named(usage_type)?, ends(arm)?);
    for &start in nodes {
        let (mut open, mut seen) = (vec![start], FxHashSet::default());
        while let Some(usage) = open.pop() {
            if arm.is_a(ty, usage)?
                && let Some(view) = arm
                    .reference(parent, usage)?
                    .filter(|&view| seen.insert(view))
            {
                if arm.reference(child, start)? == Some(view) {
                    return Ok(true);
                }
                open.extend(arm.inverse(child, view)?);
            }
        }
    }
    Ok(false)
}

/// Visits one cycle for each usage that closes one. The usages are the objects of `usage_type`.
pub fn for_each(
    arm: &Arm,
    usage_type: &str,
    mut visit: impl FnMut(&[Link]) -> Result<()>,
) -> Result<()> {
    let (parent, child) = ends(arm)?;
    let mut below = BTreeMap::<Node, Vec<(Node, Node)>>::new();
    let usages = arm.object_slice(arm.type_named(usage_type)?)?;
    let ends = joined(in_batches(arm, usages, |arm, usages| {
        mapped(usages, |&it| {
            Ok(arm.reference(parent, it)?.zip(arm.reference(child, it)?))
        })
    })?);
    for (&usage, ends) in usages.iter().zip(ends).rev() {
        if let Some((from, to)) = ends {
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
