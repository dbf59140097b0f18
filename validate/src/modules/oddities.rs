//! What no rule of the modules forbids, but leaves a question without a sound answer.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use stepgraph_model::{InstanceId, Result};
use stepgraph_storage::Node;

use super::cycles;
use crate::Severity;
use crate::rules::explain::listed;
use crate::tally::{Breach, RuleId, Tally};
use stepgraph_query::arm::{Arm, ArmType, Finding, Mappings};
use stepgraph_query::items::mapped;
use stepgraph_query::work::{in_batches, joined};

/// A name, and what the rule demands.
type Rule = (&'static str, &'static str);

const ZONE_CYCLE: Rule = ("Zone_element_usage.cycle", "No zone lies inside itself.");
const ASSEMBLY_CYCLE: Rule = (
    "Assembly_component_relationship.cycle",
    "No assembly contains itself.",
);
const LACKS_CONNECTOR: Rule = (
    "Interface_connector_occurrence.lacks_connector",
    "A connector occurrence sits on something that has that connector.",
);
const REPEATED_OCCURRENCE: Rule = (
    "Interface_connector_occurrence.repeated",
    "A view or a usage carries one occurrence of a connector, so that ports can be matched across levels.",
);
const DESIGN_CONFLICT: Rule = (
    "Interface_connector_as_realized.design_conflict",
    "A made connector has the same design as its plan.",
);

pub const ASSEMBLY_USAGE: &str = "Assembly_component_relationship";

const MODULES: [&str; 5] = ["1217", "1251", "1294", "1648", "1746"];

pub fn names(arm: &Arm) -> impl Iterator<Item = String> {
    let own = [
        ZONE_CYCLE,
        ASSEMBLY_CYCLE,
        LACKS_CONNECTOR,
        REPEATED_OCCURRENCE,
        DESIGN_CONFLICT,
    ];
    let mapped = arm.types().flat_map(move |ty| {
        let name = arm.type_name(ty);
        let attributes = arm.attributes(ty).into_iter();
        (attributes.map(move |attribute| format!("{name}.{}", arm.attribute_name(attribute))))
            .chain([name.to_owned()])
    });
    own.into_iter()
        .map(|(name, _)| name.to_owned())
        .chain(mapped)
}

pub fn check(arm: &Arm, tally: &mut Tally<'_>) -> Result<()> {
    let mut oddities = Oddities { arm, tally };
    oddities.readings()?;
    oddities.cycles("Zone_element_usage", ZONE_CYCLE, Severity::Warning)?;
    oddities.occurrences()?;
    oddities.design_conflicts()?;
    check_errors(arm, tally)
}

pub fn check_errors(arm: &Arm, tally: &mut Tally<'_>) -> Result<()> {
    // A long form has its own rule for this.
    if arm.model().schema().is_builtin() {
        Oddities { arm, tally }.cycles(ASSEMBLY_USAGE, ASSEMBLY_CYCLE, Severity::Error)?;
    }
    Ok(())
}

struct Oddities<'a, 'o> {
    arm: &'a Arm,
    tally: &'a mut Tally<'o>,
}

fn ids(arm: &Arm, nodes: impl IntoIterator<Item = Node>) -> Result<Vec<InstanceId>> {
    nodes.into_iter().map(|node| arm.model().id(node)).collect()
}

impl<'a> Oddities<'a, '_> {
    fn warning(&mut self, (name, text): Rule) -> Option<RuleId> {
        self.tally.rule(name, Severity::Warning, text)
    }

    fn objects(&self, ty: &str) -> Result<&'a [Node]> {
        self.arm.object_slice(self.arm.type_named(ty)?)
    }

    fn value(&self, attribute: &str, of: Node) -> Result<Option<Node>> {
        self.arm.reference(self.arm.attribute_named(attribute)?, of)
    }

    /// The value, if `of` is an object of the attribute's type.
    fn value_if_any(&self, ty: &str, attribute: &str, of: Node) -> Result<Option<Node>> {
        let ty = self.arm.type_named(ty)?;
        match self.arm.is_a(ty, of)? {
            true => self.arm.reference(self.arm.attribute(ty, attribute)?, of),
            false => Ok(None),
        }
    }

    /// What the mappings find on reading the objects of the five modules and of the user's own.
    fn readings(&mut self) -> Result<()> {
        let (arm, builtin) = (self.arm, Mappings::builtin());
        let is_checked = |ty: ArmType| {
            let (name, module) = (arm.type_name(ty), &arm.type_def(ty).module);
            MODULES.iter().any(|number| module.starts_with(number))
                || name == "Requirement_assignment"
                || builtin.type_names().all(|known| known != name)
        };
        let mut seen = FxHashSet::default();
        for ty in arm
            .types()
            .filter(|&ty| is_checked(ty) && !arm.supertypes(ty).any(is_checked))
        {
            let mut findings: Vec<Finding> = (arm.near_misses(ty)?.into_iter())
                .map(|(_, miss)| miss)
                .collect();
            let found = in_batches(arm, arm.object_slice(ty)?, |arm, objects| {
                Ok(joined(mapped(objects, |&object| arm.findings(ty, object))?))
            })?;
            findings.append(&mut joined(found));
            for finding in findings
                .into_iter()
                .filter(|finding| seen.insert(finding.message.clone()))
            {
                let text = match finding.attribute {
                    Some(_) => "The mapping gives the attribute the values that the ARM demands.",
                    None => {
                        "What is, or looks like, an object of this type is written as its mapping demands."
                    }
                };
                let rule = self.tally.rule(&finding.rule, Severity::Warning, text);
                self.tally
                    .report(rule, || Ok(Breach::new(finding.instances, finding.message)))?;
            }
        }
        Ok(())
    }

    fn cycles(&mut self, usage_type: &str, (name, text): Rule, severity: Severity) -> Result<()> {
        let (arm, rule) = (self.arm, self.tally.rule(name, severity, text));
        cycles::for_each(arm, usage_type, |cycle| {
            self.tally.report(rule, || {
                let views = ids(arm, cycle.iter().map(|&(view, _)| view))?;
                let usages = ids(arm, cycle.iter().map(|&(_, usage)| usage))?;
                let (through, by) = (listed(&views), listed(&usages));
                let message = format!("a cycle runs through {through} by {by}");
                Ok(Breach::new([usages, views].concat(), message))
            })
        })
    }

    fn occurrences(&mut self) -> Result<()> {
        let (arm, lacks) = (self.arm, self.warning(LACKS_CONNECTOR));
        let repeated = self.warning(REPEATED_OCCURRENCE);
        let mut by_place = BTreeMap::<_, Vec<Node>>::new();
        for &occurrence in self.objects("Interface_connector_occurrence")? {
            let connector =
                self.value("Interface_connector_occurrence.occurrence_of", occurrence)?;
            let place = self.value("Interface_connector_occurrence.connector_on", occurrence)?;
            if let Some(key) = connector.zip(place) {
                by_place.entry(key).or_default().push(occurrence);
            }
        }
        for ((connector, place), occurrences) in by_place {
            arm.model().checkpoint()?;
            let is_repeated = occurrences.len() > 1;
            let (named, all) = (ids(arm, [place, connector])?, ids(arm, occurrences)?);
            let breach = |message| Ok(Breach::new([&all[..], &named].concat(), message));
            let (all, place_id, connector_id) = (listed(&all), named[0], named[1]);
            if self.lacks(place, connector)? {
                let message = format!(
                    "{place_id} carries {all}, but does not have the connector {connector_id}"
                );
                self.tally.report(lacks, || breach(message))?;
            }
            if is_repeated {
                let message = format!("{all} are each the connector {connector_id} on {place_id}");
                self.tally.report(repeated, || breach(message))?;
            }
        }
        Ok(())
    }

    /// Whether `place`, or what it is a usage of, surely does not have the connector.
    fn lacks(&self, place: Node, connector: Node) -> Result<bool> {
        let used = self.value_if_any("View_definition_relationship", "related_view", place)?;
        let view = used.unwrap_or(place);
        let part = self.value_if_any("Assembly_component", "derived_from", view)?;
        let part = part.or(self.value_if_any("Product_occurrence", "derived_from", view)?);
        let version = |view| self.value_if_any("Product_view_definition", "defined_version", view);
        let versions = [version(view)?, part.map_or(Ok(None), version)?];
        // A pin is on a plug, which is on a product: each of them has the pin.
        let (mut owner, mut seen) = (connector, FxHashSet::default());
        while seen.insert(owner) {
            if owner == view || version(owner)?.is_some_and(|of| versions.contains(&Some(of))) {
                return Ok(false);
            }
            match self.value_if_any("Interface_connector_definition", "connector_on", owner)? {
                Some(next) => owner = next,
                None => break,
            }
        }
        Ok(seen.len() > 1)
    }

    fn design_conflicts(&mut self) -> Result<()> {
        let (arm, rule) = (self.arm, self.warning(DESIGN_CONFLICT));
        let sources = |link: &str, from: &str, to: &str, of: Node| {
            let link = arm.type_named(link)?;
            let (from, to) = (arm.attribute(link, from)?, arm.attribute(link, to)?);
            let links = arm.inverse(to, of)?.into_iter();
            links
                .filter_map(|link| arm.reference(from, link).transpose())
                .collect::<Result<BTreeSet<_>>>()
        };
        for &made in self.objects("Interface_connector_as_realized")? {
            arm.model().checkpoint()?;
            let link = "Interface_connector_design_to_realized";
            let direct = sources(link, "design", "realized", made)?;
            let mut planned = BTreeSet::new();
            for plan in sources(
                "Interface_connector_planned_to_realized",
                "planned",
                "realized",
                made,
            )? {
                planned.extend(sources(
                    "Interface_connector_design_to_planned",
                    "design",
                    "planned",
                    plan,
                )?);
            }
            let disagree = !direct.is_empty() && !planned.is_empty() && direct != planned;
            self.tally.report(rule.filter(|_| disagree), || {
                let (made, direct, planned) =
                    (ids(arm, [made])?, ids(arm, direct)?, ids(arm, planned)?);
                let (to, by) = (listed(&direct), listed(&planned));
                let message = format!("{} was made to {to}, but planned to {by}", made[0]);
                Ok(Breach::new([made, direct, planned].concat(), message))
            })?;
        }
        Ok(())
    }
}
