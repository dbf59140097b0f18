//! Linear-time equivalents of two functions of ISO 10303-43.
//!
//! As published, `using_representations` walks every route from an item up to its representations,
//! and every geometric item calls it. The rule `compatible_dimension` calls `item_in_context` for
//! each pair of a point and a context. Both are replaced only when their text is the standard's.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_model::express::ast::Operator;
use stepgraph_model::schema::{AggregateKind, AttributeId, EntityId};
use stepgraph_storage::Node;

use super::builtins::instances;
use super::{Evaluator, Remembered, invalid};
use crate::express::compile::ir::{Callee, Expr, Query, Shortcut};
use crate::express::value::{Data, Many, Val};

/// Users above an item, past which a search takes over from the recursion.
const ROUTE_LENGTH: usize = 64;

impl Evaluator<'_> {
    fn shortcut(&self, callee: Callee) -> Option<Shortcut> {
        let applies = self.use_shortcuts && callee.function == 0;
        applies.then(|| self.program.shortcut(self.schema, callee.algorithm))?
    }

    pub(super) fn call_shortcut(&mut self, callee: Callee, nodes: &[Node]) -> Result<Option<Val>> {
        Ok(match (self.shortcut(callee), nodes) {
            (Some(how @ Shortcut::UsingRepresentations), &[item]) => {
                Some(self.representations(item, how)?)
            }
            (Some(Shortcut::ItemInContext), &[item, context]) => {
                Some(self.contexts(item)?.contains(&context.into()).into())
            }
            _ => None,
        })
    }

    /// For `QUERY(y <* population | item_in_context(x, y) AND ...)`, the only `y` that can pass.
    pub(super) fn narrowed_source(&mut self, query: &Query) -> Result<Option<Val>> {
        if let (Expr::Population(entity), Expr::Chain(first, rest)) =
            (&query.source, &query.condition)
            && let Expr::Call(callee, arguments) = &**first
            && let [Expr::Variable(item), Expr::Variable(context)] = arguments[..]
            && (item != context && context == query.variable)
            && rest.iter().all(|(operator, _)| *operator == Operator::And)
            && self.shortcut(*callee) == Some(Shortcut::ItemInContext)
            && let Data::Stored(item) = self.variable(item).data
        {
            let mut narrowed = Many::new(AggregateKind::Set);
            for context in self.contexts(item)?.members() {
                if self.is_instance_of(context, *entity)? {
                    narrowed.push(context.clone())?;
                }
            }
            return Ok(Some(narrowed.into()));
        }
        Ok(None)
    }

    fn contexts(&mut self, item: Node) -> Result<Many> {
        let (_, context) = self.of_representation("context_of_items")?;
        let mut contexts = Many::new(AggregateKind::Set);
        for representation in self
            .representations(item, Shortcut::ItemInContext)?
            .members()
        {
            self.charge(1)?;
            contexts.push(self.attribute_by_id(representation, context)?)?;
        }
        Ok(contexts)
    }

    fn of_representation(&self, name: &str) -> Result<(EntityId, AttributeId)> {
        let entity = self.schema.entity_id("representation");
        (entity.and_then(|entity| Some((entity, self.schema.attribute_id(entity, name)?))))
            .ok_or_else(|| invalid(format!("the schema has no `representation.{name}`")))
    }

    /// The representations that hold `item` or one of its users, however indirect.
    fn representations(&mut self, item: Node, how: Shortcut) -> Result<Val> {
        match self.inherited(item, how, &mut Vec::new())? {
            Some(found) => Ok(found),
            None => self.remembered(Remembered::Shortcut(item, how), |this| {
                this.searched(item, how)
            }),
        }
    }

    /// From the remembered answers of the item's users. `None` if these form a cycle or a long chain.
    fn inherited(
        &mut self,
        item: Node,
        how: Shortcut,
        route: &mut Vec<Node>,
    ) -> Result<Option<Val>> {
        if let Some(known) = self.memory.get(&Remembered::Shortcut(item, how)) {
            return Ok(Some(known.clone()));
        }
        if route.len() == ROUTE_LENGTH || route.contains(&item) {
            return Ok(None);
        }
        let (direct, users) = self.holders(item, how)?;
        let mut found = instances(AggregateKind::Set, direct)?;
        route.push(item);
        for user in users {
            let Some(above) = self.inherited(user, how, route)? else {
                return Ok(None);
            };
            // Most items have just their users' representations, and then share one set with them.
            found = match (&found.data, &above.data) {
                (Data::Many(a), Data::Many(b)) if a.is_empty() || Arc::ptr_eq(a, b) => above,
                _ => self.apply(found, Operator::Add, &above)?,
            };
        }
        route.pop();
        self.remembered(Remembered::Shortcut(item, how), |_| Ok(found))
            .map(Some)
    }

    fn searched(&mut self, item: Node, how: Shortcut) -> Result<Val> {
        let mut found = Many::new(AggregateKind::Set);
        let (mut pending, mut seen) = (vec![item], FxHashSet::from_iter([item]));
        while let Some(next) = pending.pop() {
            let (direct, users) = self.holders(next, how)?;
            direct
                .into_iter()
                .try_for_each(|holder| found.push(holder.into()))?;
            pending.extend(users.into_iter().filter(|&user| seen.insert(user)));
        }
        Ok(found.into())
    }

    /// The representations that list `item`, and the items that use it.
    fn holders(&mut self, item: Node, how: Shortcut) -> Result<(Vec<Node>, Vec<Node>)> {
        let (representation, items) = self.of_representation("items")?;
        let founded = self.schema.entity_id("founded_item");
        let kinds = [
            self.schema.entity_id("representation_item"),
            founded.filter(|_| how == Shortcut::UsingRepresentations),
        ];
        let mut users = Vec::new();
        for edge in self.pages.referrers(item)? {
            self.charge(1)?;
            match kinds
                .iter()
                .flatten()
                .any(|&kind| self.model.shape(edge.shape).is_a(kind))
            {
                true => users.push(edge.source),
                false => self.expect_described(&edge.source.into())?,
            }
        }
        Ok((self.referrers(item, representation, items)?, users))
    }
}
