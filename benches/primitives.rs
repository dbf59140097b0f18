//! Criterion benches of stepgraph alone, for following a change to one primitive.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use stepgraph::{Database, ImportOptions};
use stepgraph_bench::contestants::Ours;
use stepgraph_bench::data::Probes;
use stepgraph_bench::workloads::perform;
use stepgraph_generator::{Ids, Recipe};

fn import(text: &str) -> Database {
    let database = Database::in_memory().unwrap();
    database
        .import_reader("generated.stp", text.as_bytes(), &ImportOptions::new())
        .unwrap();
    database
}

fn primitives(criterion: &mut Criterion) {
    for (name, ids) in [("dense", Ids::Dense), ("sparse", Ids::Sparse)] {
        let (text, product) = Recipe {
            ids,
            ..Recipe::new(1, 100_000)
        }
        .text();
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function("import into memory", |bencher| {
            bencher.iter(|| import(&text))
        });
        let ours = Ours(import(&text).read().unwrap().only_model().unwrap());
        for (workload, task, operations) in Probes::pick(&ours.0, Some(&product)).unwrap().tasks {
            group.throughput(Throughput::Elements(operations as u64));
            group.bench_function(workload, |bencher| {
                bencher.iter(|| perform(&ours, &task).unwrap())
            });
        }
    }
}

criterion_group!(benches, primitives);
criterion_main!(benches);
