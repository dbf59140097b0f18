//! The project's targets, as ratios from one run.

use serde::Serialize;

use crate::contestants::{ARRAYS, IFCOPENSHELL, OPENCASCADE, OURS, SQLITE, SQLITE_UNRESOLVED};
use crate::report::{Kind, Row, Section, rounded};

#[derive(Serialize)]
pub struct Target {
    measure: &'static str,
    bound: Bound,
    /// The worst comes first.
    cases: Vec<Case>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
enum Bound {
    AtLeast(f64),
    AtMost(f64),
}

#[derive(Serialize)]
struct Case {
    case: String,
    ratio: f64,
    met: bool,
}

impl Target {
    pub fn cells(&self) -> Vec<String> {
        let bound = match self.bound {
            Bound::AtLeast(least) => format!("at least {least}"),
            Bound::AtMost(most) => format!("at most {most}"),
        };
        let (worst, best) = (&self.cases[0], &self.cases[self.cases.len() - 1]);
        let met = format!(
            "{} of {}",
            self.cases.iter().filter(|case| case.met).count(),
            self.cases.len()
        );
        vec![
            self.measure.into(),
            bound,
            rounded(best.ratio),
            rounded(worst.ratio),
            met,
            worst.case.clone(),
        ]
    }
}

fn ratio(row: &Row, above: &str, below: &str) -> Option<f64> {
    Some(row.values.get(above)? / row.values.get(below)?)
}

/// How much longer the workload takes than on a tenth of the data.
fn growth(sections: &[Section], section: &Section, row: &Row) -> Option<f64> {
    let (size, sparse) = section.generated?;
    let smaller = sections
        .iter()
        .find(|other| other.generated == Some((size / 10, sparse)))?;
    let before = smaller
        .rows
        .iter()
        .find(|other| other.workload == row.workload)?;
    Some(row.values[OURS] / before.values[OURS])
}

type Ratio<'a> = &'a dyn Fn(&Section, &Row) -> Option<f64>;

/// Those that the run has data for.
pub fn judge(sections: &[Section]) -> Vec<Target> {
    use Bound::{AtLeast, AtMost};
    use Kind::*;
    let is_about =
        |section: &Section, bytes: f64| (0.5..2.0).contains(&(section.bytes as f64 / bytes));
    let grown: Ratio<'_> = &|section, row| growth(sections, section, row);
    let against_sqlite: Ratio<'_> = &|_, row| ratio(row, SQLITE, OURS);
    let slower_than_sqlite: Ratio<'_> = &|_, row| ratio(row, OURS, SQLITE);
    let against_arrays: Ratio<'_> = &|_, row| ratio(row, OURS, ARRAYS);
    let against_first_row: Ratio<'_> =
        &|section, row| Some(row.values[OURS] / section.rows[0].values[OURS]);
    let megabytes: Ratio<'_> = &|_, row| Some(row.values[OURS] / 1e6);
    let against_peer_open: Ratio<'_> = &|section, row| {
        Some(section.rows[0].values.get(IFCOPENSHELL)? / row.values[OURS])
            .filter(|_| is_about(section, 1e8))
    };
    #[rustfmt::skip]
    let measures: [(&str, Bound, &[Kind], Ratio<'_>); _] = [
        ("import of 100 MB, times faster than IfcOpenShell", AtLeast(5.0), &[Import], against_peer_open),
        ("import of 100 MB, times faster than OpenCASCADE", AtLeast(8.0), &[Import],
            &|section, row| ratio(row, OPENCASCADE, OURS).filter(|_| is_about(section, 1e8))),
        ("import of 100 MB, times less memory than IfcOpenShell", AtLeast(3.0), &[Memory],
            &|section, row| ratio(row, IFCOPENSHELL, OURS).filter(|_| is_about(section, 1e8))),
        ("import of 1 GB, peak memory in GB", AtMost(1.0), &[Memory],
            &|section, row| Some(row.values.get(OURS)? / 1e9).filter(|_| is_about(section, 1.4e9))),
        ("first answer, times faster than IfcOpenShell's open", AtLeast(20.0), &[Open], against_peer_open),
        ("first answer, times slower than SQLite", AtMost(2.0), &[Open], slower_than_sqlite),
        ("placements and parts of 100 MB, against the time of the import", AtMost(0.5), &[CadAnswer],
            &|section, row| Some(row.values[OURS] / section.rows[0].values[OURS]).filter(|_| is_about(section, 1e8))),
        ("import of meshes, peak memory in MB", AtMost(400.0), &[MeshImportMemory], megabytes),
        ("tree, rename and export of meshes, peak memory in MB", AtMost(64.0), &[MeshMemory], megabytes),
        ("rename beside meshes, MB added to the disk", AtMost(1.0), &[MeshGrowth], megabytes),
        ("import of XML, share of the bytes per second of Part 21", AtLeast(0.34), &[XmlImport],
            &|section, row| Some(section.rows[1].values[OURS] / row.values[OURS]).filter(|_| is_about(section, 1e8))),
        ("import of XML, peak memory against the file's size", AtMost(3.0), &[XmlMemory],
            &|section, row| Some(row.values[OURS] / section.bytes as f64).filter(|_| is_about(section, 1e8))),
        ("first answer, many models against one", AtMost(2.0), &[ManyModels],
            &|section, row| (!std::ptr::eq(row, &section.rows[0])).then(|| row.values[OURS] / section.rows[0].values[OURS])),
        ("import of a folder, two cores against one", AtLeast(1.5), &[FolderOnOneCore], against_first_row),
        ("update and search of a folder, against the time of its import", AtMost(0.05), &[VaultAnswer], against_first_row),
        ("lookups and closures, times faster than SQLite", AtLeast(10.0), &[Lookup, Closure], against_sqlite),
        ("closures, times slower than arrays", AtMost(2.0), &[Closure], against_arrays),
        ("lookups with sparse ids, times slower than arrays", AtMost(2.5), &[Lookup],
            &|section, row| against_arrays(section, row).filter(|_| section.generated.is_some_and(|it| it.1))),
        ("whole-model questions, times faster than SQLite's resolved tables", AtLeast(2.0), &[WholeModel], against_sqlite),
        ("whole-model questions, times faster than SQLite doing the same work", AtLeast(10.0), &[WholeModel],
            &|_, row| ratio(row, SQLITE_UNRESOLVED, OURS)),
        ("whole-model questions, on ten times the data", AtMost(15.0), &[WholeModel], grown),
        ("one item, times slower than SQLite's resolved tables", AtMost(1.0), &[OneItem], slower_than_sqlite),
        ("the same, right after a commit", AtMost(1.0), &[AfterCommit], slower_than_sqlite),
        ("one item by its id in a new process, times slower than SQLite", AtMost(4.0), &[ByName], slower_than_sqlite),
        ("the same on ten times the data, in time and in memory", AtMost(2.0), &[ByName, ByNameMemory], grown),
        ("work on a whole model of 1 GB, peak memory in MB", AtMost(512.0), &[WholeModelMemory], megabytes),
        ("diff after one rename, against the time of the import", AtMost(3.0), &[Diff], against_first_row),
        ("import, of ten times the data", AtMost(12.0), &[Import], grown),
        ("undo against a commit", AtMost(2.0), &[Undo],
            &|section, row| Some(row.values[OURS] / section.rows.iter().find(|it| it.kind == Commit)?.values[OURS])),
        ("validated commit, on ten times the data", AtMost(2.0), &[ValidatedCommit], grown),
        ("two reader threads against one", AtLeast(1.7), &[Speedup], &|_, row| Some(row.values[OURS])),
        ("disk against a source file of 100 MB", AtMost(2.0), &[Disk],
            &|section, row| Some(row.values[OURS] / section.bytes as f64).filter(|_| is_about(section, 1e8))),
    ];
    let judged = measures.into_iter().map(|(measure, bound, kinds, ratio)| {
        let slack = |ratio: f64| match bound {
            AtLeast(least) => ratio - least,
            AtMost(most) => most - ratio,
        };
        let rows = sections
            .iter()
            .flat_map(|section| section.rows.iter().map(move |row| (section, row)));
        let mut cases: Vec<Case> = rows
            .filter(|(_, row)| kinds.contains(&row.kind))
            .filter_map(|(section, row)| {
                let (case, ratio) = (
                    format!("{}; {}", row.workload, section.data),
                    ratio(section, row)?,
                );
                Some(Case {
                    case,
                    ratio,
                    met: slack(ratio) >= 0.0,
                })
            })
            .collect();
        cases.sort_by(|a, b| slack(a.ratio).total_cmp(&slack(b.ratio)));
        Target {
            measure,
            bound,
            cases,
        }
    });
    judged.filter(|target| !target.cases.is_empty()).collect()
}
