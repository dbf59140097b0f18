//! Imports an assembly that is spread over several files.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;
use stepgraph_query::occurrences::{USED_BY, external_files};

use super::locate::Folder;
use crate::{ErrorKind, ImportOptions, ImportReport, Model, Result, Snapshot, Transaction};

/// What [`Transaction::import_following`] did.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Followed {
    /// A model for each file. The root's comes first.
    pub models: Vec<ImportReport>,
    /// The references that were not followed.
    pub skipped: Vec<SkippedFile>,
}

/// A reference to a file that was not imported.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SkippedFile {
    /// The file's name as written.
    pub reference: String,
    /// The model that refers to it.
    pub model: String,
    /// Why it was not imported.
    pub reason: SkipReason,
}

/// Why a reference was not followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SkipReason {
    /// There is no such file.
    Missing,
    /// The path, or a symbolic link on it, leaves the root file's folder.
    Outside,
    /// It is an address on a network.
    Remote,
    /// It is XML of a kind that is not read.
    OtherFormat,
}

impl Followed {
    fn skip(&mut self, reference: String, model: &str, reason: SkipReason) {
        self.skipped.push(SkippedFile {
            reference,
            model: model.to_owned(),
            reason,
        });
    }
}

impl fmt::Display for SkippedFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let why = match self.reason {
            SkipReason::Missing => "is missing",
            SkipReason::Outside => "is outside the root file's folder and was not followed",
            SkipReason::Remote => "is not a local file and was not followed",
            SkipReason::OtherFormat => "is XML of a kind that is not read",
        };
        write!(
            f,
            "{} refers to {}, which {why}",
            self.model, self.reference
        )
    }
}

impl Transaction {
    /// Imports a file and, each as a model of its own, the files that its external references
    /// name, and theirs in turn. [`tree`](Model::tree), [`bom`](Model::bom) and the other
    /// questions about parts then go through the references.
    ///
    /// Only files under the folder of `file` are read. The options' model name is the root's;
    /// the others are named by their path from that folder. If one of the files cannot be
    /// imported, the transaction can no longer be committed.
    pub fn import_following(
        &mut self,
        file: impl AsRef<Path>,
        options: &ImportOptions,
    ) -> Result<Followed> {
        let root = self.import_file(&file, options)?;
        let followed = self.follow(file.as_ref(), root, options);
        followed.inspect_err(|error| self.stored().poison(error))
    }

    fn follow(
        &mut self,
        file: &Path,
        root: ImportReport,
        options: &ImportOptions,
    ) -> Result<Followed> {
        let (folder, root_file) = Folder::around(file)?;
        let mut pending = vec![(folder.path().to_owned(), root.name.clone())];
        let mut names = BTreeMap::from([(root_file, root.name.clone())]);
        let mut followed = Followed {
            models: vec![root],
            skipped: Vec::new(),
        };
        while let Some((directory, model)) = pending.pop() {
            let files = external_files(&*self.model(&model)?.arm()?)?.into_iter();
            let references: BTreeSet<_> = files.map(|file| (file.reference, file.is_uri)).collect();
            for (reference, is_uri) in references {
                let path = match folder.locate(&directory, &reference, is_uri) {
                    Ok(path) => path,
                    Err(reason) => {
                        followed.skip(reference, &model, reason);
                        continue;
                    }
                };
                if !names.contains_key(&path) {
                    let name = free_name(&folder, &path, &names);
                    match self.import_file(&path, &options.clone().model(&name)) {
                        // Any kind of document may end in `.xml`.
                        Err(error) if error.kind() == ErrorKind::NotPart21 && is_xml(&path) => {
                            followed.skip(reference, &model, SkipReason::OtherFormat);
                            continue;
                        }
                        report => followed.models.push(report?),
                    }
                    pending.push((path.parent().unwrap_or(&directory).to_owned(), name.clone()));
                    names.insert(path.clone(), name);
                }
                let target = &names[&path];
                self.stored().set_link(&model, &reference, target)?;
                if ![&model, &followed.models[0].name].contains(&target) {
                    self.stored()
                        .set_link(target, &format!("{USED_BY}{model}"), &model)?;
                }
            }
        }
        Ok(followed)
    }
}

fn is_xml(path: &Path) -> bool {
    (path.extension()).is_some_and(|ending| ending.eq_ignore_ascii_case("xml"))
}

/// The path from the folder, without its ending unless that tells two files apart.
fn free_name(folder: &Folder, path: &Path, taken: &BTreeMap<PathBuf, String>) -> String {
    let relative = path.strip_prefix(folder.path()).unwrap_or(path);
    let text = |path: &Path| path.to_string_lossy().replace('\\', "/");
    let mut name = text(&relative.with_extension(""));
    for attempt in 1.. {
        if !taken.values().any(|other| *other == name) {
            break;
        }
        name = match attempt {
            1 => text(relative),
            _ => format!("{} ({attempt})", text(relative)),
        };
    }
    name
}

impl Snapshot {
    /// The only model, or else the one from which [`Transaction::import_following`] reached
    /// all the others. With no such model, the error lists them.
    pub fn root_model(&self) -> Result<Model> {
        let (names, mut roots) = (self.model_names(), Vec::new());
        for name in &names {
            let model = self.model(name)?;
            let is_use = |(key, user): (&String, &String)| {
                key.starts_with(USED_BY) && names.binary_search(&user.as_str()).is_ok()
            };
            if !model.stored().links().iter().any(is_use) {
                roots.push(model);
            }
            if roots.len() > 1 {
                return self.only_model();
            }
        }
        roots.pop().map_or_else(|| self.only_model(), Ok)
    }
}
