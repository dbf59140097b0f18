//! The questions about instances, paths and ARM objects.

use serde::Serialize;
use stepgraph_query::answers::{Answer, Columns, ITEM, Noted, Options, RecordOf, Rows, WordsOf};
use stepgraph_query::table;

use super::descriptions::Description;
use super::shown::Shown;
use super::{Audience, Request, Table, Tone};
use crate::answers::Note;
use crate::arm::{ObjectOptions, Objects};
use crate::path::{QueryAnswer, QueryOptions};
use crate::{InstanceId, Model, Referrer, Result, Value};

const PATH: [&str; 2] = [
    "path",
    "A path such as 'product <- product_definition_formation.of_product'",
];
const TYPE: [&str; 2] = ["arm_type", "A type such as Zone_element"];
const NAME: [&str; 2] = [
    "name",
    "An entity or an ARM type; by default it lists the ARM types",
];

stepgraph_query::questions! {
    of Model;
    /// Show an instance with its attributes
    show(needs ITEM = "#108") => Instances::of;
    /// List what refers to an instance
    refs(needs ITEM = "WING") => Instances::of;
    /// Run a reference path; a bare entity name gives its instances
    query(needs PATH = "product.name"; PathOptions) => Instances::of;
    /// List the objects of an ARM type with their attributes
    objects(needs TYPE = "Zone_element"; ObjectOptions) => Instances::of;
    /// Explain an entity or an ARM type
    describe(takes NAME = "In_zone") => Instances::of;
}

stepgraph_query::options! {
    struct PathOptions {
        /// Start at these items, and not at every instance.
        start: Option<Vec<String>> = None,
        /// Give at most this many results, and count them all.
        limit: usize = usize::MAX,
        /// Give only the number of results.
        count: bool = false,
        /// Give the plan, and the count after each step.
        explain: bool = false,
        /// Give a row for each result, with this column: NAME=PATH, or an attribute's name.
        select: Columns = Columns::default(),
        /// Sort by this column or path. With :desc after it, the greatest comes first.
        order_by: Columns = Columns::default(),
    }
}

struct Instances<'m>(&'m Model);

impl<'m> Instances<'m> {
    fn of(model: &'m Model) -> Result<Self> {
        Ok(Self(model))
    }

    fn show(&self, item: &str) -> Result<Shown> {
        Shown::of(self.0.reference(self.0.find(item)?)?)
    }

    fn refs(&self, item: &str) -> Result<Referrers> {
        let instance = self.0.find(item)?;
        Ok(Referrers {
            referrers: crate::details::referrers(self.0.reference(instance)?)?,
            instance,
        })
    }

    fn query(&self, path: &str, given: &PathOptions) -> Result<QueryAnswer> {
        let limit = if given.count { 0 } else { given.limit };
        let options = QueryOptions::new().limit(limit).explain(given.explain);
        let mut options = options.select(&given.select.0).order_by(&given.order_by.0);
        if let Some(items) = &given.start {
            let starts: Result<Vec<_>> = items.iter().map(|item| self.0.find(item)).collect();
            let starts = starts?;
            // A path with no steps stays where it starts.
            if path.trim().is_empty() {
                return self.0.list(&starts, &options);
            }
            options = options.starting_at(starts);
        }
        self.0.query_with(path, &options)
    }

    fn objects(&self, arm_type: &str, options: &ObjectOptions) -> Result<Objects> {
        self.0.objects_with(arm_type, options)
    }

    fn describe(&self, name: Option<&str>) -> Result<Description> {
        let one = |name| Description::of(self.0, name);
        name.map_or_else(|| Description::of_all(self.0), one)
    }
}

#[derive(Serialize)]
struct Referrers {
    referrers: Vec<Referrer>,
    instance: InstanceId,
}

impl Noted for Referrers {}

impl Answer for Referrers {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let rows = table!(source in &self.referrers =>
            instance, type: &source.type_name, attribute, label: WordsOf(source.instance));
        let unused = format!("Nothing refers to {}.", self.instance);
        vec![rows.if_empty(unused)]
    }
}

impl Noted for QueryAnswer {
    fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl Answer for QueryAnswer {
    fn tables<'a>(&'a self, request: &'a Request) -> Vec<Table<'a>> {
        let mut tables = Vec::from_iter(self.plan.iter().map(|plan| {
            let empty = ("empty", Tone::Doubtful);
            table!(step in plan =>
                step: "· ".repeat(step.depth) + &step.step, count,
                note: (step.count == 0).then_some(empty))
            .only_for(Audience::People)
        }));
        if PathOptions::of(request).count {
            let count = table!(count in [self.count] => count: count);
            tables.push(Table::lines([self.count]));
            tables.push(count.only_for(Audience::Programs));
        } else if let Some(selection) = &self.selection {
            tables.push(selection.table().if_empty("No results."));
        } else {
            let results = table!(value in &self.results => result: value, record: RecordOf(value));
            tables.push(results.if_empty("No results."));
        }
        tables
    }
}

impl Noted for Objects {
    fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl Answer for Objects {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        if let Some(selection) = &self.selection {
            return vec![selection.table().if_empty("No objects.")];
        }
        let mut rows = Rows::new(self.objects.iter().map(|row| (0, row)))
            .column("instance", |object| object.instance)
            .column("arm_type", |object| object.types.first());
        let mut names = Vec::new();
        for (name, _) in self.objects.iter().flat_map(|object| &object.attributes) {
            if !names.contains(&name) {
                names.push(name);
                rows = rows.column(name, |object| {
                    object.get(name).filter(|&value| *value != Value::Null)
                });
            }
        }
        let rows = rows.column("findings", |object| {
            let messages = object.findings.iter().map(|finding| &*finding.message);
            messages.collect::<Vec<_>>().join("; ")
        });
        vec![rows.table().if_empty("No objects.")]
    }
}
