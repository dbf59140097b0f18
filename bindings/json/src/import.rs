use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use stepgraph::answers::SkippedFile;
use stepgraph::{
    CancelToken, FailedFile, FilesImported, ImportOptions, ImportReport, Progress, Result, Schema,
    Transaction,
};

use crate::{Warning, invalid, parse_options, with};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    model: Option<String>,
    replace: bool,
    schema: Option<PathBuf>,
    encoding: Option<String>,
    follow: bool,
    update: bool,
    keep_going: bool,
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
    #[serde(flatten)]
    of_many: Option<Others>,
}

/// The files that an import of many did not make models of.
#[derive(Serialize)]
struct Others {
    failed: Vec<FailedFile>,
    unchanged: Vec<String>,
    missing: Vec<String>,
    ignored: Vec<String>,
}

impl Imported {
    /// The warnings and the skipped files in words, each with the option that would help.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        let warnings = self.models.iter().flat_map(|model| {
            let in_words = |warning| format!("{}: {warning}", model.name);
            model
                .warnings
                .iter()
                .map(move |warning| (in_words(warning), warning.remedy))
        });
        let failed = self.of_many.iter().flat_map(|others| &others.failed);
        let skipped = self.skipped.iter().map(ToString::to_string);
        let others = skipped.chain(failed.map(|file| file.message.clone()));
        warnings.chain(others.map(|sentence| (sentence, None)))
    }
}

/// Imports files and folders. With `is_many`, the report has the same fields whatever they are.
pub fn import(
    transaction: &mut Transaction,
    paths: &[PathBuf],
    is_many: bool,
    options: Option<&str>,
    hooks: Hooks<impl Fn(Progress) + Send + Sync + 'static>,
) -> Result<Imported> {
    let given: Options = parse_options("import", options)?;
    let schema = given.schema.map(Schema::from_file).transpose()?;
    let mut options = ImportOptions::new()
        .replace(given.replace)
        .update(given.update)
        .keep_going(given.keep_going)
        .cancel(&hooks.cancel)
        .progress(hooks.progress);
    options = with(options, given.model, ImportOptions::model);
    options = with(options, given.encoding, ImportOptions::encoding);
    options = with(options, schema.as_ref(), ImportOptions::schema);
    let is_many = is_many || given.update || given.keep_going;
    let (models, skipped, of_many) = match paths {
        [file] if !is_many && given.follow => {
            let followed = transaction.import_following(file, &options)?;
            (followed.models, followed.skipped, None)
        }
        [file] if !is_many => (
            vec![transaction.import_file(file, &options)?],
            Vec::new(),
            None,
        ),
        _ if given.follow => {
            return Err(invalid(
                "`follow` does not go with a folder, `update` or `keep_going`",
            ));
        }
        _ => {
            let FilesImported {
                models,
                failed,
                unchanged,
                missing,
                ignored,
                ..
            } = transaction.import_all(paths, &options)?;
            (
                models,
                Vec::new(),
                Some(Others {
                    failed,
                    unchanged,
                    missing,
                    ignored,
                }),
            )
        }
    };
    Ok(Imported {
        models,
        skipped,
        of_many,
    })
}
