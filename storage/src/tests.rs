//! What only shows behind the backend trait: failed writes, lost writes, and counts of pages.

use std::collections::HashSet;
use std::path::Path;
use std::sync::{Arc, Mutex};

use stepgraph_model::{Error, ErrorKind, InstanceId, Record, Result, Value};

use crate::backend::{Backend, Batch, Memory, PageSource, Writer};
use crate::catalog::Head;
use crate::page::{Bytes, PageRef};
use crate::pager::{Sink, Staged};
use crate::{Store, lock};

/// Memory that counts its traffic, fails at one chosen write, and knows what is durable.
#[derive(Clone, Default)]
struct Rig {
    pages: Memory,
    state: Arc<Mutex<RigState>>,
}

#[derive(Default)]
struct RigState {
    writes: usize,
    failing_write: Option<usize>,
    bytes_written: usize,
    pages_read: usize,
    /// After a power cut: puts count only once synced, and removals count at once.
    durable: Staged,
}

impl Rig {
    fn write(&self, change: impl FnOnce(&mut RigState, &mut Memory) -> Result<()>) -> Result<()> {
        let mut state = lock(&self.state);
        state.writes += 1;
        if state.failing_write == Some(state.writes) {
            return Err(Error::new(ErrorKind::Io, "the chosen write fails"));
        }
        change(&mut state, &mut self.pages.clone())
    }

    fn open(&self) -> Store {
        Store::on(self.clone())
    }

    fn stored(&self) -> HashSet<PageRef> {
        lock(&self.pages.0).pages.keys().copied().collect()
    }
}

struct Counted(Rig, Arc<dyn PageSource>);

impl PageSource for Counted {
    fn get(&self, page: &PageRef) -> Result<Bytes> {
        lock(&self.0.state).pages_read += 1;
        self.1.get(page)
    }
}

impl Backend for Rig {
    fn latest(&self) -> Result<(Head, Arc<dyn PageSource>)> {
        let (head, pages) = self.pages.latest()?;
        Ok((head, Arc::new(Counted(self.clone(), pages))))
    }

    fn start_writer(&self) -> Result<Box<dyn Writer>> {
        Ok(Box::new(self.clone()))
    }

    fn directory(&self) -> Option<&Path> {
        None
    }
}

impl Writer for Rig {
    fn head(&self) -> Head {
        self.pages.head()
    }

    fn pages(&self) -> Arc<dyn PageSource> {
        self.pages.pages()
    }

    fn put(&mut self, pages: &[(PageRef, Bytes)]) -> Result<()> {
        pages.chunks(1).try_for_each(|page| {
            self.write(|state, memory| {
                state.bytes_written += page[0].1.len();
                memory.put(page)
            })
        })
    }

    fn remove(&mut self, pages: &[PageRef]) -> Result<()> {
        pages.chunks(1).try_for_each(|page| {
            self.write(|state, memory| {
                state.durable.remove(&page[0]);
                memory.remove(page)
            })
        })
    }

    fn remove_leftovers(&mut self) -> Result<()> {
        self.write(|_, memory| memory.remove_leftovers())
    }

    fn sync(&mut self) -> Result<()> {
        self.write(|state, memory| {
            state.durable = lock(&memory.0).pages.clone();
            Ok(())
        })
    }

    fn publish(&mut self, head: &Head) -> Result<()> {
        self.write(|_, memory| memory.publish(head))
    }

    fn has_reader_before(&self, stamp: u64) -> bool {
        self.pages.has_reader_before(stamp)
    }

    fn compact(&mut self, _: &mut dyn Iterator<Item = Result<Batch>>) -> Result<bool> {
        self.write(|_, _| Ok(())).map(|()| false)
    }
}

fn ray(entity: &str) -> Vec<Record> {
    vec![Record::new(
        entity,
        [InstanceId::new(1).into(), entity.into()],
    )]
}

fn add_star(store: &Store, name: &str, rays: usize) -> Result<()> {
    let mut transaction = store.write()?;
    transaction.create_model(name, "STAR")?;
    transaction.insert(name, vec![Record::new("HUB", [Value::Null])])?;
    (0..rays).try_for_each(|_| transaction.insert(name, ray("RAY")).map(drop))?;
    transaction.commit()
}

fn edit(store: &Store, change: impl FnOnce(&mut crate::Transaction) -> Result<()>) -> Result<()> {
    let mut transaction = store.write()?;
    change(&mut transaction)?;
    transaction.commit()
}

const WORKLOAD: [fn(&Store) -> Result<()>; 6] = [
    |store| add_star(store, "a", 1100),
    |store| {
        edit(store, |transaction| {
            transaction.update("a", 5.into(), ray("OTHER"))
        })
    },
    |store| add_star(store, "b", 2),
    |store| store.compact(),
    |store| edit(store, |transaction| transaction.delete("a", &[7.into()])),
    |store| edit(store, |transaction| transaction.drop_model("b")),
];

/// The models with their counts of instances and of OTHERs, after each step of the workload.
const STATES: [&str; 7] = [
    "",
    "a 1101 0;",
    "a 1101 1;",
    "a 1101 1;b 3 0;",
    "a 1101 1;b 3 0;",
    "a 1100 1;b 3 0;",
    "a 1100 1;",
];

fn state_of(store: &Store) -> String {
    let snapshot = store.read().unwrap();
    assert!(snapshot.check().unwrap().is_empty());
    let describe = |name| {
        let model = snapshot.model(name).unwrap();
        format!(
            "{name} {} {};",
            model.len(),
            model.count(&model.types("OTHER"))
        )
    };
    snapshot.model_names().map(describe).collect()
}

/// Those of all commits that are kept, by walking each.
fn live_pages(store: &Store) -> HashSet<PageRef> {
    let snapshot = store.read().unwrap();
    let mut pages = HashSet::from_iter(snapshot.head.history);
    for commit in &snapshot.history().unwrap().commits {
        pages.extend(
            snapshot
                .at_commit(commit.number)
                .unwrap()
                .reachable()
                .unwrap(),
        );
        pages.extend(commit.catalog.iter().chain(&commit.changes));
    }
    pages
}

fn keep(store: &Store, commits: u64, bytes: Option<u64>) {
    let limit = crate::HistoryLimit { commits, bytes };
    store.write().unwrap().limit_history(limit).unwrap();
}

#[test]
fn the_history_holds_exactly_the_pages_of_its_commits() {
    let (rig, mut rng) = (Rig::default(), fastrand::Rng::with_seed(3));
    let mut store = rig.open();
    for round in 0..400 {
        let name = rng.u8(..3).to_string();
        let outcome = match rng.u8(..12) {
            0 | 1 => store.write().unwrap().travel(false).map(drop),
            2 => store.write().unwrap().travel(true).map(drop),
            3 => edit(&store, |tx| tx.drop_model(&name)),
            4 => edit(&store, |tx| {
                tx.create_model("brief", "S")
                    .and_then(|()| tx.drop_model("brief"))
            }),
            5 | 6 => add_star(&store, &name, rng.usize(..1500)),
            7 if round % 5 == 0 => store.compact(),
            7 => {
                keep(&store, rng.u64(..8), rng.bool().then(|| rng.u64(..90_000)));
                continue;
            }
            8 => {
                store = rig.open();
                continue;
            }
            _ => edit(&store, |tx| tx.insert(&name, ray("MORE")).map(drop)),
        };
        let is_refusal =
            |error: Error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::AlreadyExists);
        assert!(outcome.err().is_none_or(is_refusal));
        assert_eq!(rig.stored(), live_pages(&store), "round {round}");
    }
}

#[test]
fn the_history_takes_no_more_room_than_it_is_given() {
    let rig = Rig::default();
    let store = rig.open();
    add_star(&store, "a", 1000).unwrap();
    keep(&store, 100, Some(100_000));
    for _ in 0..20 {
        edit(&store, |tx| tx.insert("a", ray("MORE")).map(drop)).unwrap();
    }
    let current: HashSet<_> = store
        .read()
        .unwrap()
        .reachable()
        .unwrap()
        .into_iter()
        .collect();
    let earlier: Vec<_> = rig.stored().difference(&current).copied().collect();
    let room = crate::history::bytes_of(&earlier);
    assert!((60_000..102_000).contains(&room), "{room}");
}

#[test]
fn failing_any_one_write_gives_an_error_and_loses_nothing_even_to_a_power_cut() {
    for failing_write in 1.. {
        let rig = Rig::default();
        lock(&rig.state).failing_write = Some(failing_write);
        let store = rig.open();
        let done = WORKLOAD
            .iter()
            .take_while(|step| step(&store).is_ok())
            .count();
        if lock(&rig.state).writes < failing_write {
            assert!(done == WORKLOAD.len() && failing_write > 50);
            break;
        }
        assert_eq!(
            store.write().err().map(|error| error.kind()),
            Some(ErrorKind::Io)
        );
        assert_eq!(state_of(&store), STATES[done], "write {failing_write}");

        lock(&rig.pages.0).pages = lock(&rig.state).durable.clone();
        let store = rig.open();
        assert_eq!(state_of(&store), STATES[done], "write {failing_write}");
        WORKLOAD[done..]
            .iter()
            .for_each(|step| step(&store).unwrap());
        drop(store.write().unwrap());
        assert_eq!(state_of(&store), STATES[WORKLOAD.len()]);
        assert_eq!(
            rig.stored(),
            live_pages(&store),
            "write {failing_write} leaks pages"
        );
    }
}

#[test]
fn old_pages_stay_for_a_snapshot_and_go_after_it() {
    let rig = Rig::default();
    let store = rig.open();
    keep(&store, 0, None);
    WORKLOAD[0](&store).unwrap();
    let (held, needed) = (store.read().unwrap(), live_pages(&store));
    store
        .write()
        .unwrap()
        .create_model("abandoned", "STAR")
        .unwrap();
    [1, 2, 4]
        .iter()
        .for_each(|&step| WORKLOAD[step](&store).unwrap());
    assert!(rig.stored().is_superset(&needed));
    drop(held);
    WORKLOAD[5](&store).unwrap();
    assert_eq!(rig.stored(), live_pages(&store));
}

#[test]
fn a_large_value_is_read_only_when_asked_for_and_goes_with_its_last_user() {
    let (rig, hub) = (Rig::default(), InstanceId::new(1));
    let store = rig.open();
    keep(&store, 0, None);
    add_star(&store, "a", 1).unwrap();
    let mesh = |name: &str| {
        vec![Record::new(
            "MESH",
            [name.into(), vec![hub; 500_000].into()],
        )]
    };
    let insert = |tx: &mut crate::Transaction| tx.insert("a", mesh("first")).map(drop);
    edit(&store, insert).unwrap();
    let blocks = |pages: HashSet<PageRef>| -> HashSet<_> {
        let is_block = |page: &PageRef| page.kind == crate::page::Kind::BLOCK;
        pages.into_iter().filter(is_block).collect()
    };
    let first = blocks(rig.stored());
    assert!(first.len() > 5);

    edit(&store, |tx| tx.set("a", 3.into(), 0, "second".into())).unwrap();
    assert_eq!(blocks(rig.stored()), first);
    let model = rig.open().read().unwrap().model("a").unwrap();
    let (lazy, read) = (model.get_lazily(3.into()).unwrap(), || {
        lock(&rig.state).pages_read
    });
    let before = read();
    assert_eq!(lazy.to_value(0).unwrap(), "second".into());
    assert_eq!(read(), before);
    assert_eq!(lazy.load().unwrap().to_records().unwrap(), mesh("second"));
    assert!(read() >= before + first.len());
    drop(model);

    edit(&store, |tx| tx.update("a", 3.into(), mesh("third"))).unwrap();
    assert!(blocks(rig.stored()).is_disjoint(&first));
    assert_eq!(rig.stored(), live_pages(&store));
    assert!(store.read().unwrap().check().unwrap().is_empty());
    edit(&store, |tx| tx.delete("a", &[3.into()])).unwrap();
    assert_eq!(blocks(rig.stored()), HashSet::new());
    edit(&store, insert).unwrap();
    edit(&store, |tx| tx.drop_model("a")).unwrap();
    assert_eq!(rig.stored().len(), 2, "the catalog and the history");
}

#[test]
fn edits_and_filtered_steps_cost_the_same_in_a_large_model() {
    let [small, large] = [5_000, 400_000].map(|rays| {
        let rig = Rig::default();
        add_star(&rig.open(), "a", rays).unwrap();
        let written = lock(&rig.state).bytes_written;
        edit(&rig.open(), |transaction| {
            transaction.update("a", 5.into(), ray("OTHER"))
        })
        .unwrap();

        let model = rig.open().read().unwrap().model("a").unwrap();
        let (hub, mut found) = (model.node(1.into()).unwrap().unwrap(), 0);
        let read = lock(&rig.state).pages_read;
        model
            .for_each_referrer(
                hub,
                &model.slots_at(&model.types("OTHER"), "OTHER", 0),
                |_| found += 1,
            )
            .unwrap();
        assert_eq!(found, 1);
        let state = lock(&rig.state);
        (state.bytes_written - written, state.pages_read - read)
    });
    assert!(
        large.0 < 2 * small.0 && large.1 <= small.1 + 1,
        "{small:?} against {large:?}"
    );
}

#[test]
fn check_finds_indexes_that_disagree_with_sound_pages() {
    for index in ["inverse index", "type index", "text index"] {
        let store = Store::in_memory();
        WORKLOAD[0](&store).unwrap();
        let before = store.read().unwrap();
        let stale = before.model("a").unwrap().root().clone();
        WORKLOAD[1](&store).unwrap();

        let current = store.read().unwrap();
        let mut root = current.model("a").unwrap().root().clone();
        match index {
            "inverse index" => root.inverse = stale.inverse,
            "type index" => root.extents = stale.extents,
            _ => root.texts = stale.texts,
        }
        let mut stage =
            crate::write::Stage::new(current.pager.clone(), crate::pager::Stamper::new(99));
        let mut catalog = crate::catalog::Catalog::clone(&current.catalog);
        catalog.models.get_mut("a").unwrap().root = stage.write_metadata(&root).unwrap();
        let head = Head {
            catalog: Some(stage.write_metadata(&catalog).unwrap()),
            ..Head::default()
        };
        let problems = crate::Snapshot::at(head, stage.pager)
            .unwrap()
            .check()
            .unwrap();
        assert!(problems[0].message.contains(index));
    }
}
