use stepgraph::{ErrorKind, SavedText};
use stepgraph_model::schema::{AttributeKind, Schema};

use crate::{compile, layout};

const DIAMOND: &str = "
    ENTITY both SUBTYPE OF (right, left); own : REAL;
      SELF\\left.id RENAMED key : STRING(8);
    DERIVE SELF\\right.peer : top := SELF; twice : REAL := 2 * own;
    END_ENTITY;
    ENTITY top; id : STRING; INVERSE peers : SET OF right FOR peer; END_ENTITY;
    ENTITY left SUBTYPE OF (top); name, note : OPTIONAL STRING; END_ENTITY;
    ENTITY right SUBTYPE OF (top); name : STRING; peer : top; END_ENTITY;";

#[test]
fn a_shared_supertype_has_its_attributes_once_and_redeclarations_add_none() {
    let expected = [
        "top.id",
        "right.name",
        "right.peer",
        "left.name",
        "left.note",
        "both.own",
    ];
    assert_eq!(layout(&compile(DIAMOND).unwrap(), "BOTH"), expected);
}

#[test]
fn an_attribute_is_its_original_declaration() {
    let schema = compile(DIAMOND).unwrap();
    let entity = |name| schema.entity_id(name).unwrap();
    let attribute = |of, name| schema.attribute_id(entity(of), name);
    assert_eq!(
        attribute("both", "KEY").unwrap(),
        attribute("top", "id").unwrap()
    );
    assert_eq!(attribute("both", "name"), None, "two supertypes have one");
    assert_eq!(attribute("top", "key"), None);

    let peer = attribute("right", "peer").unwrap();
    assert_eq!(schema.self_references(entity("both")), [peer]);
    assert_eq!(schema.self_references(entity("right")), []);
    let inverse = schema.attribute(attribute("both", "peers").unwrap()).kind;
    assert_eq!(
        inverse,
        AttributeKind::Inverse {
            entity: entity("right"),
            attribute: peer
        }
    );
}

#[test]
fn an_extension_has_its_bases_choices_and_gives_them_its_own() {
    let schema = compile(
        "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; ENTITY c; END_ENTITY;
         TYPE base = EXTENSIBLE GENERIC_ENTITY SELECT (a); END_TYPE;
         TYPE with_b = EXTENSIBLE SELECT BASED_ON base WITH (b); END_TYPE;
         TYPE with_c = SELECT BASED_ON base WITH (c); END_TYPE;
         TYPE outer = SELECT (with_b, outer); END_TYPE;",
    )
    .unwrap();
    let members = |name| {
        let members = schema
            .select_members(schema.type_id(name).unwrap())
            .unwrap();
        let mut names: Vec<_> = members.into_iter().map(|it| schema.name_of(it)).collect();
        names.sort_unstable();
        names
    };
    assert_eq!(members("base"), ["a", "b", "c"]);
    assert_eq!(members("with_c"), ["a", "c"]);
    assert_eq!(members("outer"), ["a", "b"]);
}

#[test]
fn several_schemas_in_one_text_are_one() {
    let schema = Schema::compile(
        "SCHEMA base; ENTITY a; x : REAL; END_ENTITY; END_SCHEMA;
         SCHEMA Main; USE FROM base (a AS first); ENTITY b SUBTYPE OF (first); END_ENTITY; END_SCHEMA;",
    )
    .unwrap();
    assert_eq!(schema.name(), "Main");
    assert_eq!(layout(&schema, "b"), ["a.x"]);
}

#[test]
fn a_schema_loads_however_an_editor_saved_it() {
    let text = "(* Stra\u{df}e (* nested *) *)\nSCHEMA s; -- caf\u{e9}\nENTITY a; x : REAL; END_ENTITY;\nEND_SCHEMA;\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let files: [Vec<u8>; 8] = [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(' ', "\u{a0}").into_bytes(),
        text.chars()
            .map(|latin1| latin1 as u8)
            .chain([0x1a])
            .collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ];
    for file in files {
        let saved = SavedText::of_declarations(&file[..], None);
        let (text, guess) = saved.whole(1 << 10, "bytes").unwrap();
        assert_eq!(layout(&Schema::compile(&text).unwrap(), "a"), ["a.x"]);
        assert_eq!(guess, None, "only comments have a code page");
    }
}

#[test]
fn a_fault_is_named_and_located() {
    // `^` marks the place.
    let faults = [
        ("ENTITY a; x : ^reel; END_ENTITY;", "declares no `reel`"),
        (
            "ENTITY a; x : REAL ^END_ENTITY;",
            "expected `;`, but found `END_ENTITY`",
        ),
        (
            "ENTITY a; x : REAL; ^ENTITY b; END_ENTITY;",
            "expected a name",
        ),
        (
            "ENTITY a; END_ENTITY; ENTITY ^A; END_ENTITY;",
            "declared twice",
        ),
        ("ENTITY a; x, ^x : REAL; END_ENTITY;", "declared twice"),
        (
            "ENTITY ^a SUBTYPE OF (b); END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY;",
            "cycle",
        ),
        (
            "TYPE ^a = b; END_TYPE; TYPE b = a; END_TYPE;",
            "defined by itself",
        ),
        (
            "TYPE t = REAL; END_TYPE; ENTITY a SUBTYPE OF (^t); END_ENTITY;",
            "an entity is needed",
        ),
        (
            "ENTITY a; x : REAL; END_ENTITY; ENTITY b; SELF\\^a.x : REAL; END_ENTITY;",
            "not a supertype",
        ),
        (
            "ENTITY a; INVERSE i : a FOR ^y; END_ENTITY;",
            "no attribute `y`",
        ),
        (
            "ENTITY a; WHERE wr1 : 1 + ^* 2; END_ENTITY;",
            "expected an expression",
        ),
        ("ENTITY a; WHERE wr1 : ^'open; END_ENTITY;", "never closed"),
        ("FUNCTION ^f : REAL; RETURN (1);", "no `END_FUNCTION`"),
        (
            "FUNCTION f : REAL; IF TRUE THEN RETURN (1); ^END_FUNCTION;",
            "expected an expression",
        ),
        ("USE FROM ^other;", "short form"),
        ("^(* open", "never closed"),
        ("ENTITY a^\u{e9}; END_ENTITY;", "no meaning"),
    ];
    for (marked, cause) in faults {
        let error = compile(&marked.replace('^', "")).unwrap_err();
        assert!(error.message().contains(cause), "{marked}: {error}");
        let location = error.location().unwrap();
        let column = marked.find('^').unwrap() as u64 + 1;
        assert_eq!((location.line(), location.column()), (2, column), "{error}");
    }
    let data = Schema::compile("ISO-10303-21;\nHEADER;").unwrap_err();
    assert!(data.message().contains("Part 21"), "{data}");
}

#[test]
fn depth_is_refused_and_length_is_not() {
    let many = 100_000;
    let rule = |text: String| format!("ENTITY a; x : a; WHERE {text}; END_ENTITY;");
    let chain = (1..1000).map(|n| format!("ENTITY e{n} SUBTYPE OF (e{}); END_ENTITY;", n - 1));
    let deep = [
        rule(format!("{}1{}", "(".repeat(many), ")".repeat(many))),
        rule("NOT ".repeat(many) + "TRUE"),
        rule("x[".repeat(many)),
        format!("TYPE t = {}REAL; END_TYPE;", "LIST OF ".repeat(many)),
        format!("ENTITY a SUPERTYPE OF {}", "(ONEOF".repeat(many)),
        format!("FUNCTION f : REAL; {} END_FUNCTION;", "BEGIN ".repeat(many)),
        "FUNCTION f : REAL;".repeat(many) + &"END_FUNCTION;".repeat(many),
        chain.collect::<String>() + "ENTITY e0; END_ENTITY;",
    ];
    for text in deep {
        assert_eq!(
            compile(&text).unwrap_err().kind(),
            ErrorKind::Limit,
            "{text:.60}"
        );
    }
    for long in [
        "1 + ".repeat(many) + "1 > 0",
        "x.".repeat(many) + "x :=: SELF",
    ] {
        let faults = stepgraph_query::express::compile_all(&compile(&rule(long)).unwrap());
        assert!(faults.is_empty(), "{faults:?}");
    }
}
