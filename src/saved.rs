//! Reading the schemas and mapping files that users save.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use stepgraph_model::BuildError;

use crate::{Error, Result, SavedText, Warning};

pub fn open(file: &Path) -> Result<File> {
    File::open(file)
        .map_err(|cause| Error::io(format_args!("cannot read {}", file.display()), &cause))
}

/// The text, and a warning if its strings are in a code page that had to be detected.
pub fn decode(
    name: &str,
    input: impl Read,
    encoding: Option<&str>,
    (most_bytes, limit): (usize, &str),
) -> Result<(String, Option<Warning>)> {
    let decoded = SavedText::of_declarations(input, encoding).whole(most_bytes, limit);
    let (text, mut guess) = decoded.map_err(|error| error.in_file(name))?;
    if let Some(guess) = &mut guess {
        guess.message = format!("{name}: {guess}");
        guess.line = None;
    }
    Ok((text, guess))
}

pub fn log_guess<T>((read, guess): (T, Option<Warning>)) -> T {
    guess.iter().for_each(|guess| tracing::warn!("{guess}"));
    read
}
