//! What is stored of a file, and what is refused.

use std::io::Write;

use stepgraph::{Database, Error, ErrorKind, ImportOptions, Model, Value, WarningKind};

use crate::support::import;
use crate::{
    AP242, assert_bill, assert_note, example, kbl, model, occurrence, part, read, uos, usage,
};

#[track_caller]
fn refusal(file: impl AsRef<[u8]>) -> Error {
    import(file, &ImportOptions::new()).map(drop).unwrap_err()
}

#[track_caller]
fn values(model: &Model, path: &str) -> Vec<Value> {
    model.query(path).unwrap().results
}

fn named(name: &str) -> String {
    uos(&format!(
        r#"<Part uid="p"><Name><CharacterString>{name}</CharacterString></Name></Part>"#
    ))
}

#[test]
fn a_format_is_known_by_its_root_and_namespace() {
    let old = "http://standards.iso.org/iso/ts/10303";
    for (namespace, schema) in [
        (
            format!("{old}/-3001/-ed-1/tech/xml-schema/bo_model"),
            "AP242_BO_MODEL_XML",
        ),
        (
            format!("{old}/-3001/-ed-2/tech/xml-schema/bo_model"),
            "AP242_BO_MODEL_XML",
        ),
        (
            format!("{old}/-4442/-ed-1/tech/xml-schema/domain_model"),
            "AP242_DOMAIN_MODEL_XML",
        ),
        (crate::AP239.to_owned(), "AP239_DOMAIN_MODEL_XML"),
    ] {
        let decoy = format!(
            "<?tool v='1'?><!-- <n:Uos xmlns:n=\"{AP242}\"> {} -->",
            " ".repeat(9000)
        );
        let file = decoy + &uos("").replace(AP242, &namespace);
        assert_eq!(model(file).schemas(), [schema]);
    }
    assert_eq!(model(kbl("", "")).schemas(), ["KBL_XML"]);
}

#[test]
fn other_xml_is_refused_by_name() {
    for (file, name) in [
        (
            r#"<doc:iso_10303_28 xmlns:doc="urn:oid:1.0.10303.28.2.1.3"/>"#,
            "10303-28",
        ),
        (
            r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/final"/>"#,
            "ifcXML",
        ),
        (
            r#"<vec:VecContent xmlns:vec="http://www.prostep.org/ecad-if/2011/vec"/>"#,
            "VEC",
        ),
        ("<KBL_schema/>", "KBL 2.2"),
        (r#"<Uos xmlns="urn:other"/>"#, "urn:other"),
        ("<svg/>", "`svg`"),
    ] {
        let error = refusal(file);
        assert_eq!(error.kind(), ErrorKind::NotPart21);
        assert!(error.message().contains(name), "{error}");
    }
}

#[test]
fn elements_that_no_mapping_knows_are_instances_with_named_attributes() {
    let file = uos(
        r#"<Gadget uid="g" xmlns:t="http://www.w3.org/2001/XMLSchema-instance" t:type="x:Gizmo" colour="red">
        <Where>a &lt;b&gt; &#x3b1;<![CDATA[ & c]]></Where><Tag>1</Tag><Tag>2</Tag><Größe-x>007</Größe-x>
        <Role><ClassString>spare</ClassString></Role><Scale>2.5</Scale><Owner uidRef="later"/>
        <Extra><Low>3</Low></Extra></Gadget><Person uid="later">Ada</Person>"#,
    );
    let gadgets = model(file);
    let gizmo = gadgets
        .instances_of("Gadget")
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(gizmo.type_name(), "GIZMO");
    for (path, expected) in [
        ("gadget.uid", vec!["g".into()]),
        ("gizmo.colour", vec!["red".into()]),
        ("gizmo.where_", vec!["a <b> α & c".into()]),
        ("gizmo.tag", vec!["1".into(), "2".into()]),
        ("gizmo.gr_uf6_udfe_x", vec!["007".into()]),
        (
            "gizmo.role",
            vec![Value::Typed("CLASSSTRING".into(), Box::new("spare".into()))],
        ),
        ("gizmo.scale", vec![2.5.into()]),
        ("gizmo.owner person.text", vec!["Ada".into()]),
        (
            "person <- element.owner element.extra element.low",
            vec!["3".into()],
        ),
    ] {
        assert_eq!(values(&gadgets, path), expected, "{path}");
    }
    assert!(
        gadgets
            .query("element.nothing")
            .unwrap_err()
            .message()
            .contains("nothing")
    );
}

#[test]
fn the_header_is_that_of_the_model() {
    let header = "<Header><Name>a.stpx</Name><Author><Name>Ada</Name></Author><OriginatingSystem>CAD 7</OriginatingSystem></Header>";
    let file = example("harness.stpx");
    let (start, end) = (
        file.find("<Header>").unwrap(),
        file.find("<DataContainer").unwrap(),
    );
    let facts = model([&file[..start], header, &file[end..]].concat())
        .file_facts()
        .unwrap();
    assert_eq!(
        [
            &*facts.header.name,
            &facts.header.author[0],
            &facts.header.originating_system
        ],
        ["a.stpx", "Ada", "CAD 7"]
    );
    assert_eq!(facts.length_units, ["mm"]);
}

#[test]
fn any_declared_encoding_is_read() {
    let declared = |label: &str, name: &str| {
        format!(
            "<?xml version='1.0' encoding='{label}'?>\r\n{}",
            named(name)
        )
    };
    let mut files = Vec::new();
    for (label, name) in [
        ("ISO-8859-1", "Träger"),
        ("windows-1251", "Болт"),
        ("Shift_JIS", "ソケット"),
        ("GB2312", "螺栓"),
        ("EUC-KR", "볼트"),
        ("ISO-2022-JP", "軸"),
    ] {
        let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
        files.push((encoding.encode(&declared(label, name)).0.into_owned(), name));
    }
    let wide = |label| format!("\u{feff}{}", declared(label, "Träger"));
    files.push((
        wide("UTF-16")
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect(),
        "Träger",
    ));
    files.push((
        wide("UTF-32")
            .chars()
            .flat_map(|it| u32::from(it).to_le_bytes())
            .collect(),
        "Träger",
    ));
    // An editor that saves with a mark leaves the declaration as it was.
    files.push((wide("ISO-8859-1").into_bytes(), "Träger"));
    for (file, name) in files {
        assert_eq!(values(&model(file), "part.name"), [name.into()]);
    }
    assert!(
        refusal(declared("klingon", "a"))
            .message()
            .contains("klingon")
    );
    let mislabelled = encoding_rs::WINDOWS_1252
        .encode(&declared("UTF-8", "Träger"))
        .0
        .into_owned();
    let place = refusal(&mislabelled).location().cloned().unwrap();
    assert_eq!((place.line(), place.column()), (3, 40));
    let (overruled, _) = import(mislabelled, &ImportOptions::new().encoding("latin-1")).unwrap();
    assert_eq!(values(&overruled, "part.name"), ["Träger".into()]);
}

#[test]
fn packed_files_are_read() {
    let file = example("harness.kbl");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(file.as_bytes()).unwrap();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in [("index.xml", "<index/>"), ("loom.kbl", &file)] {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    for packed in [gzip.finish().unwrap(), zip.finish().unwrap().into_inner()] {
        assert!(model(packed).diff(&model(&file)).unwrap().is_empty());
    }
}

#[test]
fn a_fault_has_its_line_and_column_and_changes_nothing() {
    let database = Database::in_memory().unwrap();
    let far = "<!-- é -->\n".repeat(20_000);
    for (content, cause, column) in [
        ("é<Part uid='p'></Port>", "</Port>", 16),
        ("  <Part uid='p' uid='q'/>", "twice", 3),
        ("<Part uid=p/>", "name=\"value\"", 1),
        ("<Part uid='p'>&nbsp;</Part>", "&nbsp;", 15),
        ("<Part uid='&x;'/>", "&x;", 1),
        ("<Part uid='p'>a & b</Part>", "not closed", 17),
        ("<<<<<<< HEAD\n<Part uid='p'/>", "not a name", 1),
    ] {
        let file = uos(&format!("{far}{content}"));
        let error =
            (database.import_reader("a.stpx", file.as_bytes(), &ImportOptions::new())).unwrap_err();
        let place = error.location().unwrap();
        assert!(error.message().contains(cause), "{error}");
        assert_eq!(
            (error.kind(), place.file(), place.line(), place.column()),
            (ErrorKind::Syntax, "a.stpx", 20_002, column),
            "{error}"
        );
    }
    assert!(database.read().unwrap().model_names().is_empty());
    assert!(
        refusal(uos("") + &uos(""))
            .message()
            .contains("second root")
    );
    assert!(
        refusal("<?xml version='1.0'?>")
            .message()
            .contains("no root")
    );
}

#[test]
fn no_truncated_file_is_taken_for_whole() {
    let file = named("Träger").into_bytes();
    for length in 2..file.len() {
        assert!(refusal(&file[..length]).location().is_some(), "{length}");
    }
}

#[test]
fn no_entity_of_a_dtd_is_expanded() {
    let dtd = r#"<!DOCTYPE Uos SYSTEM "none.dtd" [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "secret.txt">]>"#;
    assert_eq!(
        values(&model(dtd.to_owned() + &named("plain")), "part.name"),
        ["plain".into()]
    );
    for entity in ["&b;", "&c;"] {
        let error = refusal(dtd.to_owned() + &named(entity));
        assert!(
            error.message().contains(entity) && error.help().unwrap().contains("never expanded")
        );
    }
}

#[test]
fn depth_and_variety_have_limits() {
    let nested = |depth| uos(&("<a>".repeat(depth) + &"</a>".repeat(depth)));
    assert!(!model(nested(254)).is_empty());
    let fields = |count| String::from_iter((0..count).map(|index| format!("<f{index}/>")));
    let sparse = format!(
        "<a uid='a'>{}</a>{}",
        fields(4000),
        "<a x=''/>".repeat(2000)
    );
    for file in [
        nested(255),
        uos(&format!("<a uid='a'>{}</a>", fields(5000))),
        uos(&sparse),
    ] {
        assert_eq!(refusal(file).kind(), ErrorKind::Limit);
    }
}

#[test]
fn a_dangling_reference_is_a_warning_and_keeps_its_text() {
    let top = part("TOP", &(usage("u1", "N1", "") + &usage("u2", "gone", "")));
    let (assembly, report) = read(uos(&(top + &part("NUT", &occurrence("N1", "")))));
    assert_eq!(report.warnings.len(), 1);
    assert_eq!(report.warnings[0].kind, WarningKind::DanglingReference);
    assert!(
        report.warnings[0].to_string().contains("line 4")
            && report.warnings[0].message.contains("`gone`")
    );
    assert_eq!(
        values(&assembly, "element.related -> unresolved_reference")[0].to_string(),
        "UNRESOLVED_REFERENCE('gone')"
    );
    assert_bill(&assembly, None, &[("NUT", 1.0)]);
    assert_note(
        &assembly.bom(None).unwrap().notes,
        &["related_view", "missing"],
    );
}

#[test]
fn a_repeated_uid_is_a_warning_and_no_guess() {
    let unit = r#"<Unit uid="m"><Name><ClassString>metre</ClassString></Name></Unit>"#;
    let quantity = r#"<Quantity uid="q" xsi:type="n:NumericalValue"><Unit uidRef="m"/><ValueComponent>2</ValueComponent></Quantity>"#;
    let twin = occurrence(
        "X",
        "<Description><CharacterString>other</CharacterString></Description>",
    );
    let file = [
        unit.repeat(2),
        part("TOP", &(usage("u1", "H", "") + &usage("u2", "X", ""))),
        part("HOSE", &occurrence("H", quantity)),
        part("NUT", &occurrence("X", "")),
        part("BOLT", &twin),
    ];
    let (assembly, report) = read(uos(&file.concat()));
    let kinds: Vec<_> = report.warnings.iter().map(|warning| warning.kind).collect();
    assert_eq!(kinds, [WarningKind::RepeatedInstance; 2]);
    let bom = assembly.bom(None).unwrap();
    assert_eq!(bom.items.len(), 1);
    assert_eq!(
        (&*bom.items[0].id, bom.items[0].unit.as_deref()),
        ("HOSE", Some("metre"))
    );
    assert_note(&bom.notes, &["related_view", "ambiguous"]);
}
