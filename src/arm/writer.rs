use std::fmt;

use stepgraph_query::arm::Writer;

use super::Mappings;
use crate::{InstanceId, Result, Transaction, Value};

/// Creates, changes and removes the ARM objects of one model, within a [`Transaction`].
///
/// It writes the instances that the mappings call for and reads each change back. A call that
/// fails has changed nothing.
///
/// ```
/// use stepgraph::Database;
///
/// let db = Database::in_memory()?;
/// let mut tx = db.write()?;
/// tx.create_model("rig", "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF")?;
/// let mut objects = tx.objects("rig");
/// let software = objects.create("Software", &[("id", "FW".into()), ("name", "Firmware".into())])?;
/// objects.create("Software_version", &[("id", "1.0".into()), ("of_product", software.into())])?;
/// tx.commit()?;
///
/// let versions = db.read()?.model("rig")?.objects("Software_version")?;
/// assert_eq!(versions.objects[0].reference("of_product"), Some(software));
/// # Ok::<(), stepgraph::Error>(())
/// ```
///
/// # What is written
///
/// The writer follows the same mapping files as the reader: a `written` clause if there is one,
/// and else the first path that can lead to the value. With `with_mappings`, the types of your own
/// modules are written the same way. In a PLCS model the objects are written as the entities of
/// their names.
///
/// | For | It writes |
/// |---|---|
/// | the ends of an `In_zone` | two assignments, with the roles `zone` and `located item` |
/// | the ends of an occurrence | two assignments, with the roles `occurrence of` and `connector on` |
/// | a connector's owner | a `product_definition_relationship` named `connector on` |
/// | an occurrence as the end of a connection | a `group_relationship` with the marker as both name and description |
/// | an occurrence or connection that conforms to a specification | an assignment; the mandatory related end gets the connector or the specification |
/// | a life-cycle stage | a complex instance of the stage and `interface_connector_version` |
/// | a breakdown version | a formation, and a `product_definition` for relationships to end at |
/// | a component | the context `part occurrence`, and its id on both the view and the relationship |
/// | a requirement's view | the context `design constraint definition` |
/// | an individual | the AP239 entities if FILE_SCHEMA names AP239, and else the category alone |
///
/// The role names are this project's convention. The standard's paths ignore them, so other
/// readers are not affected.
///
/// # Shared instances
///
/// Roles, contexts and categories are reused where the model has them. A category takes up to
/// 1,000 products and is then followed by another of the same name, so that adding a product costs
/// the same in any model.
///
/// A view with no `initial_context` gets a shared one. The contexts made for that have the domain
/// `product data` and the stage `design`. A View_definition_context that you create has no marker
/// at first, and takes that of the first view that needs one, such as `zone definition`. A view
/// that needs another marker to be what it is cannot use it after that.
///
/// Once nothing refers to them, roles, product and application contexts, and the view contexts
/// made by the library are removed. View contexts of your own or from a file stay until you remove
/// them.
pub struct ObjectWriter<'t>(Writer<'t>);

impl Transaction {
    /// Edits a model in ARM terms.
    pub fn objects(&mut self, model: &str) -> ObjectWriter<'_> {
        let mappings = self.mappings.clone().unwrap_or_else(Mappings::builtin);
        ObjectWriter(Writer {
            transaction: self.stored(),
            model: model.to_owned(),
            mappings: mappings.0,
        })
    }
}

impl ObjectWriter<'_> {
    /// Goes by `mappings`, so that the types of added modules can be written too.
    pub fn with_mappings(mut self, mappings: &Mappings) -> Self {
        self.0.mappings = mappings.clone().0;
        self
    }

    /// Adds an object and gives the id of its instance.
    ///
    /// Every mandatory attribute has to be given, but for a view's `initial_context`.
    /// Other objects are given by their ids, and a set as a list.
    pub fn create(&mut self, arm_type: &str, attributes: &[(&str, Value)]) -> Result<InstanceId> {
        self.0.create(arm_type, attributes)
    }

    /// Changes the attributes named, and keeps the others. [`Value::Null`] unsets an optional one.
    pub fn update(
        &mut self,
        arm_type: &str,
        id: InstanceId,
        attributes: &[(&str, Value)],
    ) -> Result<()> {
        self.0.update(arm_type, id, attributes)
    }

    /// Removes objects, which may refer to each other, and lists every instance that went.
    ///
    /// Helper instances that nothing needs any more go too. If anything else uses one of the
    /// objects, the error is [`Referenced`](crate::ErrorKind::Referenced) and lists the users.
    pub fn remove(&mut self, ids: &[InstanceId]) -> Result<Vec<InstanceId>> {
        self.0.remove(ids)
    }
}

impl fmt::Debug for ObjectWriter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ObjectWriter").field(&self.0.model).finish()
    }
}
