//! Mapping files, read and linked. Nothing here depends on a model.

mod clause;
mod definitions;
mod file;
mod link;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use stepgraph_model::xml::Format;
use stepgraph_model::{BuildError, Error, ErrorKind, Result, did_you_mean, limits};

pub use clause::{Clause, Level, MappingProblem, Purpose, Reading};
pub use definitions::{AttributeDef, Resolver, Side, TypeDef};
use file::{Kind, Statement};

const MAX_LINES: usize = 50_000;

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../mappings/", $name)))),*] };
}

const BUILTIN_FILES: &[(&str, &str)] = &files![
    "products.map",
    "individuals.map",
    "breakdowns.map",
    "requirements.map",
    "components.map",
    "zonal-breakdown.map",
    "interface.map",
    "interface-lifecycle.map",
    "requirement-allocation.map",
    "software.map",
    "networks.map",
    "cad.map"
];

/// What takes the place of those files' paths for a model that was read from XML.
fn xml_files(format: Format) -> &'static [(&'static str, &'static str)] {
    const DOMAIN_MODELS: &[(&str, &str)] =
        &files!["xml/types.map", "xml/ap242.map", "xml/ap239.map"];
    match format {
        Format::Ap242BusinessObjects | Format::Ap242 => &DOMAIN_MODELS[..2],
        Format::Ap239 => DOMAIN_MODELS,
        Format::Kbl => &files!["xml/types.map", "xml/kbl.map"],
    }
}

/// ARM types with their attributes and clauses.
#[derive(Default)]
pub struct Mappings {
    pub(super) types: Vec<TypeDef>,
    pub(super) attributes: Vec<AttributeDef>,
    /// By name in lower case, as in all these maps.
    type_names: FxHashMap<String, usize>,
    selects: FxHashMap<String, Vec<String>>,
    pub(super) mim_selects: FxHashMap<String, Vec<String>>,
    user_files: Vec<(String, String)>,
    problems: Vec<MappingProblem>,
    /// The XML that they are for, or else Part 21.
    pub(super) format: Option<Format>,
    /// The same for each of [`Format::ALL`], built when a model needs them.
    for_xml: [OnceLock<Arc<Mappings>>; Format::ALL.len()],
}

static BUILTIN: OnceLock<Arc<Mappings>> = OnceLock::new();

impl Mappings {
    pub fn builtin() -> Arc<Self> {
        Arc::clone(BUILTIN.get_or_init(|| Arc::new(Mappings::build(Vec::new(), None))))
    }

    /// The first time in a process, reading them and doing `other` take a core each.
    pub fn builtin_beside(other: impl FnOnce()) -> Arc<Self> {
        if BUILTIN.get().is_none() {
            std::thread::scope(|scope| {
                std::thread::Builder::new()
                    .spawn_scoped(scope, Self::builtin)
                    .ok();
                other();
            });
        }
        Self::builtin()
    }

    /// These mappings and those of one more file. A faulty statement becomes a problem and is
    /// left out; only a file with no statement at all is an error.
    pub fn with_file(&self, name: &str, text: String) -> Result<Self> {
        if text.lines().count() > MAX_LINES {
            return Err(limits::exceeded(MAX_LINES, "lines in a mapping file").in_file(name));
        }
        if file::statements(name, &text, true, &mut Vec::new()).is_empty() {
            let message = format!("{name} is not a mapping file: it has no `entity` and no `map`");
            return Err(Error::new(ErrorKind::Syntax, message));
        }
        let mut files = self.user_files.clone();
        if !files.iter().any(|(_, loaded)| *loaded == text) {
            files.push((name.to_owned(), text));
        }
        Ok(Self::build(files, None))
    }

    pub(super) fn for_format(self: Arc<Self>, format: Option<Format>) -> Arc<Self> {
        let build = || Arc::new(Self::build(self.user_files.clone(), format));
        match format {
            _ if format == self.format => self,
            Some(format) => Arc::clone(self.for_xml[format as usize].get_or_init(build)),
            None => build(),
        }
    }

    fn build(user_files: Vec<(String, String)>, format: Option<Format>) -> Self {
        let mut problems = Vec::new();
        let builtin = BUILTIN_FILES
            .iter()
            .map(|(name, text)| (*name, *text, false));
        let users = user_files
            .iter()
            .map(|(name, text)| (name.as_str(), text.as_str(), true));
        let mut read =
            |(name, text, is_users)| file::statements(name, text, is_users, &mut problems);
        let mut statements: Vec<Statement> = builtin.flat_map(&mut read).collect();
        if let Some(format) = format {
            statements.retain(|it| !matches!(it.kind, Kind::Path | Kind::Resolve(_)));
            let own = xml_files(format)
                .iter()
                .map(|(name, text)| (*name, *text, false));
            statements.extend(own.flat_map(&mut read));
        }
        statements.extend(users.flat_map(read));
        let mut mappings = Self {
            problems,
            format,
            ..Self::default()
        };
        mappings.link(statements);
        if format.is_some() {
            mappings.excuse_absences();
        }
        mappings.user_files = user_files;
        mappings
    }

    /// XML has no room for some of the ARM's attributes, and may leave out most texts.
    fn excuse_absences(&mut self) {
        for index in 0..self.attributes.len() {
            let is_unmapped = self.lineage(index).all(|it| it.clauses.is_empty());
            let attribute = &mut self.attributes[index];
            attribute.optional |= is_unmapped || attribute.ty.eq_ignore_ascii_case("string");
        }
    }

    /// Whether a path may name an instance, and so mean something else in each model.
    pub(super) fn may_name_instances(&self) -> bool {
        self.user_files.iter().any(|(_, text)| text.contains('#'))
    }

    /// The statements that were left out.
    pub fn problems(&self) -> &[MappingProblem] {
        &self.problems
    }

    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        self.types.iter().map(|it| it.name.as_str())
    }

    /// Every clause of every type and attribute.
    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        let of_attributes = self.attributes.iter().flat_map(|it| &it.clauses);
        self.types
            .iter()
            .flat_map(|it| &it.clauses)
            .chain(of_attributes)
    }

    pub(super) fn find_type(&self, name: &str) -> Option<usize> {
        self.type_names.get(&name.to_ascii_lowercase()).copied()
    }

    pub(super) fn type_named(&self, name: &str) -> Result<usize> {
        self.find_type(name).ok_or_else(|| {
            let message = format!("there is no ARM type `{name}`");
            let is_its_own = |it: &&MappingProblem| {
                it.clause.eq_ignore_ascii_case(name) && !it.message.starts_with(&message)
            };
            let left_out = self
                .problems
                .iter()
                .find(is_its_own)
                .map(|it| format!("it was left out: {it}"));
            Error::new(ErrorKind::NotFound, message)
                .with_help(left_out.or_else(|| did_you_mean(name, self.type_names())))
        })
    }

    pub(super) fn attribute_named(&self, ty: usize, name: &str) -> Result<usize> {
        let of_type = &self.types[ty].attributes;
        let found = of_type
            .iter()
            .find(|&&it| self.attributes[it].is_named(name));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = of_type
                .iter()
                .flat_map(|&it| self.attributes[it].names())
                .collect();
            let all = || (!names.is_empty()).then(|| format!("it has {}", names.join(", ")));
            let message = format!("{} has no attribute `{name}`", self.types[ty].name);
            Error::new(ErrorKind::NotFound, message)
                .with_help(did_you_mean(name, names.iter().copied()).or_else(all))
        })
    }

    pub(super) fn is_select(&self, name: &str) -> bool {
        self.selects.contains_key(&name.to_ascii_lowercase())
    }

    /// The ARM types that a declared type offers. `None` if it does not restrict instances.
    pub(super) fn members(&self, declared: &str) -> Option<Vec<usize>> {
        let mut names = vec![declared.to_ascii_lowercase()];
        let (mut types, mut next) = (Vec::new(), 0);
        while let Some(name) = names.get(next) {
            next += 1;
            match self.type_names.get(name) {
                Some(&ty) => types.push(ty),
                None => {
                    for member in self.selects.get(name)? {
                        names.extend((!names.contains(member)).then(|| member.clone()));
                    }
                }
            }
        }
        Some(types)
    }

    /// The type and its subtypes at all levels.
    pub(super) fn descendants(&self, ty: usize) -> Vec<usize> {
        self.closure(ty, |it| &it.subtypes)
    }

    /// The type and its supertypes at all levels, nearest first.
    pub(super) fn ancestors(&self, ty: usize) -> Vec<usize> {
        self.closure(ty, |it| &it.supertypes)
    }

    fn closure(&self, ty: usize, next: fn(&TypeDef) -> &Vec<usize>) -> Vec<usize> {
        let (mut found, mut at) = (vec![ty], 0);
        let mut is_found = vec![false; self.types.len()];
        while let Some(&ty) = found.get(at) {
            at += 1;
            for other in next(&self.types[ty]) {
                found.extend((!std::mem::replace(&mut is_found[*other], true)).then_some(*other));
            }
        }
        found
    }

    /// The definition and those that it redefines, nearest first.
    pub(super) fn lineage(&self, attribute: usize) -> impl Iterator<Item = &AttributeDef> {
        std::iter::successors(Some(&self.attributes[attribute]), |it| {
            Some(&self.attributes[it.redefines?])
        })
    }
}
