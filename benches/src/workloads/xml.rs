//! The import of XML, beside that of as many bytes of Part 21. Each import is a new process.
//!
//! The XML has no indentation, which would be quick to read and so flatter it.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use stepgraph::Database;

use super::{Settings, size_on_disk};
use crate::Result;
use crate::child::{self, Imported, MODEL};
use crate::contestants::OURS;
use crate::data::Source;
use crate::report::{Kind, Row, Section};

/// About that of the generated product.
const PART21_BYTES_PER_INSTANCE: u64 = 70;

type Out = BufWriter<File>;

/// Writes a file of about so many bytes, and gives the number of its leaf parts.
type Writer = fn(&mut Out, u64) -> io::Result<u64>;

pub fn xml(bytes: u64, settings: &Settings) -> Vec<Result<Section>> {
    let formats: [(&str, Writer); 2] = [("AP242 XML", write_assembly), ("KBL", write_harness)];
    formats
        .map(|format| measure(format, bytes, settings))
        .into()
}

fn measure((name, write): (&str, Writer), bytes: u64, settings: &Settings) -> Result<Section> {
    let directory = tempfile::tempdir_in(&settings.directory)?;
    let [file, database] = ["data.xml", "stepgraph"].map(|it| directory.path().join(it));
    let mut out = BufWriter::new(File::create(&file)?);
    let leaves = write(&mut out, bytes)?;
    out.into_inner()?.sync_all()?;
    let (instances, sparse) = (bytes / PART21_BYTES_PER_INSTANCE, false);
    let part21 = Source::Generated { instances, sparse }.prepare(directory.path())?;
    let import = |file: &Path| -> Result<Imported> {
        settings.timer.median(|| {
            if database.exists() {
                std::fs::remove_dir_all(&database)?;
            }
            child::import(OURS, file, &database)
        })
    };
    let (reference, own) = (import(&part21.file)?, import(&file)?);
    let bill = Database::open(&database)?.read()?.model(MODEL)?.bom(None)?;
    let counted = bill.items.iter().filter(|line| line.unit.is_none());
    if counted.map(|line| line.quantity.as_f64()).sum::<f64>() != leaves as f64 {
        return Err(format!("the bill of the {name} does not have {leaves} parts").into());
    }
    let bytes = file.metadata()?.len();
    let scaled = reference.seconds * bytes as f64 / part21.bytes as f64;
    let rows = [
        ("import", Kind::XmlImport, own.seconds),
        ("import of as many bytes of Part 21", Kind::Other, scaled),
        ("peak memory of the import", Kind::XmlMemory, own.peak_bytes),
        ("disk", Kind::Disk, size_on_disk(&database)? as f64),
    ];
    let row = |(workload, kind, value): (&str, _, _)| Row {
        workload: workload.to_owned(),
        kind,
        values: [(OURS, value)].into(),
    };
    Ok(Section {
        data: format!("generated {name}"),
        bytes,
        instances: own.instances,
        generated: None,
        rows: rows.map(row).into(),
    })
}

/// Subassemblies that each place ten occurrences of a part of their own.
fn write_assembly(out: &mut Out, bytes: u64) -> io::Result<u64> {
    const USES: u64 = 10;
    writeln!(
        out,
        r#"<n:Uos xmlns:n="https://standards.iso.org/iso/ts/10303/-4442/ed-4/tech/xml-schema/domain_model" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><Header/><DataContainer xsi:type="n:AP242DataContainer"><ViewContext uid="design"/>"#
    )?;
    let part = |id: &str, content: &str| {
        format!(
            r#"<Part uid="{id}"><Id><Identifier uid="{id}.id" id="{id}"/></Id><Name><CharacterString>Part {id}</CharacterString></Name><PartTypes><ClassString>piece part</ClassString></PartTypes><Versions><PartVersion uid="{id}.A"><Id id="A"/><Views><PartView uid="{id}.view"><InitialContext uidRef="design"/>{content}</PartView></Views></PartVersion></Versions></Part>"#
        )
    };
    let mut count = 0;
    while out.stream_position()? < bytes {
        let (mut occurrences, mut usages) = (String::new(), String::new());
        for at in USES * count..USES * (count + 1) {
            occurrences += &format!(
                r#"<Occurrence uid="o{at}" xsi:type="n:SingleOccurrence"><Id id="part.{at}"/></Occurrence>"#
            );
            usages += &format!(
                r#"<ViewOccurrenceRelationship uid="u{at}" xsi:type="n:NextAssemblyOccurrenceUsage"><Related uidRef="o{at}"/><RelationType><ClassString>next assembly occurrence</ClassString></RelationType><Placement><CartesianTransformation uid="t{at}"><RotationMatrix>0.8 0.6 0 -0.6 0.8 0 0 0 1</RotationMatrix><TranslationVector>{at}.25 12.5 -40</TranslationVector></CartesianTransformation></Placement></ViewOccurrenceRelationship>"#
            );
        }
        writeln!(out, "{}", part(&format!("A{count}"), &usages))?;
        writeln!(out, "{}", part(&format!("P{count}"), &occurrences))?;
        count += 1;
    }
    writeln!(out, "</DataContainer></n:Uos>")?;
    Ok(USES * count)
}

/// A chain of plugs, each with a wire to the one before.
fn write_harness(out: &mut Out, bytes: u64) -> io::Result<u64> {
    writeln!(
        out,
        r#"<k:KBL_container xmlns:k="http://www.prostep.org/Car_electric_container/KBL2.3/KBLSchema" id="file"><Connector_housing id="plug"><Part_number>PLUG</Part_number><Slots id="slot"><Cavities id="cavity1"><Cavity_number>1</Cavity_number></Cavities><Cavities id="cavity2"><Cavity_number>2</Cavity_number></Cavities></Slots></Connector_housing><General_wire id="wire"><Part_number>WIRE</Part_number></General_wire><Harness id="harness"><Part_number>LOOM</Part_number>"#
    )?;
    let mut count: u64 = 0;
    while out.stream_position()? < bytes {
        let (at, before) = (count, count.saturating_sub(1));
        let points = String::from_iter([1, 2].map(|pin| {
            format!(
                r#"<Contact_points id="x{at}p{pin}"><Id>X{at}-{pin}</Id><Contacted_cavity>x{at}c{pin}</Contacted_cavity></Contact_points>"#
            )
        }));
        writeln!(
            out,
            r#"<Connector_occurrence id="x{at}"><Id>X{at}</Id><Part>plug</Part>{points}<Slots id="x{at}s"><Part>slot</Part><Cavities id="x{at}c1"><Part>cavity1</Part></Cavities><Cavities id="x{at}c2"><Part>cavity2</Part></Cavities></Slots></Connector_occurrence>
<General_wire_occurrence id="w{at}"><Part>wire</Part><Length_information id="w{at}l"><Length_type>production</Length_type><Length_value id="w{at}v"><Unit_component>mm</Unit_component><Value_component>{at}.5</Value_component></Length_value></Length_information><Wire_number>{at}</Wire_number></General_wire_occurrence>
<Connection id="n{at}"><Id>N{at}</Id><Signal_name>SIGNAL-{at}</Signal_name><Wire>w{at}</Wire><Extremities id="n{at}a"><Position_on_wire>0</Position_on_wire><Contact_point>x{before}p2</Contact_point></Extremities><Extremities id="n{at}b"><Position_on_wire>1</Position_on_wire><Contact_point>x{at}p1</Contact_point></Extremities></Connection>"#
        )?;
        count += 1;
    }
    writeln!(
        out,
        r#"</Harness><Unit id="mm"><Si_unit_name>metre</Si_unit_name><Si_prefix>milli</Si_prefix></Unit></k:KBL_container>"#
    )?;
    Ok(count)
}
