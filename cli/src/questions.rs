//! Puts each question to the library.

use stepgraph::answers::{NeighbourhoodOptions, TreeOptions, ZoneOptions};
use stepgraph::arm::ObjectOptions;
use stepgraph::path::QueryOptions;
use stepgraph::validation::ValidateOptions;
use stepgraph::{InstanceId, Model};

use crate::args::{Around, Branches, Query, Question, Reach, Rules, Scope, Subject};
use crate::failure::Result;
use crate::output::Printer;
use crate::present::{
    About, ArmTypes, Description, FINDINGS_SHOWN, Findings, PathResults, Referrers,
};
use crate::source::Unnamed;

pub fn unnamed_model(question: &Question) -> Unnamed {
    use Question::{Bom, Connectors, Describe, Tree, WhereUsed};
    match question {
        Tree(_) | Bom(_) | WhereUsed(_) | Connectors(_) | Describe { .. } => Unnamed::Root,
        _ => Unnamed::Only,
    }
}

pub fn answer(model: &Model, question: Question, printer: &mut Printer) -> Result<()> {
    let is_picture = printer.format.is_picture();
    let of = Some(model);
    let mut name = |topic: &str, item: Option<&str>| {
        printer.title = format!("{topic} of {}", item.unwrap_or(model.name()));
    };
    match question {
        Question::Show(Around { item, depth }) | Question::Refs(Around { item, depth })
            if is_picture =>
        {
            name("Neighbourhood", Some(&item));
            let mut reach = NeighbourhoodOptions::new().depth(depth);
            if let Some(limit) = printer.max_rows {
                reach = reach.limit(limit);
            }
            printer.print(&model.neighbourhood(&item, &reach)?, of)
        }
        Question::Show(Around { item, .. }) => {
            printer.print(&model.instance(model.find(&item)?)?.details()?, of)
        }
        Question::Refs(Around { item, .. }) => {
            let instance = model.find(&item)?;
            let referrers = model.instance(instance)?.referrers()?;
            printer.print(
                &Referrers {
                    instance,
                    referrers,
                },
                of,
            )
        }
        Question::Query(query) => {
            let starts = find_all(model, &query.from)?;
            let starts = (!starts.is_empty()).then_some(&starts[..]);
            run_path(
                model,
                query.path.as_deref().unwrap_or_default(),
                starts,
                &query,
                printer,
            )
        }
        Question::Objects { arm_type, literal } => printer.print(
            &model.objects_with(&arm_type, &ObjectOptions::new().literal(literal))?,
            of,
        ),
        Question::Describe { name: None } => printer.print(&ArmTypes::of(model)?, of),
        Question::Describe { name: Some(name) } => {
            printer.print(&Description::of(model, &name)?, of)
        }
        Question::Validate(rules) => validate(model, rules, printer),
        Question::Tree(branches) => {
            name("Assembly tree", branches.item.as_deref());
            printer.print(
                &model.tree(branches.item.as_deref(), &branches.options())?,
                of,
            )
        }
        Question::Connectors(branches) => {
            name("Connectors", branches.item.as_deref());
            printer.print(
                &model.connectors(branches.item.as_deref(), &branches.options())?,
                of,
            )
        }
        Question::Bom(Scope { item }) => printer.print(&model.bom(item.as_deref())?, of),
        Question::WhereUsed(Subject { item }) => {
            name("Uses", Some(&item));
            printer.print(&About(&item, model.where_used(&item)?), of)
        }
        Question::Properties(Subject { item }) => printer.print(&model.properties(&item)?, of),
        Question::Zones { of: None, .. } => {
            name("Zones", None);
            printer.print(&model.zones()?, of)
        }
        Question::Zones {
            of: Some(item),
            reach,
        } => {
            name("Zones", Some(&item));
            printer.print(&About(&item, model.zones_of(&item, &reach.options())?), of)
        }
        Question::Zone { item, reach } => {
            name("Contents", Some(&item));
            printer.print(&About(&item, model.zone(&item, &reach.options())?), of)
        }
        Question::Nets(Scope { item }) => {
            name("Nets", item.as_deref());
            printer.print(&model.nets(item.as_deref())?, of)
        }
        Question::Connected { port } => {
            name("Connections", Some(&port));
            printer.print(&model.connected(&port)?, of)
        }
        Question::Connections(Scope { item }) => {
            name("Connections between definitions", item.as_deref());
            printer.print(&model.definition_connections(item.as_deref())?, of)
        }
        Question::Conformance(Scope { item }) => {
            name("Conformance", item.as_deref());
            printer.print(&model.conformance(item.as_deref())?, of)
        }
        Question::Trace(Scope { item }) => {
            name("Design, plan and outcome", item.as_deref());
            printer.print(&model.trace(item.as_deref())?, of)
        }
        Question::Requirements(Scope { item }) => {
            name("Requirements", item.as_deref());
            printer.print(&model.requirements(item.as_deref())?, of)
        }
        Question::Software => {
            name("Software", None);
            printer.print(&model.software()?, of)
        }
        Question::Impact(Subject { item }) => {
            printer.title = format!("Impact of a change to {item}");
            printer.print(&model.impact(&item)?, of)
        }
    }
}

/// Runs `path` from the `starts`, or from every instance if there are none.
pub fn run_path(
    model: &Model,
    path: &str,
    starts: Option<&[InstanceId]>,
    query: &Query,
    printer: &mut Printer,
) -> Result<()> {
    let mut options = QueryOptions::new().explain(query.explain);
    if let Some(starts) = starts {
        options = options.starting_at(starts.iter().copied());
    }
    if query.count {
        options = options.limit(0);
    }
    printer.print(
        &PathResults::new(model.query_with(path, &options)?, query.count),
        Some(model),
    )
}

fn validate(model: &Model, rules: Rules, printer: &mut Printer) -> Result<()> {
    let mut options = ValidateOptions::new();
    options = rules
        .only
        .iter()
        .fold(options, |options, rule| options.only(rule));
    options = rules
        .skip
        .iter()
        .fold(options, |options, rule| options.skip(rule));
    if let Some(most) = printer.max_rows {
        options = options.findings_per_rule(most);
    }
    let (validation, shown) = (
        model.validate(&options)?,
        printer.max_rows.unwrap_or(FINDINGS_SHOWN),
    );
    printer.print(&Findings { validation, shown }, Some(model))
}

pub fn find_all(model: &Model, items: &[String]) -> Result<Vec<InstanceId>> {
    items.iter().map(|item| Ok(model.find(item)?)).collect()
}

impl Branches {
    fn options(&self) -> TreeOptions {
        TreeOptions::new()
            .limit(self.limit)
            .depth(self.depth.unwrap_or(usize::MAX))
    }
}

impl Reach {
    fn options(&self) -> ZoneOptions {
        ZoneOptions::new().direct(self.direct).parts(self.parts)
    }
}
