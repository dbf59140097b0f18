//! Joins the statements of all files: inheritance, redeclarations, and each clause to its subject.

use stepgraph_model::Error;

use super::file::{Kind, Statement};
use super::{AttributeDef, Clause, Mappings, Purpose, Resolver, TypeDef};

const SIMPLE_TYPES: [&str; 8] = [
    "any",
    "string",
    "integer",
    "real",
    "number",
    "boolean",
    "logical",
    "enumeration",
];

/// What waits until the type's supertypes have their attributes.
#[derive(Default)]
struct Pending {
    heading: Clause,
    supertypes: Vec<String>,
    declared: Vec<AttributeDef>,
    /// The attribute's name, and a clause or a resolver for it.
    mapped: Vec<(String, Clause, Option<Resolver>)>,
}

impl Mappings {
    pub(super) fn link(&mut self, statements: Vec<Statement>) {
        let (mut pending, mut paths, mut selects) = (Vec::new(), Vec::new(), Vec::new());
        for Statement { clause, kind } in statements {
            match kind {
                Kind::Entity {
                    is_abstract,
                    supertypes,
                    attributes,
                } => {
                    if self.declare(&clause, is_abstract) {
                        pending.push(Pending {
                            heading: clause,
                            supertypes,
                            declared: attributes,
                            mapped: Vec::new(),
                        });
                    }
                }
                Kind::Select(members) => {
                    self.selects
                        .entry(clause.subject.clone())
                        .or_default()
                        .extend(members.clone());
                    selects.push((clause, members));
                }
                Kind::MimSelect(members) => self
                    .mim_selects
                    .entry(clause.subject)
                    .or_default()
                    .extend(members),
                Kind::Path => paths.push((clause, None)),
                Kind::Resolve(resolver) => paths.push((clause, Some(resolver))),
            }
        }
        for (clause, members) in &selects {
            members
                .iter()
                .for_each(|member| self.check_type(clause, member));
        }
        for (clause, resolver) in paths {
            self.attach(clause, resolver, &mut pending);
        }
        for (ty, waiting) in pending.iter().enumerate() {
            self.link_supertypes(ty, waiting);
        }
        // A type has more ancestors than any of its supertypes.
        let mut order: Vec<_> = (0..self.types.len()).collect();
        order.sort_by_cached_key(|&ty| self.ancestors(ty).len());
        for ty in order {
            self.link_attributes(ty, std::mem::take(&mut pending[ty]));
        }
    }

    fn complain(&mut self, clause: &Clause, message: String) {
        self.problems.push(clause.problem_at(clause.line, message));
    }

    fn refuse(&mut self, clause: &Clause, error: &Error) {
        self.problems.push(clause.problem(error));
    }

    fn declare(&mut self, clause: &Clause, is_abstract: bool) -> bool {
        if let Some(earlier) = self.find_type(&clause.subject) {
            self.complain(
                clause,
                format!("module {} declares it already", self.types[earlier].module),
            );
            return false;
        }
        self.type_names
            .insert(clause.subject.to_ascii_lowercase(), self.types.len());
        self.types.push(TypeDef {
            name: clause.subject.clone(),
            module: clause.module.clone(),
            is_abstract,
            ..TypeDef::default()
        });
        true
    }

    /// An unknown type is reported, and then lets every value pass.
    fn check_type(&mut self, clause: &Clause, name: &str) {
        if !SIMPLE_TYPES.iter().any(|it| it.eq_ignore_ascii_case(name))
            && !self.is_select(name)
            && let Err(error) = self.type_named(name)
        {
            self.refuse(clause, &error);
        }
    }

    fn attach(&mut self, clause: Clause, resolver: Option<Resolver>, pending: &mut [Pending]) {
        let (owner, attribute) = match clause.subject.split_once('.') {
            Some((owner, attribute)) => (owner, Some(attribute.to_owned())),
            None => (clause.subject.as_str(), None),
        };
        let is_executed = resolver.is_none() && clause.purpose != Purpose::NotExecuted;
        let ty = self
            .type_named(owner)
            .and_then(|ty| match clause.is_users && is_executed {
                true => clause.parse().map(|_| ty),
                false => Ok(ty),
            });
        if let Some(target) = &clause.target {
            self.check_type(&clause, target);
        }
        let is_finding = matches!(clause.purpose, Purpose::Report(_) | Purpose::NearMiss(_));
        match (ty, attribute) {
            (Err(error), _) => self.refuse(&clause, &error),
            (Ok(ty), Some(attribute)) if !is_finding => {
                pending[ty].mapped.push((attribute, clause, resolver))
            }
            (Ok(_), _) if resolver.is_some() => {
                self.complain(&clause, "a resolver needs an attribute".to_owned())
            }
            (Ok(ty), _) => self.types[ty].clauses.push(clause),
        }
    }

    fn link_supertypes(&mut self, ty: usize, waiting: &Pending) {
        for name in &waiting.supertypes {
            match self.type_named(name) {
                Ok(supertype) if self.ancestors(supertype).contains(&ty) => {
                    self.complain(
                        &waiting.heading,
                        format!("through {name} it would be its own subtype"),
                    );
                }
                Ok(supertype) => {
                    self.types[ty].supertypes.push(supertype);
                    self.types[supertype].subtypes.push(ty);
                }
                Err(error) => self.refuse(&waiting.heading, &error),
            }
        }
    }

    fn link_attributes(&mut self, ty: usize, waiting: Pending) {
        for supertype in self.types[ty].supertypes.clone() {
            for inherited in self.types[supertype].attributes.clone() {
                if self
                    .find_attribute(ty, &self.attributes[inherited].name)
                    .is_none()
                {
                    self.types[ty].attributes.push(inherited);
                }
            }
        }
        for declared in waiting.declared {
            self.check_type(&waiting.heading, &declared.ty);
            let former = declared.former_names.first();
            match former.map(|name| self.attribute_named(ty, name)) {
                Some(Err(error)) => self.refuse(&waiting.heading, &error),
                _ => {
                    let replaced = self.find_attribute(ty, former.unwrap_or(&declared.name));
                    self.define(ty, declared, replaced);
                }
            }
        }
        for (name, clause, resolver) in waiting.mapped {
            let mut index = match self.attribute_named(ty, &name) {
                Ok(index) => index,
                Err(error) => {
                    self.refuse(&clause, &error);
                    continue;
                }
            };
            if self.attributes[index].owner != ty {
                let (clauses, resolver) = (Vec::new(), None);
                index = self.define(
                    ty,
                    AttributeDef {
                        clauses,
                        resolver,
                        ..self.attributes[index].clone()
                    },
                    Some(index),
                );
            }
            match resolver {
                Some(resolver) => self.attributes[index].resolver = Some(resolver),
                None => self.attributes[index].clauses.push(clause),
            }
        }
    }

    fn find_attribute(&self, ty: usize, name: &str) -> Option<usize> {
        self.types[ty]
            .attributes
            .iter()
            .copied()
            .find(|&it| self.attributes[it].is_named(name))
    }

    fn define(
        &mut self,
        ty: usize,
        mut definition: AttributeDef,
        replaced: Option<usize>,
    ) -> usize {
        (definition.owner, definition.redefines) = (ty, replaced);
        let inherited = replaced.iter().flat_map(|&it| self.attributes[it].names());
        definition.former_names = inherited
            .filter(|it| *it != definition.name)
            .map(str::to_owned)
            .collect();
        let index = self.attributes.len();
        self.attributes.push(definition);
        let list = &mut self.types[ty].attributes;
        match list.iter_mut().find(|it| Some(**it) == replaced) {
            Some(place) => *place = index,
            None => list.push(index),
        }
        index
    }
}
