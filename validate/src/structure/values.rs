//! One value against its declared type.

use stepgraph_model::schema::{Attribute, Named, Type, TypeId, Underlying};
use stepgraph_model::{Result, Value, did_you_mean};
use stepgraph_storage::{Instance, ShapeId, ValueRef};

use super::{Fault, Structure, is_settled};
use crate::Evidence;
use crate::rules::explain::{SHOWN, shortened};
use crate::tally::Breach;
use stepgraph_query::express::eval::bits;

/// What a value of a SELECT is: an instance of some shape, or a value of a defined type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Choice {
    Instance(ShapeId),
    Typed(TypeId),
}

/// The attribute being checked.
#[derive(Clone, Copy)]
pub(super) struct Site<'m, 'a> {
    pub instance: Instance<'m>,
    /// `None` where the schema does not name the slot.
    pub attribute: Option<&'a Attribute>,
    pub slot: usize,
}

impl<'a> Structure<'_, 'a, '_, '_> {
    pub(super) fn check_slot(
        &mut self,
        instance: Instance<'_>,
        slot: usize,
        value: ValueRef<'_>,
        declarations: &[&'a Attribute],
    ) -> Result<()> {
        let site = |attribute| Site {
            instance,
            attribute,
            slot,
        };
        let first = site(declarations.first().copied());
        let is_derived = declarations
            .iter()
            .any(|declared| declared.derivation().is_some());
        match value {
            _ if declarations.is_empty() => {
                self.check_value(first, value, &Type::Generic).map(drop)
            }
            ValueRef::Derived if is_derived => Ok(()),
            ValueRef::Derived => self.report(
                first,
                Fault::DerivedValue,
                value,
                "but no subtype derives it",
            ),
            // An attribute that one application protocol derives, another may have written.
            _ if is_derived && self.schema.is_builtin() => {
                self.check_value(first, value, &Type::Generic).map(drop)
            }
            _ if is_derived => self.report(
                first,
                Fault::DerivedValue,
                value,
                "but it is derived and has to be `*`",
            ),
            ValueRef::Null if declarations.iter().all(|declared| declared.optional) => Ok(()),
            ValueRef::Null => {
                let is_checked = self.rules[Fault::MissingValue as usize].is_some();
                let is_label = declarations.iter().any(|it| self.is_label(&it.ty));
                self.checker.tally.unset_labels += u64::from(is_checked && is_label);
                self.report(first, Fault::MissingValue, value, "but it is not optional")
            }
            _ => {
                for &declared in declarations {
                    let value = self.as_redeclared(value, declared);
                    if !self.check_value(site(Some(declared)), value, &declared.ty)? {
                        break;
                    }
                }
                Ok(())
            }
        }
    }

    /// Words for people, as opposed to an identifier.
    fn is_label(&self, ty: &Type) -> bool {
        let is_wording = |name: &str| name.ends_with("label") || name.ends_with("text");
        matches!(ty, Type::Named(Named::Defined(ty)) if is_wording(self.schema.type_name(*ty)))
            && matches!(self.schema.resolved(ty), Type::String(_))
    }

    /// Part 21 writes a value as its original declaration demands: a NUMBER narrowed to INTEGER
    /// keeps its decimal point, and a SELECT narrowed to one type still names that type.
    fn as_redeclared<'m>(&self, value: ValueRef<'m>, declared: &Attribute) -> ValueRef<'m> {
        let schema = self.schema;
        let original = schema.resolved(&schema.attribute(declared.id).ty);
        match (value, original, schema.resolved(&declared.ty)) {
            (ValueRef::Real(number), Type::Number | Type::Real, Type::Integer)
                if number.fract() == 0.0 =>
            {
                ValueRef::Integer(number as i64)
            }
            (ValueRef::Typed(typed), Type::Named(_), narrowed) if narrowed != original => {
                let mut written = schema
                    .type_id(typed.name())
                    .into_iter()
                    .flat_map(|ty| schema.alias_chain(ty));
                let is_that_type = match declared.ty {
                    Type::Named(named) => written.any(|ty| Named::Defined(ty) == named),
                    _ => written.next().is_some(),
                };
                if is_that_type { typed.value() } else { value }
            }
            _ => value,
        }
    }

    /// Whether the value is of the type. It may still break the type's rules.
    pub(super) fn check_value(
        &mut self,
        site: Site<'_, 'a>,
        value: ValueRef<'_>,
        ty: &Type,
    ) -> Result<bool> {
        let fits = match (value, ty) {
            (ValueRef::Dangling(_), _) => {
                return self.reject(site, Fault::Dangling, value, "which is not in the model");
            }
            // What another file holds cannot be seen from here.
            (ValueRef::External(_), _) => return Ok(false),
            (_, Type::Named(Named::Defined(ty))) => return self.check_defined(site, value, *ty),
            (ValueRef::List(list), Type::Aggregate(aggregate)) => {
                return self.check_aggregate(site, list, aggregate);
            }
            (ValueRef::List(mut list), Type::Generic) => {
                return list.try_fold(true, |all, m| Ok(self.check_value(site, m, ty)? && all));
            }
            (ValueRef::Typed(typed), Type::Generic) => {
                return self.check_value(site, typed.value(), ty);
            }
            (ValueRef::Text(text), Type::String(Some(width))) => {
                return self.check_width(site, value, text.chars().count(), *width);
            }
            (ValueRef::Binary(digits), Type::Binary(Some(width))) => {
                return self.check_width(site, value, bits(digits).len(), *width);
            }
            (ValueRef::Ref(node), Type::Named(Named::Entity(entity))) => {
                let model = site.instance.model();
                let shape = model.shape(model.shape_of(node)?);
                shape.is_a(*entity) || !is_settled(self.given, shape.id())
            }
            // Part 21 demands the decimal point, but some protocols have NUMBER where others have REAL.
            (ValueRef::Integer(_), Type::Real) => self.schema.is_builtin(),
            (_, Type::Generic)
            | (ValueRef::Integer(_), Type::Integer)
            | (ValueRef::Integer(_) | ValueRef::Real(_), Type::Number)
            | (ValueRef::Real(_), Type::Real)
            | (ValueRef::Text(_), Type::String(_))
            | (ValueRef::Binary(_), Type::Binary(_))
            | (ValueRef::Enum("T" | "F"), Type::Boolean)
            | (ValueRef::Enum("T" | "F" | "U"), Type::Logical) => true,
            _ => false,
        };
        if fits {
            return Ok(true);
        }
        let why = format!("but the type is {}", self.schema.type_text(ty));
        self.reject(site, Fault::AttributeType, value, &why)
    }

    fn check_defined(
        &mut self,
        site: Site<'_, 'a>,
        value: ValueRef<'_>,
        ty: TypeId,
    ) -> Result<bool> {
        let schema = self.schema;
        let base = schema.alias_chain(ty).last().unwrap_or(ty);
        let fits = match &schema.defined_type(base).underlying {
            Underlying::Alias(underlying) => self.check_value(site, value, underlying)?,
            Underlying::Select(_) => self.check_select(site, value, base)?,
            Underlying::Enumeration(items) => {
                let names = || items.iter().map(|&item| schema.source().word(item));
                let written = if let ValueRef::Enum(item) = value {
                    item
                } else {
                    ""
                };
                names().any(|item| item.eq_ignore_ascii_case(written)) || {
                    let help =
                        did_you_mean(written, names()).map_or(String::new(), |h| format!("; {h}"));
                    let why = format!("which is no item of {}{help}", schema.type_name(base));
                    self.reject(site, Fault::AttributeType, value, &why)?
                }
            }
        };
        if fits {
            schema
                .alias_chain(ty)
                .try_for_each(|owner| self.check_rules(site, value, owner))?;
        }
        Ok(fits)
    }

    fn check_rules(&mut self, site: Site<'_, 'a>, value: ValueRef<'_>, ty: TypeId) -> Result<()> {
        let has_rules = !self.schema.defined_type(ty).rules.is_empty();
        let Some(attribute) = site.attribute.filter(|_| has_rules) else {
            return Ok(());
        };
        let owner = Named::Defined(ty);
        let conditions =
            (self.conditions[ty.index()].take()).unwrap_or_else(|| self.checker.conditions(owner));
        let node = site.instance.node();
        let name = self.schema.source().text(attribute.name);
        for &condition in &conditions {
            let loaded = self
                .checker
                .attempt(condition.rule, Some(&node.into()), |evaluator| {
                    evaluator.load(value, &Type::Named(owner), (node, attribute.entity))
                })?;
            if let Some(subject) = loaded {
                self.checker
                    .check(condition, &subject, &node.into(), name)?;
            }
        }
        self.conditions[ty.index()] = Some(conditions);
        Ok(())
    }

    fn check_select(
        &mut self,
        site: Site<'_, 'a>,
        value: ValueRef<'_>,
        select: TypeId,
    ) -> Result<bool> {
        let (schema, model) = (self.schema, site.instance.model());
        let choice = match value {
            ValueRef::Ref(node) => Some(Choice::Instance(model.shape_of(node)?)),
            ValueRef::Typed(typed) => match schema.type_id(typed.name()) {
                None if schema.is_builtin() => {
                    return self.check_value(site, value, &Type::Generic);
                }
                ty => ty.map(Choice::Typed),
            },
            _ => {
                let select = schema.type_name(select);
                let why = format!("but a value of {select} is an instance or names its type");
                return self.reject(site, Fault::SelectMember, value, &why);
            }
        };
        let Some(choice) = choice.filter(|&choice| self.admits(select, choice)) else {
            let why = format!("which is no choice of {}", schema.type_name(select));
            return self.reject(site, Fault::SelectMember, value, &why);
        };
        match (value, choice) {
            (ValueRef::Typed(typed), Choice::Typed(ty)) => {
                self.check_defined(site, typed.value(), ty)
            }
            _ => Ok(true),
        }
    }

    fn admits(&mut self, select: TypeId, choice: Choice) -> bool {
        let (schema, model) = (self.schema, self.checker.evaluator.model);
        *self.admitted.entry((select, choice)).or_insert_with(|| {
            let Some(members) = schema.select_members(select) else {
                return true;
            };
            match choice {
                Choice::Typed(ty) => schema
                    .alias_chain(ty)
                    .any(|ty| members.contains(&Named::Defined(ty))),
                Choice::Instance(shape) => {
                    let shape = model.shape(shape);
                    let is_member = |&entity: &_| members.contains(&Named::Entity(entity));
                    shape.ancestors().iter().any(is_member) || !is_settled(self.given, shape.id())
                }
            }
        })
    }

    pub(super) fn reject(
        &mut self,
        site: Site<'_, 'a>,
        fault: Fault,
        value: ValueRef<'_>,
        why: &str,
    ) -> Result<bool> {
        self.report(site, fault, value, why).map(|()| false)
    }

    #[cold]
    pub(super) fn report(
        &mut self,
        site: Site<'_, 'a>,
        fault: Fault,
        value: ValueRef<'_>,
        why: &str,
    ) -> Result<()> {
        let (schema, instance) = (self.schema, site.instance);
        let model = instance.model();
        self.checker.tally.report(self.rules[fault as usize], || {
            let name = match site.attribute {
                Some(attribute) => schema.source().text(attribute.name).to_owned(),
                None => format!("value {}", site.slot + 1),
            };
            let mut owned = model.to_value(value)?;
            let mut shown = shortened(owned.to_string());
            match (value, &mut owned) {
                (ValueRef::Ref(node), _) => {
                    shown += &format!(" {}", model.instance_lazily(node)?.shape().name())
                }
                (_, Value::List(members)) => members.truncate(SHOWN),
                _ => {}
            }
            let (id, shape) = (instance.id(), instance.shape().name());
            let mut breach = Breach::new(
                vec![id],
                format!("`{name}` of {id} {shape} holds {shown}, {why}"),
            );
            breach.values.push(Evidence {
                expression: name,
                value: owned,
            });
            Ok(breach)
        })
    }
}
