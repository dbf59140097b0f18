//! The objects of the modules that name what is being removed.

use std::collections::BTreeMap;

use stepgraph_query::arm::{Arm, ArmAttribute, ArmType};
use stepgraph_storage::Node;

use super::Dependent;
use super::cascade::Cascade;
use crate::{InstanceId, Model, Result};

/// Adds them to the cascade, and so in turn what names them. `own` is the part with its views.
pub fn take(model: &Model, own: &[Node], cascade: &mut Cascade) -> Result<Vec<Dependent>> {
    let (arm, stored) = (model.arm()?, model.stored());
    let geometry = stored.types("representation_item");
    let attributes: Vec<_> = (arm.types().filter(|&ty| arm.may_exist(ty)))
        .flat_map(|ty| arm.own_attributes(ty))
        .collect();
    let (mut found, mut next) = (BTreeMap::new(), 0);
    while let Some(&node) = cascade.deleted().get(next) {
        next += 1;
        if geometry.contains(stored.shape_of(node)?) {
            continue;
        }
        let mut users = vec![(node, None)];
        for &attribute in &attributes {
            let named = [
                arm.inverse(attribute, node)?,
                arm.inverse_candidates(attribute, node)?,
            ];
            users.extend(
                named
                    .concat()
                    .into_iter()
                    .map(|user| (user, Some(attribute))),
            );
        }
        for (user, attribute) in users {
            let Some(ty) = module_type(&arm, user)?.filter(|_| !own.contains(&user)) else {
                continue;
            };
            found.insert(user, ty);
            if let Some(attribute) = attribute
                && !stands(&arm, user, attribute, cascade)?
            {
                cascade.delete(user)?;
            }
        }
    }
    let describe = |(node, ty)| {
        let id = stored.id(node)?;
        Ok(Dependent {
            id,
            arm_type: arm.type_name(ty).to_owned(),
            label: label(model, id)?,
            deleted: cascade.has(node),
        })
    };
    found.into_iter().map(describe).collect()
}

pub fn label(model: &Model, id: InstanceId) -> Result<String> {
    let item = model.item(id)?;
    Ok(stepgraph_query::answers::words(&item.id, &item.name))
}

/// `None` also for usages, plain relationships and values, which go with the part unasked.
fn module_type(arm: &Arm, node: Node) -> Result<Option<ArmType>> {
    let is_general = |ty| {
        matches!(
            arm.type_name(ty),
            "View_definition_relationship" | "Product_view_definition"
        )
    };
    let mut types = arm.most_specific_types(node)?.into_iter();
    // Tolerances, bodies and the like are the part's own.
    let is_cad = |ty| arm.type_def(ty).module.starts_with("CAD ");
    Ok(types.find(|&ty| !is_general(ty) && !is_cad(ty) && !is_usage_or_value(arm, ty)))
}

fn is_usage_or_value(arm: &Arm, ty: ArmType) -> bool {
    matches!(
        arm.type_name(ty),
        "View_definition_usage" | "Assembly_component_relationship" | "Value_with_unit"
    ) || arm
        .supertypes(ty)
        .any(|supertype| is_usage_or_value(arm, supertype))
}

fn stands(arm: &Arm, object: Node, attribute: ArmAttribute, cascade: &Cascade) -> Result<bool> {
    let values = arm.resolve(attribute, object)?.nodes;
    Ok(arm.attribute_def(attribute).optional || values.iter().any(|&value| !cascade.has(value)))
}
