//! `stepgraph demo`: the three headline questions, put to the built-in aircraft.

use serde::Serialize;
use stepgraph::answers::AIRCRAFT;
use stepgraph::ask::{AnyAnswer, Request};
use stepgraph::{Database, ImportOptions};

use crate::args::{Format, Options};
use crate::endings::ensure_it_is_truthful;
use crate::failure::{Failure, Result};
use crate::output::{Answer, Printer, Table};
use crate::present::Done;

const ZONE: &str = "Z-500";
const ASSEMBLY: &str = "WING";

#[derive(Serialize)]
struct Demo {
    zone: AnyAnswer,
    connectors: AnyAnswer,
    trace: AnyAnswer,
}

pub fn run(options: &Options, printer: &mut Printer) -> Result<()> {
    if let (Some(file), Format::Table) = (&options.output, printer.format) {
        ensure_it_is_truthful(file, true)?;
        printer.write_text(AIRCRAFT)?;
        if !printer.leave_file_alone() {
            return Ok(());
        }
        let file = file.display();
        return printer.print(
            &Done::new(
                format!("Saved the aircraft. Try: stepgraph tree {file}"),
                [],
            ),
            None,
        );
    }
    if !matches!(printer.format, Format::Table | Format::Json) {
        let failure = Failure::new("the demo has three answers, so its format is table or json");
        return Err(failure.help(
            "save the aircraft with `stepgraph demo -o aircraft.stp`, and ask one question",
        ));
    }
    let database = Database::in_memory()?;
    database.import_reader("aircraft", AIRCRAFT.as_bytes(), &ImportOptions::new())?;
    let model = database.read()?.only_model()?;
    let ask = |question, subject: Option<&str>| {
        let mut request = Request::default();
        request.subject = subject.map(str::to_owned);
        model.ask(question, request)
    };
    let demo = Demo {
        zone: ask("zone", Some(ZONE))?,
        connectors: ask("connectors", Some(ASSEMBLY))?,
        trace: ask("trace", None)?,
    };
    printer.print(&demo, Some(&model))
}

impl Answer for Demo {
    fn tables(&self) -> Vec<Table<'_>> {
        let questions = [
            (
                format!("What is in the left wing? (zone {ZONE})"),
                &self.zone,
            ),
            (
                format!("Which connectors does the wing have, and where? (connectors {ASSEMBLY})"),
                &self.connectors,
            ),
            (
                "Was each connector made to its design? (trace)".to_owned(),
                &self.trace,
            ),
        ];
        let mut tables = Vec::new();
        for (question, answer) in questions {
            tables.extend(
                answer
                    .tables()
                    .into_iter()
                    .next()
                    .map(|table| table.titled(question)),
            );
        }
        tables.push(Table::lines([
            "To go on: stepgraph demo -o aircraft.stp && stepgraph repl aircraft.stp",
        ]));
        tables
    }
}
