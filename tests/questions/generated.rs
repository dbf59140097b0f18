//! Every question against the generator's own answers, however the file is written.

use std::collections::{BTreeMap, BTreeSet};

use stepgraph::answers::{Lineage, Nets, Touched, TreeOptions, ZoneOptions};
use stepgraph::{ImportOptions, InstanceId, Model};
use stepgraph_generator::{Ids, Level, Link, Port, Product, Recipe, Row, Stages};

use crate::{distinct, numbers, support};

fn load(recipe: &Recipe) -> (Model, Product) {
    let (text, product) = recipe.text();
    let (model, report) = support::import(text, &ImportOptions::new()).unwrap();
    assert_eq!(
        (report.instances, report.warnings),
        (product.instances, vec![])
    );
    (model, product)
}

fn for_each_writing(check: impl Fn(&Model, &Product)) {
    static WRITINGS: std::sync::LazyLock<Vec<(Recipe, (Model, Product))>> =
        std::sync::LazyLock::new(|| {
            let ways = [
                (Ids::Dense, false, true, Level::Mim),
                (Ids::Shuffled, true, false, Level::Mim),
                (Ids::Shuffled, true, true, Level::Mim),
                (Ids::Sparse, true, false, Level::Mim),
                (Ids::Shuffled, true, false, Level::Plcs),
            ];
            let recipes = (1..)
                .zip(ways)
                .map(|(seed, (ids, shuffled_records, roles, level))| Recipe {
                    ids,
                    shuffled_records,
                    roles,
                    level,
                    ..Recipe::new(seed, 4_000)
                });
            recipes.map(|recipe| (recipe, load(&recipe))).collect()
        });
    for (recipe, (model, product)) in WRITINGS.iter() {
        println!("{recipe:?}");
        check(model, product);
    }
}

fn set(ids: &[InstanceId]) -> BTreeSet<u64> {
    distinct(numbers(ids))
}

pub fn ports(nets: &Nets) -> BTreeSet<BTreeSet<Port>> {
    assert_eq!(nets.notes, []);
    let ports = nets.nets.iter().map(|net| {
        net.ports
            .iter()
            .map(|port| (numbers(&port.path), port.connector.get()))
    });
    distinct(ports.map(distinct))
}

pub fn links(links: &[Link]) -> BTreeSet<[u64; 3]> {
    links
        .iter()
        .map(|link| [link.instance, link.from, link.to])
        .collect()
}

#[test]
fn assemblies() {
    for_each_writing(|model, product| {
        let items = product
            .parts
            .iter()
            .map(|part| (Some(part.id.as_str()), part.view));
        for (item, view) in items.chain([(None, product.root)]) {
            let tree = model.connectors(item, &TreeOptions::new()).unwrap();
            let mut path = Vec::new();
            let rows = tree.roots.iter().map(|node| {
                path.truncate(node.depth().saturating_sub(1));
                path.extend(node.usage.map(InstanceId::get));
                let occurrences = node
                    .connectors
                    .iter()
                    .flatten()
                    .map(|found| found.occurrence.get());
                Row {
                    path: path.clone(),
                    view: node.instance.get(),
                    quantity: node.quantity.as_u64().unwrap(),
                    occurrences: distinct(occurrences),
                }
            });
            assert_eq!((distinct(rows), tree.notes), (product.tree(view), vec![]));
            assert_eq!(
                model.tree(item, &TreeOptions::new()).unwrap().roots.len(),
                tree.roots.len()
            );
            let bom = model.bom(item).unwrap().items.into_iter();
            let bom =
                distinct(bom.map(|line| (line.instance.get(), line.quantity.as_u64().unwrap())));
            assert_eq!(bom, product.bom(view).into_iter().collect());
            let used = model.where_used(&format!("#{view}")).unwrap().assemblies;
            assert_eq!(
                distinct(used.iter().map(|found| found.instance.get())),
                product.where_used(view)
            );
        }
    });
}

#[test]
fn zones() {
    for_each_writing(|model, product| {
        let zones = model.zones().unwrap();
        let below = zones.roots.iter().flat_map(|zone| {
            zone.children()
                .map(move |child| (child, Some(zone.instance.get())))
        });
        let all = below.chain(zones.roots.roots().map(|zone| (zone, None)));
        let expected = product
            .zones
            .iter()
            .map(|zone| (zone.view, zone.parent))
            .collect();
        assert_eq!(
            distinct(all.map(|(zone, parent)| (zone.instance.get(), parent))),
            expected
        );
        assert_eq!(
            (
                &zones.breakdowns[0].roots,
                zones.breakdowns[0].of[0].instance.get()
            ),
            (&zones.roots, product.root)
        );
        for (zone, direct) in product
            .zones
            .iter()
            .flat_map(|zone| [(zone, false), (zone, true)])
        {
            let members = model
                .zone(&zone.id, &ZoneOptions::new().direct(direct))
                .unwrap();
            let found = distinct(
                members
                    .items
                    .iter()
                    .map(|item| (item.instance.get(), item.zone.get())),
            );
            assert_eq!(
                (found, members.notes),
                (product.members(zone.view, direct), vec![])
            );
        }
        for part in &product.parts {
            let zones = model
                .zones_of(&part.name, &ZoneOptions::new())
                .unwrap()
                .zones;
            let found = distinct(zones.iter().map(|zone| (zone.instance.get(), zone.direct)));
            assert_eq!(found, product.zones_of(part.view).into_iter().collect());
        }
    });
}

#[test]
fn nets_and_routes() {
    for_each_writing(|model, product| {
        let (nets, wires) = (product.nets(product.root), product.wires(product.root));
        assert!(nets.iter().any(|net| net.len() > 3));
        assert_eq!(ports(&model.nets(None).unwrap()), nets);
        for assembly in product
            .usages
            .iter()
            .map(|usage| usage.parent)
            .collect::<BTreeSet<_>>()
        {
            assert_eq!(
                ports(&model.nets(Some(&format!("#{assembly}"))).unwrap()),
                product.nets(assembly)
            );
        }
        let key = |port: &stepgraph::answers::Port| (numbers(&port.path), port.connector.get());
        for occurrence in &product.occurrences {
            let places = model
                .connected(&format!("#{}", occurrence.instance))
                .unwrap()
                .ports;
            assert!(!places.is_empty());
            for from in places {
                let start = key(&from.port);
                let reached = distinct(
                    from.reaches
                        .iter()
                        .map(|found| key(&found.port))
                        .chain([start.clone()]),
                );
                assert_eq!(
                    nets.iter().find(|net| net.contains(&start)),
                    Some(&reached).filter(|net| net.len() > 1)
                );
                for found in &from.reaches {
                    let cross = |at: Port, connection: &InstanceId| {
                        let (_, [a, b]) = wires
                            .iter()
                            .find(|(id, ends)| *id == connection.get() && ends.contains(&at))
                            .unwrap();
                        if *a == at { b.clone() } else { a.clone() }
                    };
                    assert_eq!(
                        found.route.iter().fold(start.clone(), cross),
                        key(&found.port)
                    );
                }
            }
        }
    });
}

#[test]
fn definitions() {
    for_each_writing(|model, product| {
        let connections = |item: Option<&str>| {
            let found = model
                .definition_connections(item)
                .unwrap()
                .connections
                .into_iter();
            distinct(found.map(|found| {
                [
                    found.instance,
                    found.connecting.unwrap().instance,
                    found.connected.unwrap().instance,
                ]
                .map(InstanceId::get)
            }))
        };
        let conformances = |item: Option<&str>| {
            let views = model.conformance(item).unwrap().specifications;
            let all = views.iter().flat_map(|view| {
                view.components
                    .iter()
                    .map(|found| [found.via, view.instance, found.instance])
            });
            distinct(all.map(|ids| ids.map(InstanceId::get)))
        };
        assert_eq!(connections(None), links(&product.definition_connections));
        assert_eq!(conformances(None), links(&product.conformances));
        for part in &product.parts {
            let is_on_part = |end: &u64| {
                product
                    .connectors
                    .iter()
                    .any(|found| (found.definition, found.on) == (*end, part.view))
            };
            let at_part = |all| {
                links(all)
                    .into_iter()
                    .filter(|link| link.iter().any(is_on_part))
                    .collect()
            };
            assert_eq!(
                connections(Some(&part.id)),
                at_part(&product.definition_connections)
            );
            assert_eq!(conformances(Some(&part.id)), at_part(&product.conformances));
        }
    });
}

pub fn check_lineage(lineage: &Lineage, stages: &Stages, is_asked: impl Fn(u64) -> bool) {
    for made in &lineage.realized {
        assert_eq!(
            made.status.to_string(),
            ["no-design", "traced", "conflict"][made.designs.len().min(2)]
        );
    }
    let realized = distinct(lineage.realized.iter().map(|made| {
        (
            made.instance.get(),
            (set(&made.planned), set(&made.designs)),
        )
    }));
    assert_eq!(
        realized,
        stages
            .realized()
            .into_iter()
            .filter(|(id, _)| is_asked(*id))
            .collect()
    );
    let unrealized = distinct(
        lineage
            .unrealized
            .iter()
            .map(|open| (open.instance.get(), open.stage.to_string())),
    );
    let expected = stages
        .unrealized()
        .into_iter()
        .filter(|(id, _)| is_asked(*id));
    assert_eq!(
        unrealized,
        expected.map(|(id, stage)| (id, stage.to_owned())).collect()
    );
}

#[test]
fn traces() {
    for_each_writing(|model, product| {
        let (trace, stages) = (model.trace(None).unwrap(), &product.connector_stages);
        check_lineage(&trace.connectors, stages, |_| true);
        check_lineage(&trace.individuals, &product.individual_stages, |_| true);
        let found = trace
            .connectors
            .links
            .iter()
            .map(|link| [link.instance, link.from, link.to].map(InstanceId::get));
        assert_eq!(
            (distinct(found), trace.notes),
            (links(&stages.links), vec![])
        );
        for &start in stages
            .designs
            .iter()
            .step_by(3)
            .chain(&stages.plans[..5])
            .chain(&stages.made[..5])
        {
            let lineage = model.trace(Some(&format!("#{start}"))).unwrap().connectors;
            check_lineage(&lineage, stages, |id| {
                id == start || stages.origins(id).contains(&start)
            });
        }
    });
}

#[test]
fn requirements_and_software() {
    for_each_writing(|model, product| {
        let answer = model.requirements(None).unwrap();
        let found: BTreeMap<_, _> = answer
            .allocations
            .iter()
            .map(|found| (found.instance.get(), found))
            .collect();
        assert_eq!(
            (found.len(), &answer.notes[..]),
            (product.allocations.len(), &[][..])
        );
        for expected in &product.allocations {
            let found = found[&expected.instance];
            assert_eq!(
                (found.types[0].as_str(), found.requirement),
                (expected.kind, Some(expected.requirement.into()))
            );
            assert_eq!(
                (numbers(&found.assigned_to), set(&found.disjoint)),
                (vec![expected.target], distinct(expected.disjoint.clone()))
            );
            assert_eq!(
                found.distance.as_ref().map(|distance| distance.value),
                expected.millimetres
            );
            for item in [expected.requirement, expected.target, expected.part] {
                assert!(
                    model
                        .requirements(Some(&format!("#{item}")))
                        .unwrap()
                        .allocations
                        .contains(found)
                );
            }
        }
        let mating = answer.mating.iter().map(|found| {
            [
                found.instance,
                found.requirement.unwrap(),
                found.solution.unwrap(),
            ]
        });
        assert_eq!(
            distinct(mating.map(|ids| ids.map(InstanceId::get))),
            links(&product.matings)
        );

        let software = model.software().unwrap().software;
        assert_eq!(software.len(), product.software.len());
        for expected in &product.software {
            let found = software
                .iter()
                .find(|found| found.instance.get() == expected.product)
                .unwrap();
            let [version] = &found.versions[..] else {
                panic!()
            };
            assert_eq!(
                (version.instance.get(), numbers(&version.definitions)),
                (expected.version, vec![expected.view])
            );
            let usage = product
                .usages
                .iter()
                .find(|usage| usage.child == expected.view)
                .unwrap();
            assert_eq!(
                numbers(version.used_in.iter().map(|item| &item.instance)),
                [usage.parent]
            );
            let zones = product
                .zones_of(expected.view)
                .into_iter()
                .filter(|(_, direct)| *direct)
                .map(|(zone, _)| zone);
            assert_eq!(
                distinct(version.located_in.iter().map(|item| item.instance.get())),
                zones.collect()
            );
        }
    });
}

#[test]
fn impacts() {
    for_each_writing(|model, product| {
        let (nets, tree) = (product.nets(product.root), product.tree(product.root));
        for part in &product.parts {
            let impact = model.impact(&part.id).unwrap();
            let instances = |list: &[Touched]| {
                for found in list {
                    assert_eq!(
                        (found.chain[0].get(), found.chain.last()),
                        (part.product, Some(&found.instance))
                    );
                }
                list.iter()
                    .map(|found| found.instance.get())
                    .collect::<BTreeSet<_>>()
            };
            let mut holders = product.where_used(part.view);
            assert_eq!(instances(&impact.assemblies), holders);
            holders.insert(part.view);
            let zones = holders
                .iter()
                .flat_map(|&view| product.zones_of(view).into_keys());
            assert_eq!(instances(&impact.zones), zones.collect());

            let is_on_part = |(path, _): &Port| {
                tree.iter()
                    .any(|row| row.view == part.view && row.path == *path)
            };
            assert_eq!(
                impact.nets.len(),
                nets.iter().filter(|net| net.iter().any(is_on_part)).count()
            );
            let own = product
                .allocations
                .iter()
                .filter(|found| found.part == part.view);
            assert!(
                instances(&impact.requirements)
                    .is_superset(&own.map(|found| found.instance).collect())
            );
            let inside = product.bom(part.view);
            let software = product
                .software
                .iter()
                .map(|found| found.view)
                .filter(|view| inside.contains_key(view));
            assert_eq!(instances(&impact.software), software.collect());

            let mut designs: BTreeSet<u64> = product
                .parts
                .iter()
                .filter(|found| holders.contains(&found.view))
                .map(|found| found.version)
                .collect();
            designs.extend(
                product
                    .connectors
                    .iter()
                    .filter(|found| found.on == part.view)
                    .map(|found| found.design),
            );
            let made = [&product.connector_stages, &product.individual_stages].map(|stages| {
                stages
                    .made
                    .iter()
                    .copied()
                    .filter(|&made| !stages.origins(made).is_disjoint(&designs))
                    .collect::<Vec<_>>()
            });
            assert_eq!(instances(&impact.made), made.concat().into_iter().collect());
        }
    });
}

#[test]
fn a_plcs_file_gives_the_same_json_as_a_mim_file() {
    let recipe = Recipe {
        ids: Ids::Shuffled,
        ..Recipe::new(9, 3_000)
    };
    let answers = |level| {
        let (model, product) = load(&Recipe { level, ..recipe });
        serde_json::json!({
            "connectors": model.connectors(None, &TreeOptions::new()).unwrap(),
            "bom": model.bom(None).unwrap(),
            "zones": model.zones().unwrap(),
            "zone": model.zone(&product.zones[0].id, &ZoneOptions::new().parts(true)).unwrap(),
            "nets": model.nets(None).unwrap(),
            "connections": model.definition_connections(None).unwrap(),
            "conformance": model.conformance(None).unwrap(),
            "trace": model.trace(None).unwrap(),
            "requirement": model.requirements(Some(&format!("#{}", product.allocations[0].requirement))).unwrap(),
        })
    };
    let (mim, plcs) = (answers(Level::Mim), answers(Level::Plcs));
    for (question, answer) in mim.as_object().unwrap() {
        assert_eq!(*answer, plcs[question], "{question}");
    }
}
