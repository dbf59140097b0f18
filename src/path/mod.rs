//! Reference paths: queries in the notation of the standard's mapping tables.
//!
//! ```
//! # use stepgraph::{Database, ImportOptions};
//! # let db = Database::in_memory()?;
//! # db.import_reader("aircraft", stepgraph::answers::AIRCRAFT.as_bytes(), &ImportOptions::new())?;
//! # let model = db.read()?.only_model()?;
//! let zones = model.query(
//!     "product_related_product_category {product_category.name = 'zone element'}
//!      product_related_product_category.products[i] -> product product.id",
//! )?;
//! assert!(zones.results.contains(&"Z-500".into()));
//! # Ok::<(), stepgraph::Error>(())
//! ```
//!
//! # How printed paths are read
//!
//! | In print | Read as |
//! |---|---|
//! | `product product.name`, `group -> group.name` | a repeated name or a stray arrow changes nothing |
//! | `a.x b`, `a.x b.y` | `a.x -> b` |
//! | `a.x a.x -> b`, `a.x {a.x = 'v'}` | one hop; the constraint is on the `a` |
//! | `a.x -> {b ...} b`, `b <- {a ...} a.x` | the constraint is on the instance arrived at |
//! | `[r.x ->] [r.y ->] b`, `b <- (a.x) (c.y)`, `a.x = ('u') ('v')` | what stands outside the brackets belongs to each section |
//! | `*> b`, or any other tail of a path | starts at the instances given, or at every `b` |
//! | `#1: if there is no quantity` | prose after a label is skipped to the end of the line, if it opens with *if*, *when*, *for*, *unless*, *otherwise*, *the* or *in* |
//! | `a.role = 'zone'`, where `role` is an entity | its `name` is compared |
//! | typeset quotes; a string that wraps | plain quotes; one space |
//!
//! # Derived attributes
//!
//! | Derived attribute | Forward | `<-` |
//! |---|---|---|
//! | read from a carrier (`group.id`, `group_assignment.role`), another name for an explicit one, or `SELF` | yes | on the index |
//! | any other expression | evaluated | evaluated for every instance of the entity |
//! | an explicit slot that a subtype derives otherwise, written `*` | evaluated | not found |
//!
//! # Names
//!
//! | The name is | Outcome |
//! |---|---|
//! | in the model's schema, or an entity of the file | used |
//! | only in the built-in schema, as when the path is for another application protocol | matches nothing, with a warning |
//! | an ARM type or its attribute, as in `Part` or `In_zone.zone`, and neither of the above | keeps the type's objects, or reads the attribute. An ambiguous attribute gives all its candidates |
//! | a SELECT extension that a loaded module lists | keeps its members |
//! | unknown, and next to `*>` or `<*`, or the `s` of `s = b` or `a = s <-` | lets everything pass, with a warning |
//! | unknown otherwise | an error that marks it and suggests near names |
//!
//! When the file has entities that the schema lacks, and they are used or laid out like one that
//! the path names, the answer warns that it may be incomplete. `--schema` with the long form
//! settles it.
//!
//! # Plans
//!
//! The query itself runs an optimised plan. Type tests are folded into the hops beside them,
//! sections that cannot match in this model are dropped, and `<-` reads the inverse index without
//! loading the referrers. A constraint is tested for all instances at once, so a hub that they
//! share is walked once.

mod select;

pub use select::Selection;
pub(crate) use select::Selector;
use serde::Serialize;
use stepgraph_query::answers::Columns;
use stepgraph_query::arm::Arm;
use stepgraph_query::arm::notes::{assumption_note, hiding_note};
pub use stepgraph_query::path::ExplainedStep;
use stepgraph_query::path::{self as engine, Plan};
use stepgraph_storage::Node;

use crate::answers::Note;
use crate::{InstanceId, Model, Result, Value};

/// Checks that `path` is well formed. No name in it is looked up.
pub fn check_syntax(path: &str) -> Result<()> {
    engine::Path::parse(path).map(drop)
}

/// Where a query starts and what it gives back.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct QueryOptions {
    from: Option<Vec<InstanceId>>,
    limit: Option<usize>,
    explain: bool,
    select: Columns,
    order_by: Columns,
}

impl QueryOptions {
    /// Start at every instance that the path's first step admits, and give all results.
    pub fn new() -> Self {
        Self::default()
    }

    /// Start at these instances only.
    pub fn starting_at(mut self, instances: impl IntoIterator<Item = InstanceId>) -> Self {
        self.from = Some(instances.into_iter().collect());
        self
    }

    /// Give at most so many results, and count them all. With 0 the query only counts.
    pub fn limit(mut self, most: usize) -> Self {
        self.limit = Some(most);
        self
    }

    /// Also give a row for each result, with these columns. Each is `NAME=PATH`, where the path
    /// starts at the result. The path may be just the name of an attribute, or `instance` for the
    /// result itself. Without `NAME=` it is its own name.
    pub fn select(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.select = Columns::of(columns);
        self
    }

    /// Sort the results, before the limit cuts them. Each key is a selected column's name or a
    /// path, with `:desc` after it to have the greatest first. What has no value comes last.
    pub fn order_by(mut self, keys: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.order_by = Columns::of(keys);
        self
    }

    /// Also give the count after each step.
    pub fn explain(mut self, explain: bool) -> Self {
        self.explain = explain;
        self
    }

    fn most(&self) -> usize {
        self.limit.unwrap_or(usize::MAX)
    }
}

/// What a path found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct QueryAnswer {
    /// Instances in id order, each once; then simple values, one for each place they stand in.
    /// The options may give another order.
    pub results: Vec<Value>,
    /// How many results there are, those past the limit included.
    pub count: u64,
    /// The steps with their counts, if they were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<Vec<ExplainedStep>>,
    /// Warnings about names that the schema lacks, and entities that could hide results.
    pub notes: Vec<Note>,
    /// The rows, if columns were selected.
    #[serde(flatten)]
    pub selection: Option<Selection>,
}

impl QueryAnswer {
    /// The results that are instances.
    pub fn instances(&self) -> impl Iterator<Item = InstanceId> + '_ {
        self.results.iter().filter_map(|value| match value {
            Value::Ref(id) => Some(*id),
            _ => None,
        })
    }
}

/// A path compiled once for one model, to be run from many instances.
#[derive(Clone, Debug)]
pub struct PreparedPath {
    model: Model,
    plan: Plan,
}

impl PreparedPath {
    /// The results from one instance.
    pub fn run_from(&self, start: impl Into<InstanceId>) -> Result<Vec<Value>> {
        let stored = self.model.stored();
        self.plan
            .values_from(stored, stored.get(start.into())?.node())
    }
}

impl Model {
    /// Runs a reference path from every instance that its first step admits.
    pub fn query(&self, path: &str) -> Result<QueryAnswer> {
        self.query_with(path, &QueryOptions::new())
    }

    /// Runs a reference path.
    pub fn query_with(&self, path: &str, options: &QueryOptions) -> Result<QueryAnswer> {
        let _span = tracing::info_span!("query", model = self.name()).entered();
        let (stored, arm) = (self.stored(), self.arm()?);
        let path = engine::Path::parse(path)?;
        let plan = arm.plan(&path)?;
        let from = options
            .from
            .as_deref()
            .map(|ids| self.nodes_of(ids))
            .transpose()?;
        let from = from.as_deref();
        let selector = Selector::new(&arm, None, &options.select.0, &options.order_by.0)?;
        let (mut results, count) = match options.most() {
            0 => (Vec::new(), plan.count(stored, from)?),
            limit => {
                let limit = selector.reach(limit);
                let mut found = plan.run(stored, from)?;
                let count = found.len() as u64;
                found.nodes.truncate(limit);
                found.values.truncate(limit - found.nodes.len());
                (found.to_values(stored)?, count)
            }
        };
        tracing::debug!(count, "path run");
        let selection = selector.apply(&mut results, options.most())?;
        let mut notes = selector.notes;
        add_notes(&mut notes, &arm, &path, &plan)?;
        Ok(QueryAnswer {
            selection,
            results,
            count,
            plan: options
                .explain
                .then(|| arm.explain(&path, from))
                .transpose()?,
            notes,
        })
    }

    /// The answer of a path with no steps.
    pub(crate) fn list(&self, ids: &[InstanceId], options: &QueryOptions) -> Result<QueryAnswer> {
        let arm = self.arm()?;
        let selector = Selector::new(&arm, None, &options.select.0, &options.order_by.0)?;
        let looked_at = ids.iter().take(selector.reach(options.most()));
        let mut results = looked_at.map(|&id| id.into()).collect();
        Ok(QueryAnswer {
            selection: selector.apply(&mut results, options.most())?,
            results,
            count: ids.len() as u64,
            plan: None,
            notes: selector.notes,
        })
    }

    /// Parses, checks and plans a path, for running it often.
    pub fn prepare(&self, path: &str) -> Result<PreparedPath> {
        Ok(PreparedPath {
            plan: self.arm()?.plan(&engine::Path::parse(path)?)?,
            model: self.clone(),
        })
    }

    fn nodes_of(&self, ids: &[InstanceId]) -> Result<Vec<Node>> {
        ids.iter()
            .map(|&id| Ok(self.stored().get_lazily(id)?.node()))
            .collect()
    }
}

fn add_notes(notes: &mut Vec<Note>, arm: &Arm, path: &engine::Path, plan: &Plan) -> Result<()> {
    let assumptions = plan.notes().iter().map(|it| assumption_note(it));
    for note in assumptions.chain(hiding_note(&arm.entities_hiding_from(path)?)) {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    Ok(())
}
