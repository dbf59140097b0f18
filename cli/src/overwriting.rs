//! Keeps `-o` from replacing what a command reads.

use std::path::{Path, PathBuf};

use crate::args::{Action, Options};
use crate::failure::{Failure, Result};
use crate::source::is_same_file;

/// `source` is the file or the database that the command works on.
pub fn ensure_inputs_are_spared(source: &Path, action: &Action, options: &Options) -> Result<()> {
    let Some(output) = &options.output else {
        return Ok(());
    };
    let others: &[PathBuf] = match action {
        Action::Import(import) => &import.files,
        Action::Diff { new, .. } => new.as_slice(),
        _ => &[],
    };
    // This is how the REPL saves its edits to a file, and it loses no instance.
    let is_whole_export = matches!(action, Action::Export { items } if items.is_empty());
    let others = others.iter().chain(&options.schema).chain(&options.mapping);
    let mut inputs = (others.map(PathBuf::as_path)).chain([source]);
    let is_lost = |input: &&Path| match input.is_dir() {
        true => is_part_of_database(output, input),
        false => is_same_file(input, output) && !(is_whole_export && *input == source),
    };
    inputs.find(is_lost).map_or(Ok(()), |input| {
        let problem = format!("the result would overwrite its source {}", input.display());
        Err(Failure::new(problem).help("give -o another file"))
    })
}

fn is_part_of_database(file: &Path, directory: &Path) -> bool {
    let (Ok(file), Ok(directory)) = (file.canonicalize(), directory.canonicalize()) else {
        return false;
    };
    let inner = file.strip_prefix(directory);
    inner.is_ok_and(|inner| inner.to_string_lossy().starts_with("stepgraph."))
}
