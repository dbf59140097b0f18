use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use stepgraph::answers::SkippedFile;
use stepgraph::{
    CancelToken, ImportOptions, ImportReport, Progress, Remedy, Result, Schema, Transaction,
};

use crate::{parse_options, with};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    model: Option<String>,
    replace: bool,
    schema: Option<PathBuf>,
    encoding: Option<String>,
    follow: bool,
}

/// The options of an import that JSON cannot hold.
pub struct Hooks<F> {
    /// Stops the import.
    pub cancel: CancelToken,
    /// Called on the importing thread.
    pub progress: F,
}

/// What an import did, whether or not it followed references.
#[derive(Serialize)]
pub struct Imported {
    models: Vec<ImportReport>,
    skipped: Vec<SkippedFile>,
}

impl Imported {
    /// The warnings and the skipped files in words, each with the option that would help.
    pub fn warnings(&self) -> impl Iterator<Item = (String, Option<Remedy>)> {
        let warnings = self.models.iter().flat_map(|model| {
            let in_words = |warning| format!("{}: {warning}", model.name);
            model
                .warnings
                .iter()
                .map(move |warning| (in_words(warning), warning.remedy))
        });
        warnings.chain(self.skipped.iter().map(|file| (file.to_string(), None)))
    }
}

/// Imports a file.
pub fn import(
    transaction: &mut Transaction,
    file: &Path,
    options: Option<&str>,
    hooks: Hooks<impl Fn(Progress) + Send + Sync + 'static>,
) -> Result<Imported> {
    let given: Options = parse_options("import", options)?;
    let schema = given.schema.map(Schema::from_file).transpose()?;
    let mut options = ImportOptions::new()
        .replace(given.replace)
        .cancel(&hooks.cancel)
        .progress(hooks.progress);
    options = with(options, given.model, ImportOptions::model);
    options = with(options, given.encoding, ImportOptions::encoding);
    options = with(options, schema.as_ref(), ImportOptions::schema);
    let (models, skipped) = if given.follow {
        let followed = transaction.import_following(file, &options)?;
        (followed.models, followed.skipped)
    } else {
        (vec![transaction.import_file(file, &options)?], Vec::new())
    };
    Ok(Imported { models, skipped })
}
