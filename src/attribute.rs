use std::fmt;

use stepgraph_model::{BuildError, did_you_mean};
use stepgraph_storage::{self as storage, Slots};

use crate::{Error, ErrorKind, Instance, Model, Reference, Result, ValueRef};

/// An explicit attribute of an entity, looked up once for the loops that read it.
#[derive(Clone)]
pub struct Attribute<'m> {
    model: &'m storage::Model,
    slots: Slots,
}

impl Model {
    /// Looks up an attribute of `entity` by its name, or by its position counted from 1.
    pub fn attribute(&self, entity: &str, attribute: &str) -> Result<Attribute<'_>> {
        let (model, types) = (self.stored(), self.types(entity)?);
        let schema = model.schema();
        let declared = schema
            .entity_id(entity)
            .map_or(&[][..], |entity| schema.slots(entity));
        let named = schema
            .entity_id(entity)
            .and_then(|entity| schema.attribute_id(entity, attribute));
        let slots = match (attribute.parse::<usize>(), named) {
            (Ok(position @ 1..), _) if declared.is_empty() => {
                model.slots_at(&types, entity, position - 1)
            }
            (Ok(position @ 1..), _) if position <= declared.len() => {
                model.slots(&types, declared[position - 1])
            }
            (_, Some(named)) if declared.contains(&named) => model.slots(&types, named),
            _ => {
                let names = declared.iter().map(|&slot| schema.attribute_name(slot));
                let message = format!("{entity} has no single explicit attribute `{attribute}`");
                return Err(Error::new(ErrorKind::NotFound, message)
                    .with_help(did_you_mean(attribute, names)));
            }
        };
        Ok(Attribute { model, slots })
    }
}

impl<'m> Attribute<'m> {
    /// The attribute's value, or `None` if `instance` is not of the entity.
    #[inline]
    pub fn of(&self, instance: Instance<'m>) -> Result<Option<ValueRef<'m>>> {
        self.ensure_same(instance.0.model())?;
        Ok(instance
            .0
            .get(&self.slots)
            .map(|value| ValueRef::new(self.model, value)))
    }

    /// The step `<- entity.attribute`: visits each instance whose attribute is or holds `target`,
    /// in no promised order. Its cost follows their number, however many others refer to `target`.
    #[inline]
    pub fn for_each_referrer(
        &self,
        target: Reference<'m>,
        mut visit: impl FnMut(Reference<'m>),
    ) -> Result<()> {
        self.ensure_same(target.model)?;
        self.model
            .for_each_referrer(target.node, &self.slots, |node| {
                visit(Reference::new(self.model, node))
            })
    }

    #[inline]
    fn ensure_same(&self, other: &storage::Model) -> Result<()> {
        // Clones of a model share their shapes, and nothing else does.
        if std::ptr::eq(self.model.shapes(), other.shapes()) {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Invalid,
            "the attribute was looked up in another model",
        ))
    }
}

impl fmt::Debug for Attribute<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Attribute").finish_non_exhaustive()
    }
}
