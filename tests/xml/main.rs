//! AP242 and AP239 XML and KBL: reading them, and the questions on them.

mod assemblies;
mod expected;
mod harnesses;
mod models;
mod reading;
#[path = "../support/mod.rs"]
mod support;
mod terminals;
mod zones;

use std::collections::BTreeMap;

use stepgraph::answers::{NetOptions, Nets, Note};
use stepgraph::{ImportOptions, ImportReport, Model};

const AP242: &str =
    "https://standards.iso.org/iso/ts/10303/-4442/ed-4/tech/xml-schema/domain_model";
const AP239: &str =
    "https://standards.iso.org/iso/ts/10303/-4439/ed-2/tech/xml-schema/domain_model";
const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;

/// A file of the AP242 Domain Model. `content` starts on line 2.
fn uos(content: &str) -> String {
    format!(
        r#"<n:Uos xmlns:n="{AP242}" {XSI}><Header/><DataContainer xsi:type="n:AP242DataContainer">
{content}</DataContainer></n:Uos>"#
    )
}

fn kbl(catalogue: &str, harness: &str) -> String {
    format!(
        r#"<k:KBL_container xmlns:k="http://www.prostep.org/Car_electric_container/KBL2.3/KBLSchema" {XSI} id="file">
        {catalogue}<Harness id="h"><Part_number>LOOM</Part_number>{harness}</Harness>
        <Unit id="mm"><Si_unit_name>metre</Si_unit_name><Si_prefix>milli</Si_prefix></Unit></k:KBL_container>"#
    )
}

/// A part with one view, whose uid is `ID.v`.
fn part(id: &str, view: &str) -> String {
    format!(
        r#"<Part uid="{id}"><Id id="{id}"/><Versions><PartVersion uid="{id}.1"><Id id="1"/><Views>
        <PartView uid="{id}.v">{view}</PartView></Views></PartVersion></Versions></Part>"#
    )
}

fn occurrence(id: &str, content: &str) -> String {
    format!(
        r#"<Occurrence uid="{id}" xsi:type="n:SingleOccurrence"><Id id="{id}"/>{content}</Occurrence>"#
    )
}

/// The usage of an occurrence. `uid` has only to be new.
fn usage(uid: &str, occurrence: &str, content: &str) -> String {
    format!(
        r#"<ViewOccurrenceRelationship uid="{uid}" xsi:type="n:NextAssemblyOccurrenceUsage">
        <Related uidRef="{occurrence}"/>{content}</ViewOccurrenceRelationship>"#
    )
}

#[track_caller]
fn read(file: impl AsRef<[u8]>) -> (Model, ImportReport) {
    support::import(file, &ImportOptions::new()).unwrap()
}

#[track_caller]
fn model(file: impl AsRef<[u8]>) -> Model {
    let (model, report) = read(file);
    assert_eq!(report.warnings, []);
    model
}

fn example(name: &str) -> String {
    let folder = if name.ends_with(".kbl") {
        "examples"
    } else {
        "tests/data/xml"
    };
    std::fs::read_to_string(format!("{}/{folder}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The quantity of each id, over all its lines.
fn bill(model: &Model, item: Option<&str>) -> BTreeMap<String, f64> {
    let mut totals = BTreeMap::new();
    for line in model.bom(item).unwrap().items {
        *totals.entry(line.id.to_string()).or_default() += line.quantity.as_f64();
    }
    totals
}

#[track_caller]
fn assert_bill(model: &Model, item: Option<&str>, expected: &[(&str, f64)]) {
    let expected = expected.iter().map(|&(id, count)| (id.to_owned(), count));
    assert_eq!(bill(model, item), expected.collect());
}

/// Each net as its ports' names, with spaces between. Both are sorted.
fn names(nets: &Nets) -> Vec<String> {
    let ports = |net: &stepgraph::answers::Net| sorted(net.ports.iter().map(|it| it.name.clone()));
    sorted(nets.nets.iter().map(|net| ports(net).join(" ")))
}

fn through(model: &Model, item: Option<&str>) -> Nets {
    (model.nets_with(item, &NetOptions::new().through(true))).unwrap()
}

fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort();
    items
}

#[track_caller]
fn assert_note(notes: &[Note], words: &[&str]) {
    let fits = |note: &Note| words.iter().all(|word| note.message.contains(word));
    assert!(
        notes.iter().any(fits),
        "no note with {words:?} in {notes:#?}"
    );
}
