use stepgraph_model::Result;
use stepgraph_model::express::Span;
use stepgraph_model::express::ast::{self, ExprKind, Operator, Qualifier};
use stepgraph_model::schema::{AggregateKind, Named, Type, TypeId, Underlying};

use super::builtins;
use super::ir::{AttributeSite, Builtin, Expr, Observation, Query, Step};
use super::scope::{Compiler, Hint, SELF, bag_of};
use crate::express::value::{Data, Many, UNSET, Val};

impl Compiler<'_> {
    pub fn value(&mut self, parsed: &ast::Expr) -> Result<Expr> {
        Ok(self.typed(parsed)?.0)
    }

    pub fn values(&mut self, parsed: &[ast::Expr]) -> Result<Vec<Expr>> {
        parsed.iter().map(|each| self.value(each)).collect()
    }

    pub fn optional(&mut self, parsed: &Option<ast::Expr>) -> Result<Option<Expr>> {
        parsed.as_ref().map(|each| self.value(each)).transpose()
    }

    pub fn typed(&mut self, parsed: &ast::Expr) -> Result<(Expr, Hint)> {
        let (expr, hint) = self.unobserved(parsed)?;
        let is_telling = match &expr {
            Expr::Variable(variable) => *variable != SELF || self.owner.is_none(),
            Expr::Builtin(builtin, _) => !matches!(builtin, Builtin::TypeOf | Builtin::Exists),
            Expr::Path(..) | Expr::Call(..) | Expr::Query(_) | Expr::UsedIn(..) => true,
            Expr::IsA(..) | Expr::TypesAmong(..) => true,
            _ => false,
        };
        if self.observing && is_telling {
            let observed = Expr::Observed(expr.into(), Observation::Value(parsed.span));
            return Ok((observed, hint));
        }
        Ok((expr, hint))
    }

    pub fn unobserved(&mut self, parsed: &ast::Expr) -> Result<(Expr, Hint)> {
        let expr = match &parsed.kind {
            ExprKind::Integer(number) => Expr::Literal((*number).into()),
            ExprKind::Real(number) => Expr::Literal((*number).into()),
            ExprKind::Text(text) => Expr::Literal(text.as_str().into()),
            ExprKind::Binary(bits) => Expr::Literal(Data::Binary(bits.as_str().into()).into()),
            ExprKind::Indeterminate => Expr::Literal(UNSET),
            ExprKind::Name(name) => return self.name(*name),
            ExprKind::Call(name, arguments) => return self.call(*name, arguments),
            ExprKind::Qualified(base, qualifiers) => return self.qualified(base, qualifiers),
            ExprKind::Query(name, source, test) => return self.query(*name, source, test),
            ExprKind::Chain(first, rest) => return self.chain(first, rest),
            ExprKind::Not(operand) => Expr::Not(self.value(operand)?.into()),
            ExprKind::Negate(operand) => Expr::Negate(self.value(operand)?.into()),
            ExprKind::Interval(parts, operators) => {
                let [low, item, high] = &**parts;
                let parts = [self.value(low)?, self.value(item)?, self.value(high)?];
                Expr::Interval(parts.into(), *operators)
            }
            ExprKind::Aggregate(members) => self.aggregate(members)?,
        };
        Ok((expr, None))
    }

    fn name(&mut self, name: Span) -> Result<(Expr, Hint)> {
        let word = self.word(name);
        if let Some(binding) = self.binding(word) {
            return Ok((Expr::Variable(binding.variable), binding.hint.clone()));
        }
        if let Some(owner) = self.owner
            && !self.schema.attributes_named(&[owner], word).is_empty()
        {
            let (step, hint) = self.attribute(name, &Some(Type::Named(Named::Entity(owner))));
            return Ok((Expr::Path(Expr::Variable(SELF).into(), vec![step]), hint));
        }
        if let Some(&index) = self.program.constants.get(word) {
            let hint = self.schema.constants()[index].ty.clone();
            return Ok((Expr::Constant(index), Some(hint)));
        }
        if let Some(value) = builtins::constant(word) {
            return Ok((Expr::Literal(value), None));
        }
        let item = self.program.enumeration_items.get(word);
        match (item, self.schema.entity_id(word)) {
            // A population that the rule lists hides an enumeration item of the same name.
            (_, Some(entity)) if item.is_none() || self.populations.contains(&word) => {
                Ok((Expr::Population(entity), bag_of(entity)))
            }
            (Some(&ty), _) => Ok((enumeration_item(word, ty), None)),
            _ => self.call(name, &[]),
        }
    }

    fn qualified(&mut self, base: &ast::Expr, qualifiers: &[Qualifier]) -> Result<(Expr, Hint)> {
        if let (ExprKind::Name(name), [Qualifier::Attribute(item)]) = (&base.kind, qualifiers)
            && let Some(ty) = self.enumeration_with(self.word(*name), self.word(*item))
        {
            return Ok((enumeration_item(self.word(*item), Some(ty)), None));
        }
        let (base, mut hint) = self.unobserved(base)?;
        let (base, mut steps) = match base {
            Expr::Path(base, steps) => (base, steps),
            base => (base.into(), Vec::new()),
        };
        for qualifier in qualifiers {
            let step;
            (step, hint) = match qualifier {
                Qualifier::Attribute(name) => self.attribute(*name, &hint),
                Qualifier::Group(name) => match self.schema.entity_id(self.word(*name)) {
                    Some(entity) => (
                        Step::Group(entity),
                        Some(Type::Named(Named::Entity(entity))),
                    ),
                    // No instance is of an entity that the long form pruned.
                    None => return Ok((Expr::Literal(UNSET), None)),
                },
                Qualifier::Index(first, last) => {
                    let step = Step::Index(self.value(first)?, self.optional(last)?);
                    (step, self.element_of(&hint))
                }
            };
            steps.push(step);
        }
        Ok((Expr::Path(base, steps), hint))
    }

    fn enumeration_with(&self, name: &str, item: &str) -> Option<TypeId> {
        let ty = self.schema.type_id(name)?;
        let base = self.schema.alias_chain(ty).last()?;
        let Underlying::Enumeration(items) = &self.schema.defined_type(base).underlying else {
            return None;
        };
        let is_listed = items.iter().any(|&listed| self.word(listed) == item);
        (is_listed || self.binding(name).is_none()).then_some(ty)
    }

    fn attribute(&self, name: Span, of: &Hint) -> (Step, Hint) {
        let entity = self.entity_of(of);
        let declared = entity.and_then(|entity| self.schema.attribute_id(entity, self.word(name)));
        let narrowed = (entity.zip(declared)).and_then(|(e, id)| self.schema.narrowed(&[e], id));
        let hint = narrowed.map(|attribute| attribute.ty.clone());
        (Step::Attribute(AttributeSite { name, declared }), hint)
    }

    fn query(&mut self, name: Span, source: &ast::Expr, test: &ast::Expr) -> Result<(Expr, Hint)> {
        let observing = std::mem::take(&mut self.observing);
        let (source, hint) = self.typed(source)?;
        let variable = self.declare(self.word(name), self.element_of(&hint));
        let condition = self.value(test)?;
        self.bindings.pop();
        self.observing = observing;
        let query = Query {
            variable,
            source,
            condition,
        };
        Ok((Expr::Query(query.into()), hint))
    }

    fn aggregate(&mut self, parsed: &[(ast::Expr, Option<ast::Expr>)]) -> Result<Expr> {
        let mut members = Vec::new();
        for (member, repetition) in parsed {
            members.push((self.value(member)?, self.optional(repetition)?));
        }
        let literal = |member: &(Expr, Option<Expr>)| match member {
            (Expr::Literal(value), None) => Some(value.clone()),
            _ => None,
        };
        Ok(match members.iter().map(literal).collect() {
            Some(values) => Expr::Literal(Many::of(AggregateKind::Any, values)?.into()),
            None => Expr::Aggregate(members),
        })
    }

    fn chain(&mut self, first: &ast::Expr, rest: &[(Operator, ast::Expr)]) -> Result<(Expr, Hint)> {
        let (mut left, hint) = self.typed(first)?;
        let mut applied = Vec::new();
        for (operator, operand) in rest {
            let right = self.value(operand)?;
            match applied
                .is_empty()
                .then(|| self.fold(&left, *operator, &right))
            {
                Some(Some(folded)) => left = folded,
                _ => applied.push((*operator, right)),
            }
        }
        if let [(Operator::Equal, right)] = &mut applied[..] {
            mark_offenders(&mut left, right);
            mark_offenders(right, &left);
        }
        if applied.is_empty() {
            return Ok((left, None));
        }
        let keeps_elements = self.element_of(&hint).is_some();
        let chain = Expr::Chain(left.into(), applied);
        Ok((chain, hint.filter(|_| keeps_elements)))
    }

    /// Joins literal strings, and takes the strings out of type tests.
    fn fold(&self, left: &Expr, operator: Operator, right: &Expr) -> Option<Expr> {
        let type_name = |name: &Val| Some(builtins::type_name(self.schema, name.text()?));
        match (left, operator, right) {
            (Expr::Literal(a), Operator::Add, Expr::Literal(b)) => {
                let (a, b) = (a.text().filter(|a| a.len() < 1024)?, b.text()?);
                Some(Expr::Literal([a, b].concat().as_str().into()))
            }
            (name, Operator::In, Expr::Builtin(Builtin::TypeOf, of)) => Some(match name {
                Expr::Literal(name) => Expr::IsA(of[0].clone().into(), type_name(name)?),
                Expr::IsA(..) | Expr::Builtin(Builtin::InTypeOf, _) => return None,
                _ => Expr::Builtin(Builtin::InTypeOf, vec![name.clone(), of[0].clone()]),
            }),
            (Expr::Literal(names), Operator::Multiply, Expr::Builtin(Builtin::TypeOf, of))
            | (Expr::Builtin(Builtin::TypeOf, of), Operator::Multiply, Expr::Literal(names)) => {
                let mut distinct = Many::new(AggregateKind::Set);
                for name in names.many()?.members() {
                    distinct.push(name.clone()).ok()?;
                }
                let names = (distinct.members().iter())
                    .map(|name| Some((type_name(name)?, name.clone())))
                    .collect::<Option<_>>()?;
                Some(Expr::TypesAmong(of[0].clone().into(), names))
            }
            _ => None,
        }
    }
}

fn enumeration_item(word: &str, ty: Option<TypeId>) -> Expr {
    let data = Data::Enum(word.to_ascii_uppercase().into());
    Expr::Literal(Val { data, ty })
}

/// In `SIZEOF(q) = 0`, the members of `q` are what breaks the rule.
fn mark_offenders(size: &mut Expr, zero: &Expr) {
    if matches!(zero, Expr::Literal(zero) if zero.integer() == Some(0))
        && let Expr::Observed(size, _) = size
        && let Expr::Builtin(Builtin::SizeOf, counted) = &mut **size
    {
        let observed = std::mem::replace(&mut counted[0], Expr::Literal(UNSET));
        counted[0] = Expr::Observed(observed.into(), Observation::Offenders);
    }
}
