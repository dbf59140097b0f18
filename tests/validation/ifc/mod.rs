//! Agreement with IfcOpenShell. `edits.tsv` breaks copies of a real file, and `findings.tsv` is
//! what `peer.py` printed for them. `docs/validation.md` explains each difference listed here.

use std::collections::BTreeSet;
use std::path::Path;

use stepgraph::ImportOptions;

use crate::support::{corpus_bytes, import, long_form, table};
use crate::validate;

const ONLY_OURS: [&str; 6] = [
    "long-label structure #227",
    "measures structure #225",
    "objects IfcShapeRepresentation.WR24 #193",
    "repeated-member structure #181",
    "repeated-member structure #674",
    "sizes structure #12",
];
const ONLY_THEIRS: [&str; 5] = [
    "geometry IfcGeometricRepresentationContext.North2D #210",
    "geometry IfcGeometricRepresentationContext.North2D #89",
    "guid-alphabet structure #90001",
    "measures IfcMaterialLayer.NormalizedPriority #225",
    "objects IfcShapeRepresentation.CorrectItemsForType #193",
];

fn edit(text: &mut String, id: &str, instance: &str) {
    let place = match text.find(&format!("\n#{id}=")) {
        Some(start) => start..=start + text[start..].find(';').unwrap(),
        None => {
            let end = text.rfind("\nENDSEC;").unwrap();
            end..=end
        }
    };
    text.replace_range(place, &format!("\n#{id}={instance};\n"));
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn findings_agree_with_ifcopenshell() {
    let rows = |name| {
        table(
            Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("tests/validation/ifc")
                .join(name),
        )
    };
    let line = |row: &std::collections::BTreeMap<_, String>| {
        ["copy", "rule", "instance"]
            .map(|column| &*row[column])
            .join(" ")
    };
    let theirs: BTreeSet<String> = rows("findings.tsv").iter().map(line).collect();

    let (edits, mut ours) = (rows("edits.tsv"), BTreeSet::new());
    let original = String::from_utf8(corpus_bytes("allplan-ifc4.ifc")).unwrap();
    let options = ImportOptions::new().schema(&long_form("ifc4.exp"));
    for copy in edits
        .iter()
        .map(|row| &*row["copy"])
        .chain(["original"])
        .collect::<BTreeSet<_>>()
    {
        let mut text = original.clone();
        for row in edits.iter().filter(|row| row["copy"] == copy) {
            edit(&mut text, &row["id"], &row["instance"]);
        }
        for finding in validate(&import(text, &options).unwrap().0).findings {
            let rule = if finding.rule.starts_with("structure.") {
                "structure"
            } else {
                &finding.rule
            };
            let instance = finding
                .instances
                .first()
                .map_or("-".to_owned(), ToString::to_string);
            // The peer names neither the instances of a global or UNIQUE rule as we do, nor a global rule's label.
            let is_whole = rule.contains(".UR") || finding.instances.is_empty();
            let rule = if finding.instances.is_empty() {
                rule.split('.').next().unwrap()
            } else {
                rule
            };
            ours.insert(format!(
                "{copy} {rule} {}",
                if is_whole { "-" } else { &instance }
            ));
        }
    }
    println!("{} in common", ours.intersection(&theirs).count());
    assert_eq!(Vec::from_iter(ours.difference(&theirs)), ONLY_OURS);
    assert_eq!(Vec::from_iter(theirs.difference(&ours)), ONLY_THEIRS);
}
