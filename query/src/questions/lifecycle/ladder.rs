//! Follows the links between the stages of one kind of thing.

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answer::{Lineage, Realized, Stage, TraceLink, TraceStatus, Unrealized};
use crate::answers::{InstanceIds, Note, Text};
use crate::arm::{ArmAttribute, ArmType, Nodes};
use crate::items::{Items, Step, filtered, sorted};

/// The versions that a trace is about.
pub struct Selection {
    made: Nodes,
    /// Designs and plans.
    origins: Nodes,
    /// The links that the trace has to account for, with the attributes of their ends.
    links: Vec<(Node, Rung)>,
}

/// The attributes of a link that lead to its earlier and its later stage.
#[derive(Clone, Copy)]
struct Rung {
    earlier: ArmAttribute,
    later: ArmAttribute,
}

/// The stages of one kind of thing and the links between them.
pub struct Ladder<'q> {
    items: &'q Items,
    /// Individuals have none: any version that one is linked to is a design.
    design: Option<ArmType>,
    planned: ArmType,
    pub realized: ArmType,
    design_to_plan: Rung,
    design_to_made: Rung,
    plan_to_made: Rung,
}

impl Ladder<'_> {
    pub fn all(items: &Items) -> [Ladder<'_>; 2] {
        let (t, rung) = (&items.terms, |earlier, later| Rung { earlier, later });
        let to_individual = rung(t.individual_from_version, t.individual_version_to);
        [
            Ladder {
                items,
                design: Some(t.design),
                planned: t.planned,
                realized: t.realized,
                design_to_plan: rung(t.planned_from_design, t.planned_to),
                design_to_made: rung(t.realized_from_design, t.realized_to),
                plan_to_made: rung(t.outcome_from_plan, t.outcome_to),
            },
            Ladder {
                items,
                design: None,
                planned: t.individual_planned,
                realized: t.individual_realized,
                design_to_plan: to_individual,
                design_to_made: to_individual,
                plan_to_made: rung(t.individual_from_plan, t.individual_outcome_to),
            },
        ]
    }

    pub fn lineage(&self, selection: &Selection, notes: &mut Vec<Note>) -> Result<Lineage> {
        let mut lineage = Lineage {
            realized: Vec::new(),
            unrealized: Vec::new(),
            links: Vec::new(),
        };
        let mut fulfilled = FxHashSet::default();
        for &made in &selection.made {
            self.items.model().checkpoint()?;
            lineage
                .realized
                .push(self.made(made, &mut fulfilled, &mut lineage.links, notes)?);
        }
        let is_open = |origin: &&Node| !fulfilled.contains(origin);
        for &origin in selection.origins.iter().filter(is_open) {
            self.items.model().checkpoint()?;
            self.add_unrealized(origin, &mut lineage, notes)?;
        }
        self.add_other_links(selection, &mut lineage.links, notes)?;
        lineage
            .links
            .sort_unstable_by_key(|link| (link.instance, link.to));
        lineage.links.dedup();
        Ok(lineage)
    }

    pub fn everything(&self, notes: &mut Vec<Note>) -> Result<Selection> {
        let (arm, t) = (&self.items.arm, &self.items.terms);
        let mut origins: Nodes = arm.objects(self.planned)?.into();
        if let Some(design) = self.design {
            origins.extend(arm.objects(design)?);
            for ty in [design, self.planned, self.realized] {
                let misses = arm.near_misses(ty)?.into_iter();
                notes.extend(misses.map(|(_, finding)| Note::finding(finding)));
            }
        } else {
            for (ty, design) in [
                (t.individual_version_link, t.individual_from_version),
                (t.individual_product_link, t.individual_from_product),
            ] {
                for link in arm.objects(ty)? {
                    origins.extend(arm.reference(design, link)?);
                }
            }
        }
        let mut rungs = vec![self.design_to_plan, self.plan_to_made];
        rungs.push(match self.design {
            Some(_) => self.design_to_made,
            None => Rung {
                earlier: t.individual_from_product,
                later: t.individual_product_to,
            },
        });
        let mut links = Vec::new();
        for rung in rungs {
            links.extend(
                arm.objects(rung.later.owner())?
                    .into_iter()
                    .map(|link| (link, rung)),
            );
        }
        Ok(Selection {
            made: arm.objects(self.realized)?.into(),
            origins: sorted(origins),
            links,
        })
    }

    /// The links that are on no made item's route: each is listed, or else reported.
    fn add_other_links(
        &self,
        selection: &Selection,
        links: &mut Vec<TraceLink>,
        notes: &mut Vec<Note>,
    ) -> Result<()> {
        let items = self.items;
        let known: FxHashSet<_> = links.iter().map(|link| link.instance).collect();
        for &(link, rung) in &selection.links {
            let instance = items.id(link)?;
            if known.contains(&instance) {
                continue;
            }
            let from = items.the_one(rung.earlier, link, notes)?;
            if let Some((from, to)) = from.zip(items.the_one(rung.later, link, notes)?) {
                let (from, to) = (items.id(from)?, items.id(to)?);
                links.push(TraceLink { instance, from, to });
            }
        }
        Ok(())
    }

    /// `starts` and what follows from them.
    pub fn following(&self, starts: &[Node]) -> Result<Selection> {
        let mut all = Nodes::from_slice(starts);
        for _ in ["plans", "made items"] {
            for node in all.clone() {
                all.extend(self.later(node)?.iter().map(|step| step.to));
            }
            all = sorted(all);
        }
        let items = self.items;
        Ok(Selection {
            made: filtered(all.iter().copied(), |node| items.is(self.realized, node))?,
            origins: filtered(all, |node| {
                Ok(self.is_design(node)? || items.is(self.planned, node)?)
            })?,
            links: Vec::new(),
        })
    }

    fn is_design(&self, node: Node) -> Result<bool> {
        let (items, t) = (self.items, &self.items.terms);
        if let Some(design) = self.design {
            return items.is(design, node);
        }
        // A product is a design only where no version of it says more exactly what was meant.
        let is_linked =
            |attribute, nodes: &[Node]| Ok(!items.referring(attribute, nodes)?.is_empty());
        Ok(is_linked(t.individual_from_version, &[node])?
            || is_linked(t.individual_from_product, &[node])?
                && !is_linked(t.individual_from_version, &items.versions_of(node)?)?)
    }

    /// The links to the plans and made items that come directly from `node`.
    pub fn later(&self, node: Node) -> Result<Vec<Step>> {
        let (items, t, mut steps) = (self.items, &self.items.terms, Vec::new());
        for rung in [self.design_to_plan, self.design_to_made, self.plan_to_made] {
            steps.extend(items.across(node, rung.earlier, rung.later)?);
        }
        if self.design.is_none() {
            for Step { via, to } in
                items.across(node, t.individual_from_product, t.individual_product_to)?
            {
                steps.extend(Step::all(via, items.versions_of(to)?));
            }
        }
        Ok(steps)
    }

    /// The earlier ends of the links of `rung` that lead to `node`.
    fn earlier(
        &self,
        node: Node,
        rung: Rung,
        links: &mut Vec<TraceLink>,
        notes: &mut Vec<Note>,
    ) -> Result<Nodes> {
        let (items, mut found) = (self.items, Nodes::new());
        for link in items.arm.inverse(rung.later, node)? {
            if let Some(from) = items.the_one(rung.earlier, link, notes)? {
                links.push(TraceLink {
                    instance: items.id(link)?,
                    from: items.id(from)?,
                    to: items.id(node)?,
                });
                found.push(from);
            }
        }
        Ok(sorted(found))
    }

    /// Also adds its plans and designs to `fulfilled`.
    fn made(
        &self,
        node: Node,
        fulfilled: &mut FxHashSet<Node>,
        links: &mut Vec<TraceLink>,
        notes: &mut Vec<Note>,
    ) -> Result<Realized> {
        let items = self.items;
        let plans = self.earlier(node, self.plan_to_made, links, notes)?;
        let mut designs = self.earlier(node, self.design_to_made, links, notes)?;
        for &plan in &plans {
            designs.extend(self.earlier(plan, self.design_to_plan, links, notes)?);
        }
        match self.design {
            // Its findings are about being in several stages (L2), and are slow to work out.
            Some(design) if items.is_any(&[design, self.planned], node)? => {
                notes.extend(items.all_findings(self.realized, node)?);
            }
            Some(_) => {}
            None => self.add_design_products(node, &mut designs, links)?,
        }
        let (designs, (id, product)) = (sorted(designs), self.words(node)?);
        fulfilled.extend(plans.iter().chain(&designs));
        let ids = |nodes: &Nodes| {
            let ids = nodes.iter().map(|&node| items.id(node));
            ids.collect::<Result<_>>().map(InstanceIds)
        };
        Ok(Realized {
            instance: items.id(node)?,
            id,
            product,
            planned: ids(&plans)?,
            designs: ids(&designs)?,
            status: match designs.len() {
                0 => TraceStatus::NoDesign,
                1 => TraceStatus::Traced,
                _ => TraceStatus::Conflict,
            },
        })
    }

    /// Adds the products that an individual is made to, unless a version of them is there already.
    fn add_design_products(
        &self,
        made: Node,
        designs: &mut Nodes,
        links: &mut Vec<TraceLink>,
    ) -> Result<()> {
        let (items, t) = (self.items, &self.items.terms);
        let Some(individual) = items.arm.reference(t.of_product, made)? else {
            return Ok(());
        };
        for Step { via, to } in items.across(
            individual,
            t.individual_product_to,
            t.individual_from_product,
        )? {
            if !items
                .versions_of(to)?
                .iter()
                .any(|version| designs.contains(version))
            {
                links.push(TraceLink {
                    instance: items.id(via)?,
                    from: items.id(to)?,
                    to: items.id(made)?,
                });
                designs.push(to);
            }
        }
        Ok(())
    }

    fn add_unrealized(
        &self,
        node: Node,
        lineage: &mut Lineage,
        notes: &mut Vec<Note>,
    ) -> Result<()> {
        let (instance, (id, product)) = (self.items.id(node)?, self.words(node)?);
        let entry = |stage| Unrealized {
            instance,
            id: id.clone(),
            product: product.clone(),
            stage,
        };
        let is_design = self.is_design(node)?;
        lineage
            .unrealized
            .extend(is_design.then(|| entry(Stage::Design)));
        if self.items.is(self.planned, node)? {
            if is_design {
                notes.extend(self.items.all_findings(self.planned, node)?);
            }
            lineage.unrealized.push(entry(Stage::Planned));
            self.earlier(node, self.design_to_plan, &mut lineage.links, notes)?;
        }
        Ok(())
    }

    /// Its own id and its product's.
    fn words(&self, node: Node) -> Result<(Text, Text)> {
        let (items, t) = (self.items, &self.items.terms);
        if !items.is(t.version, node)? {
            let id = items.text(t.product_id, node)?;
            return Ok((id.clone(), id));
        }
        let product = items.arm.reference(t.of_product, node)?;
        let product = items.product_words(product)?.0;
        Ok((items.text(t.version_id, node)?, product))
    }
}
