//! Which instances are objects of an ARM type.

use std::cell::RefCell;
use std::sync::Arc;

use stepgraph_model::{Error, ErrorKind, Result};
use stepgraph_storage::Node;

use super::{Arm, ArmType, Clause, MappingProblem, Purpose, Reading};
use crate::path::ast::{Index, Step, Template, TemplateKind};
use crate::path::{Compiler, MAX_DEPTH, Op, Scope, Test};

/// Resolves templates, and remembers which are being compiled so that a circle ends.
pub(crate) struct ArmScope<'a> {
    pub(super) arm: &'a Arm,
    open: RefCell<Vec<usize>>,
}

impl Scope for ArmScope<'_> {
    fn select_extension(&self, name: &str) -> Option<&[String]> {
        self.arm.mappings.mim_selects.get(name).map(Vec::as_slice)
    }

    fn template(&self, template: &Template) -> Result<Vec<Op>> {
        let ty = self.arm.mappings.type_named(&template.name.text)?;
        Ok(match template.kind {
            TemplateKind::Supertype => self.own(ty).ops(),
            _ => self.whole(ty).ops(),
        })
    }

    /// The mappings of XML say a long path once, as an attribute of a type that is no entity.
    fn arm_attribute(&self, ty: &str, name: &str, _: &[Index]) -> Option<Result<Vec<Op>>> {
        let (arm, schema) = (self.arm, self.arm.model.schema());
        schema
            .xml_format()
            .filter(|_| schema.entity_id(ty).is_none())?;
        let attribute = arm.attribute(arm.declared_type(ty)?, name).ok()?.definition;
        let mark = arm.mappings.types.len() + attribute;
        if self.open.borrow().contains(&mark) || self.open.borrow().len() >= MAX_DEPTH {
            return None;
        }
        self.open.borrow_mut().push(mark);
        let ops = self.accepted_ops(attribute, false);
        self.open.borrow_mut().pop();
        Some(Ok(ops))
    }
}

impl ArmScope<'_> {
    /// Names that the schema lacks match nothing.
    pub(super) fn ops(&self, steps: &[Step]) -> Vec<Op> {
        let compiled = Compiler::lenient(&self.arm.model, self).compile(steps);
        compiled.unwrap_or_else(|_| vec![Op::nothing()])
    }

    fn own(&self, ty: usize) -> Arc<Test> {
        let (arm, state) = (self.arm, &self.arm.compiled.types[ty]);
        if let Some(test) = state.own.get() {
            return Arc::clone(test);
        }
        if self.open.borrow().contains(&ty) || self.open.borrow().len() >= MAX_DEPTH {
            state.circular.get_or_init(|| ());
            return Arc::new(Test::any_of(&arm.model, Vec::new()));
        }
        self.open.borrow_mut().push(ty);
        let mut conditions = Vec::new();
        for steps in arm.entity_clauses(ty).iter().filter_map(Clause::steps) {
            let mut ops = self.ops(steps);
            ops.extend(self.redeclared_conditions(ty, steps));
            conditions.push(ops);
        }
        self.open.borrow_mut().pop();
        Arc::clone(
            state
                .own
                .get_or_init(|| Arc::new(Test::any_of(&arm.model, conditions))),
        )
    }

    /// G8: a mapping that only repeats a supertype's takes its condition from what it redeclares.
    fn redeclared_conditions(&self, ty: usize, steps: &[Step]) -> Vec<Op> {
        let (arm, mappings) = (self.arm, &self.arm.mappings);
        let repeats = |&supertype: &usize| {
            mappings.types[supertype]
                .clauses
                .iter()
                .any(|it| it.steps() == Some(steps))
        };
        let is_as_supertype = match steps {
            [Step::Template(template)] => template.kind == TemplateKind::Supertype,
            _ => {
                steps.iter().all(|step| matches!(step, Step::Is(..)))
                    && mappings.ancestors(ty)[1..].iter().any(repeats)
            }
        };
        if arm.reading == Reading::Literal || !is_as_supertype {
            return Vec::new();
        }
        let redeclared = mappings.types[ty].attributes.iter().filter(|&&it| {
            let definition = &mappings.attributes[it];
            definition.owner == ty && definition.redefines.is_some() && !definition.optional
        });
        redeclared
            .map(|&it| Op::holds(self.accepted_ops(it, false)))
            .collect()
    }

    /// G6: in the resolved reading the objects of subtypes count too.
    pub(super) fn whole(&self, ty: usize) -> Arc<Test> {
        let (arm, state) = (self.arm, &self.arm.compiled.types[ty]);
        if let Some(test) = state.whole.get() {
            return Arc::clone(test);
        }
        let own = self.own(ty);
        let is_complete =
            arm.reading == Reading::Literal || arm.mappings.types[ty].subtypes.is_empty();
        let test = if is_complete {
            own
        } else {
            let mut conditions = Vec::new();
            for part in arm.mappings.descendants(ty) {
                // A subtype that can add nothing is not worth compiling.
                if part == ty || !self.starts_within(part, &own) {
                    let test = self.own(part);
                    conditions.push(vec![Op::Keep(test.certain.clone())]);
                    conditions.extend(test.conditions.iter().map(|plan| plan.ops().to_vec()));
                }
            }
            Arc::new(Test::any_of(&arm.model, conditions))
        };
        Arc::clone(state.whole.get_or_init(|| test))
    }

    /// Whether each mapping of `ty` opens with an entity that passes `test` for certain.
    fn starts_within(&self, ty: usize, test: &Test) -> bool {
        let model = &self.arm.model;
        self.arm.entity_clauses(ty).iter().all(|clause| {
            let text = clause.text.trim_start();
            let first = text
                .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                .next();
            first.is_some_and(|it| {
                model.schema().entity_id(it).is_some() && model.types(it).is_subset(&test.certain)
            })
        })
    }
}

impl Arm {
    pub(crate) fn scope(&self) -> ArmScope<'_> {
        let open = RefCell::default();
        ArmScope { arm: self, open }
    }

    /// At ARM level a type is the entity of its name, besides what the files say.
    pub(super) fn entity_clauses(&self, ty: usize) -> Vec<Clause> {
        let definition = &self.mappings.types[ty];
        let schema = self.model.schema();
        let implied = (schema.is_arm_level() && schema.entity_id(&definition.name).is_some())
            .then(|| Clause::implied(definition.name.clone()));
        let stated = definition
            .clauses
            .iter()
            .filter(|it| it.is_read(&self.model, self.reading));
        implied.into_iter().chain(stated.cloned()).collect()
    }

    #[inline]
    pub(super) fn test(&self, ty: ArmType) -> &Arc<Test> {
        let whole = &self.compiled.types[ty.0].whole;
        match whole.get() {
            Some(test) => test,
            None => {
                let test = self.scope().whole(ty.0);
                whole.get_or_init(|| test)
            }
        }
    }

    /// In id order.
    pub fn objects(&self, ty: ArmType) -> Result<Vec<Node>> {
        self.object_slice(ty).map(<[Node]>::to_vec)
    }

    /// As [`objects`](Self::objects), borrowed.
    pub fn object_slice(&self, ty: ArmType) -> Result<&[Node]> {
        self.test(ty).members(&self.model)
    }

    /// Has the objects of several types found together, which is quicker than one by one.
    pub fn find_objects(&self, types: &[ArmType]) -> Result<()> {
        let tests: Vec<&Test> = types.iter().map(|&ty| &**self.test(ty)).collect();
        Test::find_members(&self.model, &tests)
    }

    /// `false` if no shape of this model can be one.
    #[inline]
    pub fn may_exist(&self, ty: ArmType) -> bool {
        !self.test(ty).possible.is_empty()
    }

    /// Whether the model is known by now to have no object of the type.
    #[inline]
    pub fn is_void(&self, ty: ArmType) -> bool {
        self.test(ty).is_void(&self.model)
    }

    #[inline]
    pub fn is_a(&self, ty: ArmType, node: Node) -> Result<bool> {
        self.test(ty).passes(&self.model, node)
    }

    /// Every type that the instance is an object of, subtypes before their supertypes.
    pub fn types_of(&self, node: Node) -> Result<Vec<ArmType>> {
        let mut types = self.matching(self.types(), node)?;
        let mappings = &self.mappings;
        types.sort_by_cached_key(|ty| {
            (
                mappings.descendants(ty.0).len(),
                std::cmp::Reverse(mappings.ancestors(ty.0).len()),
            )
        });
        Ok(types)
    }

    pub fn most_specific_types(&self, node: Node) -> Result<Vec<ArmType>> {
        Ok(self.leaves(self.matching(self.types(), node)?))
    }

    /// Among `ty` and its subtypes.
    pub fn most_specific_under(&self, ty: ArmType, node: Node) -> Result<Vec<ArmType>> {
        let family = self.mappings.descendants(ty.0).into_iter().map(ArmType);
        Ok(self.leaves(self.matching(family, node)?))
    }

    fn matching(&self, types: impl Iterator<Item = ArmType>, node: Node) -> Result<Vec<ArmType>> {
        types
            .filter_map(|ty| self.is_a(ty, node).map(|is| is.then_some(ty)).transpose())
            .collect()
    }

    fn leaves(&self, types: Vec<ArmType>) -> Vec<ArmType> {
        let is_leaf = |ty: &ArmType| !self.subtypes(*ty).any(|subtype| types.contains(&subtype));
        types.iter().copied().filter(is_leaf).collect()
    }

    /// What is wrong with the users' mapping files, in themselves and for this model's schema.
    pub fn mapping_problems(&self) -> Vec<MappingProblem> {
        let mut problems = self.mappings.problems().to_vec();
        let scope = self.scope();
        let is_checked = |it: &&Clause| {
            it.is_users && it.purpose != Purpose::NotExecuted && it.suits(&self.model)
        };
        for clause in self.mappings.clauses().filter(is_checked) {
            let compile =
                |steps| Compiler::checking(&self.model, &scope, &clause.text).compile(steps);
            problems.extend(
                clause
                    .steps()
                    .and_then(|it| compile(it).err())
                    .map(|it| clause.problem(&it)),
            );
        }
        for (state, definition) in self.compiled.types.iter().zip(&self.mappings.types) {
            if let Some(clause) = definition
                .clauses
                .first()
                .filter(|_| state.circular.get().is_some())
            {
                let message = "its templates lead back to it, or lie too deep in one another";
                problems.push(clause.problem(&Error::new(ErrorKind::Invalid, message)));
            }
        }
        problems.sort_by(|a, b| (&a.file, a.line).cmp(&(&b.file, b.line)));
        problems
    }
}
