//! Puts a question to the library, and prints its answer.

use stepgraph::answers::SearchOptions;
use stepgraph::arm::Objects;
use stepgraph::ask::{AnyAnswer, Argument, Request};
use stepgraph::path::QueryAnswer;
use stepgraph::{InstanceId, Model};

use crate::args::Options;
use crate::commands::Asked;
use crate::draw::picture_of;
use crate::failure::{Result, warn};
use crate::output::Printer;
use crate::present::{OfAllModels, Presented};
use crate::process::INTERRUPT;
use crate::source::{Source, Unnamed, mappings, preparation};

/// Asks the model that the options choose, or all.
pub fn run(
    source: &mut Source,
    asked: Asked,
    options: &Options,
    printer: &mut Printer,
) -> Result<()> {
    if !asked.is_for_all_models(options) {
        let model = source.model(options, unnamed_model(&asked))?;
        if !options.mapping.is_empty() {
            model.mapping_problems().iter().for_each(warn);
        }
        return answer(&model, asked, printer);
    }
    let snapshot = source.snapshot_for(options)?.with_cancel(&INTERRUPT);
    let prepare = preparation(options)?;
    if !options.mapping.is_empty() {
        mappings(options)?.problems().iter().for_each(warn);
    }
    if asked.question.name == "search" {
        let flag = |name| asked.arguments.get_flag(name);
        let wanted = SearchOptions::new()
            .exact(flag("exact"))
            .everything(flag("everything"));
        let matches = snapshot.search(asked.request.subject(), &wanted, prepare)?;
        printer.report_failures(&matches.failed);
        return printer.print(&Presented::new(&matches.into(), None, None), None);
    }
    let (name, request) = settled(asked, printer);
    let answers = snapshot.ask_all(name, &request, &prepare)?;
    printer.report_failures(&answers.failed);
    let is_empty = answers.models.is_empty();
    let outline = is_empty.then(|| stepgraph_tables::outline(name, &request));
    let open = |name: &str| snapshot.model(name).map(&prepare);
    let outline = outline.transpose()?;
    printer.print(
        &OfAllModels::new(&answers, outline.as_ref(), &open, printer.max_rows),
        None,
    )
}

fn unnamed_model(asked: &Asked) -> Unnamed {
    match asked.question.spans_files || asked.question.name == "describe" {
        true => Unnamed::Root,
        false => Unnamed::Only,
    }
}

/// The question and its request, once the way of printing has had its say.
fn settled(asked: Asked, printer: &Printer) -> (&'static str, Request) {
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
    (name, request)
}

pub fn answer(model: &Model, asked: Asked, printer: &mut Printer) -> Result<()> {
    let (name, request) = settled(asked, printer);
    let (title, drawing) = picture_of(name).unzip();
    let subject = request.subject.as_deref().unwrap_or(model.name());
    printer.title = format!("{} {subject}", title.unwrap_or_default());
    let answer = model.ask(name, request)?;
    printer.print(
        &Presented::new(&answer, drawing, printer.max_rows),
        Some(model),
    )?;
    if let (Some(subjects), Some(selected)) = (&mut printer.subjects, selected_from(&answer)) {
        *subjects = selected;
    }
    Ok(())
}

/// The instances that selected rows are about, which their columns need not show.
fn selected_from(answer: &AnyAnswer) -> Option<Vec<InstanceId>> {
    answer.request().options.get("select")?;
    if let Some(found) = answer.get::<QueryAnswer>() {
        return Some(found.instances().collect());
    }
    let objects = &answer.get::<Objects>()?.objects;
    Some(objects.iter().map(|object| object.instance).collect())
}

pub fn find_all(model: &Model, items: &[String]) -> Result<Vec<InstanceId>> {
    items.iter().map(|item| Ok(model.find(item)?)).collect()
}
