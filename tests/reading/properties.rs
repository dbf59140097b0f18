//! Seeded properties of the reader. The files are written here, not by the library.

use std::collections::BTreeMap;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use stepgraph::{ImportOptions, InstanceId, Model, Value};

use crate::file;
use crate::support::import;

fn value() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        Just(Value::Derived),
        any::<i64>().prop_map(Value::Integer),
        (0..100i64).prop_map(Value::Integer),
        any::<f64>()
            .prop_filter("finite", |real| real.is_finite())
            .prop_map(Value::Real),
        vec(any::<char>(), 0..8).prop_map(|text| Value::Text(text.into_iter().collect())),
        "[SXNP02\\\\'/*;,) ]{0,12}".prop_map(Value::Text),
        "[A-Z][A-Z0-9_]{0,6}".prop_map(Value::Enum),
        "[0-3][0-9A-F]{0,6}".prop_map(Value::Binary),
        (0..20u64).prop_map(|id| InstanceId::new(id).into()),
    ];
    leaf.prop_recursive(4, 24, 5, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..5).prop_map(Value::List),
            ("T_[A-Z]{1,4}", inner).prop_map(|(name, value)| Value::Typed(name, Box::new(value))),
        ]
    })
}

type Instances = BTreeMap<u64, Vec<Value>>;

fn instances() -> impl Strategy<Value = Instances> {
    btree_map(
        prop_oneof![0..20u64, any::<u64>()],
        vec(value(), 0..5),
        0..12,
    )
}

fn spell_all(values: &[Value], gap: &str) -> String {
    let spelled: Vec<_> = values.iter().map(|value| spell(value, gap)).collect();
    format!("{gap}({gap}{}{gap})", spelled.join(&format!("{gap},{gap}")))
}

fn spell(value: &Value, gap: &str) -> String {
    let escape = |character| match character {
        '\'' | '\\' => format!("{character}{character}"),
        ' '..='~' => character.to_string(),
        _ => format!("\\X4\\{:08X}\\X0\\", character as u32),
    };
    match value {
        Value::Null => "$".to_owned(),
        Value::Derived => "*".to_owned(),
        Value::Integer(integer) => format!("{integer:+}"),
        Value::Real(real) => format!("{real:.17E}"),
        Value::Text(text) => format!("'{}'", text.chars().map(escape).collect::<String>()),
        Value::Enum(item) => format!(".{item}."),
        Value::Binary(digits) => format!("\"{digits}\""),
        Value::Ref(id) => format!("#{}", id.get()),
        Value::List(members) => spell_all(members, gap),
        Value::Typed(name, inner) => format!("{name}{gap}({})", spell(inner, gap)),
        other => unreachable!("{other:?} is not generated"),
    }
}

fn spell_file(instances: &Instances, gap: &str) -> String {
    let line =
        |(id, values): (_, &Vec<_>)| format!("#{id}{gap}={gap}THING{};\n", spell_all(values, gap));
    file(&instances.iter().rev().map(line).collect::<String>())
}

fn content(model: &Model) -> Instances {
    let instances = model.instances().unwrap().map(Result::unwrap);
    instances
        .map(|instance| {
            (
                instance.id().get(),
                instance.records().unwrap().remove(0).values,
            )
        })
        .collect()
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..Config::default() })]

    #[test]
    fn comments_and_line_breaks_anywhere_change_nothing(
        instances in instances(),
        gap in prop::sample::select(&["", " ", "\t", "/* ';) */", " /**/ "][..]),
        width in 1..90usize,
        line_end in prop::sample::select(&["\n", "\r\n", "\r"][..]),
    ) {
        let text = spell_file(&instances, gap);
        let wrapped = text.as_bytes().chunks(width).collect::<Vec<_>>().join(line_end.as_bytes());
        let (model, _) = import(wrapped, &ImportOptions::new()).unwrap();
        prop_assert_eq!(content(&model), instances);
    }

    #[test]
    fn an_export_reads_back_bit_for_bit(instances in instances()) {
        let (model, _) = import(spell_file(&instances, ""), &ImportOptions::new()).unwrap();
        let mut exported = Vec::new();
        model.export(&mut exported, &[]).unwrap();
        prop_assert!(exported.is_ascii());
        let (again, _) = import(exported, &ImportOptions::new()).unwrap();
        prop_assert_eq!(format!("{:?}", content(&again)), format!("{instances:?}"));
    }

    #[test]
    fn a_mangled_file_is_refused_with_a_cause_or_stored_soundly(
        instances in instances(),
        changes in vec((any::<prop::sample::Index>(), any::<u8>()), 1..4),
    ) {
        let mut bytes = spell_file(&instances, "").into_bytes();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        let database = stepgraph::Database::in_memory().unwrap();
        match database.import_reader("mangled.stp", &bytes[..], &ImportOptions::new()) {
            Ok(_) => prop_assert_eq!(database.read().unwrap().check().unwrap().problems, []),
            Err(error) => prop_assert!(error.to_string().starts_with("mangled.stp")),
        }
    }
}
