//! Compiles the clauses of one attribute into plans.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::compiled::{Assigned, Direct, Reader, Split};
use super::mappings::Resolver;
use super::membership::ArmScope;
use super::{Arm, ArmAttribute, Clause, Reading};
use crate::path::ast::{Name, Step, Template, TemplateKind};
use crate::path::{MAX_DEPTH, Op, Plan, Subject};

impl Arm {
    #[inline]
    pub(super) fn reader(&self, attribute: ArmAttribute) -> &Reader {
        self.compiled.readers[attribute.definition]
            .get_or_init(|| Box::new(self.compile_reader(attribute.definition)))
    }

    fn compile_reader(&self, index: usize) -> Reader {
        let (scope, definition) = (self.scope(), &self.mappings.attributes[index]);
        let accepted = Plan::from_ops(scope.accepted_ops(index, false));
        let otherwise = Plan::from_ops(scope.accepted_ops(index, true));
        let split = self.resolver(index).and_then(|it| Split::compile(it, self));
        let is_plain = split.is_none() && otherwise.is_never() && !definition.many;
        let read = accepted.single_read(&self.model).filter(|_| is_plain);
        let direct = read.map(|(slots, tests)| Direct {
            slots,
            targets: match tests.first() {
                Some(Op::Keep(shapes)) => Some(shapes.clone()),
                _ => None,
            },
            condition: match tests.last() {
                Some(Op::Passes(condition)) => Some(condition.clone()),
                _ => None,
            },
        });
        Reader {
            has_fallback: !otherwise.is_never(),
            accepted,
            otherwise,
            direct,
            split,
            assigned: Assigned::compile(&definition.name, self).map(Box::new),
            many: definition.many,
            subject: Subject::new(&self.model),
            reached: OnceLock::new(),
            all_carriers: OnceLock::new(),
            stops: OnceLock::new(),
            backward: OnceLock::new(),
            backward_reached: OnceLock::new(),
            from_texts: OnceLock::new(),
        }
    }

    /// Resolvers repair MIM paths, so they have no part in the literal reading or at ARM level.
    pub(super) fn resolver(&self, attribute: usize) -> Option<Resolver> {
        let applies = self.reading == Reading::Resolved && !self.model.schema().is_arm_level();
        self.mappings
            .lineage(attribute)
            .find_map(|it| it.resolver)
            .filter(|_| applies)
    }

    /// The nearest clauses that this model is read by, and whether they are inherited.
    pub(super) fn read_clauses(&self, attribute: usize) -> (Vec<Cow<'_, Clause>>, bool) {
        for (distance, definition) in self.mappings.lineage(attribute).enumerate() {
            let stated = definition
                .clauses
                .iter()
                .filter(|it| it.is_read(&self.model, self.reading));
            let mut clauses: Vec<_> = stated.map(Cow::Borrowed).collect();
            if clauses.is_empty()
                && definition.redefines.is_none()
                && self.model.schema().is_arm_level()
            {
                let owner = &self.mappings.types[definition.owner].name;
                clauses.push(Cow::Owned(Clause::implied(format!(
                    "{owner}.{}",
                    definition.name
                ))));
            }
            // A clause that is only `/SUPERTYPE(X)/` says that the attribute is mapped there.
            clauses.retain(|it| !matches!(it.steps(), Some([Step::Template(it)]) if it.kind == TemplateKind::Supertype));
            if !clauses.is_empty() {
                return (clauses, distance > 0);
            }
        }
        (Vec::new(), false)
    }

    /// All that the paths arrive at, whatever its type: for the clauses, and for their fallbacks.
    pub(super) fn reached(&self, attribute: ArmAttribute) -> &[Plan; 2] {
        self.reader(attribute).reached.get_or_init(|| {
            [false, true].map(|otherwise| {
                let definitions = &self.mappings.attributes;
                let lineage = std::iter::successors(Some(attribute.definition), |&it| {
                    definitions[it].redefines
                });
                let clauses = lineage
                    .flat_map(|it| self.read_clauses(it).0)
                    .filter(|it| it.otherwise == otherwise);
                let sections = clauses
                    .filter_map(|it| Some(it.steps()?.to_vec()))
                    .collect();
                Plan::from_ops(self.scope().ops(&merged(sections)))
            })
        })
    }

    /// For an attribute that is read through a carrier (G1), the plan that takes them all.
    pub(super) fn all_carriers(&self, attribute: ArmAttribute) -> Option<&Plan> {
        let reader = self.reader(attribute);
        reader
            .all_carriers
            .get_or_init(|| reader.accepted.through_all_carriers())
            .as_ref()
    }

    /// All that the paths' forward hops arrive at, before anything is tested of it.
    pub(super) fn stops(&self, attribute: ArmAttribute) -> &Plan {
        self.reader(attribute).stops.get_or_init(|| {
            let (clauses, _) = self.read_clauses(attribute.definition);
            let mut sections = Vec::new();
            for steps in clauses.iter().filter_map(|it| it.steps()) {
                let hops = (0..steps.len()).filter(|&at| matches!(steps[at], Step::Forward(_)));
                sections.extend(hops.take(MAX_DEPTH).map(|at| steps[..=at].to_vec()));
            }
            Plan::from_ops(self.scope().ops(&merged(sections)))
        })
    }

    /// From a value to the objects that may have it. A resolver may still decide against them.
    pub(super) fn backward(&self, attribute: ArmAttribute) -> &Plan {
        let reader = self.reader(attribute);
        reader
            .backward
            .get_or_init(|| Plan::union([&reader.accepted, &reader.otherwise]).reversed())
    }

    /// From an instance that holds a text to the objects that may have it as the attribute's.
    pub(super) fn backward_from_texts(&self, attribute: ArmAttribute) -> Option<&Plan> {
        let reader = self.reader(attribute);
        let compile = || {
            let assigned = reader.assigned.as_ref().map(|assigned| {
                let identifiers = [assigned.assignments.ops(), assigned.identifier.ops()].concat();
                let identifiers = Plan::from_ops(identifiers);
                Plan::union(assigned.names.iter().chain([&identifiers]))
            });
            let ways = [&reader.accepted, &reader.otherwise].into_iter();
            Plan::union(ways.chain(&assigned)).reversed_from_texts()
        };
        reader.from_texts.get_or_init(compile).as_ref()
    }

    pub(super) fn backward_reached(&self, attribute: ArmAttribute) -> &Plan {
        let reader = self.reader(attribute);
        reader
            .backward_reached
            .get_or_init(|| Plan::union(self.reached(attribute)).reversed())
    }
}

impl ArmScope<'_> {
    pub(super) fn accepted_ops(&self, attribute: usize, otherwise: bool) -> Vec<Op> {
        let (arm, mappings) = (self.arm, &self.arm.mappings);
        let (clauses, inherited) = arm.read_clauses(attribute);
        let is_resolved = arm.reading == Reading::Resolved;
        let names_select =
            |it: &Clause| it.target.as_ref().is_some_and(|it| mappings.is_select(it));
        let has_members = clauses.iter().any(|it| !names_select(it));
        let declared = &mappings.attributes[attribute].ty;
        let mut sections = Vec::new();
        for clause in clauses
            .iter()
            .filter(|it| (it.otherwise && is_resolved) == otherwise)
        {
            let Some(mut steps) = clause.steps().map(<[Step]>::to_vec) else {
                continue;
            };
            if is_resolved && has_members && names_select(clause) {
                continue;
            }
            if is_resolved {
                let own = clause.target.as_ref().unwrap_or(declared);
                let tested = [own]
                    .into_iter()
                    .chain((inherited && own != declared).then_some(declared));
                steps.extend(tested.filter_map(|it| self.type_test(it)));
            }
            sections.push(steps);
        }
        self.ops(&merged(sections))
    }

    pub(super) fn type_test(&self, declared: &str) -> Option<Step> {
        let mappings = &self.arm.mappings;
        let template = |ty: usize| {
            let name = Name {
                text: mappings.types[ty].name.to_ascii_lowercase(),
                span: 0..0,
            };
            vec![Step::Template(Template {
                kind: TemplateKind::Subtype,
                name,
            })]
        };
        Some(Step::Any(
            mappings
                .members(declared)?
                .into_iter()
                .map(template)
                .collect(),
        ))
    }
}

/// The union of the sections, walking what they begin with in common only once.
fn merged(mut sections: Vec<Vec<Step>>) -> Vec<Step> {
    let Some((first, others)) = sections.split_first() else {
        return vec![Step::Any(Vec::new())];
    };
    let agrees = |at: &usize| others.iter().all(|it| it.get(*at) == Some(&first[*at]));
    let common = (0..first.len()).take_while(agrees).count();
    let mut steps = first[..common].to_vec();
    if sections.iter().all(|it| it.len() == common) {
        return steps;
    }
    let mut groups: Vec<Vec<Vec<Step>>> = Vec::new();
    for rest in sections.iter_mut().map(|it| it.split_off(common)) {
        match groups
            .iter_mut()
            .find(|group| group[0].first() == rest.first())
        {
            Some(group) => group.push(rest),
            None => groups.push(vec![rest]),
        }
    }
    steps.push(Step::Any(groups.into_iter().map(merged).collect()));
    steps
}
