//! Linear-time equivalents of two functions of ISO 10303-43.
//!
//! As published, `using_representations` walks every route from an item up to its representations,
//! and every geometric item calls it. The rule `compatible_dimension` calls `item_in_context` for
//! each pair of a point and a context. Both are replaced only when their text is the standard's.

use stepgraph_model::Result;
use stepgraph_model::express::ast::Operator;
use stepgraph_model::schema::{AggregateKind, AttributeId, EntityId, Schema};
use stepgraph_storage::Node;

use super::{Evaluator, Memo, invalid};
use crate::validate::compile::Program;
use crate::validate::compile::ir::{Callee, Expr, Query};
use crate::validate::value::{Data, Many, Val};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shortcut {
    UsingRepresentations,
    ItemInContext,
}

/// The [`fingerprint`]s of the published functions.
const ITEM_IN_CONTEXT: u64 = 0x5636_fb46_d0a5_0d66;
const USING_REPRESENTATIONS: u64 = 0xf917_866a_d845_8ea6;
const USING_ITEMS: u64 = 0xe48f_9e2b_995f_ca35;

impl Shortcut {
    pub fn recognise(schema: &Schema, program: &Program, algorithm: usize) -> Option<Self> {
        let has = |name, expected| {
            (program.function_named(name)).is_some_and(|at| fingerprint(schema, at) == expected)
        };
        match schema.source().word(schema.algorithms()[algorithm].name) {
            name @ "item_in_context" => has(name, ITEM_IN_CONTEXT).then_some(Self::ItemInContext),
            name @ "using_representations" => (has(name, USING_REPRESENTATIONS)
                && has("using_items", USING_ITEMS))
            .then_some(Self::UsingRepresentations),
            _ => None,
        }
    }
}

/// An FNV hash of a function's statements, less what differs between long forms: layout,
/// parentheses, `BY 1`, the schema's name and how strings are split.
fn fingerprint(schema: &Schema, algorithm: usize) -> u64 {
    let tokens = schema.source().tokens(schema.algorithms()[algorithm].text);
    let text: String = (tokens.skip_while(|&token| token != "end_local"))
        .filter(|token| !matches!(*token, "(" | ")"))
        .collect();
    let prefix = format!("'{}.", schema.name().to_ascii_lowercase());
    let text = text
        .replace("'+'", "")
        .replace("by1;", ";")
        .replace(&prefix, "'");
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, mix)
}

impl Evaluator<'_> {
    fn shortcut(&self, callee: Callee) -> Option<Shortcut> {
        let applies = self.use_shortcuts && callee.function == 0;
        applies.then(|| self.program.shortcut(self.schema, callee.algorithm))?
    }

    pub(super) fn call_shortcut(&mut self, callee: Callee, nodes: &[Node]) -> Result<Option<Val>> {
        match (self.shortcut(callee), nodes) {
            (Some(how @ Shortcut::UsingRepresentations), &[item]) => {
                self.representations(item, how, &mut Vec::new())
            }
            (Some(Shortcut::ItemInContext), &[item, context]) => {
                let contexts = self.contexts(item)?;
                Ok(contexts.map(|contexts| contexts.contains(&context.into()).into()))
            }
            _ => Ok(None),
        }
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
            && let Some(contexts) = self.contexts(item)?
        {
            let mut narrowed = Many::new(AggregateKind::Set);
            for context in contexts.members() {
                if self.is_instance_of(context, *entity)? {
                    narrowed.push(context.clone())?;
                }
            }
            return Ok(Some(narrowed.into()));
        }
        Ok(None)
    }

    fn contexts(&mut self, item: Node) -> Result<Option<Many>> {
        let found = self.representations(item, Shortcut::ItemInContext, &mut Vec::new())?;
        let (Some(found), Some(context)) = (found, self.of_representation("context_of_items"))
        else {
            return Ok(None);
        };
        let mut contexts = Many::new(AggregateKind::Set);
        for representation in found.many().map_or(&[][..], Many::members) {
            self.charge(1)?;
            contexts.push(self.attribute_by_id(representation, context.1)?)?;
        }
        Ok(Some(contexts))
    }

    fn of_representation(&self, attribute: &str) -> Option<(EntityId, AttributeId)> {
        let entity = self.schema.entity_id("representation")?;
        Some((entity, self.schema.attribute_id(entity, attribute)?))
    }

    /// The representations that hold `item` or one of its users. `None` if the users form a
    /// cycle, which is left to the published text.
    fn representations(
        &mut self,
        item: Node,
        how: Shortcut,
        route: &mut Vec<Node>,
    ) -> Result<Option<Val>> {
        if let Some(known) = self.memory.get(&Memo::Shortcut(item, how)) {
            return Ok(Some(known.clone()));
        }
        let items = self
            .of_representation("items")
            .filter(|_| !route.contains(&item));
        let Some((representation, items)) = items else {
            return Ok(None);
        };
        let user_kinds = match how {
            Shortcut::UsingRepresentations => &["representation_item", "founded_item"][..],
            Shortcut::ItemInContext => &["representation_item"],
        };
        let user_kinds: Vec<_> = user_kinds
            .iter()
            .filter_map(|k| self.schema.entity_id(k))
            .collect();
        let direct = self.referrers(item, representation, items)?;
        let mut found = super::builtins::instances(AggregateKind::Set, direct)?;
        route.push(item);
        for edge in self.model.referrers(item)? {
            let shape = self.model.shape(edge.shape);
            if !user_kinds.iter().any(|&kind| shape.is_a(kind)) {
                self.expect_described(&edge.source.into())?;
                continue;
            }
            let Some(above) = self.nested(|this| this.representations(edge.source, how, route))?
            else {
                return Ok(None);
            };
            found = self.united(found, above)?;
        }
        route.pop();
        self.remembered(Memo::Shortcut(item, how), |_| Ok(found))
            .map(Some)
    }

    /// Most items have just their users' representations, and then share one set with them.
    fn united(&mut self, found: Val, more: Val) -> Result<Val> {
        match (&found.data, &more.data) {
            (Data::Many(a), Data::Many(b)) if std::sync::Arc::ptr_eq(a, b) => Ok(found),
            (Data::Many(a), Data::Many(_)) if a.len() == 0 => Ok(more),
            (Data::Many(_), Data::Many(_)) => self.apply(found, Operator::Add, &more),
            _ => Err(invalid("the representations of an item are no set")),
        }
    }
}
