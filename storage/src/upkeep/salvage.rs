//! Saving the models of a damaged database that are still whole.

use std::path::Path;
use std::sync::Arc;

use stepgraph_model::{BuildError, CancelToken, Result};

use super::Problem;
use crate::backend::Remains;
use crate::catalog::{self, Catalog};
use crate::page::Kind;
use crate::pager::Pager;
use crate::snapshot::Snapshot;

pub struct Salvage {
    pub saved: Vec<String>,
    pub problems: Vec<Problem>,
}

/// Only reads `directory`, and writes a new database of the models that pass a check.
pub fn salvage(directory: &Path, destination: &Path, cancel: CancelToken) -> Result<Salvage> {
    let _span = tracing::info_span!("salvage").entered();
    super::copy::ensure_is_free(destination)?;
    let remains = Remains::gather(directory, &cancel)?;
    let pager = Pager {
        cancel,
        ..Pager::new(remains.pages.clone(), Arc::default())
    };
    let mut problems = Vec::new();
    let mut snapshot = match remains.head.map(|head| Snapshot::at(head, pager.clone())) {
        Some(Ok(snapshot)) => snapshot,
        _ => {
            pager.cancel.check()?;
            let message = "the record of the last commit is lost, so the models are saved as of \
                           the newest commit that was found, which may not be the last one";
            problems.push(Problem {
                model: None,
                message: message.to_owned(),
            });
            Snapshot {
                head: Default::default(),
                catalog: Arc::new(newest_catalog(&remains)?),
                pager,
            }
        }
    };
    problems.extend(snapshot.check_models()?);
    let models = &mut Arc::make_mut(&mut snapshot.catalog).models;
    for name in problems.iter().filter_map(|problem| problem.model.as_ref()) {
        models.remove(name);
    }
    snapshot.backup(destination)?;
    Ok(Salvage {
        saved: snapshot.model_names().map(str::to_owned).collect(),
        problems,
    })
}

/// Nothing marks a page as a catalog, so it is known by its form.
fn newest_catalog(remains: &Remains) -> Result<Catalog> {
    let last_commit = remains.head.map_or(u64::MAX, |head| head.stamp);
    let parse = |(stamp, bytes): (u64, Vec<u8>)| {
        let found: Catalog = catalog::decode(&bytes).ok()?;
        let mut roots = found.models.values().map(|entry| entry.root);
        let is_catalog = stamp <= last_commit
            && roots.all(|root| root.kind == Kind::BLOB && (1..=stamp).contains(&root.stamp))
            && catalog::encode(&found).is_ok_and(|again| again == bytes);
        is_catalog.then_some(found)
    };
    remains.pages.metadata().find_map(parse).ok_or_else(|| {
        let help = "restore a backup, or import the files into a new database".to_owned();
        crate::damaged("no list of its models is left, so none can be saved").with_help(help)
    })
}
