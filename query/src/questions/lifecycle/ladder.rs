//! Follows the links between the stages of one kind of thing.

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answer::{Lineage, Realized, Stage, TraceLink, TraceStatus, Unrealized};
use crate::answers::{InstanceIds, Note, Text};
use crate::arm::{ArmAttribute, ArmType, Nodes};
use crate::items::{Items, Step, filtered, mapped, sorted};
use crate::work::in_batches;

/// The versions that a trace is about.
pub struct Selection {
    made: Nodes,
    /// Designs and plans.
    origins: Nodes,
    /// The links that the trace has to account for, with the attributes of their ends.
    links: Vec<(Vec<Node>, Rung)>,
}

/// So few that sharing them out would cost more than it saves.
const FEW: usize = 16;

type Links = Vec<(Node, TraceLink)>;

/// Some of a [`Lineage`].
#[derive(Default)]
struct Part {
    realized: Vec<Realized>,
    unrealized: Vec<Unrealized>,
    links: Links,
    /// The plans and designs of `realized`.
    fulfilled: Nodes,
    notes: Vec<Note>,
}

/// Both lists are sorted.
fn without(all: &[Node], mut others: &[Node]) -> Nodes {
    let is_kept = |node: &Node| {
        others = &others[others.iter().take_while(|other| *other < node).count()..];
        others.first() != Some(node)
    };
    all.iter().copied().filter(is_kept).collect()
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

    /// The same ladder, read through other items.
    fn on<'i>(&self, items: &'i Items) -> Ladder<'i> {
        Ladder { items, ..*self }
    }

    pub fn lineage(&self, selection: &Selection, notes: &mut Vec<Note>) -> Result<Lineage> {
        let mut whole = Part::default();
        self.add_parts(&mut whole, &selection.made, |ladder, made, part| {
            let made = ladder.made(made, &mut part.fulfilled, &mut part.links, &mut part.notes)?;
            part.realized.push(made);
            Ok(())
        })?;
        let fulfilled = sorted(std::mem::take(&mut whole.fulfilled));
        let open = without(&selection.origins, &fulfilled);
        self.add_parts(&mut whole, &open, |ladder, origin, part| {
            ladder.add_unrealized(origin, part)
        })?;
        // The links that are on no made item's route: each is listed, or else reported.
        let known = sorted(whole.links.iter().map(|link| link.0).collect());
        for (links, rung) in &selection.links {
            self.add_parts(&mut whole, &without(links, &known), |ladder, link, part| {
                let (items, notes) = (ladder.items, &mut part.notes);
                let from = items.the_one(rung.earlier, link, notes)?;
                let ends = from.zip(items.the_one(rung.later, link, notes)?);
                ends.map_or(Ok(()), |ends| ladder.link(link, ends, &mut part.links))
            })?;
        }
        notes.append(&mut whole.notes);
        // The stable sort makes use of the long runs that are in order.
        whole.links.sort_by_key(|(node, link)| (*node, link.to));
        whole.links.dedup();
        Ok(Lineage {
            realized: whole.realized,
            unrealized: whole.unrealized,
            links: whole.links.into_iter().map(|(_, link)| link).collect(),
        })
    }

    /// Adds to `whole` what `add` finds for each of `nodes`.
    fn add_parts(
        &self,
        whole: &mut Part,
        nodes: &[Node],
        add: impl Fn(&Ladder<'_>, Node, &mut Part) -> Result<()> + Sync,
    ) -> Result<()> {
        if nodes.len() <= FEW {
            return nodes.iter().try_for_each(|&node| add(self, node, whole));
        }
        let parts = in_batches(self.items, nodes, |items, nodes| {
            let (ladder, mut part) = (self.on(items), Part::default());
            (items.model().swept(nodes)).try_for_each(|node| add(&ladder, node, &mut part))?;
            Ok(part)
        })?;
        (whole.realized).reserve(parts.iter().map(|part| part.realized.len()).sum());
        (whole.unrealized).reserve(parts.iter().map(|part| part.unrealized.len()).sum());
        for mut part in parts {
            whole.realized.append(&mut part.realized);
            whole.unrealized.append(&mut part.unrealized);
            whole.links.append(&mut part.links);
            whole.fulfilled.extend_from_slice(&part.fulfilled);
            whole.notes.append(&mut part.notes);
        }
        Ok(())
    }

    #[inline]
    fn link(&self, link: Node, (from, to): (Node, Node), links: &mut Links) -> Result<()> {
        let [instance, from, to] = [link, from, to].map(|node| self.items.id(node));
        let (instance, from, to) = (instance?, from?, to?);
        links.push((link, TraceLink { instance, from, to }));
        Ok(())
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
                let designs = in_batches(self.items, arm.object_slice(ty)?, |items, links| {
                    mapped(links, |&link| items.arm.reference(design, link))
                })?;
                origins.extend(designs.into_iter().flatten().flatten());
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
        let links = mapped(rungs, |rung| Ok((arm.objects(rung.later.owner())?, rung)))?;
        Ok(Selection {
            made: arm.objects(self.realized)?.into(),
            origins: sorted(origins),
            links,
        })
    }

    /// `starts` and what follows from them.
    pub fn following(&self, starts: &[Node]) -> Result<Selection> {
        let (mut all, mut done) = (Nodes::from_slice(starts), 0);
        for _ in ["plans", "made items"] {
            for at in std::mem::replace(&mut done, all.len())..done {
                all.extend(self.later(all[at])?.iter().map(|step| step.to));
            }
        }
        let all = sorted(all);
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
        links: &mut Links,
        notes: &mut Vec<Note>,
    ) -> Result<Nodes> {
        let (items, mut found) = (self.items, Nodes::new());
        for &link in &items.arm.inverse(rung.later, node)? {
            if let Some(from) = items.the_one(rung.earlier, link, notes)? {
                self.link(link, (from, node), links)?;
                found.push(from);
            }
        }
        Ok(sorted(found))
    }

    /// Also adds its plans and designs to `fulfilled`.
    fn made(
        &self,
        node: Node,
        fulfilled: &mut Nodes,
        links: &mut Links,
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
        fulfilled.extend(plans.iter().chain(&designs).copied());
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
        links: &mut Links,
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
                self.link(via, (to, made), links)?;
                designs.push(to);
            }
        }
        Ok(())
    }

    fn add_unrealized(&self, node: Node, lineage: &mut Part) -> Result<()> {
        let notes = &mut lineage.notes;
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
        let product = product.map(|product| items.text(t.product_id, product));
        let product = product.transpose()?.unwrap_or_default();
        Ok((items.text(t.version_id, node)?, product))
    }
}
