//! What a schema makes of a model's shapes. Models that have the same shapes share it, and so do
//! the commits of one model, as long as no shape appears or dies out.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;
use stepgraph_model::schema::Schema;

use super::Shape;
use super::per_type::PerType;
use crate::catalog::{ModelRoot, StoredShape};

pub struct Meaning {
    pub schema: Arc<Schema>,
    pub shapes: Vec<Shape>,
    /// Whatever the layers above have compiled for these shapes.
    pub compiled: PerType,
    made_for: Arc<ModelRoot>,
}

/// All that a shape's meaning depends on, besides the model's names.
fn essence(shape: &StoredShape) -> impl Hash + PartialEq {
    (
        &shape.parts,
        shape.complex,
        shape.section,
        shape.instances > 0,
    )
}

impl Meaning {
    pub fn bind(schema: Arc<Schema>, root: &Arc<ModelRoot>) -> Self {
        let bind = |(id, stored)| Shape::bind(id, stored, &root.names, &schema);
        Self {
            shapes: root.shapes.iter().enumerate().map(bind).collect(),
            compiled: PerType::default(),
            made_for: root.clone(),
            schema,
        }
    }

    /// The same for all that one meaning [serves](Self::serves).
    pub fn key(root: &ModelRoot) -> u64 {
        let mut hasher = FxHasher::default();
        (root.shapes.iter()).for_each(|shape| essence(shape).hash(&mut hasher));
        hasher.finish()
    }

    pub fn serves(&self, schema: &Arc<Schema>, root: &Arc<ModelRoot>) -> bool {
        let own = &self.made_for;
        let is_alike = || {
            let mut parts = root.shapes.iter().flat_map(|shape| &shape.parts);
            (own.shapes.iter().map(essence)).eq(root.shapes.iter().map(essence))
                && parts.all(|&(at, _)| own.names.get(at as usize) == root.names.get(at as usize))
        };
        Arc::ptr_eq(&self.schema, schema) && (Arc::ptr_eq(own, root) || is_alike())
    }
}
