//! A difference in an engineer's terms. Each model is boiled down to facts that are keyed
//! by product ids, and the two lists are compared.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::Serialize;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use stepgraph_query::arm::Arm;
use stepgraph_query::items::{PerModel, Source};
use stepgraph_query::occurrences::{Placements, Structure, rows_of};

use crate::moves::{Spot, moves};
use crate::sides::both;

/// What a [`ProductChange`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Topic {
    /// A part or any other product, with its name.
    Part,
    /// The versions of a product.
    Version,
    /// How often an assembly uses a part.
    Quantity,
    /// A zone, with its name.
    Zone,
    /// A zone lies in another.
    Subzone,
    /// An item is located in a zone.
    Location,
    /// Two things are connected.
    Connection,
    /// Where an assembly has a part, in millimetres.
    Placement,
}

/// What became of a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Change {
    /// Only the new model has it.
    Added,
    /// Only the old model has it.
    Removed,
    /// Both have it, with another name, count or kind.
    Changed,
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Changed => "changed",
        })
    }
}

/// One fact that was added, removed or changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ProductChange {
    /// The kind of fact.
    pub topic: Topic,
    /// What became of it.
    pub change: Change,
    /// What it is about, such as `BOLT in WING`.
    pub subject: String,
    /// The name, count or kind in the old model.
    pub before: Option<String>,
    /// The same in the new model.
    pub after: Option<String>,
}

impl fmt::Display for ProductChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let topic = match self.topic {
            Topic::Part => "part",
            Topic::Version => "versions of",
            Topic::Quantity => "quantity of",
            Topic::Zone => "zone",
            Topic::Subzone => "subzone",
            Topic::Location => "location of",
            Topic::Connection => "connection",
            Topic::Placement => {
                let [before, after] =
                    [&self.before, &self.after].map(|it| it.as_deref().unwrap_or("no placement"));
                return write!(f, "{} moved from {before} to {after}", self.subject);
            }
        };
        write!(f, "{} {topic} {}", self.change, self.subject)?;
        match (&self.before, &self.after) {
            (Some(before), Some(after)) => write!(f, ": {before} -> {after}"),
            (Some(only), None) | (None, Some(only)) if !only.is_empty() => write!(f, ": {only}"),
            _ => Ok(()),
        }
    }
}

pub fn compare(old: &dyn Source, new: &dyn Source) -> Result<Vec<ProductChange>> {
    let structures = [Structure::of(old)?, Structure::of(new)?];
    let placements = [Placements::of(old)?, Placements::of(new)?];
    let instances = structures[0].model().node_bound();
    let [old, new] = both(instances, |side| {
        Facts::of(structures[side], placements[side])
    });
    let (old, new) = (old?, new?);
    let mut moved = Vec::new();
    for (subject, before) in old.spots {
        let after = new.spots.get(&subject).cloned().unwrap_or_default();
        moved.extend(
            moves(before, after)
                .into_iter()
                .map(|(name, before, after)| ProductChange {
                    topic: Topic::Placement,
                    change: Change::Changed,
                    subject: name
                        .map_or_else(|| subject.clone(), |name| format!("{subject} ({name})")),
                    before,
                    after,
                }),
        );
    }
    let (old, new) = (old.known, new.known);
    let keys: BTreeSet<_> = old.keys().chain(new.keys()).collect();
    let changed = keys.into_iter().filter(|key| old.get(key) != new.get(key));
    let describe = |key: &(Topic, String)| {
        let [before, after] =
            [&old, &new].map(|facts| facts.get(key).map(|details| details.join(", ")));
        ProductChange {
            topic: key.0,
            change: match (&before, &after) {
                (None, _) => Change::Added,
                (_, None) => Change::Removed,
                _ => Change::Changed,
            },
            subject: key.1.clone(),
            before,
            after,
        }
    };
    // The versions of a new or vanished product go without saying.
    let is_news =
        |change: &ProductChange| change.topic != Topic::Version || change.change == Change::Changed;
    Ok(changed.map(describe).filter(is_news).chain(moved).collect())
}

struct Facts<'a> {
    arm: &'a Arm,
    known: BTreeMap<(Topic, String), Vec<String>>,
    /// The usages of each part in each assembly.
    spots: BTreeMap<String, Vec<Spot>>,
}

impl<'a> Facts<'a> {
    fn of(structure: &'a Structure, placements: &Placements) -> Result<Self> {
        let mut facts = Self {
            arm: &structure.arm,
            spots: BTreeMap::new(),
            known: BTreeMap::new(),
        };
        facts.products()?;
        facts.usages(structure, placements)?;
        let ends = ["child_element", "parent_element"];
        facts.relations(Topic::Subzone, "Zone_element_usage", ends)?;
        facts.relations(Topic::Location, "In_zone", ["located_item", "zone"])?;
        for connection in ["Interface_connection", "Interface_definition_connection"] {
            facts.relations(Topic::Connection, connection, ["connecting", "connected"])?;
        }
        facts.known.values_mut().for_each(|details| details.sort());
        Ok(facts)
    }

    fn add(&mut self, topic: Topic, subject: String, detail: &str) {
        let details = self.known.entry((topic, subject)).or_default();
        details.extend((!detail.is_empty()).then(|| detail.to_owned()));
    }

    fn objects(&self, name: &str) -> Result<Vec<Node>> {
        self.arm.objects(self.arm.type_named(name)?)
    }

    fn is_a(&self, name: &str, node: Node) -> Result<bool> {
        self.arm.is_a(self.arm.type_named(name)?, node)
    }

    fn text(&self, attribute: &str, node: Node) -> Result<&'a str> {
        let attribute = self.arm.attribute_named(attribute)?;
        Ok(self.arm.text(attribute, node)?.unwrap_or_default())
    }

    fn follow(&self, attribute: &str, node: Node) -> Result<Option<Node>> {
        self.arm
            .reference(self.arm.attribute_named(attribute)?, node)
    }

    /// The id of the product of a view; its name if it has no id.
    fn product_of(&self, view: Option<Node>) -> Result<&'a str> {
        let mut node = view;
        for step in [
            "Product_view_definition.defined_version",
            "Product_version.of_product",
        ] {
            node = node.map_or(Ok(None), |node| self.follow(step, node))?;
        }
        node.map_or(Ok("?"), |product| self.key_of(product))
    }

    fn key_of(&self, product: Node) -> Result<&'a str> {
        match self.text("Product.id", product)? {
            id if id.trim().is_empty() => self.text("Product.name", product),
            id => Ok(id),
        }
    }

    fn words_for(&self, node: Node) -> Result<String> {
        if self.is_a("Interface_connector_occurrence", node)? {
            let place = self.follow("Interface_connector_occurrence.connector_on", node)?;
            let place = place.map_or(Ok("?".to_owned()), |place| self.words_for_place(place))?;
            let name = self.text("Interface_connector_occurrence.name", node)?;
            return Ok(format!("{name} on {place}"));
        }
        self.words_for_place(node)
    }

    fn words_for_place(&self, node: Node) -> Result<String> {
        if !self.is_a("Product_view_definition", node)? && self.is_a("Product_occurrence", node)? {
            return self.text("Product_occurrence.id", node).map(str::to_owned);
        }
        if self.is_a("Product_view_definition", node)?
            || !self.is_a("View_definition_relationship", node)?
        {
            return self.product_of(Some(node)).map(str::to_owned);
        }
        let assembly =
            self.product_of(self.follow("View_definition_relationship.relating_view", node)?)?;
        let id = self.text("View_definition_relationship.id", node)?;
        Ok(format!("{assembly}/{id}"))
    }

    fn products(&mut self) -> Result<()> {
        for product in self.objects("Product")? {
            let topic = if self.is_a("Zone_element", product)? {
                Topic::Zone
            } else {
                Topic::Part
            };
            let key = self.key_of(product)?.to_owned();
            self.add(topic, key, self.text("Product.name", product)?);
        }
        for version in self.objects("Product_version")? {
            if let Some(product) = self.follow("Product_version.of_product", version)? {
                let id = self.text("Product_version.id", version)?;
                self.add(Topic::Version, self.key_of(product)?.to_owned(), id);
            }
        }
        Ok(())
    }

    fn usages(&mut self, structure: &Structure, placements: &Placements) -> Result<()> {
        let mut amounts = BTreeMap::<_, Vec<f64>>::new();
        for &view in &structure.outline()?.assemblies {
            let (assembly, usages) = (self.product_of(Some(view))?, &structure.view(view)?.usages);
            for (usage, placed) in usages.iter().zip(placements.within(view)?) {
                let subject = format!("{} in {assembly}", self.product_of(usage.child)?);
                self.spots.entry(subject.clone()).or_default().push(Spot {
                    name: usage.name.clone(),
                    matrix: placed.matrix.map(rows_of),
                });
                amounts
                    .entry(subject)
                    .or_default()
                    .push(usage.quantity.as_f64());
            }
        }
        for (subject, mut amounts) in amounts {
            // The sum of reals depends on their order, which must not count.
            amounts.sort_by(f64::total_cmp);
            let total = amounts.iter().sum::<f64>().to_string();
            self.add(Topic::Quantity, subject, &total);
        }
        Ok(())
    }

    fn relations(&mut self, topic: Topic, name: &str, ends: [&str; 2]) -> Result<()> {
        let ty = self.arm.type_named(name)?;
        let first = self.arm.attribute(ty, ends[0])?;
        let second = self.arm.attribute(ty, ends[1])?;
        for relation in self.arm.objects(ty)? {
            for from in self.arm.references(first, relation)? {
                for to in self.arm.references(second, relation)? {
                    let mut words = [self.words_for(from)?, self.words_for(to)?];
                    if topic == Topic::Connection {
                        words.sort();
                        let kind = self
                            .arm
                            .text(self.arm.attribute(ty, "connection_type")?, relation)?;
                        self.add(topic, words.join(" -- "), kind.unwrap_or_default());
                    } else {
                        self.add(topic, words.join(" in "), "");
                    }
                }
            }
        }
        Ok(())
    }
}
