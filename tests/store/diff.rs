use stepgraph::answers::AIRCRAFT;
use stepgraph::diff::Diff;
use stepgraph::{ImportOptions, InstanceId, Model, Record, Value};

use crate::content;
use crate::support::{corpus_model, file_of, import, model_of};

fn diff(old: &str, new: &str) -> Diff {
    model_of(old).diff(&model_of(new)).unwrap()
}

fn renumber(value: &mut Value, id_of: &dyn Fn(u64) -> u64) {
    match value {
        Value::Ref(id) => *id = InstanceId::new(id_of(id.get())),
        Value::List(members) => members
            .iter_mut()
            .for_each(|member| renumber(member, id_of)),
        Value::Typed(_, inner) => renumber(inner, id_of),
        _ => {}
    }
}

/// The model under other ids in another order, after `change` has seen each instance.
fn scrambled(model: &Model, mut change: impl FnMut(u64, &mut Vec<Record>)) -> Model {
    let id_of = |id: u64| id * 7_654_321 % 100_000_007;
    let mut data = String::new();
    for (id, mut records) in content(model) {
        change(id, &mut records);
        records
            .iter_mut()
            .flat_map(|record| &mut record.values)
            .for_each(|value| renumber(value, &id_of));
        let body: String = records.iter().map(Record::to_string).collect();
        match records.len() {
            0 => {}
            1 => data += &format!("#{}={body};\n", id_of(id)),
            _ => data += &format!("#{}=({body});\n", id_of(id)),
        }
    }
    import(file_of(&model.schemas()[0], &data), &ImportOptions::new())
        .unwrap()
        .0
}

fn counts(diff: &Diff) -> [usize; 3] {
    [diff.added.len(), diff.removed.len(), diff.changed.len()]
}

fn sentences(diff: &Diff) -> Vec<String> {
    diff.summary.iter().map(ToString::to_string).collect()
}

#[test]
fn renumbering_is_no_difference_even_around_cycles() {
    let aircraft = import(AIRCRAFT, &ImportOptions::new()).unwrap().0;
    for model in [
        aircraft,
        model_of("#1=A(#2); #2=A(#3); #3=B(#1,#4); #4=A(#4); #5=A(#1); #6=A(#99);"),
    ] {
        assert_eq!(
            model.diff(&scrambled(&model, |_, _| {})).unwrap(),
            Diff::default()
        );
    }
}

#[test]
fn order_counts_in_a_list_and_not_in_a_set() {
    let both = |members| {
        format!("#1=A(1); #2=A(2); #3=PRODUCT('p','',$,({members})); #4=POLYLINE('',({members}));")
    };
    let found = diff(&both("#1,#2"), &both("#2,#1"));
    assert_eq!(counts(&found), [0, 0, 1]);
    assert_eq!(found.changed[0].attributes[0].name, "points");
}

#[test]
fn look_alikes_are_told_apart_by_what_refers_to_them() {
    let groups = |a, b| {
        format!("#1=G(); #2=G(); #3=IN('x',#1); #4=IN('y',#{a}); #5=IN('z',#{b}); #6=IN('w',#2);")
    };
    assert_eq!(counts(&diff(&groups(1, 2), &groups(2, 1))), [0, 0, 2]);
    assert_eq!(counts(&diff("#1=A();", "#1=A(); #2=A();")), [1, 0, 0]);
}

/// Where ids stay, they are a shortcut. It must not change what is found.
#[test]
fn an_edit_is_the_same_difference_with_its_ids_kept_or_not() {
    let filler: String = (100..200)
        .map(|id| format!("#{id}=FILLER({id});"))
        .collect();
    let old = "#1=POINT(1.); #2=POINT(1.); #3=POINT(2.); #4=LINE('a',#1); #5=LINE('b',#2);";
    for (from, to, expected) in [
        (
            "'a',#1); #5=LINE('b',#2",
            "'a',#2); #5=LINE('b',#1",
            [0, 0, 0],
        ),
        (
            "'a',#1); #5=LINE('b',#2",
            "'b',#2); #5=LINE('a',#1",
            [0, 0, 0],
        ),
        (
            "'a',#1); #5=LINE('b',#2",
            "'a',#2); #5=LINE('c',#1",
            [0, 0, 1],
        ),
        ("#3=POINT(2.);", "#9=POINT(2.);", [0, 0, 0]),
        ("#3=POINT(2.);", "#3=CIRCLE(2.);", [1, 1, 0]),
        ("#3=POINT(2.);", "", [0, 1, 0]),
        ("#2=POINT(1.);", "#2=POINT(5.);", [0, 0, 1]),
        ("'b',#2", "'b',#3", [0, 0, 1]),
        ("'b',#2", "'c',#2", [0, 0, 1]),
    ] {
        let [before, after] =
            [old, &old.replace(from, to)].map(|it| model_of(&(filler.clone() + it)));
        for after in [scrambled(&after, |_, _| {}), after] {
            assert_eq!(counts(&before.diff(&after).unwrap()), expected, "{to}");
        }
    }
}

fn part(n: u32, id: &str, name: &str) -> String {
    format!(
        "#{n}0=PRODUCT('{id}','{name}',$,()); #{n}1=PRODUCT_DEFINITION_FORMATION('A',$,#{n}0); #{n}2=PRODUCT_DEFINITION('',$,#{n}1,#1);"
    )
}

fn assembly(name: &str, bolts: u32, more: &str) -> String {
    let usages: String = (0..bolts)
        .map(|n| {
            format!(
                "#{}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('b{n}','',$,#12,#22,$);",
                100 + n
            )
        })
        .collect();
    format!(
        "#1=PRODUCT_DEFINITION_CONTEXT('part definition',$,''); {} {} {usages} {more}",
        part(1, "WING", name),
        part(2, "BOLT", "Bolt")
    )
}

#[test]
fn a_change_is_reported_where_it_is_and_in_terms_of_parts() {
    let renamed = diff(&assembly("Wing", 2, ""), &assembly("Left wing", 2, ""));
    assert_eq!(counts(&renamed), [0, 0, 1]);
    assert_eq!(
        renamed.changed[0].attributes[0].to_string(),
        "name: 'Wing' -> 'Left wing'"
    );
    assert_eq!(
        sentences(&renamed),
        ["changed part WING: Wing -> Left wing"]
    );

    let swapped = diff(
        &assembly("Wing", 2, &part(3, "NUT", "Nut")),
        &assembly("Wing", 3, &part(3, "RIB", "Rib")),
    );
    assert_eq!(
        sentences(&swapped),
        [
            "removed part NUT: Nut",
            "added part RIB: Rib",
            "changed quantity of BOLT in WING: 2 -> 3"
        ]
    );
}

#[test]
fn zones_and_connections_are_summarised() {
    let zone = |n, id| {
        let view = part(n, id, "").replace(",#1);", ",#2);");
        format!("{view} #{n}3=PRODUCT_RELATED_PRODUCT_CATEGORY('zone element',$,(#{n}0));")
    };
    let zones = format!(
        "#2=PRODUCT_DEFINITION_CONTEXT('zone definition',$,''); {} {} #7=IN_ZONE('',$);",
        zone(5, "Z1"),
        zone(6, "Z2")
    );
    let old = format!("{zones} #8=APPLIED_GROUP_ASSIGNMENT(#7,(#22,#52));");
    let new = format!(
        "{zones} #8=APPLIED_GROUP_ASSIGNMENT(#7,(#22,#62)); #9=INTERFACE_DEFINITION_CONNECTION('','bolted',$,#12,#22);"
    );
    let found = diff(&assembly("", 1, &old), &assembly("", 1, &new));
    assert_eq!(counts(&found), [1, 0, 1]);
    let expected = [
        "removed location of BOLT in Z1",
        "added location of BOLT in Z2",
        "added connection BOLT -- WING: bolted",
    ];
    assert_eq!(sentences(&found), expected);
}

#[test]
#[cfg_attr(not(shared_data), ignore = "needs STEPGRAPH_SHARED")]
fn one_edit_in_a_renumbered_real_file_is_one_difference() {
    let mut rng = fastrand::Rng::with_seed(1);
    for name in [
        "as1-oc-214.stp",
        "hoops-two-cars.stp",
        "solidworks-sjis-capacitor.stp",
        "nist-ctc-01-ap242.stp",
        "ug15-827-7362-091.stp",
    ] {
        let model = corpus_model(name, None);
        assert!(
            model
                .diff(&scrambled(&model, |_, _| {}))
                .unwrap()
                .is_empty(),
            "{name}"
        );
        for entity in ["product", "cartesian_point", "advanced_face", "direction"] {
            let candidates: Vec<_> = model.instances_of(entity).unwrap().flatten().collect();
            let edited = candidates[rng.usize(..candidates.len())].id();
            let new = scrambled(&model, |id, records| {
                if id == edited.get() {
                    records[0].values[0] = "edited".into();
                }
            });
            let found = model.diff(&new).unwrap();
            assert_eq!(counts(&found), [0, 0, 1], "{name}, {edited}");
            assert_eq!(found.changed[0].old_instance, edited, "{name}");
        }
    }
}
