//! The built-in functions and procedures (ISO 10303-11 clauses 15 and 16).

use stepgraph_model::Result;
use stepgraph_model::schema::{AggregateKind, AttributeId, EntityId};
use stepgraph_storage::Node;

use super::{Evaluator, invalid, misuse, text};
use crate::express::compile::builtins;
use crate::express::compile::ir::{Builtin, Role};
use crate::express::value::{Data, Logic, Many, UNSET, Val};

impl Evaluator<'_> {
    /// The compiler has checked the count of `arguments`.
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[Val]) -> Result<Val> {
        let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
        let number = |value: &Val| {
            value
                .number()
                .ok_or_else(|| misuse("a numeric function", value))
        };
        let many = || {
            first
                .many()
                .ok_or_else(|| misuse("an aggregate function", first))
        };
        Ok(match builtin {
            Builtin::Exists => (!first.is_unset()).into(),
            Builtin::Nvl => if first.is_unset() { last } else { first }.clone(),
            Builtin::TypeOf => self.type_of(first)?,
            Builtin::Odd | Builtin::ValueIn | Builtin::ValueUnique | Builtin::InTypeOf
                if first.is_unset() =>
            {
                Logic::Unknown.into()
            }
            Builtin::InTypeOf => match first.text() {
                Some(name) => self
                    .is_a(last, builtins::type_name(self.schema, name))?
                    .into(),
                None => false.into(),
            },
            Builtin::ValueIn => self.value_in(many()?.members(), last)?.into(),
            _ if first.is_unset() || last.is_unset() => UNSET,
            Builtin::Real(function) => function(number(first)?).into(),
            Builtin::Abs => match first.data {
                Data::Integer(integer) => integer.checked_abs().into(),
                _ => number(first)?.abs().into(),
            },
            Builtin::Atan => (number(first)? / number(last)?).atan().into(),
            Builtin::Odd => (first.integer().ok_or_else(|| misuse("ODD", first))? % 2 != 0).into(),
            Builtin::Format => {
                let is_integer = matches!(first.data, Data::Integer(_));
                let format = string(last)?;
                text::format(number(first)?, is_integer, format)
                    .as_deref()
                    .into()
            }
            Builtin::Value => text::value(string(first)?),
            Builtin::Length => string(first)?.chars().count().into(),
            Builtin::SizeOf => many()?.len().into(),
            Builtin::LoIndex => many()?.first_index().into(),
            Builtin::HiIndex => {
                (many()?.first_index().checked_add(many()?.len() as i64 - 1)).into()
            }
            Builtin::LoBound => many()?.lower.unwrap_or(0).into(),
            Builtin::HiBound => many()?.upper.into(),
            Builtin::ValueUnique => self.value_unique(many()?.members())?.into(),
            Builtin::Insert | Builtin::Remove => self.edit_list(many()?, &arguments[1..])?,
            Builtin::UsedIn => self.used_in(first, builtins::role(self.schema, string(last)?))?,
            Builtin::RolesOf => self.roles_of(first)?,
        })
    }

    fn value_unique(&mut self, members: &[Val]) -> Result<Logic> {
        let mut repeated = Logic::False;
        for (position, member) in members.iter().enumerate() {
            repeated = repeated.max(self.value_in(&members[..position], member)?);
        }
        Ok(!repeated)
    }

    fn edit_list(&mut self, list: &Many, arguments: &[Val]) -> Result<Val> {
        self.charge(list.len() / 4)?;
        let position = (arguments.last().and_then(Val::integer))
            .and_then(|position| usize::try_from(position).ok())
            .filter(|&position| position <= list.len());
        let mut edited = list.clone();
        match (arguments, position) {
            ([member, _], Some(after)) => edited.insert(after, member.clone())?,
            ([_], Some(index @ 1..)) => edited.remove(index - 1),
            _ => {
                return Err(invalid(
                    "INSERT or REMOVE is given a position outside the list",
                ));
            }
        }
        Ok(edited.into())
    }

    pub(super) fn used_in(&mut self, target: &Val, role: Role) -> Result<Val> {
        let users = match (&target.data, role) {
            (Data::Unset, _) => return Ok(UNSET),
            (Data::Stored(node), Role::Attribute(entity, attribute)) => {
                self.referrers(*node, entity, attribute)?
            }
            (Data::Stored(node), Role::Any) => {
                let edges = self.pages.referrers(*node)?;
                self.charge(edges.len())?;
                edges.iter().map(|edge| edge.source).collect()
            }
            _ => Vec::new(),
        };
        instances(AggregateKind::Bag, users)
    }

    /// The instances of `entity` whose `attribute` refers to `target`, in id order.
    pub(super) fn referrers(
        &mut self,
        target: Node,
        entity: EntityId,
        attribute: AttributeId,
    ) -> Result<Vec<Node>> {
        let model = self.model;
        let slots = (self.roles.entry((entity, attribute))).or_insert_with(|| {
            model.slots(&model.types_where(|shape| shape.is_a(entity)), attribute)
        });
        let mut users = Vec::new();
        self.pages
            .for_each_referrer(target, slots, |user| users.push(user))?;
        users.sort_unstable();
        self.charge(users.len())?;
        Ok(users)
    }

    fn roles_of(&mut self, target: &Val) -> Result<Val> {
        let mut roles = Many::new(AggregateKind::Set);
        if let Data::Stored(node) = target.data {
            for edge in self.pages.referrers(node)? {
                self.charge(1)?;
                if let Some(attribute) = self.model.shape(edge.shape).attributes()[edge.slot] {
                    let entity = self
                        .schema
                        .entity_name(self.schema.declaring_entity(attribute));
                    let name = format!("{entity}.{}", self.schema.attribute_name(attribute));
                    roles.push(self.qualified(&name))?;
                }
            }
        }
        Ok(roles.into())
    }
}

pub(super) fn instances(kind: AggregateKind, nodes: Vec<Node>) -> Result<Val> {
    Ok(Many::of(kind, nodes.into_iter().map(Val::from).collect())?.into())
}

fn string(value: &Val) -> Result<&str> {
    match &value.data {
        Data::Text(text) | Data::Binary(text) => Ok(text),
        _ => Err(misuse("a string function", value)),
    }
}
