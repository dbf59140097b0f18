//! Agreement with IfcOpenShell. `edits.tsv` breaks copies of a real file, and `findings.tsv` is
//! what `peer.py` printed for them.
//!
//! IfcOpenShell 0.9.0 and stepgraph agree on 47 findings, by rule and instance. These are all the
//! differences:
//!
//! | Fault | Found by | Why |
//! |---|---|---|
//! | A repeated member of a `SET`, and of a `LIST OF UNIQUE` | stepgraph | IfcOpenShell reports neither, though the schema forbids both |
//! | A label of 256 characters | stepgraph | `IfcLabel` is `STRING(255)` |
//! | A value where a subtype derives the attribute | stepgraph | Part 21 demands `*` |
//! | A `GlobalId` of 22 characters that is no compressed GUID | IfcOpenShell | The encoding is not in the EXPRESS |
//! | A placement with parallel axes | IfcOpenShell also reports `North2D` on two subcontexts | Their `TrueNorth` cannot be derived, and it reports that as a breach. The rule holds when there is no `TrueNorth` |
//! | A wrong representation type; a layer priority of 101 | both, under different names | IfcOpenShell has a later revision of IFC4 than the 2013 long form. It renames `WR24` and makes the priority an integer |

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
