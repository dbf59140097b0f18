//! A look at a model that costs a fraction of opening it, for passing over most of a vault.

use std::sync::Arc;

use bincode::Decode;
use bincode::de::Decoder;
use bincode::error::DecodeError;
use stepgraph_model::Result;

use crate::catalog::{self, Fingerprint, ModelRoot};
use crate::page::{PAGE_NODES, PageRef};
use crate::pager::Pager;
use crate::read::Model;
use crate::snapshot::Snapshot;
use crate::tree;

/// A model without its names and shapes, whose pages go into no shared cache.
pub struct Glance(Model);

impl Snapshot {
    pub fn glance(&self, name: &str) -> Result<Glance> {
        let bytes = self.pager.bytes(&self.catalog.entry(name)?.root)?;
        let pager = Pager {
            cache: Arc::default(),
            ..self.pager.clone()
        };
        Model::open(name, without_shapes(&bytes)?.into(), None, pager).map(Glance)
    }
}

impl Glance {
    pub fn fingerprint(&self) -> Option<Fingerprint> {
        self.0.root().fingerprint
    }

    pub fn has_links(&self) -> bool {
        !self.0.links().is_empty()
    }

    /// See [`Model::may_have_text`].
    pub fn may_have_text(&self, text: &str) -> Result<bool> {
        self.0.may_have_text(text)
    }

    /// False means that [`Model::scan_where_text`] would visit nothing.
    pub fn may_have_text_where(&self, is_in: impl Fn(&str) -> bool) -> Result<bool> {
        let (model, pager) = (&self.0, self.0.pager());
        for number in 0..model.node_bound().div_ceil(PAGE_NODES) {
            let page = tree::leaf(pager, model.root().records, number as u32)?;
            if pager.has_text_where(&page, &is_in)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Its two long lists are nearly all the cost of decoding a root, so empty ones take their place.
fn without_shapes(root: &[u8]) -> Result<ModelRoot> {
    type Text = Skipped<u8>;
    type Shape = (Skipped<(u32, u32)>, bool, u32, u32);
    let (before, rest) = root.split_at(catalog::length_of::<(Skipped<Text>, PageRef)>(root)?);
    let after = &rest[catalog::length_of::<(Skipped<Text>, Skipped<Shape>)>(rest)?..];
    ModelRoot::decode(&[before, &[0, 0], after].concat())
}

/// A list that is read past.
struct Skipped<T>(std::marker::PhantomData<T>);

impl<C, T: Decode<C>> Decode<C> for Skipped<T> {
    fn decode<D: Decoder<Context = C>>(decoder: &mut D) -> Result<Self, DecodeError> {
        (0..u64::decode(decoder)?).try_for_each(|_| T::decode(decoder).map(drop))?;
        Ok(Self(std::marker::PhantomData))
    }
}
