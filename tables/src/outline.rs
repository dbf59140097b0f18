//! The columns of an answer, before any model has given one.

use stepgraph::answers::AIRCRAFT;
use stepgraph::ask::{AnyAnswer, Argument, ParameterKind, Request, questions};
use stepgraph::{Database, ImportOptions, Result};

/// An answer whose tables have the columns that this request gives. Its rows mean nothing, as it is
/// that of the built-in aircraft. Without `select`, objects have more columns, for their attributes.
pub fn outline(name: &str, request: &Request) -> Result<AnyAnswer> {
    let mut request = request.clone();
    if let Some(question) = questions().find(|question| question.name == name) {
        question.check(&request)?;
        let example = question.subject.filter(|_| request.subject.is_some());
        request.subject = example.map(|subject| subject.example.to_owned());
        for parameter in question.parameters {
            match (parameter.kind, request.options.remove(parameter.name)) {
                (ParameterKind::Flag, Some(flag)) => {
                    request.options.insert(parameter.name.to_owned(), flag);
                }
                (_, Some(Argument::List(columns))) if parameter.name == "select" => {
                    let names = columns.iter().map(|it| it.split('=').next().unwrap_or(it));
                    let columns =
                        Argument::List(names.map(|it| format!("{it}=instance")).collect());
                    request.options.insert(parameter.name.to_owned(), columns);
                }
                _ => {}
            }
        }
        if name == "objects" {
            request
                .options
                .insert("limit".to_owned(), Argument::Count(0));
        }
    }
    let database = Database::in_memory()?;
    database.import_reader("aircraft", AIRCRAFT.as_bytes(), &ImportOptions::new())?;
    database.read()?.only_model()?.ask(name, request)
}
