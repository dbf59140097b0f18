//! Random edits, aborts, undos, redos, reopenings and kills beside a plain list of states, with
//! readers watching.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::mpsc;
use std::time::Instant;

use fastrand::Rng;
use stepgraph::{Database, ErrorKind, HistoryLimit, InstanceId, Model, Record, Transaction, Value};

use crate::{Content, add, assert_sound, child, child_folder, content, crashes, repeats, support};

const MODEL: &str = "graph";
const KEPT: usize = 5;
const FIRST_STEP: &str = "STEPGRAPH_TEST_FIRST_STEP";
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

/// The history as a plain list of states.
#[derive(Clone)]
struct Plain {
    /// With the number of each commit. The empty database, 0, has no model.
    states: Vec<(u64, Option<Content>)>,
    current: usize,
    last_number: u64,
}

impl Plain {
    /// For the second process, which goes on from a database that the first has verified.
    fn of(database: &Database) -> Self {
        let snapshot = database.read().unwrap();
        let state = content(&snapshot.model(MODEL).unwrap());
        Self {
            states: vec![(0, Some(state))],
            current: 0,
            last_number: 0,
        }
    }

    fn state(&self) -> &Content {
        self.states[self.current].1.as_ref().unwrap()
    }

    fn commit(&mut self, state: Content) {
        self.last_number += 1;
        self.states.truncate(self.current + 1);
        self.states.push((self.last_number, Some(state)));
        if self.states.iter().filter(|it| it.0 > 0).count() > KEPT {
            self.states.drain(..self.states.len() - KEPT);
        }
        self.current = self.states.len() - 1;
    }

    fn travel(&mut self, step: isize) -> Option<u64> {
        let next = self.current.checked_add_signed(step)?;
        let number = self.states.get(next)?.0;
        self.current = next;
        Some(number)
    }

    fn matches(&self, database: &Database) -> bool {
        let history = database.read().unwrap().history().unwrap();
        let numbers = self
            .states
            .iter()
            .map(|it| it.0)
            .filter(|&number| number > 0);
        history.current == self.states[self.current].0
            && numbers.eq(history.commits.iter().map(|commit| commit.number))
    }

    fn assert_all_states(&self, database: &Database) {
        assert!(self.matches(database));
        let snapshot = database.read().unwrap();
        assert_equal(&snapshot.model(MODEL).unwrap(), self.state());
        for (number, state) in &self.states {
            let model = snapshot.at(*number).unwrap().model(MODEL);
            assert!(
                model.ok().map(|model| content(&model)) == *state,
                "{number}"
            );
        }
        assert_sound(database);
    }
}

/// One step, which depends on nothing but its seed and the database. It moves the head at most once.
fn random_step(
    seed: u64,
    database: &Database,
    plain: &mut Plain,
    mut watch: impl FnMut(Model, Content),
) {
    let rng = &mut Rng::with_seed(seed);
    match rng.u32(0..20) {
        0..5 if database.read().unwrap().history().unwrap().current > 1 => {
            assert_travels(database.undo(), plain, -1)
        }
        5..8 => assert_travels(database.redo(), plain, 1),
        8 => {
            database.compact().unwrap();
            plain.states = vec![plain.states.swap_remove(plain.current)];
            plain.current = 0;
        }
        _ => {
            let (mut transaction, mut state) = (database.write().unwrap(), plain.state().clone());
            for _ in 0..rng.usize(1..16) {
                random_edit(rng, &mut transaction, &mut state);
            }
            // A refused delete alone would commit nothing.
            let records = vec![Record::new("ALPHA", [Value::Null])];
            state.insert(
                transaction.insert(MODEL, records.clone()).unwrap().get(),
                records,
            );
            if rng.u32(0..3) == 0 {
                watch(transaction.model(MODEL).unwrap(), state.clone());
            }
            if rng.u32(0..4) > 0 {
                transaction.commit().unwrap();
                plain.commit(state);
            }
        }
    }
}

fn assert_travels(outcome: stepgraph::Result<u64>, plain: &mut Plain, step: isize) {
    let expected = plain.travel(step).ok_or(ErrorKind::NotFound);
    assert!(child_folder().is_some() || outcome.map_err(|it| it.kind()) == expected);
}

fn work_until_killed(folder: &Path) {
    let database = Database::open(folder).unwrap();
    for step in repeats(FIRST_STEP, 0).. {
        let mut plain = Plain::of(&database);
        println!("begins");
        random_step(step, &database, &mut plain, |_, _| {});
        println!("acknowledged");
    }
}

/// Gives the number of steps that the worker acknowledged.
fn kill_a_worker(folder: &Path, first_step: u64, rng: &mut Rng) -> usize {
    let mut worker = child(folder);
    worker.env(FIRST_STEP, first_step.to_string());
    // Timed by the worker's own pace, so that any part of a step is hit on any machine.
    let said = crashes::kill(worker, |lines| {
        let mut moments = lines
            .filter(|line| line.ends_with("begins"))
            .map(|_| Instant::now());
        let (second, third) = (moments.nth(1).unwrap(), moments.next().unwrap());
        std::thread::sleep((third - second).mul_f64(rng.f64() * 2.0));
    });
    said.iter().filter(|line| *line == "acknowledged").count()
}

fn run(seed: u64) {
    let (rng, folder) = (&mut Rng::with_seed(seed), tempfile::tempdir().unwrap());
    let gap = if seed.is_multiple_of(2) { 1 } else { 1 << 33 };
    let ids: Vec<_> = (1..=1900).map(|n| n * gap + rng.u64(0..gap)).collect();
    let first: Content = ids
        .iter()
        .map(|&id| (id, random_records(rng, &ids)))
        .collect();
    let line = |(id, records): (_, &Vec<Record>)| {
        format!(
            "#{id}=({});\n",
            records.iter().map(Record::to_string).collect::<String>()
        )
    };
    let mut lines: Vec<_> = first.iter().map(line).collect();
    rng.shuffle(&mut lines);
    // The twin takes the steps of a killed worker, which gives the plain list their new ids.
    let twin = Database::in_memory().unwrap();
    for database in [&Database::create(folder.path()).unwrap(), &twin] {
        database
            .set_history_limit(HistoryLimit::new(KEPT as u64, None))
            .unwrap();
        add(database, MODEL, &support::file_of("GRAPH", &lines.concat()));
    }
    let mut plain = Plain {
        states: vec![(0, None), (1, Some(first))],
        current: 1,
        last_number: 1,
    };
    let mut step = seed << 20;

    for _ in 0..3 {
        let database = Database::open(folder.path()).unwrap();
        let (to_reader, snapshots) = mpsc::sync_channel::<(Model, Content)>(2);
        // It lags behind, so its pages are superseded while it reads them.
        let reader = std::thread::spawn(|| {
            snapshots
                .into_iter()
                .for_each(|(model, expected)| assert_equal(&model, &expected))
        });
        let watch = |model, state| to_reader.send((model, state)).unwrap();
        for _ in 0..6 {
            if let (number, Some(state)) = &plain.states[rng.usize(..plain.states.len())] {
                let old = database.read().unwrap().at(*number).unwrap();
                watch(old.model(MODEL).unwrap(), state.clone());
            }
            random_step(step, &twin, &mut plain.clone(), |_, _| {});
            random_step(step, &database, &mut plain, watch);
            assert!(plain.matches(&database));
            step += 1;
        }
        drop((to_reader, database));
        reader.join().unwrap();

        let acknowledged = kill_a_worker(folder.path(), step, rng);
        let database = Database::open(folder.path()).unwrap();
        for taken in 0..=acknowledged {
            if taken < acknowledged || !plain.matches(&database) {
                random_step(step, &twin, &mut plain, |_, _| {});
                step += 1;
            }
        }
        plain.assert_all_states(&database);
    }
}

#[test]
fn edits_undos_and_kills_follow_a_plain_list_of_states() {
    match child_folder() {
        Some(folder) => work_until_killed(&folder),
        None => (0..repeats("STEPGRAPH_TEST_SEEDS", 4)).for_each(run),
    }
}
