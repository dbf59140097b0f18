//! Reading explicit, derived and inverse attributes.

use stepgraph_model::express::Span;
use stepgraph_model::schema::{
    AggregateKind, Attribute, AttributeId, AttributeKind, Bound, EntityId, Named, Type, Underlying,
};
use stepgraph_model::{Error, Result};
use stepgraph_storage::{List, Node, ValueRef};

use super::builtins::instances;
use super::{Access, Evaluator, Layout, Remembered, invalid};
use crate::express::compile::Snippet;
use crate::express::compile::ir::AttributeSite;
use crate::express::value::{Data, Logic, Many, UNSET, Val};

/// Aggregates longer than this are remembered, since loops index them again and again.
const RELOADED: usize = 8;

impl<'a> Evaluator<'a> {
    pub(super) fn attribute(&mut self, of: &Val, site: AttributeSite) -> Result<Val> {
        let access = self.access(of, site)?;
        self.read(of, access)
    }

    /// The value of any kind of attribute; `?` if the instance has no such attribute.
    pub fn attribute_by_id(&mut self, of: &Val, attribute: AttributeId) -> Result<Val> {
        let name = self.schema.attribute(attribute).name;
        let declared = Some(attribute);
        self.attribute(of, AttributeSite { name, declared })
    }

    /// The value of an explicit attribute; `?` if a subtype derives it.
    pub(super) fn written(&mut self, of: &Val, attribute: AttributeId) -> Result<Val> {
        let name = self.schema.attribute(attribute).name;
        let declared = Some(attribute);
        let access = self.access(of, AttributeSite { name, declared })?;
        self.read(of, access.filter(|(held, _)| held.derivation().is_none()))
    }

    pub(super) fn explicit_attribute(
        &mut self,
        of: &Val,
        site: AttributeSite,
    ) -> Result<Option<AttributeId>> {
        Ok(self.access(of, site)?.map(|(attribute, _)| attribute.id))
    }

    #[inline]
    fn access(&mut self, of: &Val, site: AttributeSite) -> Result<Access<'a>> {
        let Some(layout) = self.layout(of)? else {
            return Ok(None);
        };
        if let Some(&access) = self.accesses.get(&(site.name, layout)) {
            return Ok(access);
        }
        let access = self.find_attribute(layout, site)?;
        self.accesses.insert((site.name, layout), access);
        Ok(access)
    }

    fn find_attribute(&self, layout: Layout, site: AttributeSite) -> Result<Access<'a>> {
        let (schema, entities) = (self.schema, self.entities(layout));
        let mut found = site.declared.and_then(|id| schema.narrowed(entities, id));
        if found.is_none() {
            let name = schema.source().word(site.name);
            found = match schema.attributes_named(entities, name)[..] {
                [] => None,
                [only] => schema.narrowed(entities, only),
                _ => {
                    return Err(invalid(format!(
                        "an instance has several attributes `{name}`"
                    )));
                }
            };
        }
        Ok(found.map(|attribute| match layout {
            Layout::Stored(shape) => (attribute, self.model.shape(shape).slot_of(attribute.id)),
            Layout::Built(_) => (attribute, None),
        }))
    }

    fn read(&mut self, of: &Val, access: Access<'a>) -> Result<Val> {
        let Some((attribute, slot)) = access else {
            return self.expect_described(of).map(|()| UNSET);
        };
        match (attribute.kind, &of.data) {
            (AttributeKind::Explicit, Data::Built(built)) => Ok(built.get(attribute.id)),
            (AttributeKind::Explicit, &Data::Stored(node)) => self.stored(node, attribute, slot),
            (AttributeKind::Derived(text), &Data::Stored(node)) => {
                let key = Remembered::Attribute(node, attribute.id);
                self.remembered(key, |this| this.derive(of, attribute, text))
            }
            (AttributeKind::Derived(text), _) => self.derive(of, attribute, text),
            (
                AttributeKind::Inverse {
                    entity,
                    attribute: forward,
                },
                &Data::Stored(node),
            ) => {
                let key = Remembered::Attribute(node, attribute.id);
                self.remembered(key, |this| {
                    inverse(attribute, this.referrers(node, entity, forward)?)
                })
            }
            _ => inverse(attribute, Vec::new()),
        }
    }

    fn derive(&mut self, of: &Val, attribute: &Attribute, text: Span) -> Result<Val> {
        let snippet = Snippet {
            text,
            owner: Some(Named::Entity(attribute.entity)),
            result: Some(&attribute.ty),
        };
        self.snippet(snippet, of)
    }

    fn stored(&mut self, node: Node, attribute: &Attribute, slot: Option<usize>) -> Result<Val> {
        let pages = self.pages.clone();
        let instance = pages.instance_lazily(node)?;
        let Some(value) = slot.map_or(Ok(None), |slot| instance.value(slot))? else {
            let id = instance.id();
            return Err(invalid(format!(
                "it reads {id}, which has the wrong count of values"
            )));
        };
        let holder = (node, attribute.entity);
        match value {
            ValueRef::Ref(target) => Ok(target.into()),
            ValueRef::List(list) if list.len() > RELOADED => {
                let key = Remembered::Attribute(node, attribute.id);
                self.remembered(key, |this| this.load(value, &attribute.ty, holder))
            }
            _ => self.load(value, &attribute.ty, holder),
        }
    }

    /// A stored value of type `ty`. `holder` is its instance, and the entity that declares it.
    pub fn load(
        &mut self,
        value: ValueRef<'_>,
        ty: &Type,
        holder: (Node, EntityId),
    ) -> Result<Val> {
        let underlying = self.schema.resolved(ty);
        let data = match value {
            ValueRef::Null | ValueRef::Derived => return Ok(UNSET),
            ValueRef::Ref(node) => return Ok(node.into()),
            ValueRef::Dangling(id) => return Err(absent(id)),
            ValueRef::External(name) => return Err(absent(name)),
            ValueRef::Typed(typed) => {
                let named = self.schema.named(typed.name());
                let ty = named.map_or(Type::Generic, Type::Named);
                return self.load(typed.value(), &ty, holder);
            }
            ValueRef::Integer(number) if *underlying == Type::Real => Data::Real(number as f64),
            ValueRef::Integer(number) => Data::Integer(number),
            ValueRef::Real(number) => Data::Real(number),
            ValueRef::Text(text) => Data::Text(text.into()),
            ValueRef::Binary(digits) => Data::Binary(bits(digits).into()),
            ValueRef::Enum(item) => self.enumeration_item(item, underlying),
            ValueRef::List(list) => Val::from(self.load_list(list, underlying, holder)?).data,
        };
        let ty = match ty {
            Type::Named(Named::Defined(ty)) => Some(*ty),
            _ => None,
        };
        Ok(Val { data, ty })
    }

    fn enumeration_item(&self, item: &str, ty: &Type) -> Data {
        let is_enumeration = matches!(ty, Type::Named(Named::Defined(ty))
            if matches!(self.schema.defined_type(*ty).underlying, Underlying::Enumeration(_)));
        match item {
            "T" if !is_enumeration => Data::Logical(Logic::True),
            "F" if !is_enumeration => Data::Logical(Logic::False),
            "U" if !is_enumeration => Data::Logical(Logic::Unknown),
            _ => Data::Enum(item.into()),
        }
    }

    fn load_list(&mut self, list: List<'_>, ty: &Type, holder: (Node, EntityId)) -> Result<Many> {
        self.charge(list.len() / 4)?;
        let (kind, lower, upper, element) = match ty {
            Type::Aggregate(ty) => (ty.kind, ty.lower, ty.upper, &ty.element),
            _ => (
                AggregateKind::List,
                Bound::Open,
                Bound::Open,
                &Type::Generic,
            ),
        };
        let mut members = Vec::with_capacity(list.len());
        for member in list {
            members.push(self.load(member, element, holder)?);
        }
        let mut many = Many::of(kind, members)?;
        // Another aggregate's computed bound may well depend on its own size.
        let is_needed = |bound| kind == AggregateKind::Array || matches!(bound, Bound::Fixed(_));
        if is_needed(lower) {
            many.lower = self.bound(lower, holder)?;
        }
        many.upper = match upper {
            Bound::Fixed(upper) => Some(upper),
            _ if is_needed(upper) => many.first_index().checked_add(many.len() as i64 - 1),
            _ => None,
        };
        Ok(many)
    }

    pub fn bound(&mut self, bound: Bound, holder: (Node, EntityId)) -> Result<Option<i64>> {
        let text = match bound {
            Bound::Fixed(number) => return Ok(Some(number)),
            Bound::Open => return Ok(None),
            Bound::Computed(text) => text,
        };
        let snippet = Snippet {
            text,
            owner: Some(Named::Entity(holder.1)),
            result: Some(&Type::Integer),
        };
        Ok(self.snippet(snippet, &holder.0.into())?.integer())
    }
}

fn inverse(attribute: &Attribute, referrers: Vec<Node>) -> Result<Val> {
    match (&attribute.ty, &referrers[..]) {
        (Type::Aggregate(aggregate), _) => instances(aggregate.kind, referrers),
        (_, &[only]) => Ok(only.into()),
        _ => Ok(UNSET),
    }
}

#[cold]
fn absent(target: impl std::fmt::Display) -> Error {
    invalid(format!("it reads {target}, which is not in the model"))
}

/// Part 21's hexadecimal digits, after one that counts the unused leading bits.
pub fn bits(digits: &str) -> String {
    let mut values = digits.chars().filter_map(|digit| digit.to_digit(16));
    let unused = values.next().unwrap_or(0) as usize;
    let all: String = values.map(|value| format!("{value:04b}")).collect();
    all.get(unused..).unwrap_or_default().to_owned()
}
