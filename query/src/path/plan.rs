//! A path made ready for one model.

use std::cell::Cell;
use std::sync::OnceLock;

use stepgraph_model::{Result, Value};
use stepgraph_storage::{Model, Node, Slots, ValueRef};

use super::indexed::indexed_starts;
use super::known::{Known, PlanId};
use super::op::Op;
use super::optimize::{domain, is_never, optimize};
use super::reverse::{reverse, take_all_carriers, up_to_texts};
use super::run::Runner;
use super::walk::{Single, Walk};
use super::{Compiler, Datum, ExplainedStep, Found, Nodes, Path, Scope, sorted};

/// Compiled for one model, and to be run only on those with its schema and shapes.
#[derive(Clone, Debug)]
pub struct Plan {
    ops: Vec<Op>,
    notes: Vec<String>,
    walk: OnceLock<Option<Walk>>,
    id: PlanId,
}

impl Plan {
    /// A name that the schema lacks is an error.
    pub(crate) fn checked(model: &Model, scope: &dyn Scope, path: &Path) -> Result<Self> {
        let mut compiler = Compiler::checking(model, scope, &path.text);
        let plan = Self::from_ops(compiler.compile(&path.steps)?);
        let notes = compiler.notes;
        Ok(Self { notes, ..plan })
    }

    pub(crate) fn from_ops(ops: Vec<Op>) -> Self {
        Self::optimized(optimize(ops))
    }

    pub(super) fn optimized(ops: Vec<Op>) -> Self {
        let (notes, walk) = Default::default();
        let id = PlanId::unique();
        Self {
            ops,
            notes,
            walk,
            id,
        }
    }

    pub(crate) fn ops(&self) -> &[Op] {
        &self.ops
    }

    #[inline]
    pub(crate) fn walk(&self, model: &Model) -> Option<&Walk> {
        (self.walk.get_or_init(|| Walk::of(model, &self.ops))).as_ref()
    }

    /// The result, if a walk finds that there is at most one.
    #[inline]
    pub(crate) fn single<'m>(&self, model: &'m Model, start: Node) -> Option<Single<'m>> {
        self.walk(model)?.single(model, start)
    }

    /// The results, if a walk finds them and all are instances.
    #[inline]
    pub(crate) fn few_nodes(&self, model: &Model, start: Node) -> Option<Nodes> {
        self.walk(model)?.nodes(model, start)
    }

    /// Whether the text index shows that no instance of this model gives a result.
    pub(crate) fn is_ruled_out(&self, model: &Model) -> Result<bool> {
        (self.walk(model)).map_or(Ok(false), |walk| walk.is_ruled_out(model))
    }

    /// What was assumed about names that the schema lacks.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether no instance of this model can give a result.
    pub fn is_never(&self) -> bool {
        is_never(&self.ops)
    }

    /// The plan that leads from a result back to its starts.
    pub fn reversed(&self) -> Self {
        Self::from_ops(reverse(&self.ops))
    }

    /// The plan that leads from an instance with a text to the starts that may give that text.
    pub(crate) fn reversed_from_texts(&self) -> Option<Self> {
        Some(Self::from_ops(reverse(&optimize(up_to_texts(&self.ops)?))))
    }

    /// Runs from the instances that hold `text`. `None` if the text index cannot tell which.
    pub(crate) fn run_from_holders(&self, model: &Model, text: &str) -> Result<Option<Nodes>> {
        let shapes = domain(&self.ops).unwrap_or_else(|| model.types_where(|_| true));
        let holders = model.holders(text, &shapes, u64::MAX)?;
        (holders.map(|holders| Ok(self.run(model, Some(&holders))?.nodes))).transpose()
    }

    pub(crate) fn through_all_carriers(&self) -> Option<Self> {
        let mut ops = self.ops.clone();
        take_all_carriers(&mut ops).then(|| Self::from_ops(ops))
    }

    pub(crate) fn union<'p>(plans: impl IntoIterator<Item = &'p Plan>) -> Self {
        Self::from_ops(vec![Op::Any(
            plans.into_iter().map(|it| it.ops.clone()).collect(),
        )])
    }

    /// The slots, if the plan does no more than read them and test the type of what they hold.
    pub(crate) fn single_read(&self, model: &Model) -> Option<(Slots, &[Op])> {
        match &self.ops[..] {
            [Op::Forward(access), tests @ ..] if access.indices.is_empty() => {
                let is_plain = matches!(tests, [] | [Op::Keep(_)] | [Op::Keep(_), Op::Passes(_)]);
                is_plain.then(|| (access.slots(model).clone(), tests))
            }
            _ => None,
        }
    }

    #[inline]
    pub fn from_node<'m>(&self, model: &'m Model, start: Node) -> Result<Found<'m>> {
        let mut found = Found::default();
        match self.single(model, start) {
            Some(Single::Nothing) => {}
            Some(Single::Node(node)) => found.nodes.push(node),
            Some(Single::Text(text)) => found.values.push(Datum::Stored(ValueRef::Text(text))),
            None => return self.run(model, Some(&[start])),
        }
        Ok(found)
    }

    #[inline]
    pub fn nodes_from(&self, model: &Model, start: Node) -> Result<Nodes> {
        match self.few_nodes(model, start) {
            Some(nodes) => Ok(nodes),
            None => self.nodes_by_running(model, start),
        }
    }

    fn nodes_by_running(&self, model: &Model, start: Node) -> Result<Nodes> {
        let run = || Ok(self.run(model, Some(&[start]))?.nodes);
        match self.walk(model) {
            // It has given up, which mostly means a hub.
            Some(_) => Known::of(model).beyond_hub((self.id, start), run),
            None => run(),
        }
    }

    pub fn values_from(&self, model: &Model, start: Node) -> Result<Vec<Value>> {
        self.from_node(model, start)?.to_values(model)
    }

    /// Runs from the instances given, or else from all that the path can start at.
    pub fn run<'m>(&self, model: &'m Model, from: Option<&[Node]>) -> Result<Found<'m>> {
        if from.is_none()
            && let Some(candidates) = indexed_starts(model, &self.ops)?
        {
            return self.run(model, Some(&candidates));
        }
        let mut found = starts(model, &self.ops, from)?;
        let ops = match (&self.ops[..], from) {
            // The extent has done this test, without loading a record.
            ([Op::Keep(_), rest @ ..], None)
                if !rest.iter().any(|it| matches!(it, Op::Only(_))) =>
            {
                rest
            }
            (all, _) => all,
        };
        Runner::new(model).run(ops, &mut found)?;
        Ok(found)
    }

    /// The number of results.
    pub fn count(&self, model: &Model, from: Option<&[Node]>) -> Result<u64> {
        match (&self.ops[..], from) {
            ([Op::Keep(shapes)], None) => Ok(model.count(shapes)),
            _ => Ok(self.run(model, from)?.len() as u64),
        }
    }
}

fn starts<'m>(model: &Model, ops: &[Op], from: Option<&[Node]>) -> Result<Found<'m>> {
    let named = ops
        .iter()
        .take_while(|op| op.is_filter())
        .find_map(|op| match op {
            Op::Only(node) => Some(*node),
            _ => None,
        });
    Ok(Found::of(match (from, named) {
        (Some(from), _) => sorted(Nodes::from_slice(from)),
        (None, Some(node)) => return Ok(Found::one(node)),
        (None, None) => {
            let shapes = domain(ops).unwrap_or_else(|| model.types_where(|_| true));
            model.extent(&shapes)?.into()
        }
    }))
}

/// Runs the path as written, with nothing fused, and counts.
pub fn explain(
    model: &Model,
    scope: &dyn Scope,
    path: &Path,
    from: Option<&[Node]>,
) -> Result<Vec<ExplainedStep>> {
    let mut compiler = Compiler::checking(model, scope, &path.text);
    compiler.lines = Some(Vec::new());
    let ops = compiler.compile(&path.steps)?;
    let mut lines = compiler.lines.unwrap_or_default();
    // Only the first step narrows the start, or a later one would hide where the results went.
    let first_step = ops
        .iter()
        .position(|op| matches!(op, Op::Count(_)))
        .unwrap_or_default();
    let mut found = starts(model, &ops[..first_step], from)?;
    let counters = vec![Cell::new(0); lines.len()];
    Runner::counting(model, &counters).run(&ops, &mut found)?;
    for (line, counter) in lines.iter_mut().zip(counters) {
        line.count = counter.get();
    }
    Ok(lines)
}
