//! What meshes cost the work that has no use for them. Each job is a new process.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use super::{Settings, size_on_disk};
use crate::Result;
use crate::child::{self, Errand};
use crate::contestants::{OURS, SQLITE};
use crate::data::meshes;
use crate::report::{Kind, Row, Section};

pub fn meshes(parts: u64, points: u64, settings: &Settings) -> Result<Section> {
    let directory = tempfile::tempdir_in(&settings.directory)?;
    let [file, ours, sqlite] =
        ["meshes.stp", "stepgraph", "sqlite"].map(|it| directory.path().join(it));
    meshes::write(&file, parts, points)?;
    let mut rows = Vec::new();
    let mut add = |workload: &str, kind, values: &[(&'static str, f64)]| {
        rows.push(Row {
            workload: workload.to_owned(),
            kind,
            values: values.iter().copied().collect(),
        })
    };
    let (import, peer) = (
        child::import(OURS, &file, &ours)?,
        child::import(SQLITE, &file, &sqlite)?,
    );
    add(
        "import",
        Kind::Other,
        &[(OURS, import.seconds), (SQLITE, peer.seconds)],
    );
    let peaks = [(OURS, import.peak_bytes), (SQLITE, peer.peak_bytes)];
    add("peak memory of the import", Kind::MeshImportMemory, &peaks);
    let imported_size = size_on_disk(&ours)? as f64;
    add(
        "disk",
        Kind::Disk,
        &[
            (OURS, imported_size),
            (SQLITE, size_on_disk(&sqlite)? as f64),
        ],
    );
    for (name, errand) in [
        ("export", Errand::Export),
        ("tree", Errand::Tree),
        ("rename", Errand::Rename),
    ] {
        let took = child::errand(errand, &ours)?;
        add(name, Kind::Other, &[(OURS, took.seconds)]);
        add(
            &format!("peak memory of the {name}"),
            Kind::MeshMemory,
            &[(OURS, took.peak_bytes)],
        );
        if errand == Errand::Tree && took.instances != parts {
            return Err(format!("the tree has {} parts, not {parts}", took.instances).into());
        }
    }
    let growth = size_on_disk(&ours)? as f64 - imported_size;
    add(
        "disk added by the rename",
        Kind::MeshGrowth,
        &[(OURS, growth)],
    );
    if !has_same_bytes(&file, &ours.with_extension("stp"))? {
        return Err("the export differs from the file".into());
    }
    Ok(Section {
        data: format!("meshes: {parts} of {points} points"),
        bytes: file.metadata()?.len(),
        instances: import.instances,
        generated: None,
        rows,
    })
}

fn has_same_bytes(first: &Path, second: &Path) -> std::io::Result<bool> {
    let (mut first, mut second) = (
        BufReader::new(File::open(first)?),
        BufReader::new(File::open(second)?),
    );
    loop {
        let (left, right) = (first.fill_buf()?, second.fill_buf()?);
        let shared = left.len().min(right.len());
        if shared == 0 || left[..shared] != right[..shared] {
            return Ok(left.is_empty() && right.is_empty());
        }
        first.consume(shared);
        second.consume(shared);
    }
}
