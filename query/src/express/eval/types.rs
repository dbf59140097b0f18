//! `TYPEOF` and the tests that stand in for it.

use rustc_hash::FxHashSet;
use stepgraph_model::Result;
use stepgraph_model::schema::{AggregateKind, Named};

use super::Evaluator;
use super::Layout;
use crate::express::compile::ir::TypeName;
use crate::express::value::{Data, Logic, Many, Val};

impl Evaluator<'_> {
    pub(super) fn is_a(&mut self, value: &Val, name: TypeName) -> Result<bool> {
        Ok(match name {
            TypeName::Named(Named::Entity(entity)) => self.is_instance_of(value, entity)?,
            TypeName::Named(defined) => match self.layout(value)? {
                Some(layout) if self.kinds(layout).contains(&defined) => true,
                Some(_) => self.expect_described(value).map(|()| false)?,
                None => self.defined_kinds(value).contains(&defined),
            },
            TypeName::Simple(simple) => simple_kinds(value).contains(&simple),
            TypeName::Undeclared => false,
        })
    }

    pub(super) fn types_among(&mut self, value: &Val, names: &[(TypeName, Val)]) -> Result<Val> {
        let mut held = Vec::new();
        for (name, text) in names {
            held.extend(self.is_a(value, *name)?.then(|| text.clone()));
        }
        Ok(Many::of(AggregateKind::Set, held)?.into())
    }

    pub(super) fn type_of(&mut self, value: &Val) -> Result<Val> {
        let Some(layout) = self.layout(value)? else {
            return self.type_names(self.defined_kinds(value), simple_kinds(value));
        };
        self.expect_described(value)?;
        if let Some(names) = self.layouts.type_names.get(&layout) {
            return Ok(names.clone());
        }
        let kinds = self.kinds(layout).clone();
        let names = self.type_names(kinds, &[])?;
        self.layouts.type_names.insert(layout, names.clone());
        Ok(names)
    }

    fn type_names(&self, kinds: FxHashSet<Named>, simple: &[&str]) -> Result<Val> {
        let mut kinds: Vec<_> = kinds.into_iter().collect();
        kinds.sort_unstable();
        let named = kinds
            .iter()
            .map(|&kind| self.qualified(self.schema.name_of(kind)));
        let names = named.chain(simple.iter().map(|&name| name.into()));
        Ok(Many::of(AggregateKind::Set, names.collect())?.into())
    }

    pub(super) fn qualified(&self, name: &str) -> Val {
        let qualified = format!("{}.{name}", self.schema.name());
        qualified.to_ascii_uppercase().as_str().into()
    }

    fn kinds(&mut self, layout: Layout) -> &FxHashSet<Named> {
        if !self.layouts.kinds.contains_key(&layout) {
            let entities = self.entities(layout).iter().copied().map(Named::Entity);
            let kinds = self.with_selects(entities.collect());
            self.layouts.kinds.insert(layout, kinds);
        }
        &self.layouts.kinds[&layout]
    }

    fn defined_kinds(&self, value: &Val) -> FxHashSet<Named> {
        let chain = value.ty.iter().flat_map(|&ty| self.schema.alias_chain(ty));
        self.with_selects(chain.map(Named::Defined).collect())
    }

    /// A value is also of every SELECT that lists one of its types.
    fn with_selects(&self, mut pending: Vec<Named>) -> FxHashSet<Named> {
        let mut kinds = FxHashSet::default();
        while let Some(kind) = pending.pop() {
            if kinds.insert(kind) {
                let selects = self.program.selects_listing(kind);
                pending.extend(selects.iter().copied().map(Named::Defined));
            }
        }
        kinds
    }
}

fn simple_kinds(value: &Val) -> &'static [&'static str] {
    match &value.data {
        Data::Integer(_) => &["INTEGER", "REAL", "NUMBER"],
        Data::Real(_) => &["REAL", "NUMBER"],
        Data::Logical(Logic::Unknown) => &["LOGICAL"],
        Data::Logical(_) => &["BOOLEAN", "LOGICAL"],
        Data::Text(_) => &["STRING"],
        Data::Binary(_) => &["BINARY"],
        Data::Many(many) => match many.kind {
            AggregateKind::Array => &["ARRAY"],
            AggregateKind::Bag => &["BAG"],
            AggregateKind::Set => &["SET", "BAG"],
            AggregateKind::List | AggregateKind::Any => &["LIST"],
        },
        Data::Unset | Data::Enum(_) | Data::Stored(_) | Data::Built(_) => &[],
    }
}
