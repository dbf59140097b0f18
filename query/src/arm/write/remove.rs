//! Removes objects with their helpers, or refuses because another object needs one of them.

use stepgraph_model::{BuildError, Error, ErrorKind, InstanceId, Result};
use stepgraph_storage::Node;

use super::journal::Journal;
use super::unlink::Unlinking;
use super::{invalid, route};
use crate::answers::listed;
use crate::arm::Arm;
use crate::path::Path;
use crate::path::ast::Step;

/// A product is taken out of all its categories, also those that no mapping knows.
const CATEGORIES: &str =
    "(<- product_related_product_category.products) (<- product_category_assignment.products)";

pub fn remove(arm: &Arm, ids: &[InstanceId], journal: &mut Journal) -> Result<Vec<InstanceId>> {
    let (model, schema) = (arm.model(), arm.model().schema());
    let objects = ids
        .iter()
        .map(|&id| Ok(model.get(id)?.node()))
        .collect::<Result<Vec<_>>>()?;
    let categories = route::routes(schema, &Path::parse(CATEGORIES)?.steps);
    let mut unlinking = Unlinking::new(arm);
    for (&object, &id) in objects.iter().zip(ids) {
        let types = arm.most_specific_types(object)?;
        if types.is_empty() {
            return Err(invalid(format!("{id} is no ARM object")).about([id]));
        }
        unlinking.doom(object)?;
        let mut markers = categories.clone();
        for ty in types {
            arm.attributes(ty)
                .into_iter()
                .try_for_each(|it| unlinking.attribute(it, object))?;
            for step in route::of_type(arm, ty).unwrap_or_default() {
                if let Step::Where {
                    steps,
                    negated: false,
                } = step
                {
                    markers.extend(route::routes(schema, &steps));
                }
            }
        }
        markers
            .iter()
            .try_for_each(|marker| unlinking.along(marker, object, None))?;
    }
    let doomed = unlinking.apply(journal)?;
    journal.finish(&doomed).or_else(|error| match error.kind() {
        ErrorKind::Referenced => Err(refusal(arm, &objects, &doomed)?.unwrap_or(error)),
        _ => Err(error),
    })
}

/// The refusal in ARM terms, where it is objects that stand in the way.
fn refusal(arm: &Arm, objects: &[Node], doomed: &[InstanceId]) -> Result<Option<Error>> {
    let model = arm.model();
    let mut users: Vec<(InstanceId, String)> = Vec::new();
    for attribute in arm.types().flat_map(|ty| arm.own_attributes(ty)) {
        for &object in objects {
            for user in [
                arm.inverse(attribute, object)?,
                arm.inverse_candidates(attribute, object)?,
            ]
            .concat()
            {
                let id = model.id(user)?;
                if !doomed.contains(&id) {
                    let (ty, name) = (arm.type_name(attribute.ty), arm.attribute_name(attribute));
                    users.push((id, format!("{ty} {id} as `{name}`")));
                }
            }
        }
    }
    // Subtypes are declared after their supertypes, and give the better name.
    users.reverse();
    users.sort_by_key(|it| it.0);
    users.dedup_by_key(|it| it.0);
    let ids = objects
        .iter()
        .map(|&it| model.id(it))
        .collect::<Result<Vec<_>>>()?;
    let (users, uses): (Vec<_>, Vec<_>) = users.into_iter().unzip();
    Ok((!users.is_empty()).then(|| {
        Error::new(
            ErrorKind::Referenced,
            format!(
                "cannot remove {}: still used by {}",
                listed(&ids),
                listed(&uses)
            ),
        )
        .with_help("change those first, or remove them in the same call".to_owned())
        .about(users)
    }))
}
