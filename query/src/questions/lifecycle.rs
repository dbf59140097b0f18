//! Designs, plans and made items: of connectors (ISO/TS 10303-1294) and of whole products (1164).

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answers::{
    InstanceIds, Lineage, Note, Realized, Stage, Text, Trace, TraceLink, TraceStatus, Unrealized,
};
use super::memo::{Lazy, Memo};
use super::notes::Topic;
use super::{Questions, Step, filtered, sorted};
use crate::arm::{ArmAttribute, ArmType, Nodes};

/// A trace is small and made of many scattered links, so it is kept whole.
#[derive(Default)]
pub(super) struct Memos {
    everything: Lazy<Trace>,
    items: Memo<Trace>,
}

/// The versions that a trace is about.
struct Selection {
    made: Nodes,
    /// Designs and plans.
    origins: Nodes,
}

/// The attributes of a link that lead to its earlier and its later stage.
#[derive(Clone, Copy)]
struct Rung {
    earlier: ArmAttribute,
    later: ArmAttribute,
}

/// The stages of one kind of thing and the links between them.
pub(super) struct Ladder<'q> {
    questions: &'q Questions,
    /// Individuals have none: any version that one is linked to is a design.
    design: Option<ArmType>,
    planned: ArmType,
    pub realized: ArmType,
    design_to_plan: Rung,
    design_to_made: Rung,
    plan_to_made: Rung,
}

impl Questions {
    pub fn trace(&self, item: Option<&str>) -> Result<Trace> {
        let _span = tracing::debug_span!("trace", item).entered();
        self.model().checkpoint()?;
        let trace = match item {
            None => self
                .lifecycle
                .everything
                .get(|| self.trace_by(|ladder, notes| ladder.everything(notes))),
            Some(item) => {
                let node = self.resolve_part(item)?;
                self.lifecycle.items.get(node, || {
                    let versions = self.traced_versions(node)?;
                    self.trace_by(|ladder, _| ladder.following(&versions))
                })
            }
        };
        trace.cloned()
    }

    fn trace_by(
        &self,
        select: impl Fn(&Ladder<'_>, &mut Vec<Note>) -> Result<Selection>,
    ) -> Result<Trace> {
        let (mut notes, mut findings) = (self.notes_on(&[Topic::Lifecycle])?, Vec::new());
        let [connectors, individuals] = self
            .ladders()
            .map(|ladder| ladder.lineage(&select(&ladder, &mut findings)?, &mut findings));
        notes.add_all(&findings);
        Ok(Trace {
            connectors: connectors?,
            individuals: individuals?,
            notes: notes.finish(),
        })
    }

    pub(super) fn ladders(&self) -> [Ladder<'_>; 2] {
        let (t, rung) = (&self.terms, |earlier, later| Rung { earlier, later });
        let to_individual = rung(t.individual_from_version, t.individual_version_to);
        [
            Ladder {
                questions: self,
                design: Some(t.design),
                planned: t.planned,
                realized: t.realized,
                design_to_plan: rung(t.planned_from_design, t.planned_to),
                design_to_made: rung(t.realized_from_design, t.realized_to),
                plan_to_made: rung(t.outcome_from_plan, t.outcome_to),
            },
            Ladder {
                questions: self,
                design: None,
                planned: t.individual_planned,
                realized: t.individual_realized,
                design_to_plan: to_individual,
                design_to_made: to_individual,
                plan_to_made: rung(t.individual_from_plan, t.individual_outcome_to),
            },
        ]
    }

    /// What `node` stands for in a trace: itself, its versions and those of the connectors on it.
    fn traced_versions(&self, node: Node) -> Result<Nodes> {
        let t = &self.terms;
        let subjects = if self.is(t.occurrence, node)? {
            self.arm.references(t.occurrence_of, node)?
        } else if self.is(t.usage, node)? {
            self.arm.references(t.child, node)?
        } else if self.is_any(&[t.product, t.version, t.view], node)? {
            smallvec::smallvec![node]
        } else {
            return Err(self.unfit(
                node,
                "a product, a version, a view or a connector occurrence",
            )?);
        };
        let mut versions = subjects.clone();
        for subject in subjects {
            versions.extend(self.versions_of(subject)?);
            for connector in self.connectors_on(&self.views_of(subject)?)? {
                versions.extend(self.versions_of(connector)?);
            }
        }
        Ok(sorted(versions))
    }
}

impl Ladder<'_> {
    fn lineage(&self, selection: &Selection, notes: &mut Vec<Note>) -> Result<Lineage> {
        let mut lineage = Lineage {
            realized: Vec::new(),
            unrealized: Vec::new(),
            links: Vec::new(),
        };
        let mut fulfilled = FxHashSet::default();
        for &made in &selection.made {
            self.questions.model().checkpoint()?;
            lineage
                .realized
                .push(self.made(made, &mut fulfilled, &mut lineage.links, notes)?);
        }
        for &origin in selection
            .origins
            .iter()
            .filter(|origin| !fulfilled.contains(origin))
        {
            self.questions.model().checkpoint()?;
            self.add_unrealized(origin, &mut lineage, notes)?;
        }
        lineage
            .links
            .sort_unstable_by_key(|link| (link.instance, link.to));
        lineage.links.dedup();
        Ok(lineage)
    }

    fn everything(&self, notes: &mut Vec<Note>) -> Result<Selection> {
        let (arm, t) = (&self.questions.arm, &self.questions.terms);
        let mut origins: Nodes = arm.objects(self.planned)?.into();
        if let Some(design) = self.design {
            origins.extend(arm.objects(design)?);
            for ty in [design, self.planned, self.realized] {
                notes.extend(
                    arm.near_misses(ty)?
                        .into_iter()
                        .map(|(_, finding)| Note::finding(finding)),
                );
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
        Ok(Selection {
            made: arm.objects(self.realized)?.into(),
            origins: sorted(origins),
        })
    }

    /// `starts` and what follows from them.
    fn following(&self, starts: &[Node]) -> Result<Selection> {
        let mut all = Nodes::from_slice(starts);
        for _ in ["plans", "made items"] {
            for node in all.clone() {
                all.extend(self.later(node)?.iter().map(|step| step.to));
            }
            all = sorted(all);
        }
        let questions = self.questions;
        Ok(Selection {
            made: filtered(all.iter().copied(), |node| {
                questions.is(self.realized, node)
            })?,
            origins: filtered(all, |node| {
                Ok(self.is_design(node)? || questions.is(self.planned, node)?)
            })?,
        })
    }

    fn is_design(&self, node: Node) -> Result<bool> {
        let (questions, t) = (self.questions, &self.questions.terms);
        if let Some(design) = self.design {
            return questions.is(design, node);
        }
        // A product is a design only where no version of it says more exactly what was meant.
        let is_linked =
            |attribute, nodes: &[Node]| Ok(!questions.referring(attribute, nodes)?.is_empty());
        Ok(is_linked(t.individual_from_version, &[node])?
            || is_linked(t.individual_from_product, &[node])?
                && !is_linked(t.individual_from_version, &questions.versions_of(node)?)?)
    }

    /// The links to the plans and made items that come directly from `node`.
    pub fn later(&self, node: Node) -> Result<Vec<Step>> {
        let (questions, t, mut steps) = (self.questions, &self.questions.terms, Vec::new());
        for rung in [self.design_to_plan, self.design_to_made, self.plan_to_made] {
            steps.extend(questions.across(node, rung.earlier, rung.later)?);
        }
        if self.design.is_none() {
            for Step { via, to } in
                questions.across(node, t.individual_from_product, t.individual_product_to)?
            {
                steps.extend(
                    questions
                        .versions_of(to)?
                        .into_iter()
                        .map(|to| Step { via, to }),
                );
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
        let (questions, mut found) = (self.questions, Nodes::new());
        for link in questions.arm.inverse(rung.later, node)? {
            if let Some(from) = questions.the_one(rung.earlier, link, notes)? {
                links.push(TraceLink {
                    instance: questions.id(link)?,
                    from: questions.id(from)?,
                    to: questions.id(node)?,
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
        let questions = self.questions;
        let plans = self.earlier(node, self.plan_to_made, links, notes)?;
        let mut designs = self.earlier(node, self.design_to_made, links, notes)?;
        for &plan in &plans {
            designs.extend(self.earlier(plan, self.design_to_plan, links, notes)?);
        }
        match self.design {
            // Its findings are about being in several stages (L2), and are slow to work out.
            Some(design) if questions.is_any(&[design, self.planned], node)? => {
                notes.extend(
                    questions
                        .arm
                        .findings(self.realized, node)?
                        .into_iter()
                        .map(Note::finding),
                );
            }
            Some(_) => {}
            None => self.add_design_products(node, &mut designs, links)?,
        }
        let (designs, (id, product)) = (sorted(designs), self.words(node)?);
        fulfilled.extend(plans.iter().chain(&designs));
        let ids = |nodes: &Nodes| {
            nodes
                .iter()
                .map(|&node| questions.id(node))
                .collect::<Result<_>>()
                .map(InstanceIds)
        };
        Ok(Realized {
            instance: questions.id(node)?,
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
        let (questions, t) = (self.questions, &self.questions.terms);
        let Some(individual) = questions.arm.reference(t.of_product, made)? else {
            return Ok(());
        };
        for Step { via, to } in questions.across(
            individual,
            t.individual_product_to,
            t.individual_from_product,
        )? {
            if !questions
                .versions_of(to)?
                .iter()
                .any(|version| designs.contains(version))
            {
                links.push(TraceLink {
                    instance: questions.id(via)?,
                    from: questions.id(to)?,
                    to: questions.id(made)?,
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
        let (instance, (id, product)) = (self.questions.id(node)?, self.words(node)?);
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
        if self.questions.is(self.planned, node)? {
            if is_design {
                notes.extend(
                    self.questions
                        .arm
                        .findings(self.planned, node)?
                        .into_iter()
                        .map(Note::finding),
                );
            }
            lineage.unrealized.push(entry(Stage::Planned));
            self.earlier(node, self.design_to_plan, &mut lineage.links, notes)?;
        }
        Ok(())
    }

    /// Its own id and its product's.
    fn words(&self, node: Node) -> Result<(Text, Text)> {
        let (questions, t) = (self.questions, &self.questions.terms);
        if !questions.is(t.version, node)? {
            let id = questions.text(t.product_id, node)?;
            return Ok((id.clone(), id));
        }
        let product = questions.arm.reference(t.of_product, node)?;
        Ok((
            questions.text(t.version_id, node)?,
            questions.product_words(product)?.0,
        ))
    }
}
