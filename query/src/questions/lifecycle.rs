//! Designs, plans and made items: of connectors (ISO/TS 10303-1294) and of whole products (1164).

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answers::{
    Lineage, Note, Realized, Stage, Text, Trace, TraceLink, TraceStatus, Unrealized,
};
use super::memo::{Lazy, Memo};
use super::notes::{Notes, Topic};
use super::{Questions, Step, filtered, sorted};
use crate::arm::{ArmAttribute, ArmType, Nodes};

#[derive(Default)]
pub(super) struct Memos {
    connectors: LadderMemos,
    individuals: LadderMemos,
    selections: Memo<[Selection; 2]>,
}

#[derive(Default)]
struct LadderMemos {
    made: Memo<Entry<Realized>>,
    origins: Memo<Entry<Vec<Unrealized>>>,
    everything: Lazy<Selection>,
}

/// What one version adds to a trace.
struct Entry<T> {
    listed: T,
    links: Box<[TraceLink]>,
    notes: Box<[Note]>,
}

/// The versions that a trace is about.
struct Selection {
    made: Nodes,
    /// Designs and plans.
    origins: Nodes,
    notes: Box<[Note]>,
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
    memos: &'q LadderMemos,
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
        let mut notes = self.notes_on(&[Topic::Lifecycle])?;
        let [connectors, individuals] = self.ladders();
        let selections = match item {
            None => [connectors.everything()?, individuals.everything()?],
            Some(item) => self.selections(self.resolve_part(item)?)?.each_ref(),
        };
        Ok(Trace {
            connectors: connectors.lineage(selections[0], &mut notes)?,
            individuals: individuals.lineage(selections[1], &mut notes)?,
            notes: notes.finish(),
        })
    }

    #[inline]
    pub(super) fn ladders(&self) -> [Ladder<'_>; 2] {
        let (t, rung) = (&self.terms, |earlier, later| Rung { earlier, later });
        let to_individual = rung(t.individual_from_version, t.individual_version_to);
        [
            Ladder {
                questions: self,
                memos: &self.lifecycle.connectors,
                design: Some(t.design),
                planned: t.planned,
                realized: t.realized,
                design_to_plan: rung(t.planned_from_design, t.planned_to),
                design_to_made: rung(t.realized_from_design, t.realized_to),
                plan_to_made: rung(t.outcome_from_plan, t.outcome_to),
            },
            Ladder {
                questions: self,
                memos: &self.lifecycle.individuals,
                design: None,
                planned: t.individual_planned,
                realized: t.individual_realized,
                design_to_plan: to_individual,
                design_to_made: to_individual,
                plan_to_made: rung(t.individual_from_plan, t.individual_outcome_to),
            },
        ]
    }

    #[inline]
    fn selections(&self, node: Node) -> Result<&[Selection; 2]> {
        self.lifecycle.selections.get(node, || {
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
            let ([connectors, individuals], versions) = (self.ladders(), sorted(versions));
            Ok([
                connectors.following(&versions)?,
                individuals.following(&versions)?,
            ])
        })
    }
}

impl<'q> Ladder<'q> {
    #[inline]
    fn lineage(&self, selection: &Selection, notes: &mut Notes) -> Result<Lineage> {
        let mut lineage = Lineage {
            realized: Vec::with_capacity(selection.made.len()),
            unrealized: Vec::new(),
            links: Vec::with_capacity(2 * selection.made.len()),
        };
        notes.add_all(&selection.notes);
        for &made in &selection.made {
            self.questions.model().checkpoint()?;
            let entry = self.made(made)?;
            lineage.realized.push(entry.listed.clone());
            lineage.links.extend_from_slice(&entry.links);
            notes.add_all(&entry.notes);
        }
        for &origin in &selection.origins {
            self.questions.model().checkpoint()?;
            let entry = self.origin(origin)?;
            lineage.unrealized.extend_from_slice(&entry.listed);
            lineage.links.extend_from_slice(&entry.links);
            notes.add_all(&entry.notes);
        }
        lineage.links.sort_by_key(|link| (link.instance, link.to));
        lineage.links.dedup();
        Ok(lineage)
    }

    fn everything(&self) -> Result<&'q Selection> {
        self.memos.everything.get(|| {
            let (arm, t) = (&self.questions.arm, &self.questions.terms);
            let (mut origins, mut notes): (Nodes, _) =
                (arm.objects(self.planned)?.into(), Vec::new());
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
                notes: notes.into(),
            })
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
            notes: Box::default(),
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

    #[inline]
    fn made(&self, node: Node) -> Result<&'q Entry<Realized>> {
        self.memos.made.get(node, || {
            let (questions, mut links, mut notes) = (self.questions, Vec::new(), Vec::new());
            let plans = self.earlier(node, self.plan_to_made, &mut links, &mut notes)?;
            let mut designs = self.earlier(node, self.design_to_made, &mut links, &mut notes)?;
            for &plan in &plans {
                designs.extend(self.earlier(plan, self.design_to_plan, &mut links, &mut notes)?);
            }
            match self.design {
                Some(_) => notes.extend(
                    questions
                        .arm
                        .findings(self.realized, node)?
                        .into_iter()
                        .map(Note::finding),
                ),
                None => self.add_design_products(node, &mut designs, &mut links)?,
            }
            let (designs, (id, product)) = (questions.ids(&sorted(designs))?, self.words(node)?);
            let status = match designs.len() {
                0 => TraceStatus::NoDesign,
                1 => TraceStatus::Traced,
                _ => TraceStatus::Conflict,
            };
            let listed = Realized {
                instance: questions.id(node)?,
                id,
                product,
                planned: questions.ids(&plans)?,
                designs,
                status,
            };
            Ok(Entry {
                listed,
                links: links.into(),
                notes: notes.into(),
            })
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

    #[inline]
    fn origin(&self, node: Node) -> Result<&'q Entry<Vec<Unrealized>>> {
        self.memos.origins.get(node, || {
            let (questions, mut listed, mut links, mut notes) =
                (self.questions, Vec::new(), Vec::new(), Vec::new());
            if !self.leads_to_made(node)? {
                let (instance, (id, product)) = (questions.id(node)?, self.words(node)?);
                let entry = |stage| Unrealized {
                    instance,
                    id: id.clone(),
                    product: product.clone(),
                    stage,
                };
                listed.extend(self.is_design(node)?.then(|| entry(Stage::Design)));
                if questions.is(self.planned, node)? {
                    listed.push(entry(Stage::Planned));
                    self.earlier(node, self.design_to_plan, &mut links, &mut notes)?;
                }
            }
            Ok(Entry {
                listed,
                links: links.into(),
                notes: notes.into(),
            })
        })
    }

    fn leads_to_made(&self, node: Node) -> Result<bool> {
        let (questions, rung) = (self.questions, self.plan_to_made);
        for Step { to, .. } in self.later(node)? {
            if questions.is(self.realized, to)?
                || !questions.across(to, rung.earlier, rung.later)?.is_empty()
            {
                return Ok(true);
            }
        }
        Ok(false)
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
