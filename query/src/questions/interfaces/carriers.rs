//! The connectors that sit on a view, a usage or another connector.

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Interfaces;
use super::answer::{Connector, ConnectorDefinition};
use super::carried::{Carrier, Fitted};
use crate::answers::{Item, Note, NoteKind, listed};
use crate::arm::{Nodes, Pairs};
use crate::items::{mapped, sorted, unless_blank};
use crate::occurrences::{Place, Usage};

/// Plugs within plugs multiply, so what one connector carries is cut at these.
const DEEPEST_PINS: usize = 16;
const MOST_PINS: usize = 100_000;

/// How far the pins of one connector have been unfolded.
#[derive(Default)]
struct Unfolding {
    open: Nodes,
    count: usize,
}

impl Interfaces {
    #[inline]
    pub fn carrier(&self, node: Node) -> Result<&Carrier> {
        self.carriers.get(node, || self.read_carrier(node))
    }

    fn read_carrier(&self, node: Node) -> Result<Carrier> {
        let (t, mut carrier) = (&self.terms, Carrier::default());
        let (occurrences, notes) = (&mut carrier.occurrences, &mut carrier.notes);
        if let Some(pairs) = self.arm.plain_pairs(t.occurrence_on, node)? {
            occurrences.extend(pairs.iter().map(|&(it, of)| (Some(of), it)));
        } else {
            for occurrence in self.arm.inverse(t.occurrence_on, node)? {
                occurrences.push((
                    self.the_one(t.occurrence_of, occurrence, notes)?,
                    occurrence,
                ));
            }
            for occurrence in self.arm.inverse_unsettled(t.occurrence_on, node)? {
                notes.extend(self.findings(t.occurrence_on, occurrence)?);
            }
        }
        if !occurrences.is_empty() {
            let known = occurrences.iter().filter_map(|&(of, it)| Some((of?, it)));
            carrier.by_connector.extend(known);
            carrier.by_connector.sort_unstable();
            carrier.repeats = self.repeats(node, carrier.by_connector.clone())?;
            notes.extend(carrier.repeats.iter().map(|(_, note)| note.clone()));
        }
        if !self.is(t.usage, node)? {
            carrier.owned = self.arm.inverse(t.connector_owner, node)?;
        }
        Ok(carrier)
    }

    /// `pairs` are the connectors and occurrences on `node`. Other spellings of its place add theirs.
    fn repeats(&self, node: Node, mut pairs: Pairs) -> Result<Vec<(Node, Note)>> {
        if pairs.is_empty() {
            return Ok(Vec::new());
        }
        let (t, synonyms) = (&self.terms, self.structure.synonyms(node)?);
        for &other in synonyms.iter().filter(|&&other| other != node) {
            let found = self.across(other, t.occurrence_on, t.occurrence_of)?;
            pairs.extend(found.iter().map(|step| (step.to, step.via)));
        }
        pairs.sort_unstable();
        let repeated = pairs
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|run| run.len() > 1);
        mapped(repeated, |run| {
            let occurrences = mapped(run, |&(_, occurrence)| self.id(occurrence))?;
            let message = format!(
                "{} carries the connector {} several times ({}): \
                 these are different ports, and none is matched across levels",
                self.label(synonyms.first().copied().unwrap_or(node))?
                    .describe(),
                self.label(run[0].0)?.describe(),
                listed(&occurrences),
            );
            Ok((run[0].0, Note::new(NoteKind::Finding, message, occurrences)))
        })
    }

    /// For a view, which many usages may share.
    #[inline]
    pub fn fitted(&self, node: Node) -> Result<&Fitted> {
        self.fitted.get(node, || self.read_fitted(node))
    }

    pub fn read_fitted(&self, node: Node) -> Result<Fitted> {
        self.fit(node, &mut Unfolding::default())
    }

    fn fit(&self, node: Node, unfolding: &mut Unfolding) -> Result<Fitted> {
        // Each occurrence of a connector asks for its pins, and there may be thousands.
        let carrier = match self.model().has_few_referrers(node)? {
            true => &self.read_carrier(node)?,
            false => self.carrier(node)?,
        };
        let (t, mut fitted) = (&self.terms, Fitted::default());
        fitted.connectors.reserve_exact(carrier.occurrences.len());
        // Many pins of one kind are what a plug is for.
        let is_plug = !unfolding.open.is_empty();
        let is_news = |note: &&Note| !is_plug || carrier.repeats.iter().all(|it| it.1 != **note);
        fitted
            .notes
            .extend(carrier.notes.iter().filter(is_news).cloned());
        unfolding.open.push(node);
        for &(connector, occurrence) in &carrier.occurrences {
            let pins = self.pins(connector, unfolding, &mut fitted.notes)?;
            fitted.connectors.push(Connector {
                occurrence: self.id(occurrence)?,
                connector: connector.map(|connector| self.id(connector)).transpose()?,
                name: match unless_blank(self.text(t.occurrence_name, occurrence)?) {
                    Some(name) => name,
                    None => self.text(t.occurrence_id, occurrence)?,
                },
                connectors: pins.connectors,
                definitions: pins.definitions,
            });
        }
        for &connector in &carrier.owned {
            if carrier.occurrences_of(connector).next().is_none() {
                let pins = self.pins(Some(connector), unfolding, &mut fitted.notes)?;
                let Item { instance, id, name } = self.read_label(connector)?;
                let version = self.arm.reference(t.defined_version, connector)?;
                let version = version.map(|version| self.text(t.version_id, version));
                fitted.definitions.push(ConnectorDefinition {
                    instance,
                    id,
                    name,
                    version: version.transpose()?.unwrap_or_default(),
                    connectors: pins.connectors,
                    definitions: pins.definitions,
                });
            }
        }
        unfolding.open.pop();
        Ok(fitted)
    }

    fn pins(
        &self,
        plug: Option<Node>,
        unfolding: &mut Unfolding,
        notes: &mut Vec<Note>,
    ) -> Result<Fitted> {
        self.model().checkpoint()?;
        unfolding.count = if unfolding.open.len() == 1 {
            0
        } else {
            unfolding.count + 1
        };
        let may_have_pins = |plug: &Node| !self.bare_plugs.contains(*plug);
        let Some(plug) = plug.filter(|plug| may_have_pins(plug) && !unfolding.open.contains(plug))
        else {
            return Ok(Fitted::default());
        };
        if unfolding.open.len() > DEEPEST_PINS || unfolding.count > MOST_PINS {
            let left_out = self.occurrences_on(vec![plug])?;
            if !left_out.is_empty() {
                let plug = self.label(plug)?.describe();
                let message =
                    format!("the connectors on {plug} are left out: too many are nested there");
                notes.push(Note::new(NoteKind::Cut, message, self.ids(&left_out)?));
            }
            return Ok(Fitted::default());
        }
        let mut pins = self.fit(plug, unfolding)?;
        if pins.is_empty() && pins.definitions.is_empty() {
            self.bare_plugs.insert(plug);
        }
        for note in std::mem::take(&mut pins.notes) {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        Ok(pins)
    }

    /// The occurrences that a tree can show on these carriers, at any depth of plugs.
    fn occurrences_on(&self, mut pending: Vec<Node>) -> Result<Nodes> {
        let (mut found, mut seen) = (Nodes::new(), FxHashSet::default());
        while let Some(node) = pending.pop() {
            self.model().checkpoint()?;
            if seen.insert(node) {
                let carrier = self.carrier(node)?;
                pending.extend(&carrier.owned);
                for &(connector, occurrence) in &carrier.occurrences {
                    found.push(occurrence);
                    pending.extend(connector);
                }
            }
        }
        Ok(sorted(found))
    }

    /// Names the occurrences that the trees of the whole model do not have. One tree has `shown`.
    pub fn occurrences_in_no_tree(&self, shown: usize) -> Result<&[Note]> {
        let (t, structure) = (&self.terms, &self.structure);
        let all = self.arm.object_slice(t.occurrence)?;
        if all.len() == shown {
            return Ok(&[]);
        }
        Ok(self.in_no_tree.get(|| {
            let (views, cycles) =
                structure.downwards(structure.outline()?.roots.iter().copied())?;
            let tops: FxHashSet<Node> = views.iter().copied().collect();
            let in_cycle: FxHashSet<_> = cycles.iter().flat_map(|note| &note.instances).collect();
            // A tree ends where a view repeats, which may be before the end of a longer place.
            let is_shown = |place: &Place| {
                let mut passed = place.path.iter().rev().skip(1);
                tops.contains(&place.top)
                    && passed.all(|step| self.id(step.to).is_ok_and(|id| !in_cycle.contains(&id)))
            };
            let mut carriers = views.clone();
            for view in views {
                for usage in structure.view(view)?.usages.iter().filter_map(Usage::step) {
                    for spelling in structure.spellings(usage.via)? {
                        if spelling == usage.via || structure.places(spelling)?.iter().any(is_shown)
                        {
                            carriers.push(spelling);
                        }
                    }
                }
            }
            let shown = self.occurrences_on(carriers)?;
            let (mut notes, mut apart) = (Vec::new(), Vec::new());
            for &occurrence in all.iter().filter(|it| shown.binary_search(it).is_err()) {
                self.model().checkpoint()?;
                let on = self.the_one(t.occurrence_on, occurrence, &mut notes)?;
                apart.extend(on.map(|_| occurrence));
            }
            notes.extend(self.left_out(
                "connector occurrences on what is in no assembly tree",
                &apart,
            )?);
            Ok(notes)
        })?)
    }
}
