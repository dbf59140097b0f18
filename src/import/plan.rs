//! Works out which files an import of many has to read.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use stepgraph_model::{BuildError, listed};
use stepgraph_storage::Fingerprint;

use super::fingerprint::{Fingerprinter, digest};
use super::{DataFile, FilesImported, ImportOptions, Listing};
use crate::{Error, ErrorKind, Remedy, Result, Snapshot, parallel};

pub struct Plan<'o> {
    pub tasks: Vec<Task<'o>>,
    /// What is known to fail without reading it.
    pub failures: Vec<(PathBuf, Error)>,
    pub report: FilesImported,
}

pub struct Task<'o> {
    pub file: DataFile,
    /// The digest of the folder that it was found under.
    pub folder: Option<u64>,
    pub fingerprinter: Fingerprinter<'o>,
}

impl<'o> Plan<'o> {
    pub fn new(
        paths: &[impl AsRef<Path>],
        snapshot: &Snapshot,
        options: &'o ImportOptions,
    ) -> Result<Self> {
        let mut plan = Self::list(paths, options)?;
        let mut files = HashMap::with_capacity(plan.tasks.len());
        for Task { file, .. } in &plan.tasks {
            if let Some(other) = files.insert(&*file.name, &file.path) {
                let (name, first, second) = (&file.name, other.display(), file.path.display());
                let message =
                    format!("two of the files would be the model `{name}`: {first} and {second}");
                let help = "import one by itself, under another name".to_owned();
                return Err(Error::new(ErrorKind::AlreadyExists, message)
                    .with_help(help)
                    .with_remedy(Remedy::Model));
            }
        }
        if options.update {
            plan.report.missing = plan.missing(snapshot, |name| files.contains_key(name))?;
            plan.drop_unchanged(snapshot, options)?;
        } else if !options.replace {
            plan.refuse_taken(snapshot, options)?;
        }
        Ok(plan)
    }

    fn list(paths: &[impl AsRef<Path>], options: &'o ImportOptions) -> Result<Self> {
        let (mut tasks, mut failures) = (Vec::new(), Vec::new());
        let (fingerprinter, mut report) = (Fingerprinter::new(options), FilesImported::default());
        for path in paths.iter().map(AsRef::as_ref) {
            let listing = Listing::of(path)?;
            let folder = path.canonicalize().ok().filter(|it| it.is_dir());
            let folder = folder.map(digest);
            tasks.extend(listing.files.into_iter().map(|file| Task {
                file,
                folder,
                fingerprinter,
            }));
            failures.extend(listing.unreadable);
            let ignored = listing.ignored.iter();
            (report.ignored).extend(ignored.map(|path| path.to_string_lossy().into_owned()));
        }
        match (&options.model, &mut tasks[..]) {
            (None, _) => {}
            (Some(name), [only]) => only.file.name = name.clone(),
            (Some(name), _) => {
                let message = format!("`{name}` names one model, but there are several files");
                return Err(Error::new(ErrorKind::Invalid, message));
            }
        }
        Ok(Self {
            tasks,
            failures,
            report,
        })
    }

    fn missing(
        &self,
        snapshot: &Snapshot,
        is_listed: impl Fn(&str) -> bool + Sync,
    ) -> Result<Vec<String>> {
        let mut folders = Vec::from_iter(self.tasks.iter().filter_map(|task| task.folder));
        folders.dedup();
        let mut others = snapshot.model_names();
        others.retain(|name| !folders.is_empty() && !is_listed(name));
        parallel::filter_map(&others, |&name| {
            let folder = fingerprint(snapshot, name).and_then(|it| it.folder);
            Ok(folder
                .filter(|it| folders.contains(it))
                .map(|_| name.to_owned()))
        })
    }

    fn drop_unchanged(&mut self, snapshot: &Snapshot, options: &ImportOptions) -> Result<()> {
        let changed = parallel::filter_map(&self.tasks, |task| {
            options.cancel.check()?;
            let stored = fingerprint(snapshot, &task.file.name);
            let is_same = stored.is_some_and(|it| task.fingerprinter.matches(&task.file.path, &it));
            Ok((!is_same).then(|| task.file.name.clone()))
        })?;
        let mut changed = changed.iter().peekable();
        let is_same = |task: &mut Task<'_>| changed.next_if_eq(&&task.file.name).is_none();
        let unchanged = self.tasks.extract_if(.., is_same);
        self.report.unchanged = unchanged.map(|task| task.file.name).collect();
        Ok(())
    }

    fn refuse_taken(&mut self, snapshot: &Snapshot, options: &ImportOptions) -> Result<()> {
        let names = snapshot.model_names();
        let is_taken = |task: &mut Task<'_>| names.binary_search(&&*task.file.name).is_ok();
        let taken = Vec::from_iter(self.tasks.extract_if(.., is_taken).map(|task| task.file));
        let refusal = |what: String| {
            let message = format!("the database already has {what}");
            Error::new(ErrorKind::AlreadyExists, message)
        };
        let of_one = |file: &DataFile| {
            let error = refusal(format!("a model `{}`", file.name));
            let help = "replace it, or choose another name".to_owned();
            error.with_help(help).with_remedy(Remedy::Replace)
        };
        match &taken[..] {
            [only] if !options.keep_going => Err(of_one(only)),
            [_, _, ..] if !options.keep_going => {
                let names = Vec::from_iter(taken.iter().map(|file| &file.name));
                let help = "replace them all, or those whose files have changed".to_owned();
                Err(refusal(format!("the models {}", listed(&names, 5)))
                    .with_help(help)
                    .with_remedy(Remedy::Update))
            }
            _ => {
                let failure = |file: &DataFile| {
                    (
                        file.path.clone(),
                        of_one(file).in_file(&file.path.to_string_lossy()),
                    )
                };
                self.failures.extend(taken.iter().map(failure));
                Ok(())
            }
        }
    }
}

/// `None` also for a model that is missing or damaged, as an import mends either.
fn fingerprint(snapshot: &Snapshot, name: &str) -> Option<Fingerprint> {
    snapshot.stored().glance(name).ok()?.fingerprint()
}
