//! `export`: Part 21 to a file or a pipe, or Parquet to a folder.

use std::io;
use std::path::Path;

use crate::args::{Format, Options, is_standard_stream};
use crate::endings::ensure_it_is_truthful;
use crate::failure::{Failure, Result, warn};
use crate::output::Printer;
use crate::present::Done;
use crate::process::INTERRUPT;
use crate::questions;
use crate::source::{Source, Unnamed, preparation};
use crate::text::counted;

pub fn ensure_it_can_run(items: &[String], options: &Options) -> Result<()> {
    let refuse = |problem: &str, help: &str| Err(Failure::new(problem).help(help));
    match (&options.output, options.format()) {
        (None, Format::Parquet) => refuse("export needs a folder to write to", "add -o FOLDER"),
        (None, _) => refuse(
            "export needs a file to write",
            "add -o FILE, or -o - for standard output",
        ),
        (Some(folder), Format::Parquet) if is_standard_stream(folder) => {
            refuse("a model is several Parquet files", "add -o FOLDER")
        }
        (_, Format::Parquet) if !items.is_empty() => refuse(
            "Parquet takes whole models, and no items",
            "export the items as Part 21 first",
        ),
        (_, Format::Parquet) => Ok(()),
        _ if options.implied_format().is_some() => refuse(
            "export writes Part 21, and the file has the ending of another format",
            "name it FILE.stp; the other commands write JSON, CSV and pictures",
        ),
        (_, Format::Xlsx) => refuse(
            "export writes Part 21 or Parquet",
            "a command such as `parts` writes a workbook",
        ),
        _ if options.all_models => refuse(
            "a Part 21 file holds one model",
            "choose it with --model NAME, or add --format parquet",
        ),
        (Some(file), _) => ensure_it_is_truthful(file, true),
    }
}

pub fn run(
    source: &mut Source,
    items: &[String],
    options: &Options,
    printer: &mut Printer,
) -> Result<()> {
    match (&options.output, options.format()) {
        (Some(folder), Format::Parquet) => parquet(source, folder, options, printer),
        _ => part21(source, items, options, printer),
    }
}

fn parquet(
    source: &mut Source,
    folder: &Path,
    options: &Options,
    printer: &mut Printer,
) -> Result<()> {
    let (snapshot, prepare) = (source.snapshot_for(options)?, preparation(options)?);
    let names =
        (options.model.as_deref()).map_or_else(|| snapshot.model_names(), |name| vec![name]);
    let models = names.iter().map(|name| snapshot.model(name).map(&prepare));
    let rows = stepgraph_tables::export_parquet(models, folder, &INTERRUPT)?;
    let (folder, instances) = (
        folder.display(),
        counted(rows.instances as usize, "instance"),
    );
    let sentence = format!(
        "Wrote {}, with {instances}, to {folder}.",
        counted(names.len(), "model")
    );
    let facts = [
        ("folder", folder.to_string().into()),
        ("models", names.len().into()),
        ("instances", rows.instances.into()),
        ("values", rows.values.into()),
        ("references", rows.references.into()),
    ];
    printer.leave_file_alone();
    printer.format = Format::Table;
    printer.print(&Done::new(sentence, facts), None)
}

fn part21(
    source: &mut Source,
    items: &[String],
    options: &Options,
    printer: &mut Printer,
) -> Result<()> {
    let model = source.model(options, Unnamed::Only)?;
    let items = questions::find_all(&model, items)?;
    let left_out = match items.is_empty() {
        true => Vec::new(),
        false => model.omissions(&items)?.left_out,
    };
    if !left_out.is_empty() {
        let counts = left_out
            .iter()
            .map(|it| format!("{} {}", it.instances.len(), it.type_name));
        let counts = counts.collect::<Vec<_>>().join(", ");
        warn(format!(
            "the export leaves out what also belongs to other products: {counts}; `omissions` lists them"
        ));
    }
    let Some(file) = options
        .output
        .as_ref()
        .filter(|file| !is_standard_stream(file))
    else {
        let mut out = Watched(io::stdout().lock(), None);
        let written = model.export(&mut out, &items);
        return match out.1 {
            Some(kind) => Err(io::Error::from(kind).into()),
            None => Ok(written.map(drop)?),
        };
    };
    let instances = model.export_file(file, &items)?;
    let file = file.display().to_string();
    let sentence = format!(
        "Wrote {} to {file}.",
        counted(instances as usize, "instance")
    );
    printer.leave_file_alone();
    printer.print(
        &Done::new(
            sentence,
            [
                ("file", file.into()),
                ("instances", instances.into()),
                ("left_out", serde_json::json!(left_out)),
            ],
        ),
        None,
    )
}

/// Remembers how a write failed, which the library's error only says in words.
struct Watched<W>(W, Option<io::ErrorKind>);

impl<W: io::Write> io::Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .write_all(bytes)
            .inspect_err(|error| self.1 = Some(error.kind()))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0
            .flush()
            .inspect_err(|error| self.1 = Some(error.kind()))
    }
}
