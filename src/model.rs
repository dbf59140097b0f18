use std::any::Any;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use stepgraph_model::{BuildError, did_you_mean};
use stepgraph_query::arm::Arm;
use stepgraph_query::items::{PerType, Source};
use stepgraph_storage::{Node, Shape, TypeSet};

use crate::{
    CancelToken, Error, ErrorKind, Instance, InstanceId, Record, Reference, Result, Schema,
    Snapshot,
};

type Shared = Arc<dyn Any + Send + Sync>;

/// The instances of one file, at one [`Snapshot`].
///
/// Reads borrow from the pages that the model has touched, so it keeps them in memory until
/// it and its clones are dropped. It is cheap to clone and can be shared between threads.
#[derive(Clone)]
pub struct Model {
    stored: stepgraph_storage::Model,
    snapshot: Snapshot,
    /// Choices that outlive a change of schema or token, such as the user's mappings.
    settings: Vec<Shared>,
    cache: Arc<PerType>,
}

impl Model {
    pub(crate) fn new(stored: stepgraph_storage::Model, snapshot: Snapshot) -> Self {
        Self {
            stored,
            snapshot,
            settings: Vec::new(),
            cache: Arc::default(),
        }
    }

    /// The name in the database.
    pub fn name(&self) -> &str {
        self.stored.name()
    }

    /// The names in the file's FILE_SCHEMA.
    pub fn schemas(&self) -> &[String] {
        self.stored.file_schemas()
    }

    /// The entries of the file's HEADER section.
    pub fn header(&self) -> Result<Vec<Record>> {
        Ok(self.stored.preamble()?.header)
    }

    /// How many instances there are.
    pub fn len(&self) -> u64 {
        self.stored.len()
    }

    /// Whether there are no instances.
    pub fn is_empty(&self) -> bool {
        self.stored.is_empty()
    }

    /// How many instances have each [`type_name`](Instance::type_name).
    pub fn type_counts(&self) -> BTreeMap<String, u64> {
        let mut counts = BTreeMap::new();
        for shape in self.stored.shapes().iter().filter(|shape| shape.is_used()) {
            *counts.entry(shape.name()).or_default() += self.stored.count_of(shape.id());
        }
        counts
    }

    /// The instance with this id, as in `model.instance(12)`.
    #[inline(always)]
    pub fn instance(&self, id: impl Into<InstanceId>) -> Result<Instance<'_>> {
        self.stored.get(id.into()).map(Instance)
    }

    /// As [`instance`](Self::instance), without loading its record: for a walk along referrers.
    #[inline(always)]
    pub fn reference(&self, id: impl Into<InstanceId>) -> Result<Reference<'_>> {
        let id = id.into();
        let node = self
            .stored
            .node(id)?
            .ok_or_else(|| self.stored.no_instance(id))?;
        Ok(Reference::new(&self.stored, node))
    }

    /// Whether there is an instance with this id.
    pub fn contains(&self, id: impl Into<InstanceId>) -> Result<bool> {
        Ok(self.stored.node(id.into())?.is_some())
    }

    /// All instances, in id order.
    pub fn instances(&self) -> Result<Instances<'_>> {
        self.extent(&self.stored.types_where(|_| true))
    }

    /// The instances of an entity in id order, those of subtypes and complex ones included.
    pub fn instances_of(&self, entity: &str) -> Result<Instances<'_>> {
        self.extent(&self.types(entity)?)
    }

    /// The same model, whose queries end with [`ErrorKind::Cancelled`] once `token` is cancelled.
    pub fn with_cancel(&self, token: &CancelToken) -> Self {
        self.over(self.stored.with_cancel(token.clone()))
    }

    /// The same model read through `schema`, in place of the one it was imported with.
    /// One that was read from XML keeps its own.
    pub fn with_schema(&self, schema: &Schema) -> Self {
        if self.stored.schema().xml_format().is_some() {
            return self.clone();
        }
        self.over(self.stored.with_schema(schema.compiled.clone()))
    }

    fn over(&self, stored: stepgraph_storage::Model) -> Self {
        Self {
            settings: self.settings.clone(),
            ..Self::new(stored, self.snapshot.clone())
        }
    }

    fn extent(&self, types: &TypeSet) -> Result<Instances<'_>> {
        Ok(Instances {
            model: &self.stored,
            nodes: self.stored.extent(types)?.into_iter(),
        })
    }

    /// The shapes of an entity that the schema or the data has.
    pub(crate) fn types(&self, entity: &str) -> Result<TypeSet> {
        let (types, schema) = (self.stored.types(entity), self.stored.schema());
        if !types.is_empty() || schema.entity_id(entity).is_some() {
            return Ok(types);
        }
        let declared = schema.entity_ids().map(|id| schema.entity_name(id));
        let parts = self.stored.shapes().iter().flat_map(Shape::parts);
        let undeclared = parts
            .filter(|part| part.entity.is_none())
            .map(|part| &*part.name);
        let message = format!("neither the schema nor the model has an entity `{entity}`");
        Err(Error::new(ErrorKind::NotFound, message)
            .with_help(did_you_mean(entity, declared.chain(undeclared))))
    }

    #[inline]
    pub(crate) fn stored(&self) -> &stepgraph_storage::Model {
        &self.stored
    }

    /// The same model with `value` as its setting of that type, and nothing cached.
    pub(crate) fn with_setting<T: Send + Sync + 'static>(&self, value: T) -> Self {
        let mut model = self.over(self.stored.clone());
        model.settings.retain(|setting| !setting.is::<T>());
        model.settings.push(Arc::new(value));
        model
    }

    pub(crate) fn setting<T: Send + Sync + 'static>(&self) -> Option<&T> {
        self.settings
            .iter()
            .find_map(|setting| setting.downcast_ref())
    }

    /// The model's one value of type `T`, made on first use.
    pub(crate) fn cached<T: Send + Sync + 'static>(
        &self,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        self.cache.get_or_make(|| make().map(Arc::new)).cloned()
    }

    /// Another model of the same snapshot, with this one's settings and token.
    fn sibling(&self, name: &str) -> Result<Model> {
        #[derive(Default)]
        struct Siblings(Mutex<BTreeMap<String, Model>>);
        if name == self.name() {
            return Ok(self.clone());
        }
        let siblings = self.cached(|| Ok(Siblings::default()))?;
        let mut siblings = siblings.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(model) = siblings.get(name) {
            return Ok(model.clone());
        }
        let stored = self.snapshot.stored().model(name)?;
        let model = self.over(stored.with_cancel(self.stored.cancel_token().clone()));
        siblings.insert(name.to_owned(), model.clone());
        Ok(model)
    }
}

impl Source for Model {
    fn arm(&self) -> Result<Arc<Arm>> {
        self.arm()
    }

    fn cache(&self) -> &PerType {
        &self.cache
    }

    fn sibling(&self, name: &str) -> Result<Box<dyn Source>> {
        Ok(Box::new(self.sibling(name)?))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.name()).finish()
    }
}

/// Instances in id order. An item is an error only if its page cannot be read.
pub struct Instances<'m> {
    model: &'m stepgraph_storage::Model,
    nodes: std::vec::IntoIter<Node>,
}

impl<'m> Iterator for Instances<'m> {
    type Item = Result<Instance<'m>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some(self.model.instance(self.nodes.next()?).map(Instance))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.nodes.size_hint()
    }
}

impl ExactSizeIterator for Instances<'_> {}

impl fmt::Debug for Instances<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Instances")
            .field("left", &self.len())
            .finish()
    }
}
