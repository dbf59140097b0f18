//! Random populations that follow the mapping clauses and little else: nothing is dropped in silence.

use std::collections::{BTreeMap, BTreeSet};

use stepgraph::answers::{
    Connector, ConnectorDefinition, Note, NoteKind, TreeOptions, ZoneOptions,
};
use stepgraph::{ImportOptions, Model};

use crate::{numbers, support};

const SEEDS: u64 = 150;
/// What a place or an end may be drawn from, with the likelier kinds repeated.
const PLACES: &str = "part usage usage deep occurrence connector zone door";

struct Population {
    rng: fastrand::Rng,
    is_mim: bool,
    records: Vec<String>,
    kinds: BTreeMap<&'static str, Vec<u64>>,
    /// The instances that each `In_zone` or connection names.
    ends: BTreeMap<u64, Vec<u64>>,
}

impl Population {
    /// Adds the record of this level, unless it has none.
    fn add(&mut self, kind: &'static str, mim: String, arm: String) -> u64 {
        self.records.push(if self.is_mim { mim } else { arm });
        let id = self.records.len() as u64;
        self.kinds.entry(kind).or_default().push(id);
        id
    }

    fn mim(&mut self, record: String) -> u64 {
        self.add("", record, String::new())
    }

    fn all(&self, kind: &str) -> &[u64] {
        self.kinds.get(kind).map_or(&[], Vec::as_slice)
    }

    fn any(&mut self, kinds: &str) -> u64 {
        let choices: Vec<u64> = kinds
            .split(' ')
            .flat_map(|kind| self.all(kind))
            .copied()
            .collect();
        self.rng.choice(choices).unwrap()
    }

    fn repeat(&mut self, most: usize, mut add: impl FnMut(&mut Self)) {
        (0..self.rng.usize(1..=most)).for_each(|_| add(self));
    }

    fn product(&mut self, category: &str) -> u64 {
        let (id, entity) = (
            self.records.len(),
            category.to_uppercase().replace(' ', "_"),
        );
        let product = self.add(
            "",
            format!("PRODUCT('P{id}','',$,())"),
            format!("{entity}('P{id}','',$)"),
        );
        self.mim(format!(
            "PRODUCT_RELATED_PRODUCT_CATEGORY('{category}',$,(#{product}))"
        ));
        product
    }

    fn view(&mut self, kind: &'static str, category: &str, entity: &str) -> u64 {
        let (product, stem) = (
            self.product(category),
            category.to_uppercase().replace(' ', "_"),
        );
        let version = self.add(
            "version",
            format!("PRODUCT_DEFINITION_FORMATION('A',$,#{product})"),
            format!("{stem}_VERSION('A',$,#{product})"),
        );
        let context = if kind == "zone" { 3 } else { 2 };
        self.add(
            kind,
            format!("PRODUCT_DEFINITION('',$,#{version},#{context})"),
            format!("{entity}('',$,$,#2,(),#{version})"),
        )
    }

    fn assign(&mut self, group: u64, items: &[u64]) -> u64 {
        let items: Vec<_> = items.iter().map(|item| format!("#{item}")).collect();
        self.mim(format!(
            "APPLIED_GROUP_ASSIGNMENT(#{group},({}))",
            items.join(",")
        ))
    }

    /// A group whose two items come without roles, and now and then with a third.
    fn group(&mut self, kind: &'static str, entity: &str, [a, b]: [u64; 2]) {
        let group = self.add(
            kind,
            format!("{entity}('',$)"),
            format!("{entity}('','',$,#{a},#{b})"),
        );
        self.assign(group, &[a, b]);
        let mut items = vec![a, b];
        if self.is_mim && self.rng.u8(..8) == 0 {
            items.push(self.any(PLACES));
            self.assign(group, &items[2..]);
        }
        self.ends.insert(group, items);
    }

    fn structure(&mut self) {
        self.repeat(6, |it| _ = it.view("part", "part", "PART_VIEW_DEFINITION"));
        self.repeat(3, |it| {
            _ = it.view("zone", "zone element", "ZONE_ELEMENT_DEFINITION")
        });
        let has_cycles = self.rng.u8(..5) == 0;
        self.repeat(8, |it| {
            let (a, b) = (it.any("part"), it.any("part"));
            let (parent, child) = match (has_cycles, a == b) {
                (true, _) => (a, b),
                (false, true) => (a, it.view("part", "part", "PART_VIEW_DEFINITION")),
                (false, false) => (a.min(b), a.max(b)),
            };
            it.add(
                "usage",
                format!("NEXT_ASSEMBLY_USAGE_OCCURRENCE('','',$,#{parent},#{child},$)"),
                format!("NEXT_ASSEMBLY_USAGE(#{parent},#{child},$,$)"),
            );
        });
        self.repeat(6, |it| {
            let (part, upper, lower) =
                (it.any("part"), it.any("usage usage deep"), it.any("usage"));
            it.add(
                "deep",
                format!(
                    "SPECIFIED_HIGHER_USAGE_OCCURRENCE('','',$,#{part},#{part},$,#{upper},#{lower})"
                ),
                format!(
                    "COMPONENT_UPPER_LEVEL_IDENTIFICATION(#{part},#{part},$,$,#{upper},#{lower})"
                ),
            );
        });
        self.repeat(3, |it| {
            let (version, part) = (it.any("version"), it.any("part"));
            let occurrence = it.add(
                "occurrence",
                format!("ASSEMBLY_COMPONENT('',$,#{version},#2,'','definition usage',$,#{part},*,'',$,*)"),
                format!("ASSEMBLY_COMPONENT('',$,$,#2,(),#{version},#{part})"),
            );
            for _ in 0..it.rng.u8(..3) {
                let (usage, parent) = (it.any("usage deep"), it.any("part"));
                it.add("", format!("PRODUCT_DEFINITION_OCCURRENCE_RELATIONSHIP('',$,#{occurrence},#{usage})"), format!("NEXT_ASSEMBLY_USAGE(#{parent},#{occurrence},$,$)"));
            }
        });
        self.repeat(3, |it| {
            let (a, b) = (it.any("zone"), it.any("zone"));
            it.add(
                "door",
                format!("ZONE_ELEMENT_USAGE('','',$,#{a},#{b})"),
                format!("ZONE_ELEMENT_USAGE('','',$,#{a},#{b},'')"),
            );
        });
    }

    fn interfaces(&mut self) {
        self.repeat(5, |it| {
            let (product, on) = (
                it.product("interface connector"),
                it.any("part part zone connector"),
            );
            let mut version = 0;
            for stage in ["AS_REALIZED", "AS_PLANNED", "DESIGN"] {
                let record = format!("INTERFACE_CONNECTOR_{stage}('A',$,#{product})");
                version = it.add(stage, record.clone(), record);
            }
            let entity = "INTERFACE_CONNECTOR_DEFINITION";
            let connector = it.add(
                "connector",
                format!("{entity}('',$,#{version},#2)"),
                format!("{entity}('',$,$,#2,(),#{version},#{on})"),
            );
            if it.rng.u8(..8) > 0 {
                it.mim(format!(
                    "PRODUCT_DEFINITION_RELATIONSHIP('','',$,#{connector},#{on})"
                ));
            }
        });
        self.repeat(12, |it| {
            let items = [it.any("connector"), it.any(PLACES)];
            it.group("port", "INTERFACE_CONNECTOR_OCCURRENCE", items);
        });
        self.repeat(12, |it| {
            let kinds = if it.rng.bool() {
                "port"
            } else {
                "port port port part usage deep occurrence connector door"
            };
            let [a, b] = [it.any(kinds), it.any(kinds)];
            let connection = it.add(
                "connection",
                "INTERFACE_CONNECTION('',$)".into(),
                format!("INTERFACE_CONNECTION('',$,'',#{a},#{b})"),
            );
            for (role, end) in [("connecting", a), ("connected", b)] {
                if it.all("port").contains(&end) {
                    it.mim(format!(
                        "GROUP_RELATIONSHIP('','{role}',#{connection},#{end})"
                    ));
                } else {
                    let (assignment, role) = (
                        it.assign(connection, &[end]),
                        it.mim(format!("OBJECT_ROLE('{role}',$)")),
                    );
                    it.mim(format!("ROLE_ASSOCIATION(#{role},#{assignment})"));
                }
            }
            it.ends.insert(connection, vec![a, b]);
        });
        self.repeat(3, |it| {
            let (a, b, entity) = (
                it.any("part connector"),
                it.any("part connector"),
                "INTERFACE_DEFINITION_CONNECTION",
            );
            let connection = it.add(
                "general",
                format!("{entity}('','',$,#{a},#{b})"),
                format!("{entity}('',$,'',#{a},#{b})"),
            );
            it.ends.insert(connection, vec![a, b]);
        });
    }

    fn links_and_allocations(&mut self) {
        self.repeat(8, |it| {
            let rungs = [
                ("DESIGN_TO_PLANNED", "DESIGN", "AS_PLANNED"),
                ("DESIGN_TO_REALIZED", "DESIGN", "AS_REALIZED"),
                ("PLANNED_TO_REALIZED", "AS_PLANNED", "AS_REALIZED"),
            ];
            let (entity, from, to) = it.rng.choice(rungs).unwrap();
            let [from, to] = [from, to].map(|kind| match it.rng.u8(..4) {
                0 => it.any("DESIGN AS_PLANNED AS_REALIZED version"),
                _ => it.any(kind),
            });
            let record = format!("INTERFACE_CONNECTOR_{entity}('','',$,#{from},#{to})");
            it.add("link", record.clone(), record);
        });
        self.repeat(3, |it| {
            let (from, to, entity) = (
                it.any("version"),
                it.any("version AS_PLANNED"),
                "PRODUCT_DESIGN_VERSION_TO_INDIVIDUAL",
            );
            it.add(
                "link",
                format!("{entity}('','',$,#{from},#{to})"),
                format!("{entity}(#{from},#{to})"),
            );
        });
        self.view("requirement", "requirement", "REQUIREMENT_VIEW_DEFINITION");
        self.repeat(4, |it| {
            let kinds = if it.rng.u8(..4) == 0 {
                "part"
            } else {
                "requirement"
            };
            let (requirement, target) = (it.any(kinds), it.any(PLACES));
            let group = it.add(
                "allocation",
                "REQUIREMENT_ASSIGNMENT('assembly requirement allocation',$,'',$)".into(),
                format!("ASSEMBLY_REQUIREMENT_ALLOCATION('',$,#{requirement},#{target})"),
            );
            it.mim(format!("ASSIGNED_REQUIREMENT(#{group},(#{requirement}))"));
            it.mim(format!("REQUIREMENT_ASSIGNED_OBJECT(#{group},(#{target}))"));
        });
    }

    fn new(seed: u64) -> (Self, Model, String) {
        let mut it = Self {
            rng: fastrand::Rng::with_seed(seed),
            is_mim: seed.is_multiple_of(2),
            records: Vec::new(),
            kinds: BTreeMap::new(),
            ends: BTreeMap::new(),
        };
        it.mim("APPLICATION_CONTEXT('')".into());
        for kind in ["part", "zone"] {
            it.add(
                "",
                format!("PRODUCT_DEFINITION_CONTEXT('{kind} definition',#1,'')"),
                "VIEW_DEFINITION_CONTEXT('','',$)".into(),
            );
        }
        it.structure();
        it.interfaces();
        it.links_and_allocations();
        it.repeat(8, |it| {
            let items = [
                it.any(&format!("{PLACES} port connection general")),
                it.any("zone zone zone part"),
            ];
            it.group("location", "IN_ZONE", items);
        });
        let records = (1..)
            .zip(&it.records)
            .filter(|(_, record)| !record.is_empty());
        let data: String = records
            .map(|(id, record)| format!("#{id}={record};\n"))
            .collect();
        let schema = if it.is_mim {
            support::AP242
        } else {
            "ASSEMBLY_PHYSICAL_REQUIREMENT_ALLOCATION_ARM"
        };
        let model = support::import(support::file_of(schema, &data), &ImportOptions::new())
            .unwrap()
            .0;
        (it, model, data)
    }
}

/// How many objects were in an answer, and how many only in a note.
#[derive(Default)]
struct Tally {
    counts: [usize; 2],
    /// The file at hand.
    data: String,
}

impl Tally {
    #[track_caller]
    fn account(&mut self, objects: &[u64], answered: &BTreeSet<u64>, notes: &[Note]) {
        let noted: BTreeSet<u64> = notes
            .iter()
            .flat_map(|note| numbers(&note.instances))
            .collect();
        for object in objects {
            assert!(
                answered.contains(object) || noted.contains(object),
                "#{object} is dropped from\n{}",
                self.data
            );
            self.counts[usize::from(!answered.contains(object))] += 1;
        }
    }
}

/// Also checks that the populations are not all answered by notes.
fn for_each_population(check: impl Fn(&Population, &Model, &mut Tally)) -> [usize; 2] {
    let mut tally = Tally::default();
    for seed in 0..SEEDS {
        let (population, model, data) = Population::new(seed);
        tally.data = data;
        check(&population, &model, &mut tally);
    }
    assert!(tally.counts[0] as u64 > SEEDS, "{:?}", tally.counts);
    tally.counts
}

#[test]
fn every_location_is_a_member_or_noted() {
    let [_, noted] = for_each_population(|population, model, tally| {
        let (mut answered, mut notes) = (BTreeSet::new(), model.zones().unwrap().notes);
        for &zone in population.all("zone") {
            let answer = model
                .zone(
                    &format!("#{zone}"),
                    &ZoneOptions::new().direct(true).parts(true),
                )
                .unwrap();
            for &location in population.all("location") {
                let named = &population.ends[&location];
                let mut items = answer.items.iter().filter(|member| member.within.is_none());
                if let Some(member) = items.find(|member| named.contains(&member.instance.get()))
                    && named.contains(&zone)
                {
                    answered.insert(location);
                    let back = model
                        .zones_of(&member.instance.to_string(), &ZoneOptions::new())
                        .unwrap();
                    assert!(
                        back.zones.iter().any(|it| it.instance.get() == zone),
                        "#{location}"
                    );
                }
            }
            notes.extend(answer.notes);
        }
        tally.account(population.all("location"), &answered, &notes);
    });
    assert!(noted > 0);
}

fn gather(
    connectors: &[Connector],
    definitions: &[ConnectorDefinition],
    found: &mut BTreeSet<u64>,
) {
    for it in connectors {
        found.insert(it.occurrence.get());
        gather(&it.connectors, &it.definitions, found);
    }
    for it in definitions {
        gather(&it.connectors, &it.definitions, found);
    }
}

#[test]
fn every_connector_occurrence_is_in_the_tree_or_noted() {
    let [_, noted] = for_each_population(|population, model, tally| {
        let (tree, mut answered) = (
            model.connectors(None, &TreeOptions::new()).unwrap(),
            BTreeSet::new(),
        );
        for node in tree.roots.iter() {
            gather(
                node.connectors.as_ref().unwrap(),
                node.definitions.as_ref().unwrap(),
                &mut answered,
            );
        }
        tally.account(population.all("port"), &answered, &tree.notes);
    });
    assert!(noted > 0);
}

#[test]
fn every_connection_is_in_a_net_or_noted() {
    let [_, noted] = for_each_population(|population, model, tally| {
        let nets = model.nets(None).unwrap();
        let wires = nets
            .nets
            .iter()
            .flat_map(|net| &net.wires)
            .map(|wire| &wire.connection);
        let answered = numbers(wires.chain(nets.unjoined.iter().map(|it| &it.instance)));
        tally.account(
            population.all("connection"),
            &answered.into_iter().collect(),
            &nets.notes,
        );
        let general = model.definition_connections(None).unwrap().connections;
        assert_eq!(
            numbers(general.iter().map(|it| &it.instance)),
            population.all("general")
        );
    });
    assert!(noted > 0);
}

#[test]
fn every_connection_shows_at_both_its_ends() {
    for_each_population(|population, model, tally| {
        for &connection in population
            .all("connection")
            .iter()
            .chain(population.all("general"))
        {
            for end in &population.ends[&connection] {
                let impact = model.impact(&format!("#{end}")).unwrap();
                let touched = impact.connections.iter().map(|it| it.instance.get());
                tally.account(&[connection], &touched.collect(), &[]);
                let connected = model.connected(&format!("#{end}")).unwrap();
                let routes = connected
                    .ports
                    .iter()
                    .flat_map(|port| &port.reaches)
                    .flat_map(|it| &it.route);
                let mut answered =
                    numbers(routes.chain(connected.links.iter().map(|it| &it.connection)));
                // In an assembly that contains itself, a port may have no place to start from.
                if connected
                    .notes
                    .iter()
                    .any(|note| note.kind == NoteKind::Cycle)
                {
                    continue;
                }
                // A route is one shortest way, so a second connection between two ports is on none.
                let nets = model.nets(Some(&format!("#{connection}")));
                if let Ok(nets) = nets
                    && !connected.ports.is_empty()
                {
                    answered.extend(
                        (!nets.nets.is_empty() || !nets.unjoined.is_empty()).then_some(connection),
                    );
                }
                tally.account(
                    &[connection],
                    &answered.into_iter().collect(),
                    &connected.notes,
                );
            }
        }
    });
}

#[test]
fn every_life_cycle_link_is_traced_or_noted() {
    let [_, noted] = for_each_population(|population, model, tally| {
        let trace = model.trace(None).unwrap();
        let links = trace
            .connectors
            .links
            .iter()
            .chain(&trace.individuals.links);
        tally.account(
            population.all("link"),
            &links.map(|it| it.instance.get()).collect(),
            &trace.notes,
        );
    });
    assert!(noted > 0);
}

#[test]
fn every_allocation_is_listed_with_its_item_or_noted() {
    for_each_population(|population, model, tally| {
        let answer = model.requirements(None).unwrap();
        let whole = answer
            .allocations
            .iter()
            .filter(|it| it.requirement.is_some() && it.assigned_to.len() == 1);
        tally.account(
            population.all("allocation"),
            &whole.map(|it| it.instance.get()).collect(),
            &answer.notes,
        );
    });
}
