//! The attribute values that a caller asks for: checked before writing, and read back after.

use stepgraph_model::{BuildError, InstanceId, Result, Value};
use stepgraph_storage::Node;

use super::{invalid, route};
use crate::answers::listed;
use crate::arm::{Arm, ArmAttribute, ArmType};

/// Each attribute with its values: none, one, or the members of a set.
pub struct Request {
    pub values: Vec<(ArmAttribute, Vec<Value>)>,
}

fn members(value: Value) -> Vec<Value> {
    let mut members = match value {
        Value::Null => return Vec::new(),
        Value::List(members) => members,
        value => return vec![value],
    };
    members.sort_by_cached_key(Value::to_string);
    members.dedup();
    members
}

fn label(arm: &Arm, attribute: ArmAttribute) -> String {
    format!(
        "{}.{}",
        arm.type_name(attribute.ty),
        arm.attribute_name(attribute)
    )
}

impl Request {
    pub fn creating(arm: &Arm, ty: ArmType, values: &[(&str, Value)]) -> Result<Self> {
        if arm.type_def(ty).is_abstract {
            let subtypes: Vec<_> = arm.subtypes(ty).map(|it| arm.type_name(it)).collect();
            let error = invalid(format!("{} is abstract", arm.type_name(ty)));
            return Err(
                error.with_help(format!("create one of its subtypes: {}", listed(&subtypes)))
            );
        }
        let request = Self::checked(arm, &[ty], values)?;
        // A view that is given no context gets a shared one.
        let is_needed = |it: &ArmAttribute| {
            !arm.is_optional(*it) && arm.attribute_def(*it).ty != "View_definition_context"
        };
        let lacking = arm
            .attributes(ty)
            .into_iter()
            .filter(|it| is_needed(it) && request.get(*it).is_none());
        let lacking: Vec<_> = lacking
            .map(|it| format!("`{}`", arm.attribute_name(it)))
            .collect();
        match lacking.is_empty() {
            true => Ok(request),
            false => Err(invalid(format!(
                "{} needs {}",
                arm.type_name(ty),
                listed(&lacking)
            ))),
        }
    }

    /// Adds, with their present values, the attributes that are stored together with the changed ones.
    pub fn changing(
        arm: &Arm,
        types: &[ArmType],
        object: Node,
        values: &[(&str, Value)],
    ) -> Result<Self> {
        let mut request = Self::checked(arm, types, values)?;
        for (changed, _) in request.values.clone() {
            for other in arm.attributes(changed.ty) {
                if request.get(other).is_some() || !route::are_stored_together(arm, changed, other)
                {
                    continue;
                }
                if arm.resolve(other, object)?.ambiguous {
                    let message = format!(
                        "{} is ambiguous, and is stored with `{}`",
                        label(arm, other),
                        arm.attribute_name(changed)
                    );
                    return Err(invalid(message).with_help("give both attributes".to_owned()));
                }
                request
                    .values
                    .push((other, members(arm.value(other, object)?)));
            }
        }
        Ok(request)
    }

    fn checked(arm: &Arm, types: &[ArmType], values: &[(&str, Value)]) -> Result<Self> {
        let mut request = Self { values: Vec::new() };
        for (name, value) in values {
            let found = types
                .iter()
                .map(|&ty| arm.attribute(ty, name))
                .reduce(Result::or);
            let Some(attribute) = found.transpose()? else {
                continue;
            };
            if request.get(attribute).is_some() {
                return Err(invalid(format!("{} is given twice", label(arm, attribute))));
            }
            if matches!(value, Value::List(_)) && !arm.attribute_def(attribute).many {
                return Err(invalid(format!(
                    "{} takes one value, not a list",
                    label(arm, attribute)
                )));
            }
            let members = members(value.clone());
            if members.is_empty() && !arm.is_optional(attribute) {
                return Err(invalid(format!("{} is mandatory", label(arm, attribute))));
            }
            members
                .iter()
                .try_for_each(|member| check_type(arm, attribute, member))?;
            request.values.push((attribute, members));
        }
        Ok(request)
    }

    pub fn get(&self, attribute: ArmAttribute) -> Option<&[Value]> {
        let found = self
            .values
            .iter()
            .find(|(it, _)| it.definition == attribute.definition);
        found.map(|(_, members)| &members[..])
    }

    /// `arm` sees the model after the edit.
    pub fn verify(&self, arm: &Arm, types: &[ArmType], id: InstanceId) -> Result<()> {
        let object = arm.model().get(id)?.node();
        for &ty in types {
            if !arm.is_a(ty, object)? {
                let name = arm.type_name(ty);
                let error = invalid(format!("with these values the instance would be no {name}"));
                return Err(error.with_help(format!("the mapping of {name} says what marks one")));
            }
        }
        for (attribute, wanted) in &self.values {
            let found = members(arm.value(*attribute, object)?);
            // The MIM has no way to leave a mandatory string out.
            let is_blank = wanted.is_empty() && found == [Value::from("")];
            if found != *wanted && !is_blank {
                let found = if found.is_empty() {
                    "missing".to_owned()
                } else {
                    listed(&found)
                };
                let message = format!(
                    "{} cannot be stored as given: it would read as {found}",
                    label(arm, *attribute)
                );
                return Err(invalid(message));
            }
        }
        Ok(())
    }
}

fn check_type(arm: &Arm, attribute: ArmAttribute, value: &Value) -> Result<()> {
    let declared = &arm.attribute_def(attribute).ty;
    let fits = match (arm.mappings.members(declared), value) {
        (Some(types), Value::Ref(id)) => {
            let node = arm.model().get(*id)?.node();
            types.into_iter().try_fold(false, |fits, ty| {
                arm.is_a(ArmType(ty), node).map(|is| fits || is)
            })?
        }
        (Some(_), _) | (_, Value::Null | Value::Derived) => false,
        (None, _) => match declared.to_ascii_lowercase().as_str() {
            "string" => matches!(value, Value::Text(_)),
            "integer" => matches!(value, Value::Integer(_)),
            "real" => matches!(value, Value::Real(_) | Value::Typed(..)),
            "number" => matches!(value, Value::Integer(_) | Value::Real(_) | Value::Typed(..)),
            "boolean" | "logical" | "enumeration" => matches!(value, Value::Enum(_)),
            _ => true,
        },
    };
    if fits {
        return Ok(());
    }
    let mut error = invalid(format!(
        "{} takes {declared}, and {value} is none",
        label(arm, attribute)
    ));
    if let Value::Ref(id) = value {
        let types = arm.most_specific_types(arm.model().get(*id)?.node())?;
        let names: Vec<_> = types.into_iter().map(|it| arm.type_name(it)).collect();
        error = error
            .about([*id])
            .with_help((!names.is_empty()).then(|| format!("{id} is {}", listed(&names))));
    }
    Err(error)
}
