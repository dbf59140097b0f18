//! Imports and first answers, each in a new process.

use std::path::Path;

use stepgraph::answers::AIRCRAFT;
use stepgraph::{Database, ImportOptions};

use super::{Bench, Settings, size_on_disk};
use crate::child::{self, Errand, Imported, MODEL};
use crate::contestants::{ARRAYS, IFCFAST, IFCOPENSHELL, OPENCASCADE, OURS, SQLITE};
use crate::report::{Kind, Row, Section};
use crate::{Result, Timer};

/// The peers hold several times the file in memory.
const PEERS_UP_TO: u64 = 200_000_000;

impl Bench<'_> {
    /// Returns the number of instances, on which all have to agree.
    pub(super) fn imports(&mut self) -> Result<u64> {
        let (file, timer) = (&self.data.file, self.settings.timer);
        let mut contestants = vec![(OURS, &self.ours)];
        if self.has_rivals() {
            contestants.extend([(SQLITE, &self.sqlite), (ARRAYS, &self.sqlite)]);
        }
        let (mut imports, mut disk) = (Vec::new(), Vec::new());
        for (name, database) in contestants {
            let is_stored = name != ARRAYS;
            let patience = timer.patience * if name == OURS { 4.0 } else { 1.0 };
            let imported = Timer { patience, ..timer }.median(|| {
                if is_stored {
                    remove(database)?;
                }
                child::import(name, file, database)
            })?;
            imports.push((name, imported));
            disk.extend(
                is_stored
                    .then(|| size_on_disk(database))
                    .transpose()?
                    .map(|bytes| (name, bytes as f64)),
            );
        }
        if let Some(python) = self
            .settings
            .python
            .as_ref()
            .filter(|_| self.data.bytes <= PEERS_UP_TO)
        {
            let is_ifc = file
                .extension()
                .is_some_and(|ending| ending.eq_ignore_ascii_case("ifc"));
            let peer = if is_ifc { IFCOPENSHELL } else { OPENCASCADE };
            // OpenCASCADE knows too few of the generated entities for its time to mean much.
            if self.data.product.is_none() {
                let read = |peer| {
                    timer
                        .patient()
                        .median(|| child::peer(python, peer, file, &[]))
                };
                imports.push((peer, read(peer)?));
                if is_ifc {
                    // It counts only the products, as it indexes nothing else.
                    let instances = imports[0].1.instances;
                    imports.push((
                        IFCFAST,
                        Imported {
                            instances,
                            ..read(IFCFAST)?
                        },
                    ));
                }
            }
        }
        let instances = imports[0].1.instances;
        if let Some((name, other)) = imports
            .iter()
            .find(|(_, other)| other.instances != instances)
        {
            return Err(format!(
                "{name} read {} instances, and {OURS} {instances}",
                other.instances
            )
            .into());
        }
        self.add(
            "import",
            Kind::Import,
            imports.iter().map(|(name, took)| (*name, took.seconds)),
        );
        let peaks = imports.iter().map(|(name, took)| (*name, took.peak_bytes));
        self.add(
            "peak memory of the import",
            Kind::Memory,
            peaks.filter(|&(_, bytes)| bytes > 0.0),
        );
        self.add("disk", Kind::Disk, disk);
        Ok(instances)
    }

    /// Each opens the database anew. A file with no parts, such as a building, has no such rows.
    pub(super) fn cad_answers(&mut self) -> Result<()> {
        for (workload, errand) in [
            (
                "new process, open, tree with placements",
                Errand::Placements,
            ),
            ("new process, open, parts", Errand::Parts),
        ] {
            if self.wants(workload) {
                let took = (self.settings.timer).median(|| child::errand(errand, &self.ours))?;
                if took.instances > 0 {
                    self.add(workload, Kind::CadAnswer, [(OURS, took.seconds)]);
                }
            }
        }
        Ok(())
    }

    /// Only a model that is far larger than the memory budget shows anything.
    pub(super) fn memory_of_whole_model_work(&mut self) -> Result<()> {
        use Errand::{Bom, Check, Export, Tree, Validate};
        for errand in [Tree, Bom, Export, Check, Validate] {
            let name = errand.name();
            if !self.has_rivals() && self.wants(&format!("peak memory of {name}")) {
                let took = child::errand(errand, &self.ours)?;
                self.add(
                    &format!("new process, {name}"),
                    Kind::Other,
                    [(OURS, took.seconds)],
                );
                let workload = format!("peak memory of {name}");
                self.add(&workload, Kind::WholeModelMemory, [(OURS, took.peak_bytes)]);
            }
        }
        Ok(())
    }

    pub(super) fn first_answers(&mut self, id: u64) -> Result<()> {
        let first = |name, database| {
            self.settings
                .timer
                .median(|| child::first_answer(name, database, id))
        };
        let (ours, theirs) = (first(OURS, &self.ours)?, first(SQLITE, &self.sqlite)?);
        if ours.answer != theirs.answer {
            return Err(format!(
                "the first answers differ: {} and {}",
                ours.answer, theirs.answer
            )
            .into());
        }
        self.add(
            "new process, open, first answer",
            Kind::Open,
            [(OURS, ours.seconds), (SQLITE, theirs.seconds)],
        );
        let timer = self.settings.timer.patient();
        let after_import = timer.median(|| {
            remove(&self.ours)?;
            child::import(OURS, &self.data.file, &self.ours)?;
            child::first_answer(OURS, &self.ours, id)
        })?;
        let values = [(OURS, after_import.seconds), (SQLITE, theirs.seconds)];
        self.add("the same, right after the import", Kind::Open, values);
        Ok(())
    }
}

fn remove(path: &Path) -> std::io::Result<()> {
    match path.metadata() {
        Ok(found) if found.is_dir() => std::fs::remove_dir_all(path),
        Ok(_) => std::fs::remove_file(path),
        Err(_) => Ok(()),
    }
}

/// The first answer from a database of one aircraft, and from one of `count`.
pub fn many_models(count: usize, settings: &Settings) -> Result<Section> {
    let (mut rows, mut instances) = (Vec::new(), 0);
    for models in [1, count] {
        let directory = tempfile::tempdir_in(&settings.directory)?;
        let path = directory.path().join("stepgraph");
        {
            let database = Database::create(&path)?;
            let mut transaction = database.write()?;
            for name in std::iter::once(MODEL.to_owned())
                .chain((1..models).map(|index| format!("model {index}")))
            {
                instances = transaction
                    .import_reader("", AIRCRAFT.as_bytes(), &ImportOptions::new().model(name))?
                    .instances;
            }
            transaction.commit()?;
        }
        let first = settings
            .timer
            .median(|| child::first_answer(OURS, &path, 1))?;
        rows.push(Row {
            workload: format!("new process, open, first answer; models: {models}"),
            kind: Kind::ManyModels,
            values: [(OURS, first.seconds)].into(),
        });
    }
    Ok(Section {
        data: "aircraft.stp".into(),
        bytes: AIRCRAFT.len() as u64,
        instances,
        generated: None,
        rows,
    })
}
