//! Expected values are those of ISO 10303-11, many from its examples.

use stepgraph::validation::ValidateOptions;

use crate::{found, model_under, validate};

const SCHEMA: &str = "
    CONSTANT origin : point := point(0.0, 0.0); END_CONSTANT;
    TYPE distance = REAL; END_TYPE;
    TYPE radius = distance; END_TYPE;
    TYPE size = ENUMERATION OF (small, medium, large); END_TYPE;
    TYPE measure = SELECT (radius, point); END_TYPE;
    ENTITY point; x, y : REAL;
    DERIVE norm : REAL := SQRT(x ** 2 + y ** 2);
    INVERSE lines : SET OF line FOR ends;
    END_ENTITY;
    ENTITY named; name : STRING; END_ENTITY;
    ENTITY marker SUBTYPE OF (point, named); END_ENTITY;
    ENTITY line; ends : ARRAY [0:1] OF point; width : measure; next : OPTIONAL line; END_ENTITY;
    FUNCTION set_of(items : SET OF GENERIC) : SET OF GENERIC; RETURN (items); END_FUNCTION;
    FUNCTION bag_of(items : BAG OF GENERIC) : BAG OF GENERIC; RETURN (items); END_FUNCTION;
    FUNCTION factorial(n : INTEGER) : INTEGER;
      IF n > 1 THEN RETURN (n * factorial(n - 1)); ELSE RETURN (1); END_IF;
    END_FUNCTION;
    FUNCTION counted(first, last, step : INTEGER) : LIST OF INTEGER;
      LOCAL seen : LIST OF INTEGER := []; END_LOCAL;
      REPEAT i := first TO last BY step WHILE i <> 20 UNTIL i = 30;
        CASE i OF 3, 4 : SKIP; 40 : ESCAPE; OTHERWISE : seen := seen + i; END_CASE;
      END_REPEAT;
      RETURN (seen);
    END_FUNCTION;
    PROCEDURE rotate(VAR items : LIST OF GENERIC; untouched : LIST OF GENERIC);
      INSERT(items, items[1], SIZEOF(items)); REMOVE(items, 1); REMOVE(untouched, 1);
    END_PROCEDURE;
    FUNCTION rotated(items : LIST OF GENERIC) : LIST OF GENERIC;
      LOCAL copy : LIST OF GENERIC := items; END_LOCAL;
      rotate(items, copy); RETURN (items + copy);
    END_FUNCTION;
    FUNCTION moved(p : point; dx : REAL) : point;
      FUNCTION shifted : REAL; RETURN (p.x + dx); END_FUNCTION;
      ALIAS across FOR p.x; across := shifted; END_ALIAS; RETURN (p);
    END_FUNCTION;
    FUNCTION squares(low : INTEGER) : ARRAY [low:low + 2] OF INTEGER;
      LOCAL result : ARRAY [low:low + 2] OF INTEGER := [0 : 3]; END_LOCAL;
      REPEAT i := LOINDEX(result) TO HIINDEX(result); result[i] := i * i; END_REPEAT; RETURN (result);
    END_FUNCTION;";

const DATA: &str = "#1=POINT(3.,4.); #2=POINT(3.,4.); #3=MARKER(0.,1.,'north');
    #4=LINE((#1,#3),RADIUS(2.),#4); #5=LINE((#2,#3),RADIUS(2.),#5); #6=LINE((#3,#3),#1,$);
    #9=PROBE(#1,#2,#3,#4,#5,#6);";

/// Checks each line's `expression => value`, the value as Part 21.
fn expect(table: &str) {
    let cases: Vec<_> = (table
        .lines()
        .map(|line| line.trim().split_once(" => ").unwrap()))
    .collect();
    // In a list, so that `?` is told from a failure to derive.
    let derived =
        (cases.iter().enumerate()).map(|(n, (text, _))| format!("case{n} : GENERIC := [{text}];"));
    let probe = format!(
        "ENTITY probe; p, twin, mark : point; ring, twin_ring, dot : line; DERIVE {} END_ENTITY;",
        derived.collect::<Vec<_>>().join("\n")
    );
    let model = model_under(&format!("{SCHEMA}{probe}"), DATA);
    let attributes = model.instance(9).unwrap().details().unwrap().attributes;
    let mut wrong = Vec::new();
    for (n, (text, expected)) in cases.into_iter().enumerate() {
        let found = attributes
            .iter()
            .find(|(name, _)| *name == format!("case{n}"));
        let value = found.map(|(_, value)| value.to_string());
        wrong.extend(
            (value != Some(format!("({expected})"))).then(|| format!("{text} => {value:?}")),
        );
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn logic_has_three_values() {
    expect(
        "TRUE AND UNKNOWN => .U.
         FALSE AND UNKNOWN => .F.
         UNKNOWN AND FALSE => .F.
         UNKNOWN OR TRUE => .T.
         FALSE OR ? => .U.
         TRUE XOR UNKNOWN => .U.
         TRUE XOR FALSE => .T.
         NOT ? => .U.
         NOT FALSE AND FALSE => .F.
         ? = ? => .U.
         1 < ? => .U.
         1 + ? => $
         (FALSE < UNKNOWN) AND (UNKNOWN < TRUE) => .T.
         {1 <= 1 < 2} => .T.
         {1 < 1 <= 2} => .F.
         {5 < 1 <= ?} => .U.
         EXISTS(dot.next.next) => .F.
         NVL(dot.next, 7) => 7",
    );
}

#[test]
fn numbers() {
    expect(
        "1 + 2 * 3 ** 2 => 19
         -2 ** 2 => 4
         7 / 2 => 3.5
         7 DIV 2 => 3
         7 MOD 3 => 1
         (-7 DIV 2) * 2 + (-7 MOD 2) => -7
         2 ** -1 => 0.5
         1 / 0 => $
         1 MOD 0 => $
         SQRT(-1) => $
         9223372036854775807 + 1 > 9.2E18 => .T.
         1 = 1.0 => .T.
         ABS(-10) => 10
         ABS(ATAN(-5.5, 3.0) + 1.071449) < 1.E-6 => .T.
         ATAN(1, 0) = PI / 2 => .T.
         ABS(ACOS(0.3) - 1.266103) + ABS(LOG(4.5) - 1.504077) + ABS(EXP(1) - CONST_E) < 1.E-5 => .T.
         LOG2(8) + LOG10(10) => 4.
         ODD(121) => .T.
         VALUE('1.234') => 1.234
         VALUE('20') => 20
         VALUE('abc') => $",
    );
}

#[test]
fn strings_binaries_and_enumerations() {
    expect(
        "'it''s' + \"00000021\" => 'it''s!'
         LENGTH('a' + \"000000E9\") => 2
         mark.name[2:4] => 'ort'
         mark.name[6] => $
         'abc' < 'abd' => .T.
         BLENGTH(%101 + %1) => 4
         %0110[2:3] => \"23\"
         'The quick red fox' LIKE '$' + ' $ $ $' => .T.
         'Page 407' LIKE '$*' => .T.
         'A1' LIKE '^#' => .T.
         'a1' LIKE '^#' => .F.
         'a*' LIKE '@\\*' => .T.
         'ab' LIKE '@\\*' => .F.
         'ab' LIKE '?!a' => .T.
         'abc' LIKE 'a&' => .T.
         FORMAT(10, '+7I') => '    +10'
         FORMAT(10, '+07I') => '+000010'
         FORMAT(10, '10.3E') => ' 1.000E+01'
         FORMAT(123.456789, '8.2F') => '  123.46'
         FORMAT(7123.456, '###,###.##') => '  7,123.46'
         FORMAT(7123.456, '###.###,##') => '  7.123,46'
         FORMAT(-10, '(###)') => '( 10)'
         size.small < large => .T.
         medium = size.medium => .T.",
    );
}

#[test]
fn aggregates() {
    expect(
        "[1, 2 : 3] => (1,2,2,2)
         SIZEOF(set_of([1, 1, 2]) + 2) => 2
         SIZEOF(bag_of([1, 1, 2]) + 2) => 4
         0 + [1] + [2] => (0,1,2)
         bag_of([1, 1, 2]) - 1 = bag_of([2, 1]) => .T.
         bag_of([1, 1, 1, 2]) * bag_of([1, 1, 3]) => (1,1)
         set_of([1, 2]) * bag_of([1, 1, 3]) => (1)
         set_of([1, 2]) <= set_of([2, 1, 3]) => .T.
         bag_of([1, 1]) <= bag_of([1, 2]) => .F.
         set_of([1, 2]) = set_of([2, 1]) => .T.
         [1, 2] = [2, 1] => .F.
         2 IN [1, 2.0] => .T.
         2 IN [1, ?] => .U.
         19 IN counted(1, 99, 1) => .T.
         QUERY(n <* [1, 2, 3, 4] | ODD(n) OR UNKNOWN) => (1,3)
         QUERY(n <* ? | TRUE) => $
         ring.ends[0] => #1
         ring.ends[2] => $
         [LOINDEX(ring.ends), HIINDEX(ring.ends), LOBOUND(ring.ends), HIBOUND(ring.ends), SIZEOF(ring.ends)] => (0,1,0,1,2)
         VALUE_UNIQUE([p, twin]) => .F.
         VALUE_IN([p], twin) => .T.
         twin IN [p] => .F.",
    );
}

#[test]
fn instances() {
    expect(
        "p.norm => 5.
         p = twin => .T.
         p :=: twin => .F.
         p = point(3.0, 4.0) => .T.
         mark = point(0.0, 1.0) => .F.
         mark = point(0.0, 1.0) || named('north') || marker() => .T.
         ring = twin_ring => .T.
         ring <> dot => .T.
         origin.norm => 0.
         point(6, 8) => POINT((6.,8.))
         mark\\named.name => 'north'
         p\\named.name => $
         mark.lines => (#4,#5,#6)
         USEDIN(p, 'TEST.LINE.ENDS') => (#4)
         USEDIN(p, '') => (#4,#6,#9)
         USEDIN(p, 'TEST.NO.SUCH') => ()
         ROLESOF(twin) = set_of(['TEST.LINE.ENDS', 'TEST.PROBE.TWIN']) => .T.
         TYPEOF(mark) = set_of(['TEST.MARKER', 'TEST.POINT', 'TEST.NAMED', 'TEST.MEASURE']) => .T.
         TYPEOF(ring.width) = set_of(['TEST.RADIUS', 'TEST.DISTANCE', 'TEST.MEASURE', 'REAL', 'NUMBER']) => .T.
         'TEST.' + 'DISTANCE' IN TYPEOF(ring.width) => .T.
         'TEST.DISTANCE' IN TYPEOF(dot.width) => .F.
         'TEST.' + mark.name IN TYPEOF(mark) => .F.
         ['TEST.LINE', 'TEST.NAMED'] * TYPEOF(mark) => ('TEST.NAMED')
         TYPEOF(?) => ()",
    );
}

#[test]
fn functions_and_procedures() {
    expect(
        "factorial(10) => 3628800
         counted(1, 6, 1) => (1,2,5,6)
         counted(9, 1, -4) => (9,5,1)
         counted(18, 25, 1) => (18,19)
         counted(29, 35, 1) => (29,30)
         counted(39, 45, 1) => (39)
         counted(1, ?, 1) => ()
         rotated([1, 2, 3]) => (2,3,1,1,2,3)
         [moved(p, 1).x, p.x] => (4.,3.)
         squares(-1)[-1] + squares(4)[6] => 37",
    );
}

#[test]
fn a_rule_that_cannot_be_evaluated_is_skipped_and_never_passed() {
    let schema = "
        FUNCTION spin : LOGICAL; REPEAT; ; END_REPEAT; END_FUNCTION;
        FUNCTION dive(n : INTEGER) : LOGICAL; RETURN (dive(n + 1)); END_FUNCTION;
        FUNCTION nest(width : INTEGER) : LOGICAL;
          LOCAL x : GENERIC := 1; END_LOCAL; REPEAT; x := [x : width]; END_REPEAT;
        END_FUNCTION;
        ENTITY a; other : a; DERIVE circle : LOGICAL := circle;
        WHERE
          endless : spin; recursive : dive(1); circular : circle; deep : nest(1); huge : nest(9);
          undeclared : nowhere(SELF); mistyped : 'a' + 1 = 2; dangling : other :<>: SELF;
          undecided : UNKNOWN; holds : TRUE;
        END_ENTITY;";
    let model = model_under(schema, "#1=A(#1); #2=A(#99);");
    let options = ValidateOptions::new().only("a").steps_per_rule(100_000);
    let report = model.validate(&options).unwrap();
    let expected = [
        ("a.circular", 2, "1000 calls"),
        ("a.dangling", 1, "#99"),
        ("a.deep", 2, "levels in a value"),
        ("a.endless", 2, "100000 steps"),
        ("a.huge", 2, "members in a value"),
        ("a.mistyped", 2, "a string and a number"),
        ("a.recursive", 2, "1000 calls"),
        ("a.undeclared", 2, "declares no `nowhere`"),
    ];
    assert_eq!((report.rules.evaluated, report.rules.skipped), (2, 8));
    for (skipped, (rule, count, reason)) in report.skipped.iter().zip(expected) {
        assert_eq!((&*skipped.rule, skipped.count), (rule, count));
        assert!(skipped.reason.contains(reason), "{skipped}");
    }
    assert_eq!(
        found(&report),
        ["a.dangling #1"],
        "it still ran where it could"
    );
}

#[test]
fn unique_and_global_rules_range_over_subtypes() {
    let schema = "
        ENTITY part; id : STRING; maker : OPTIONAL part; UNIQUE id, maker; END_ENTITY;
        ENTITY kit SUBTYPE OF (part); END_ENTITY;
        RULE few FOR (part, kit);
          LOCAL total : INTEGER := 0; END_LOCAL;
          REPEAT i := 1 TO SIZEOF(part); total := total + LENGTH(part[i].id); END_REPEAT;
        WHERE
          wr1 : total = 5;
          wr2 : SIZEOF(QUERY(p <* part | NOT EXISTS(p.maker))) = 0;
          wr3 : SIZEOF(kit) > 1;
        END_RULE;";
    let data = "#1=PART('a',$); #2=PART('a',$); #3=PART('a',#1); #4=KIT('a',#1); #5=PART('a',#2);";
    let expected = ["few.WR2 #1 #2", "few.WR3", "part.UR1 #3 #4"];
    assert_eq!(found(&validate(&model_under(schema, data))), expected);
}
