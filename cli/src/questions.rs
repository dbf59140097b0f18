//! Puts a question to the library, and prints its answer.

use stepgraph::ask::Argument;
use stepgraph::{InstanceId, Model};

use crate::commands::Asked;
use crate::draw::picture_of;
use crate::failure::Result;
use crate::output::Printer;
use crate::present::{Drawn, FINDINGS_SHOWN, Findings, PathResults};
use crate::source::Unnamed;

pub fn unnamed_model(asked: &Asked) -> Unnamed {
    match asked.question.spans_files || asked.question.name == "describe" {
        true => Unnamed::Root,
        false => Unnamed::Only,
    }
}

pub fn answer(model: &Model, asked: Asked, printer: &mut Printer) -> Result<()> {
    let (mut name, mut request) = (asked.question.name, asked.request);
    let mut unless_given = |option: &str, count: Option<usize>| {
        if let Some(count) = count.map(Argument::Count) {
            request.options.entry(option.to_owned()).or_insert(count);
        }
    };
    match name {
        "show" | "refs" if printer.format.is_picture() => {
            name = "neighbourhood";
            unless_given("depth", asked.arguments.get_one("depth").copied());
            unless_given("limit", printer.max_rows);
        }
        "validate" => unless_given("findings_per_rule", printer.max_rows),
        _ => {}
    }
    let (title, drawing) = picture_of(name).unzip();
    let subject = request.subject.as_deref().unwrap_or(model.name());
    printer.title = format!("{} {subject}", title.unwrap_or_default());
    let answer = model.ask(name, request)?;
    if let Some(results) = PathResults::of(&answer) {
        printer.print(&results, Some(model))
    } else if let Some(validation) = answer.get() {
        let (answer, shown) = (&answer, printer.max_rows.unwrap_or(FINDINGS_SHOWN));
        printer.print(
            &Findings {
                validation,
                answer,
                shown,
            },
            Some(model),
        )
    } else {
        printer.print(&Drawn(answer, drawing), Some(model))
    }
}

pub fn find_all(model: &Model, items: &[String]) -> Result<Vec<InstanceId>> {
    items.iter().map(|item| Ok(model.find(item)?)).collect()
}
