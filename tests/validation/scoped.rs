//! The new errors of random edits, beside the difference between two whole validations.

use std::collections::BTreeSet;

use fastrand::Rng;
use stepgraph::validation::{Finding, Severity, ValidateOptions};
use stepgraph::{Database, ImportOptions, Instance, InstanceId, Model, Transaction, Value};
use stepgraph_model::VisitRefs;

use crate::support::{corpus_bytes, long_form};

/// A rule with one instance that breaks it, and for structure the attribute.
type Breach = (String, Option<String>, Option<InstanceId>);

fn breaches(findings: impl IntoIterator<Item = Finding>) -> BTreeSet<Breach> {
    let mut all = BTreeSet::new();
    for finding in findings
        .into_iter()
        .filter(|it| it.severity == Severity::Error)
    {
        let attribute = finding
            .values
            .first()
            .filter(|_| finding.rule.starts_with("structure."));
        let ids = finding.instances.iter().copied().map(Some);
        for id in ids.chain(finding.instances.is_empty().then_some(None)) {
            all.insert((
                finding.rule.clone(),
                attribute.map(|it| it.expression.clone()),
                id,
            ));
        }
    }
    all
}

fn whole(model: &Model) -> BTreeSet<Breach> {
    breaches(
        model
            .validate(&ValidateOptions::new().findings_per_rule(usize::MAX))
            .unwrap()
            .findings,
    )
}

fn one_of<'m>(rng: &mut Rng, model: &'m Model, type_name: &str) -> Instance<'m> {
    let mut all = model
        .instances_of(type_name.split('+').next_back().unwrap())
        .unwrap();
    all.nth(rng.usize(..all.len())).unwrap().unwrap()
}

/// A few steps along references, either way, from one of `starts` or else from anywhere.
fn victim<'m>(rng: &mut Rng, model: &'m Model, starts: &[InstanceId]) -> Instance<'m> {
    let Some(mut at) = rng.choice(starts).and_then(|&id| model.instance(id).ok()) else {
        let type_name = rng.choice(model.type_counts().into_keys()).unwrap();
        return one_of(rng, model, &type_name);
    };
    for _ in 0..rng.u32(0..5) {
        let mut next: Vec<_> = at
            .referrers()
            .unwrap()
            .iter()
            .map(|it| it.instance)
            .collect();
        for value in at
            .records()
            .unwrap()
            .iter()
            .flat_map(|record| &record.values)
        {
            value.for_each_ref(&mut |id| next.push(id));
        }
        at = rng
            .choice(next)
            .map_or(at, |id| model.instance(id).unwrap());
    }
    at
}

/// Most new values are of the old one's kind, so that edits break rules and not only types.
fn random_edit(rng: &mut Rng, transaction: &mut Transaction, starts: &[InstanceId]) {
    let model = transaction.model("m").unwrap();
    let instance = victim(rng, &model, starts);
    let mut records = instance.records().unwrap();
    let mut values: Vec<_> = records.iter_mut().flat_map(|it| &mut it.values).collect();
    let (place, choice) = (rng.usize(..values.len().max(1)), rng.u32(0..12));
    let Some(old) = values.get_mut(place).filter(|_| choice > 0) else {
        transaction.delete_cascading("m", &[instance.id()]).unwrap();
        return;
    };
    let kin = |rng: &mut Rng, id| one_of(rng, &model, &model.instance(id).unwrap().type_name());
    let mut nearby = std::iter::repeat_with(|| victim(rng, &model, starts)).take(20);
    let sibling =
        nearby.find(|it| it.id() != instance.id() && it.type_name() == instance.type_name());
    let sibling = sibling.unwrap_or_else(|| kin(rng, instance.id()));
    let siblings = sibling.records().unwrap().into_iter();
    **old = match (choice, &**old) {
        (1, _) => Value::Null,
        (2, _) => "other".into(),
        (3, _) => victim(rng, &model, starts).id().into(),
        (4..8, Value::Ref(target)) => kin(rng, *target).id().into(),
        (4..8, Value::List(members)) if !members.is_empty() => match members[0] {
            Value::Ref(first) => {
                Value::List([members, &[kin(rng, first).id().into()][..]].concat())
            }
            _ => Value::List(members[1..].to_vec()),
        },
        _ => siblings
            .flat_map(|it| it.values)
            .nth(place)
            .unwrap_or(Value::Null),
    };
    match rng.u32(0..5) {
        0 => assert!(transaction.insert("m", records).is_ok()),
        _ => transaction.update("m", instance.id(), records).unwrap(),
    }
}

/// Gives the rules that the edits broke.
fn compare(
    file: &[u8],
    options: &ImportOptions,
    near: Option<&str>,
    rounds: u64,
) -> BTreeSet<String> {
    let database = Database::in_memory().unwrap();
    database.import_reader("m", file, options).unwrap();
    let model = database.read().unwrap().only_model().unwrap();
    let (before, objects) = (whole(&model), |ty| model.objects(ty).unwrap().objects);
    let starts: Vec<_> = near
        .into_iter()
        .flat_map(objects)
        .map(|it| it.instance)
        .collect();
    let times = std::env::var("STEPGRAPH_TEST_SEEDS").map_or(1, |it| it.parse().unwrap());
    let mut broken = BTreeSet::new();
    for seed in 0..rounds * times {
        let (rng, mut transaction) = (&mut Rng::with_seed(seed), database.write().unwrap());
        (0..rng.u32(1..4)).for_each(|_| random_edit(rng, &mut transaction, &starts));
        let after = whole(&transaction.model("m").unwrap());
        let found = transaction.new_errors(&ValidateOptions::new()).unwrap();
        let found = breaches(found.into_iter().map(|(_, finding)| finding));
        assert_eq!(&found - &before, &after - &before, "seed {seed}");
        assert_eq!(found.is_empty(), after.is_subset(&before), "seed {seed}");
        broken.extend(found.into_iter().map(|breach| breach.0));
    }
    broken
}

#[test]
fn edits_to_module_data_have_the_errors_of_a_whole_validation() {
    let (file, options) = (
        stepgraph::answers::AIRCRAFT.as_bytes(),
        ImportOptions::new(),
    );
    for (near, rule) in [
        ("Software", "Software.UR1"),
        (
            "Assembly_shield_allocation",
            "Assembly_shield_allocation.WR1",
        ),
        ("Predefined_requirement_view_definition", "_allocation."),
        (
            "Interface_connector_design_to_planned",
            "design_to_planned.WR1",
        ),
        ("Next_assembly_usage", "cycle"),
    ] {
        let broken = compare(file, &options, Some(near), 120);
        assert!(
            broken.iter().any(|it| it.contains(rule)),
            "{near}: {broken:?}"
        );
    }
}

#[test]
#[ignore = "needs STEPGRAPH_SHARED"]
fn edits_under_a_long_form_have_the_errors_of_a_whole_validation() {
    for (file, schema) in [
        ("io1-cm-214.stp", "ap214e3.exp"),
        ("dm1-id-214.stp", "ap214e3.exp"),
    ] {
        let options = ImportOptions::new().schema(&long_form(schema));
        let broken = compare(&corpus_bytes(file), &options, None, 40);
        assert!(broken.len() > 10, "{broken:?}");
    }
}
