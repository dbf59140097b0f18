use std::ffi::{c_char, c_void};
use std::mem::MaybeUninit;
use std::path::PathBuf;
use std::sync::atomic::{AtomicPtr, Ordering};

use stepgraph::arm::Mappings;
use stepgraph::validation::ValidateOptions;
use stepgraph::{Dependents, InstanceId, Progress, Record, Result, Value};
use stepgraph_json::{Hooks, invalid, to_json};

use crate::arguments::{Text, array, give, give_string, ids, needed};
use crate::database::{Cancel, Database};
use crate::model::Model;
use crate::status::{Status, guard, release};

/// Changes that become durable together. A call that is refused changes nothing.
pub struct Transaction {
    open: Option<stepgraph::Transaction>,
    mappings: Option<Mappings>,
}

/// The stages of an import, in their order. Later versions may add stages.
#[repr(i32)]
pub enum Phase {
    /// Counted in bytes of the file.
    Reading = 0,
    /// Counted in instances.
    Storing = 1,
    /// In the import of a folder, counted in files.
    Files = 2,
}

/// Called now and then on the importing thread; `total` is 0 if it is unknown. It must not throw,
/// jump out or use the transaction.
pub type ProgressCallback =
    Option<unsafe extern "C" fn(context: *mut c_void, phase: Phase, done: u64, total: u64)>;

/// An attribute of an ARM object.
#[repr(C)]
pub struct Field {
    name: Text,
    /// In Part 21, such as `'A'`, `#12` or `(#1,#2)`.
    value: Text,
}

fn take(handle: &mut Transaction) -> Result<stepgraph::Transaction> {
    let open = handle.open.take();
    open.ok_or_else(|| invalid("the transaction has ended"))
}

/// Takes the transaction out meanwhile, so that a panic halfway through undoes all of it.
fn edit<T>(
    handle: Option<&mut Transaction>,
    change: impl FnOnce(&mut stepgraph::Transaction) -> Result<T>,
) -> Result<T> {
    let handle = needed(handle, "transaction")?;
    let mut transaction = take(handle)?;
    let outcome = change(&mut transaction);
    handle.open = Some(transaction);
    outcome
}

fn parse_fields(fields: &[Field]) -> Result<Vec<(&str, Value)>> {
    fields
        .iter()
        .map(|field| Ok((field.name.get("name")?, field.value.get("value")?.parse()?)))
        .collect()
}

/// Begins a transaction, once any that another thread has open has ended.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_write(
    database: Option<&Database>,
    out: Option<&mut MaybeUninit<Box<Transaction>>>,
) -> Status {
    give(out, || {
        let transaction = needed(database, "database")?.0.write()?;
        Ok(Box::new(Transaction {
            open: Some(transaction),
            mappings: None,
        }))
    })
}

/// Makes the changes durable. Whether or not it succeeds the transaction has ended,
/// and its handle still has to be freed.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_commit(transaction: Option<&mut Transaction>) -> Status {
    guard(|| take(needed(transaction, "transaction")?)?.commit())
}

/// As `stepgraph_commit`, unless the changes add validation errors. Then nothing is committed,
/// and the message names them.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_commit_if_valid(transaction: Option<&mut Transaction>) -> Status {
    guard(|| take(needed(transaction, "transaction")?)?.commit_if_valid(&ValidateOptions::new()))
}

/// Gives the commit a message for the history.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_set_message(
    transaction: Option<&mut Transaction>,
    message: Text,
) -> Status {
    guard(|| edit(transaction, |tx| tx.set_message(message.get("message")?)))
}

/// Adds the ARM types of a mapping file, for the objects that the transaction writes, the models
/// that it gives and its validation. It may be called for several files.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_add_mappings(
    transaction: Option<&mut Transaction>,
    file: Text,
) -> Status {
    guard(|| {
        let handle = needed(transaction, "transaction")?;
        let mappings = handle.mappings.clone().unwrap_or_else(Mappings::builtin);
        let mappings = mappings.with_file(file.get("file")?)?;
        let mut open = take(handle)?;
        open.set_mappings(&mappings);
        (handle.open, handle.mappings) = (Some(open), Some(mappings));
        Ok(())
    })
}

/// Frees the transaction, and undoes it unless it was committed.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_transaction_free(transaction: Option<Box<Transaction>>) {
    release(transaction);
}

/// A model with the changes so far. Later ones do not show in it.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_transaction_read(
    transaction: Option<&mut Transaction>,
    model: Text,
    out: Option<&mut MaybeUninit<Box<Model>>>,
) -> Status {
    give(out, || {
        let model = edit(transaction, |tx| tx.model(model.get("model")?))?;
        Ok(Box::new(Model(model)))
    })
}

/// Adds a Part 21 file as a model, and reports as JSON: `{"models": [{"name", "instances",
/// "warnings"}], "skipped"}`. `options` is a JSON object with any of `model`, `replace`, `schema`,
/// `encoding`, `follow`, `update` and `keep_going`. It, `cancel`, `progress` and `context` may be NULL.
///
/// `file` may be a folder. The report then also has `"failed": [{"file", "message"}]`, `"unchanged"`,
/// `"missing"` and `"ignored"`, as it has with either of the last two options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stepgraph_import(
    transaction: Option<&mut Transaction>,
    file: Text,
    options: Text,
    cancel: Option<&Cancel>,
    progress: ProgressCallback,
    context: *mut c_void,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    // Import options have to be `Send`, though the callback never leaves this thread.
    let context = AtomicPtr::new(context);
    let hooks = Hooks {
        cancel: cancel.map(|cancel| cancel.0.clone()).unwrap_or_default(),
        progress: move |now: Progress| {
            let Some(callback) = progress else { return };
            let phase = match now.phase {
                stepgraph::Phase::Reading => Phase::Reading,
                stepgraph::Phase::Files => Phase::Files,
                _ => Phase::Storing,
            };
            let (context, total) = (context.load(Ordering::Relaxed), now.total.unwrap_or(0));
            // SAFETY: it runs on the caller's thread before the import returns, with the
            // caller's own context, and by its description it does not unwind.
            unsafe { callback(context, phase, now.done, total) }
        },
    };
    give_string(out, || {
        let (file, options) = (
            PathBuf::from(file.get("file")?),
            options.optional("options")?,
        );
        let is_folder = file.is_dir();
        edit(transaction, |tx| {
            to_json(&stepgraph_json::import(
                tx,
                &[file],
                is_folder,
                options,
                hooks,
            )?)
        })
    })
}

/// Adds an empty model whose header names `file_schema`.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_create_model(
    transaction: Option<&mut Transaction>,
    model: Text,
    file_schema: Text,
) -> Status {
    guard(|| {
        let (model, file_schema) = (model.get("model")?, file_schema.get("file_schema")?);
        edit(transaction, |tx| tx.create_model(model, file_schema))
    })
}

/// Removes a model.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_drop_model(
    transaction: Option<&mut Transaction>,
    model: Text,
) -> Status {
    guard(|| edit(transaction, |tx| tx.drop_model(model.get("model")?)))
}

/// Adds an instance in Part 21, such as `PRODUCT('a','',$,(#2))` or `(A() B())`, and gives its id.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_insert(
    transaction: Option<&mut Transaction>,
    model: Text,
    instance: Text,
    out: Option<&mut MaybeUninit<u64>>,
) -> Status {
    give(out, || {
        let records = Record::parse_instance(instance.get("instance")?)?;
        Ok(edit(transaction, |tx| tx.insert(model.get("model")?, records))?.get())
    })
}

/// Replaces all of an instance but its id. `instance` is as for `stepgraph_insert`.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_update(
    transaction: Option<&mut Transaction>,
    model: Text,
    id: u64,
    instance: Text,
) -> Status {
    guard(|| {
        let model = model.get("model")?;
        let records = Record::parse_instance(instance.get("instance")?)?;
        edit(transaction, |tx| {
            tx.update(model, InstanceId::new(id), records)
        })
    })
}

/// Replaces one attribute by a value in Part 21, such as `'A'`, `2.5` or `#12`.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_set(
    transaction: Option<&mut Transaction>,
    model: Text,
    id: u64,
    attribute: Text,
    value: Text,
) -> Status {
    guard(|| {
        let (model, attribute) = (model.get("model")?, attribute.get("attribute")?);
        let value: Value = value.get("value")?.parse()?;
        edit(transaction, |tx| {
            tx.set(model, InstanceId::new(id), attribute, value)
        })
    })
}

/// Deletes instances. Any other referrer is an error. With `cascade` it goes too, unless it can
/// stand without them, as a list that has other members can.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stepgraph_delete(
    transaction: Option<&mut Transaction>,
    model: Text,
    instances: *const u64,
    count: usize,
    cascade: bool,
) -> Status {
    guard(|| {
        // SAFETY: by the contract an array has the length that comes with it.
        let instances = ids(unsafe { array(instances, count, "instances") }?);
        let model = model.get("model")?;
        edit(transaction, |tx| match cascade {
            true => tx.delete_cascading(model, &instances).map(drop),
            false => tx.delete(model, &instances),
        })
    })
}

/// Removes a product with its usages and all that only it needs, and reports as
/// `stepgraph_preview_cascade` does. Zone memberships, connections and the like that name it are
/// an error, unless `with_dependents` lets them go too.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_remove_part(
    transaction: Option<&mut Transaction>,
    model: Text,
    product: u64,
    with_dependents: bool,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    let dependents = if with_dependents {
        Dependents::Remove
    } else {
        Dependents::Refuse
    };
    give_string(out, || {
        edit(transaction, |tx| {
            to_json(&tx.remove_part(model.get("model")?, product.into(), dependents)?)
        })
    })
}

/// Adds an ARM object, with the instances that its mapping calls for, and gives its id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stepgraph_create_object(
    transaction: Option<&mut Transaction>,
    model: Text,
    arm_type: Text,
    fields: *const Field,
    count: usize,
    out: Option<&mut MaybeUninit<u64>>,
) -> Status {
    give(out, || {
        // SAFETY: by the contract an array has the length that comes with it.
        let fields = parse_fields(unsafe { array(fields, count, "fields") }?)?;
        let (model, arm_type) = (model.get("model")?, arm_type.get("arm_type")?);
        Ok(edit(transaction, |tx| {
            tx.objects(model).create(arm_type, &fields)
        })?
        .get())
    })
}

/// Changes the named attributes of an ARM object, and keeps the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stepgraph_update_object(
    transaction: Option<&mut Transaction>,
    model: Text,
    arm_type: Text,
    id: u64,
    fields: *const Field,
    count: usize,
) -> Status {
    guard(|| {
        // SAFETY: by the contract an array has the length that comes with it.
        let fields = parse_fields(unsafe { array(fields, count, "fields") }?)?;
        let (model, arm_type) = (model.get("model")?, arm_type.get("arm_type")?);
        edit(transaction, |tx| {
            tx.objects(model)
                .update(arm_type, InstanceId::new(id), &fields)
        })
    })
}

/// Removes ARM objects, with the helper instances that nothing needs any more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stepgraph_remove_objects(
    transaction: Option<&mut Transaction>,
    model: Text,
    objects: *const u64,
    count: usize,
) -> Status {
    guard(|| {
        // SAFETY: by the contract an array has the length that comes with it.
        let objects = ids(unsafe { array(objects, count, "objects") }?);
        let model = model.get("model")?;
        edit(transaction, |tx| {
            tx.objects(model).remove(&objects).map(drop)
        })
    })
}
