//! Models that are large enough for their work to be shared out, and to outgrow a memory budget.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use stepgraph::answers::{NetOptions, TreeOptions, ZoneOptions};
use stepgraph::{Database, ErrorKind, ImportOptions, InstanceId, Model, Value};
use stepgraph_generator::{Ids, Product, Recipe};

use crate::distinct;
use crate::generated::{check_lineage, links, ports};

/// Shuffled ids put the parts of every net and zone into different batches.
fn for_each_model(check: impl Fn(&Model, &Product)) {
    static DATABASES: LazyLock<Vec<(Database, Product)>> = LazyLock::new(|| {
        let load = |(ids, budget)| {
            let recipe = Recipe::new(3, 60_000);
            let (text, product) = Recipe { ids, ..recipe }.text();
            let (database, options) = (Database::in_memory().unwrap(), ImportOptions::new());
            (database.import_reader("large", text.as_bytes(), &options)).unwrap();
            database.set_memory_budget(budget);
            (database, product)
        };
        let ways = [
            (Ids::Dense, 1 << 30),
            (Ids::Sparse, 0),
            (Ids::Shuffled, 1 << 20),
        ];
        ways.map(load).into()
    });
    for (database, product) in DATABASES.iter() {
        check(&database.read().unwrap().only_model().unwrap(), product);
    }
}

#[test]
fn assemblies() {
    for_each_model(|model, product| {
        let expected = product.tree(product.root);
        let root = format!("#{}", product.root);
        for item in [Some(&*root), None] {
            let tree = model.connectors(item, &TreeOptions::new()).unwrap();
            let occurrences = tree
                .roots
                .iter()
                .flat_map(|node| node.node().connectors.iter());
            assert_eq!(
                (
                    tree.roots.len(),
                    occurrences.flatten().count(),
                    &tree.notes[..]
                ),
                (
                    expected.len(),
                    expected.iter().map(|row| row.occurrences.len()).sum(),
                    &[][..]
                )
            );
            let lines = model.bom(item).unwrap().items.into_iter();
            assert_eq!(
                distinct(lines.map(|line| (line.instance.get(), line.quantity.as_u64().unwrap()))),
                product.bom(product.root).into_iter().collect()
            );
        }
        let parts = model.parts(Some(&root)).unwrap().parts;
        assert_eq!(
            distinct(parts.iter().map(|part| part.instance.get())),
            expected.iter().map(|row| row.view).collect()
        );
    });
}

#[test]
fn paths_from_many_instances() {
    for_each_model(|model, _| {
        let points = model.instances_of("cartesian_point").unwrap();
        let points: Vec<_> = points.map(|point| point.unwrap().id()).collect();
        assert!(points.len() > 10_000);
        for path in [
            "<- polyline.points",
            "{<- polyline.points}",
            "representation_item.name",
        ] {
            let path = format!("cartesian_point {path}");
            let prepared = model.prepare(&path).unwrap();
            let mut one_by_one =
                Vec::from_iter(points.iter().flat_map(|&it| prepared.run_from(it).unwrap()));
            if !path.ends_with("name") {
                one_by_one.sort_by_key(|result| match result {
                    Value::Ref(id) => *id,
                    other => panic!("{other} is no instance"),
                });
                one_by_one.dedup();
            }
            assert!(model.query(&path).unwrap().results == one_by_one, "{path}");
        }
    });
}

#[test]
fn zones() {
    for_each_model(|model, product| {
        let root = format!("#{}", product.root_zone);
        let members = model.zone(&root, &ZoneOptions::new()).unwrap();
        let found = members
            .items
            .iter()
            .map(|it| (it.instance.get(), it.zone.get()));
        assert_eq!(
            (distinct(found), members.notes),
            (product.members(product.root_zone, false), vec![])
        );
    });
}

#[test]
fn traces() {
    for_each_model(|model, product| {
        let (trace, stages) = (model.trace(None).unwrap(), &product.connector_stages);
        check_lineage(&trace.connectors, stages, |_| true);
        check_lineage(&trace.individuals, &product.individual_stages, |_| true);
        let found = (trace.connectors.links.iter())
            .map(|link| [link.instance, link.from, link.to].map(InstanceId::get));
        assert_eq!(distinct(found), links(&stages.links));
    });
}

#[test]
fn each_net_is_found_once_and_the_limit_counts_them_all() {
    for_each_model(|model, product| {
        let wires = product.wires(product.root);
        let connections = BTreeSet::from_iter(wires.iter().map(|(connection, _)| connection));
        assert!(connections.len() > 500);
        let within = |ends| model.nets_with(None, &NetOptions::new().limit(ends));
        assert_eq!(
            ports(&within(2 * wires.len()).unwrap()),
            product.nets(product.root)
        );
        assert_eq!(
            within(2 * wires.len() - 1).unwrap_err().kind(),
            ErrorKind::Limit
        );
    });
}
