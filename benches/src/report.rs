//! The figures of one run, as JSON and as Markdown.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::contestants::{
    ARRAYS, DUCKDB, IFCFAST, IFCOPENSHELL, LADYBUG, OPENCASCADE, OURS, SQLITE, SQLITE_UNRESOLVED,
};
use crate::targets::{self, Target};

const COLUMNS: [&str; 9] = [
    OURS,
    SQLITE,
    SQLITE_UNRESOLVED,
    ARRAYS,
    DUCKDB,
    LADYBUG,
    IFCOPENSHELL,
    IFCFAST,
    OPENCASCADE,
];

#[derive(Serialize)]
pub struct Report {
    machine: String,
    sections: Vec<Section>,
    targets: Vec<Target>,
}

#[derive(Serialize)]
pub struct Section {
    pub data: String,
    pub bytes: u64,
    pub instances: u64,
    /// The size that was asked of the generator, and whether the ids are sparse.
    #[serde(skip)]
    pub generated: Option<(u64, bool)>,
    pub rows: Vec<Row>,
}

#[derive(Serialize)]
pub struct Row {
    pub workload: String,
    pub kind: Kind,
    /// By contestant: bytes for memory and disk, a factor for a speedup, else seconds.
    pub values: BTreeMap<&'static str, f64>,
}

/// Decides a row's unit, and the targets that it counts for.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Import,
    Memory,
    Disk,
    MeshImportMemory,
    /// Of work that needs no mesh, or streams them.
    MeshMemory,
    MeshGrowth,
    /// The next row has the time for Part 21.
    XmlImport,
    XmlMemory,
    Open,
    /// A question about all parts of a CAD file, in a new process.
    CadAnswer,
    ManyModels,
    FolderOnOneCore,
    /// Work on all models of a folder, which has to be much quicker than their import.
    VaultAnswer,
    Lookup,
    Closure,
    OneItem,
    AfterCommit,
    /// One item by its product id, in a new process.
    ByName,
    ByNameMemory,
    WholeModel,
    WholeModelMemory,
    Diff,
    Commit,
    Undo,
    ValidatedCommit,
    Speedup,
    Other,
    OtherMemory,
}

impl Report {
    pub fn new(sections: Vec<Section>) -> Self {
        let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let processor = cpuinfo
            .lines()
            .find_map(|line| line.strip_prefix("model name")?.split_once(": "));
        let machine = format!(
            "{}, {} cores, {}; SQLite {}{}",
            processor.map_or(std::env::consts::ARCH, |(_, name)| name),
            std::thread::available_parallelism().map_or(1, usize::from),
            std::env::consts::OS,
            rusqlite::version(),
            if cfg!(debug_assertions) {
                "; NOT A RELEASE BUILD"
            } else {
                ""
            },
        );
        Self {
            machine,
            targets: targets::judge(&sections),
            sections,
        }
    }
}

impl Row {
    fn cell(&self, contestant: &str) -> Option<String> {
        let value = *self.values.get(contestant)?;
        let scales: &[(f64, &str)] = match self.kind {
            Kind::Memory
            | Kind::Disk
            | Kind::ByNameMemory
            | Kind::WholeModelMemory
            | Kind::OtherMemory
            | Kind::XmlMemory
            | Kind::MeshImportMemory
            | Kind::MeshMemory
            | Kind::MeshGrowth => &[(1e9, " GB"), (1e6, " MB")],
            Kind::Speedup => &[(1.0, "x")],
            _ => &[(1.0, " s"), (1e-3, " ms"), (1e-6, " µs"), (1e-9, " ns")],
        };
        let (factor, unit) = scales
            .iter()
            .find(|(factor, _)| value >= *factor)
            .or(scales.last())?;
        Some(format!("{}{unit}", rounded(value / factor)))
    }

    /// For progress messages.
    pub fn cells(&self) -> Vec<String> {
        let named = COLUMNS
            .iter()
            .filter_map(|name| Some(format!("{name} {}", self.cell(name)?)));
        std::iter::once(self.workload.clone())
            .chain(named)
            .collect()
    }
}

/// To two digits or more.
pub(crate) fn rounded(number: f64) -> String {
    let decimals = usize::from(number < 10.0) + usize::from(number < 2.0);
    format!("{number:.decimals$}")
}

fn table(f: &mut fmt::Formatter<'_>, rows: &[Vec<String>]) -> fmt::Result {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
    for row in [&rows[0], &rule].into_iter().chain(&rows[1..]) {
        row.iter()
            .zip(&widths)
            .try_for_each(|(cell, &width)| write!(f, "| {cell:width$} "))?;
        writeln!(f, "|")?;
    }
    Ok(())
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Measured on {}.\n\n### Targets\n", self.machine)?;
        let mut rows = vec![
            ["Measure", "Target", "Best", "Worst", "Met", "Worst case"]
                .map(String::from)
                .to_vec(),
        ];
        rows.extend(self.targets.iter().map(Target::cells));
        table(f, &rows)?;
        for section in &self.sections {
            let megabytes = rounded(section.bytes as f64 / 1e6);
            writeln!(
                f,
                "\n### {}: {} instances, {megabytes} MB\n",
                section.data, section.instances
            )?;
            let took_part =
                |name: &&str| section.rows.iter().any(|row| row.values.contains_key(name));
            let columns: Vec<&str> = COLUMNS.into_iter().filter(took_part).collect();
            let mut rows = vec![
                ["Workload"]
                    .iter()
                    .chain(&columns)
                    .map(|name| name.to_string())
                    .collect(),
            ];
            for row in &section.rows {
                let cells = columns
                    .iter()
                    .map(|name| row.cell(name).unwrap_or_default());
                rows.push(std::iter::once(row.workload.clone()).chain(cells).collect());
            }
            table(f, &rows)?;
        }
        Ok(())
    }
}
