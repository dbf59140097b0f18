use std::fmt;

use stepgraph_model::{BuildError, Remedy, did_you_mean};
use stepgraph_storage::{self as storage, LazyInstance, Node};

use crate::{Error, ErrorKind, InstanceId, List, Record, Result, ValueRef};

/// One instance, read in place. It cannot outlive its [`Model`](crate::Model).
///
/// ```compile_fail
/// # fn example(snapshot: stepgraph::Snapshot) -> stepgraph::Result<()> {
/// let model = snapshot.only_model()?;
/// let name = model.instance(12)?.text("name")?;
/// drop(model);
/// println!("{name:?}"); // the page that it points into may be gone
/// # Ok(()) }
/// ```
#[derive(Clone, Copy)]
pub struct Instance<'m>(pub(crate) storage::Instance<'m>);

impl<'m> Instance<'m> {
    /// The id that it has in its file.
    #[inline(always)]
    pub fn id(&self) -> InstanceId {
        self.0.id()
    }

    /// `PRODUCT`, or `LENGTH_UNIT+NAMED_UNIT+SI_UNIT` for a complex instance.
    pub fn type_name(&self) -> String {
        self.0.shape().name()
    }

    /// Whether it is an instance of `entity` or of a subtype, in any of its parts.
    pub fn is_a(&self, entity: &str) -> bool {
        let shape = self.0.shape();
        match self.0.model().schema().entity_id(entity) {
            Some(entity) => shape.is_a(entity),
            None => shape
                .parts()
                .iter()
                .any(|part| part.name.eq_ignore_ascii_case(entity)),
        }
    }

    /// The value of an explicit attribute, by its name, or by `entity.name` where it has two
    /// of that name. In a loop, an [`Attribute`](crate::Attribute) is faster.
    pub fn get(&self, attribute: &str) -> Result<ValueRef<'m>> {
        let value = self.0.resolved(slot_of(self.0.into(), attribute)?);
        Ok(value.map_or(ValueRef::Null, |value| ValueRef::new(self.0.model(), value)))
    }

    /// As [`get`](Self::get), for a string. `None` is `$`; any other value is an error.
    pub fn text(&self, attribute: &str) -> Result<Option<&'m str>> {
        match self.get(attribute)? {
            ValueRef::Null => Ok(None),
            value => value
                .as_text()
                .map(Some)
                .ok_or_else(|| self.is_not(attribute, "a string")),
        }
    }

    /// The instance that an attribute refers to. `None` is `$`; any other value is an error.
    pub fn follow(&self, attribute: &str) -> Result<Option<Instance<'m>>> {
        match self.get(attribute)? {
            ValueRef::Null => Ok(None),
            ValueRef::Ref(reference) => reference.get().map(Some),
            _ => Err(self.is_not(attribute, "a reference to an instance of the model")),
        }
    }

    /// The values of all parts in Part 21 order. This needs no schema.
    #[inline(always)]
    pub fn values(&self) -> List<'m> {
        List::new(self.0.model(), self.0.values())
    }

    /// A name for each of the [`values`](Self::values): its attribute's, or else its position from 1.
    pub fn value_names(&self) -> Vec<String> {
        self.0.model().slot_names(self.0.shape())
    }

    /// A copy of the instance, one record for each part, to keep or to edit.
    pub fn records(&self) -> Result<Vec<Record>> {
        self.0.to_records()
    }

    /// A reference to this instance, from which to walk the graph.
    #[inline(always)]
    pub fn reference(&self) -> Reference<'m> {
        Reference::new(self.0.model(), self.0.node())
    }

    /// Visits each reference in its values that leads to an instance, at any depth,
    /// in no promised order.
    #[inline(always)]
    pub fn for_each_reference(&self, mut visit: impl FnMut(Reference<'m>)) {
        self.0
            .for_each_ref(|node| visit(Reference::new(self.0.model(), node)));
    }

    #[cold]
    fn is_not(&self, attribute: &str, wanted: &str) -> Error {
        let message = format!("`{attribute}` of {} is not {wanted}", self.id());
        Error::new(ErrorKind::Invalid, message).about([self.id()])
    }
}

pub(crate) fn slot_of(instance: LazyInstance<'_>, attribute: &str) -> Result<usize> {
    let (shape, schema) = (instance.shape(), instance.model().schema());
    let (qualifier, name) = attribute.split_once('.').unzip();
    let qualifier = qualifier.map(|entity| schema.entity_id(entity));
    let name = name.unwrap_or(attribute);
    let entities = shape
        .parts()
        .iter()
        .filter_map(|part| qualifier.unwrap_or(part.entity));
    let mut slots = entities.filter_map(|entity| shape.slot_of(schema.attribute_id(entity, name)?));
    match slots.next() {
        Some(slot) if slots.all(|other| other == slot) => Ok(slot),
        _ => Err(no_such_attribute(instance, attribute)),
    }
}

#[cold]
fn no_such_attribute(instance: LazyInstance<'_>, attribute: &str) -> Error {
    let (id, shape) = (instance.id(), instance.shape());
    let names = instance.model().slot_names(shape);
    let suffix = format!(".{}", attribute.to_ascii_lowercase());
    let namesakes: Vec<_> = names
        .iter()
        .filter(|name| name.ends_with(&suffix))
        .cloned()
        .collect();
    if namesakes.len() > 1 {
        let message = format!(
            "{id} has several attributes `{attribute}`: {}",
            namesakes.join(", ")
        );
        return Error::new(ErrorKind::Ambiguous, message).about([id]);
    }
    let help = match shape.is_known() {
        true => did_you_mean(attribute, names.iter().map(String::as_str))
            .unwrap_or_else(|| format!("it has: {}", names.join(", "))),
        false => {
            "the schema does not describe it; read it by position, or give a long form".to_owned()
        }
    };
    let message = format!(
        "{id} {} has no explicit attribute `{attribute}`",
        shape.name()
    );
    Error::new(ErrorKind::NotFound, message)
        .with_help(help)
        .with_remedy((!shape.is_known()).then_some(Remedy::Schema))
        .about([id])
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.id(), self.type_name())
    }
}

/// Points at an instance whose page need not have been loaded.
#[derive(Clone, Copy)]
pub struct Reference<'m> {
    pub(crate) model: &'m storage::Model,
    pub(crate) node: Node,
}

impl<'m> Reference<'m> {
    #[inline(always)]
    pub(crate) fn new(model: &'m storage::Model, node: Node) -> Self {
        Self { model, node }
    }

    /// The instance.
    #[inline(always)]
    pub fn get(&self) -> Result<Instance<'m>> {
        self.model.instance(self.node).map(Instance)
    }

    /// The instance's id.
    #[inline(always)]
    pub fn id(&self) -> Result<InstanceId> {
        self.model.id(self.node)
    }

    /// A small number that no other instance of this model has, for indexing a visited set.
    /// It has no meaning in another [`Snapshot`](crate::Snapshot).
    #[inline(always)]
    pub fn index(&self) -> usize {
        self.node.index()
    }

    /// Visits the instances whose values refer to this one, once for each attribute that does,
    /// in no promised order. No record is loaded.
    #[inline(always)]
    pub fn for_each_referrer(&self, mut visit: impl FnMut(Reference<'m>)) -> Result<()> {
        self.model
            .for_each_edge(self.node, |edge| visit(Self::new(self.model, edge.source)))
    }
}

impl fmt::Debug for Reference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.id() {
            Ok(id) => id.fmt(f),
            Err(error) => error.fmt(f),
        }
    }
}
