use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use stepgraph::answers::{NeighbourhoodOptions, TreeOptions, ZoneOptions};
use stepgraph::arm::ObjectOptions;
use stepgraph::path::QueryOptions;
use stepgraph::validation::ValidateOptions;
use stepgraph::{Error, ErrorKind, Model, Result};

use crate::{invalid, parse_options, to_json, with};

type Answerer = fn(&Model, &Request<'_>) -> Result<String>;

const QUESTIONS: &[(&str, Answerer)] = &[
    ("tree", |model, request| {
        to_json(&model.tree(request.subject, &request.tree_options()?)?)
    }),
    ("connectors", |model, request| {
        to_json(&model.connectors(request.subject, &request.tree_options()?)?)
    }),
    ("bom", |model, request| {
        to_json(&model.bom(request.only_subject()?)?)
    }),
    ("where_used", |model, request| {
        to_json(&model.where_used(request.only_needed_subject()?)?)
    }),
    ("zones", |model, request| {
        request.nothing()?;
        to_json(&model.zones()?)
    }),
    ("zones_of", |model, request| {
        to_json(&model.zones_of(request.needed_subject()?, &request.zone_options()?)?)
    }),
    ("zone", |model, request| {
        to_json(&model.zone(request.needed_subject()?, &request.zone_options()?)?)
    }),
    ("nets", |model, request| {
        to_json(&model.nets(request.only_subject()?)?)
    }),
    ("connected", |model, request| {
        to_json(&model.connected(request.only_needed_subject()?)?)
    }),
    ("definition_connections", |model, request| {
        to_json(&model.definition_connections(request.only_subject()?)?)
    }),
    ("conformance", |model, request| {
        to_json(&model.conformance(request.only_subject()?)?)
    }),
    ("trace", |model, request| {
        to_json(&model.trace(request.only_subject()?)?)
    }),
    ("requirements", |model, request| {
        to_json(&model.requirements(request.only_subject()?)?)
    }),
    ("software", |model, request| {
        request.nothing()?;
        to_json(&model.software()?)
    }),
    ("impact", |model, request| {
        to_json(&model.impact(request.only_needed_subject()?)?)
    }),
    ("properties", |model, request| {
        to_json(&model.properties(request.only_needed_subject()?)?)
    }),
    ("item", |model, request| {
        to_json(&model.item(model.find(request.only_needed_subject()?)?)?)
    }),
    ("show", |model, request| {
        let id = model.find(request.only_needed_subject()?)?;
        to_json(&model.instance(id)?.details()?)
    }),
    ("refs", |model, request| {
        let id = model.find(request.only_needed_subject()?)?;
        let referrers = model.instance(id)?.referrers()?;
        to_json(&BTreeMap::from([("referrers", referrers)]))
    }),
    ("neighbourhood", neighbourhood),
    ("query", query),
    ("objects", objects),
    ("validate", validate),
];

/// Answers a question. Its `subject` is an item, a path or an ARM type.
///
/// A subject or an option that the question does not take is refused, never ignored.
pub fn ask(
    model: &Model,
    question: &str,
    subject: Option<&str>,
    options: Option<&str>,
) -> Result<String> {
    let Some((_, answer)) = QUESTIONS.iter().find(|(name, _)| *name == question) else {
        let names: Vec<_> = QUESTIONS.iter().map(|(name, _)| *name).collect();
        let message = format!(
            "`{question}` is none of the questions: {}",
            names.join(", ")
        );
        return Err(Error::new(ErrorKind::NotFound, message));
    };
    let request = Request {
        question,
        subject,
        options,
    };
    answer(model, &request)
}

struct Request<'a> {
    question: &'a str,
    subject: Option<&'a str>,
    options: Option<&'a str>,
}

/// Reads the request's options into local variables of the same names.
macro_rules! options {
    ($request:expr, { $($name:ident: $type:ty),* $(,)? }) => {
        #[derive(Default, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        struct Options { $($name: $type),* }
        let Options { $($name),* } = $request.options()?;
    };
}

impl Request<'_> {
    fn options<T: DeserializeOwned>(&self) -> Result<T> {
        parse_options(self.question, self.options)
    }

    fn needed_subject(&self) -> Result<&str> {
        self.subject
            .ok_or_else(|| invalid(format!("`{}` needs a subject", self.question)))
    }

    fn no_subject(&self) -> Result<()> {
        match self.subject {
            Some(_) => Err(invalid(format!("`{}` takes no subject", self.question))),
            None => Ok(()),
        }
    }

    fn only_subject(&self) -> Result<Option<&str>> {
        options!(self, {});
        Ok(self.subject)
    }

    fn only_needed_subject(&self) -> Result<&str> {
        self.only_subject().and(self.needed_subject())
    }

    fn nothing(&self) -> Result<()> {
        self.only_subject().and(self.no_subject())
    }

    fn tree_options(&self) -> Result<TreeOptions> {
        options!(self, { depth: Option<usize>, limit: Option<usize> });
        let options = with(TreeOptions::new(), depth, TreeOptions::depth);
        Ok(with(options, limit, TreeOptions::limit))
    }

    fn zone_options(&self) -> Result<ZoneOptions> {
        options!(self, { direct: bool, parts: bool });
        Ok(ZoneOptions::new().direct(direct).parts(parts))
    }
}

fn neighbourhood(model: &Model, request: &Request<'_>) -> Result<String> {
    options!(request, { depth: Option<usize>, limit: Option<usize> });
    let mut options = NeighbourhoodOptions::new();
    options = with(options, depth, NeighbourhoodOptions::depth);
    options = with(options, limit, NeighbourhoodOptions::limit);
    to_json(&model.neighbourhood(request.needed_subject()?, &options)?)
}

fn query(model: &Model, request: &Request<'_>) -> Result<String> {
    options!(request, { start: Option<Vec<String>>, limit: Option<usize>, explain: bool });
    let mut options = with(QueryOptions::new(), limit, QueryOptions::limit).explain(explain);
    if let Some(items) = start {
        let ids: Result<Vec<_>> = items.iter().map(|item| model.find(item)).collect();
        options = options.starting_at(ids?);
    }
    to_json(&model.query_with(request.needed_subject()?, &options)?)
}

fn objects(model: &Model, request: &Request<'_>) -> Result<String> {
    options!(request, { literal: bool, limit: Option<usize> });
    let options = with(ObjectOptions::new(), limit, ObjectOptions::limit).literal(literal);
    to_json(&model.objects_with(request.needed_subject()?, &options)?)
}

fn validate(model: &Model, request: &Request<'_>) -> Result<String> {
    request.no_subject()?;
    options!(request, {
        only: Vec<String>,
        skip: Vec<String>,
        findings_per_rule: Option<usize>,
        steps_per_rule: Option<u64>,
    });
    let mut options = ValidateOptions::new();
    options = only.into_iter().fold(options, ValidateOptions::only);
    options = skip.into_iter().fold(options, ValidateOptions::skip);
    options = with(
        options,
        findings_per_rule,
        ValidateOptions::findings_per_rule,
    );
    options = with(options, steps_per_rule, ValidateOptions::steps_per_rule);
    to_json(&model.validate(&options)?)
}
