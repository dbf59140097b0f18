//! Random edits, commits, aborts and reopenings beside a plain map, with readers watching.

use std::collections::BTreeSet;
use std::sync::mpsc;

use fastrand::Rng;
use stepgraph::{Database, ErrorKind, InstanceId, Model, Record, Transaction, Value};

use crate::{Content, add, assert_sound, content, repeats, support};

const MODEL: &str = "graph";
const KINDS: [&str; 3] = ["ALPHA", "BETA", "GAMMA"];

fn references(value: &Value) -> Vec<u64> {
    match value {
        Value::Ref(id) => vec![id.get()],
        Value::List(members) => members.iter().flat_map(references).collect(),
        Value::Typed(_, inner) => references(inner),
        _ => Vec::new(),
    }
}

/// Target, source and position of every reference, by a brute-force scan.
fn edges(content: &Content) -> BTreeSet<(u64, u64, usize)> {
    let mut edges = BTreeSet::new();
    for (&source, records) in content {
        for (position, value) in (1..).zip(records.iter().flat_map(|record| &record.values)) {
            edges.extend(
                references(value)
                    .into_iter()
                    .map(|target| (target, source, position)),
            );
        }
    }
    edges
}

fn assert_equal(model: &Model, expected: &Content) {
    assert_eq!(&content(model), expected);
    let expected_edges = edges(expected);
    let mut indexed = BTreeSet::new();
    for &target in expected.keys() {
        for referrer in model.instance(target).unwrap().referrers().unwrap() {
            assert!(indexed.insert((
                target,
                referrer.instance.get(),
                referrer.attribute.parse().unwrap()
            )));
        }
    }
    assert_eq!(indexed, expected_edges);
    for kind in KINDS {
        let is_kind = |id: &u64| expected[id].iter().any(|record| record.entity == kind);
        let found = model
            .instances_of(kind)
            .into_iter()
            .flatten()
            .map(|instance| instance.unwrap().id().get());
        assert!(found.eq(expected.keys().copied().filter(is_kind)), "{kind}");
    }
    let first_of_alpha = model.attribute("alpha", "1").unwrap();
    let mut filtered = Vec::new();
    for &target in expected.keys() {
        let reference = model.instance(target).unwrap().reference();
        first_of_alpha
            .for_each_referrer(reference, |source| {
                filtered.push((target, source.id().unwrap().get(), 1))
            })
            .unwrap();
    }
    filtered.sort();
    let is_wanted = |&(_, source, position): &(u64, u64, usize)| {
        position == 1 && expected[&source][0].entity == "ALPHA"
    };
    assert!(
        filtered
            .into_iter()
            .eq(expected_edges.into_iter().filter(is_wanted))
    );
}

fn random_value(rng: &mut Rng, ids: &[u64], depth: u32) -> Value {
    match rng.u32(0..if depth < 3 { 10 } else { 8 }) {
        // The first two ids become hubs, one of them right around the threshold.
        0 | 1 => InstanceId::new(ids[usize::from(rng.u32(0..4) == 0)]).into(),
        2 | 3 => InstanceId::new(ids[rng.usize(..ids.len())]).into(),
        4 => (rng.i64(..) >> rng.u32(0..64)).into(),
        5 => rng.f64().into(),
        6 => "é".repeat(rng.usize(0..12)).into(),
        // Large enough to be kept apart from its record.
        7 if rng.u32(0..400) == 0 => {
            let member = |_| InstanceId::new(ids[rng.usize(..3)]).into();
            Value::List((0..2000).map(member).collect())
        }
        7 => Value::Null,
        8 => Value::Typed(
            "WRAP".to_owned(),
            Box::new(random_value(rng, ids, depth + 1)),
        ),
        _ => Value::List(
            (0..rng.usize(0..4))
                .map(|_| random_value(rng, ids, depth + 1))
                .collect(),
        ),
    }
}

fn random_records(rng: &mut Rng, ids: &[u64]) -> Vec<Record> {
    let first = rng.usize(..KINDS.len());
    let kinds = if rng.u32(0..8) == 0 {
        &KINDS[first..]
    } else {
        &KINDS[first..=first]
    };
    let record = |kind: &&str| {
        Record::new(
            kind,
            (0..rng.usize(1..6)).map(|_| random_value(rng, ids, 0)),
        )
    };
    kinds.iter().map(record).collect()
}

fn random_delete(rng: &mut Rng, transaction: &mut Transaction, state: &mut Content, id: u64) {
    let edges = edges(state);
    let referrers_of = |id| edges.range((id, 0, 0)..(id + 1, 0, 0)).map(|edge| edge.1);
    let mut doomed = BTreeSet::from([id]);
    let mut open = vec![id];
    while let Some(next) = open.pop() {
        open.extend(referrers_of(next).filter(|&source| doomed.insert(source)));
    }
    let numbers = |ids: &[InstanceId]| ids.iter().map(|id| id.get()).collect::<BTreeSet<_>>();
    if doomed.len() < 100 && rng.bool() {
        assert_eq!(
            numbers(&transaction.delete_cascading(MODEL, &[id.into()]).unwrap()),
            doomed
        );
    } else if let Err(refusal) = transaction.delete(MODEL, &[id.into()]) {
        assert_eq!(refusal.kind(), ErrorKind::Referenced);
        assert_eq!(
            numbers(refusal.instances()),
            referrers_of(id).filter(|&source| source != id).collect()
        );
        return;
    } else {
        assert_eq!(doomed.len(), 1);
    }
    state.retain(|id, _| !doomed.contains(id));
}

fn random_edit(rng: &mut Rng, transaction: &mut Transaction, state: &mut Content) {
    let ids: Vec<_> = state.keys().copied().collect();
    let id = ids[rng.usize(2..ids.len())];
    match rng.u32(0..10) {
        0..3 => {
            for _ in 0..1 + rng.usize(0..80) * usize::from(rng.bool()) {
                let records = random_records(rng, &ids);
                let id = transaction.insert(MODEL, records.clone()).unwrap();
                assert!(state.insert(id.get(), records).is_none());
            }
        }
        3..8 => {
            let records = random_records(rng, &ids);
            transaction
                .update(MODEL, id.into(), records.clone())
                .unwrap();
            state.insert(id, records);
        }
        _ => random_delete(rng, transaction, state, id),
    }
}

fn run(seed: u64) {
    let (rng, folder) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap());
    let gap = if seed.is_multiple_of(2) { 1 } else { 1 << 33 };
    let ids: Vec<_> = (1..=1900).map(|n| n * gap + rng.u64(0..gap)).collect();
    let mut committed: Content = ids
        .iter()
        .map(|&id| (id, random_records(rng, &ids)))
        .collect();
    let line = |(id, records): (_, &Vec<Record>)| {
        format!(
            "#{id}=({});\n",
            records.iter().map(Record::to_string).collect::<String>()
        )
    };
    let mut lines: Vec<_> = committed.iter().map(line).collect();
    rng.shuffle(&mut lines);
    add(
        &Database::create(folder.path()).unwrap(),
        MODEL,
        &support::file_of("GRAPH", &lines.concat()),
    );

    for _ in 0..3 {
        let database = Database::open(folder.path()).unwrap();
        let (to_reader, snapshots) = mpsc::sync_channel::<(Model, Content)>(2);
        // It lags behind, so its pages are superseded while it reads them.
        let reader = std::thread::spawn(|| {
            snapshots
                .into_iter()
                .for_each(|(model, expected)| assert_equal(&model, &expected))
        });
        for _ in 0..5 {
            to_reader
                .send((
                    database.read().unwrap().model(MODEL).unwrap(),
                    committed.clone(),
                ))
                .unwrap();
            let (mut transaction, mut state) = (database.write().unwrap(), committed.clone());
            for _ in 0..rng.usize(1..16) {
                random_edit(rng, &mut transaction, &mut state);
            }
            if rng.u32(0..3) == 0 {
                to_reader
                    .send((transaction.model(MODEL).unwrap(), state.clone()))
                    .unwrap();
            }
            if rng.u32(0..4) > 0 {
                transaction.commit().unwrap();
                committed = state;
            }
        }
        drop(to_reader);
        reader.join().unwrap();
        if rng.bool() {
            database.compact().unwrap();
        }
        assert_sound(&database);
    }
    assert_equal(
        &Database::open(folder.path())
            .unwrap()
            .read()
            .unwrap()
            .model(MODEL)
            .unwrap(),
        &committed,
    );
}

#[test]
fn records_and_indexes_follow_a_plain_map_and_a_brute_force_scan() {
    (0..repeats("STEPGRAPH_TEST_SEEDS", 4)).for_each(run);
}
