//! Whatever is counted: members, characters and referrers.

use rustc_hash::FxHashSet;
use stepgraph_model::express::ast::Width;
use stepgraph_model::schema::{Aggregate, AggregateKind, Attribute, AttributeKind, Bound, Type};
use stepgraph_model::{Result, Value};
use stepgraph_storage::{Instance, List, Slots, ValueRef};

use super::values::Site;
use super::{Fault, Structure};
use crate::Evidence;
use crate::rules::explain::shortened;
use crate::tally::Breach;
use stepgraph_query::express::eval::is_fatal;

impl<'a> Structure<'_, 'a, '_, '_> {
    pub(super) fn check_aggregate(
        &mut self,
        site: Site<'_, 'a>,
        list: List<'_>,
        ty: &Aggregate,
    ) -> Result<bool> {
        let (lower, upper) = (self.bound(site, ty.lower)?, self.bound(site, ty.upper)?);
        let (least, most) = match (ty.kind, lower, upper) {
            (AggregateKind::Array, Some(first), Some(last)) => {
                let size = last.saturating_sub(first).saturating_add(1);
                (Some(size), Some(size))
            }
            (AggregateKind::Array, ..) => (None, None),
            _ => (lower, upper),
        };
        if let Some(allowed) = outside(list.len(), least, most) {
            let why = format!("which has {} members but needs {allowed}", list.len());
            self.report(site, Fault::AggregateSize, ValueRef::List(list), &why)?;
        }
        let mut fits = true;
        for member in list {
            fits &= match member {
                ValueRef::Null if ty.optional => true,
                ValueRef::Null => self.reject(
                    site,
                    Fault::MissingValue,
                    ValueRef::List(list),
                    "but no member may be `$`",
                )?,
                _ => self.check_value(site, member, &ty.element)?,
            };
        }
        if (ty.unique || ty.kind == AggregateKind::Set) && list.len() > 1 {
            self.check_distinct(site, list)?;
        }
        Ok(fits)
    }

    fn check_distinct(&mut self, site: Site<'_, 'a>, list: List<'_>) -> Result<()> {
        let (mut nodes, mut others) = (FxHashSet::default(), FxHashSet::default());
        for member in list {
            let text = || {
                let value = site.instance.model().to_value(member);
                value.map(|value| value.to_string())
            };
            let is_new = match member {
                ValueRef::Null => true,
                ValueRef::Ref(node) => nodes.insert(node),
                _ => others.insert(text()?),
            };
            if !is_new {
                let why = format!("which has {} twice", shortened(text()?));
                return self.report(site, Fault::AggregateUnique, ValueRef::List(list), &why);
            }
        }
        Ok(())
    }

    pub(super) fn check_width(
        &mut self,
        site: Site<'_, 'a>,
        value: ValueRef<'_>,
        length: usize,
        width: Width,
    ) -> Result<bool> {
        let most = self.bound(site, width.size)?;
        if let Some(allowed) = outside(length, most.filter(|_| width.fixed), most) {
            let why = format!("whose length is {length} but has to be {allowed}");
            self.report(site, Fault::Width, value, &why)?;
        }
        Ok(true)
    }

    pub(super) fn check_inverse(
        &mut self,
        instance: Instance<'_>,
        inverse: &'a Attribute,
        via: &Slots,
    ) -> Result<()> {
        let site = Site {
            instance,
            attribute: Some(inverse),
            slot: 0,
        };
        let (model, schema) = (instance.model(), self.schema);
        let mut count = 0;
        model.for_each_referrer(instance.node(), via, |_| count += 1)?;
        let (least, most) = match &inverse.ty {
            Type::Aggregate(ty) => (self.bound(site, ty.lower)?, self.bound(site, ty.upper)?),
            _ => (Some(1), Some(1)),
        };
        let (Some(allowed), AttributeKind::Inverse { entity, attribute }) =
            (outside(count, least, most), inverse.kind)
        else {
            return Ok(());
        };
        // A referrer that the schema cannot read may be the one that is missed.
        let mut is_in_doubt = false;
        model.for_each_edge(instance.node(), |edge| {
            is_in_doubt |= !model.shape(edge.shape).is_known()
        })?;
        let rule = self.rules[Fault::InverseCount as usize].filter(|_| !is_in_doubt);
        self.checker.tally.report(rule, || {
            let owner = schema.entity_name(entity);
            let role = format!("{owner}.{}", schema.attribute_name(attribute));
            let name = schema.source().text(inverse.name);
            let (id, shape) = (instance.id(), instance.shape().name());
            let message = format!(
                "{count} instances refer to {id} {shape} by {role}, but `{name}` needs {allowed}"
            );
            let mut breach = Breach::new(vec![id], message);
            breach.values.push(Evidence {
                expression: format!("SIZEOF({name})"),
                value: Value::Integer(count as i64),
            });
            Ok(breach)
        })
    }

    /// `None` also for a computed bound that has no value for this instance.
    fn bound(&mut self, site: Site<'_, 'a>, bound: Bound) -> Result<Option<i64>> {
        let Some(attribute) = site.attribute else {
            return Ok(None);
        };
        let evaluator = &mut self.checker.evaluator;
        evaluator.allow_steps(self.steps_for_bounds, self.checker.tally.steps_per_rule);
        let result = evaluator.bound(bound, (site.instance.node(), attribute.entity));
        self.steps_for_bounds = evaluator.steps_left();
        match result {
            Err(error) if !is_fatal(&error) => Ok(None),
            result => result,
        }
    }
}

/// What is allowed, in words, if `count` is not.
fn outside(count: usize, least: Option<i64>, most: Option<i64>) -> Option<String> {
    let count = count as i64;
    match (least, most) {
        (Some(least), Some(most)) if least == most => {
            (count != least).then(|| format!("exactly {least}"))
        }
        (Some(least), _) if count < least => Some(format!("at least {least}")),
        (_, Some(most)) if count > most => Some(format!("at most {most}")),
        _ => None,
    }
}
