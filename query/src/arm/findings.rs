//! What is missing, ambiguous or irregular about an object.

use std::fmt;

use stepgraph_model::{InstanceId, Result};
use stepgraph_storage::{Node, ValueRef};

use super::mappings::Resolver;
use super::{Arm, ArmAttribute, ArmType, Clause, Purpose, Reading, Resolution};
use crate::answers::listed;
use crate::path::{Datum, Plan};

/// Something that is wrong with an ARM object. The object is still listed.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong, as a value to match on.
    pub kind: FindingKind,
    /// The ARM type, with the attribute if it is about one: `In_zone.zone`.
    pub rule: String,
    /// The attribute that it is about.
    pub attribute: Option<String>,
    /// The object, and then any candidates or rejected values.
    pub instances: Vec<InstanceId>,
    /// What is wrong, in words that name the object.
    pub message: String,
}

/// The kinds of [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FindingKind {
    /// A mandatory attribute has no value.
    Missing,
    /// The data allows several values where one is needed, and does not say which.
    Ambiguous,
    /// The attribute leads to something that is not of its ARM type.
    WrongType,
    /// A single-valued attribute has several values, and each is taken.
    TooMany,
    /// The data departs from the standard in some other way.
    Irregular,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Arm {
    fn finding(
        &self,
        kind: FindingKind,
        rule: &str,
        object: Node,
        others: &[Node],
        what: &str,
    ) -> Result<Finding> {
        let (ty, attribute) = rule
            .split_once('.')
            .map_or((rule, None), |(ty, name)| (ty, Some(name)));
        let instances = [object]
            .iter()
            .chain(others)
            .map(|&it| self.model.id(it))
            .collect::<Result<Vec<_>>>()?;
        Ok(Finding {
            kind,
            rule: rule.to_owned(),
            attribute: attribute.map(str::to_owned),
            message: format!("{ty} {}: {what}", instances[0]),
            instances,
        })
    }

    /// Those of every attribute of the object's most specific types under `ty`, and of the types.
    pub fn findings(&self, ty: ArmType, object: Node) -> Result<Vec<Finding>> {
        let specific = match self.reading {
            Reading::Resolved => self.most_specific_under(ty, object)?,
            Reading::Literal => vec![ty],
        };
        let mut findings = self.layout_findings(ty, object)?;
        let (mut seen_types, mut seen_attributes) = (Vec::new(), Vec::new());
        for ty in specific {
            for attribute in self.attributes(ty) {
                if !seen_attributes.contains(&attribute.definition) {
                    seen_attributes.push(attribute.definition);
                    findings.append(&mut self.attribute_findings(attribute, object)?);
                }
            }
            for ancestor in self.mappings.ancestors(ty.0) {
                if self.reading == Reading::Resolved && !seen_types.contains(&ancestor) {
                    seen_types.push(ancestor);
                    self.add_reports(ancestor, object, &mut findings)?;
                }
            }
        }
        Ok(findings)
    }

    fn layout_findings(&self, ty: ArmType, object: Node) -> Result<Vec<Finding>> {
        let parts = self.model.instance_lazily(object)?.shape().parts().iter();
        let misfits =
            parts.filter_map(|part| Some((part, part.expected.filter(|it| *it != part.count)?)));
        let finding = |(part, expected): (&stepgraph_storage::ShapePart, usize)| {
            let what = format!(
                "{} has {} values where the schema has {expected}, so they cannot be named",
                part.name, part.count
            );
            self.finding(
                FindingKind::Irregular,
                self.type_name(ty),
                object,
                &[],
                &what,
            )
        };
        misfits.map(finding).collect()
    }

    fn plan_of(&self, clause: &Clause) -> Option<Plan> {
        let steps = clause.steps().filter(|_| clause.suits(&self.model))?;
        Some(Plan::from_ops(self.scope().ops(steps))).filter(|plan| !plan.is_never())
    }

    fn add_reports(&self, ty: usize, object: Node, findings: &mut Vec<Finding>) -> Result<()> {
        let clauses = &self.mappings.types[ty].clauses;
        let compile = || {
            let reports = clauses
                .iter()
                .enumerate()
                .filter(|(_, it)| matches!(it.purpose, Purpose::Report(_)));
            reports
                .filter_map(|(at, clause)| Some((at, self.plan_of(clause)?)))
                .collect()
        };
        for (at, plan) in self.compiled.types[ty].reports.get_or_init(compile) {
            let mut found = plan.from_node(&self.model, object)?;
            if let (Purpose::Report(what), false) = (&clauses[*at].purpose, found.is_empty()) {
                found.nodes.retain(|it| *it != object);
                findings.push(self.finding(
                    FindingKind::Irregular,
                    &clauses[*at].subject,
                    object,
                    &found.nodes,
                    what,
                )?);
            }
        }
        Ok(())
    }

    pub fn attribute_findings(
        &self,
        attribute: ArmAttribute,
        object: Node,
    ) -> Result<Vec<Finding>> {
        let (definition, resolution) = (
            self.attribute_def(attribute),
            self.resolve(attribute, object)?,
        );
        let name = &definition.name;
        let mut findings = Vec::new();
        let mut add = |kind, others: &[Node], what: String| {
            let rule = format!("{}.{name}", self.type_name(attribute.ty));
            self.finding(kind, &rule, object, others, &what)
                .map(|it| findings.push(it))
        };
        let values = || resolution.to_values(&self.model).map(|it| listed(&it));
        if resolution.ambiguous {
            let what = format!("`{name}` is ambiguous; the candidates are {}", values()?);
            add(FindingKind::Ambiguous, &resolution.nodes, what)?;
        } else if !definition.many && resolution.len() > 1 {
            let what = format!("`{name}` takes one value and has {}", values()?);
            add(FindingKind::TooMany, &resolution.nodes, what)?;
        }
        if !resolution.rejected.is_empty() {
            let rejected = resolution.rejected.iter().map(|&node| {
                let instance = self.model.instance(node)?;
                let doubt = if instance.shape().ancestors().is_empty() {
                    ", unknown to the schema"
                } else {
                    ""
                };
                Ok(format!(
                    "{} ({}{doubt})",
                    instance.id(),
                    instance.shape().name()
                ))
            });
            let rejected = listed(&rejected.collect::<Result<Vec<_>>>()?);
            let what = format!(
                "`{name}` leads to {rejected}, which does not count as {}",
                definition.ty
            );
            add(FindingKind::WrongType, &resolution.rejected, what)?;
        } else if resolution.is_empty() {
            if let Some(carried) = self.indeterminate(attribute, object)? {
                add(
                    FindingKind::Ambiguous,
                    &[],
                    format!("`{name}` has no value, because it is given more than once: {carried}"),
                )?;
            } else if !self.is_optional(attribute) {
                let (kind, unknown, why) = self.cause_of_absence(attribute, object)?;
                add(kind, &unknown, format!("`{name}` {why}"))?;
            }
        }
        if let Some(target) = self.separated_from_itself(attribute, object, &resolution)? {
            add(
                FindingKind::Irregular,
                &[target],
                format!("`{name}` holds its own `assigned_to`"),
            )?;
        }
        Ok(findings)
    }

    /// A value may be there, and lie behind an entity that the schema lacks or a dangling reference.
    fn cause_of_absence(
        &self,
        attribute: ArmAttribute,
        object: Node,
    ) -> Result<(FindingKind, Vec<Node>, String)> {
        let stops = self.stops(attribute).from_node(&self.model, object)?;
        for &node in &stops.nodes {
            let instance = self.model.instance(node)?;
            if instance.shape().ancestors().is_empty() {
                let (id, entity) = (instance.id(), instance.shape().name());
                let why =
                    format!("leads to {id}, and the schema lacks {entity}; give the long form");
                return Ok((FindingKind::WrongType, vec![node], why));
            }
        }
        let dangling = stops.values.iter().find_map(|it| match it {
            Datum::Stored(ValueRef::Dangling(id)) => {
                Some(format!(": it leads to {id}, which the model does not have"))
            }
            _ => None,
        });
        Ok((
            FindingKind::Missing,
            Vec::new(),
            format!("is missing{}", dangling.unwrap_or_default()),
        ))
    }

    /// At ARM level the file's schema has the last word.
    pub(super) fn is_optional(&self, attribute: ArmAttribute) -> bool {
        let (definition, schema) = (self.attribute_def(attribute), self.model.schema());
        let in_schema = || {
            let entity = schema.entity_id(&self.mappings.types[definition.owner].name)?;
            Some(
                schema
                    .attribute(schema.attribute_id(entity, &definition.name)?)
                    .optional,
            )
        };
        definition.optional || (schema.is_arm_level() && in_schema() == Some(true))
    }

    /// G1: the values of the carriers, where there are several.
    fn indeterminate(&self, attribute: ArmAttribute, object: Node) -> Result<Option<String>> {
        let Some(plan) = self.all_carriers(attribute) else {
            return Ok(None);
        };
        let values = plan.values_from(&self.model, object)?;
        Ok((!values.is_empty()).then(|| listed(&values)))
    }

    /// A7
    fn separated_from_itself(
        &self,
        attribute: ArmAttribute,
        object: Node,
        members: &Resolution,
    ) -> Result<Option<Node>> {
        if self.resolver(attribute.definition) != Some(Resolver::ApartFromAssignedTo) {
            return Ok(None);
        }
        let target = self.reference(self.attribute(attribute.ty, "assigned_to")?, object)?;
        Ok(target.filter(|it| members.nodes.contains(it)))
    }

    /// The instances that look like objects of `ty` or a subtype and are none, in id order.
    pub fn near_misses(&self, ty: ArmType) -> Result<Vec<(Node, Finding)>> {
        let compile = || {
            let mut plans = Vec::new();
            for member in self.mappings.descendants(ty.0) {
                let clauses = self.mappings.types[member].clauses.iter().enumerate();
                let near = clauses.filter(|(_, it)| matches!(it.purpose, Purpose::NearMiss(_)));
                plans.extend(near.filter_map(|(at, it)| Some((member, at, self.plan_of(it)?))));
            }
            plans
        };
        let mut misses = Vec::new();
        for (member, at, plan) in self.compiled.types[ty.0].near_misses.get_or_init(compile) {
            let clause = &self.mappings.types[*member].clauses[*at];
            let Purpose::NearMiss(why) = &clause.purpose else {
                continue;
            };
            let (objects, found) = (self.object_slice(ty)?, plan.run(&self.model, None)?.nodes);
            for &node in found.iter().filter(|it| objects.binary_search(it).is_err()) {
                let mut finding =
                    self.finding(FindingKind::Irregular, &clause.subject, node, &[], why)?;
                finding.message =
                    format!("{} is no {}: {why}", finding.instances[0], clause.subject);
                misses.push((node, finding));
            }
        }
        misses.sort_by_key(|(node, _)| *node);
        Ok(misses)
    }
}
