use std::ffi::c_char;
use std::mem::MaybeUninit;

use stepgraph::path::QueryOptions;
use stepgraph::{Instance, Result, Snapshot, ValueRef};
use stepgraph_json::to_json;

use crate::arguments::{Text, array, give, give_string, ids, needed};
use crate::database::{Cancel, Database};
use crate::status::{Status, guard, release};
use crate::value::{Results, Value};

/// One model at one moment. Later commits do not show in it.
pub struct Model(pub stepgraph::Model);

fn instance(model: Option<&Model>, id: u64) -> Result<Instance<'_>> {
    needed(model, "model")?.0.instance(id)
}

/// A model as of the last commit. With a NULL `name` it is the only one, or the root of a followed
/// import. `cancel`, which may be NULL, stops its paths and questions.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_read(
    database: Option<&Database>,
    name: Text,
    cancel: Option<&Cancel>,
    out: Option<&mut MaybeUninit<Box<Model>>>,
) -> Status {
    give(out, || {
        model_of(&needed(database, "database")?.0.read()?, name, cancel)
    })
}

/// As `stepgraph_read`, as of the commit with the number `commit`.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_read_at(
    database: Option<&Database>,
    commit: u64,
    name: Text,
    cancel: Option<&Cancel>,
    out: Option<&mut MaybeUninit<Box<Model>>>,
) -> Status {
    give(out, || {
        model_of(
            &needed(database, "database")?.0.read()?.at(commit)?,
            name,
            cancel,
        )
    })
}

fn model_of(snapshot: &Snapshot, name: Text, cancel: Option<&Cancel>) -> Result<Box<Model>> {
    let model = match name.optional("name")? {
        Some(name) => snapshot.model(name)?,
        None => snapshot.root_model()?,
    };
    let watching = cancel.map(|cancel| model.with_cancel(&cancel.0));
    Ok(Box::new(Model(watching.unwrap_or(model))))
}

/// What a cascade from these instances would take, as JSON: `{"deleted", "kinds", "changed",
/// "anchors", "dependents"}`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stepgraph_preview_cascade(
    model: Option<&Model>,
    instances: *const u64,
    count: usize,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        // SAFETY: by the contract an array has the length that comes with it.
        let instances = ids(unsafe { array(instances, count, "instances") }?);
        to_json(&needed(model, "model")?.0.preview_cascade(&instances)?)
    })
}

/// What `stepgraph_remove_part` would take with its dependents, as JSON of the same form.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_preview_part_removal(
    model: Option<&Model>,
    product: u64,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        to_json(
            &needed(model, "model")?
                .0
                .preview_part_removal(product.into())?,
        )
    })
}

/// Frees the model, and with it the pages that its values point into.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_model_free(model: Option<Box<Model>>) {
    release(model);
}

/// The instance that `item` names: `#12`, or a product's id or name.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_find(
    model: Option<&Model>,
    item: Text,
    out: Option<&mut MaybeUninit<u64>>,
) -> Status {
    give(out, || {
        Ok(needed(model, "model")?.0.find(item.get("item")?)?.get())
    })
}

/// `PRODUCT`, or `LENGTH_UNIT+NAMED_UNIT+SI_UNIT` for a complex instance.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_type_name(
    model: Option<&Model>,
    id: u64,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || Ok(instance(model, id)?.type_name()))
}

/// An explicit attribute, by `name` or by `entity.name`. The value borrows from `model`.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_attribute(
    model: Option<&Model>,
    id: u64,
    name: Text,
    out: Option<&mut MaybeUninit<Value>>,
) -> Status {
    give(out, || {
        Value::stored(instance(model, id)?.get(name.get("name")?)?)
    })
}

/// All values of an instance in Part 21 order, as a list that borrows from `model`.
/// This needs no schema.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_values(
    model: Option<&Model>,
    id: u64,
    out: Option<&mut MaybeUninit<Value>>,
) -> Status {
    give(out, || {
        Value::stored(ValueRef::List(instance(model, id)?.values()))
    })
}

/// The instances that refer to `id`, in id order, each once.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_referrers(
    model: Option<&Model>,
    id: u64,
    out: Option<&mut MaybeUninit<Box<Results>>>,
) -> Status {
    give(out, || {
        let referrers = instance(model, id)?.referrers()?.into_iter();
        let mut values: Vec<_> = referrers.map(|it| it.instance.into()).collect();
        values.dedup();
        Ok(Box::new(Results(values)))
    })
}

/// Runs a reference path from the `count` instances at `start` or, if `start` is NULL, from all
/// that its first step admits. A bare entity name gives its instances.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stepgraph_query(
    model: Option<&Model>,
    path: Text,
    start: *const u64,
    count: usize,
    out: Option<&mut MaybeUninit<Box<Results>>>,
) -> Status {
    give(out, || {
        // SAFETY: by the contract an array has the length that comes with it.
        let numbers = unsafe { array(start, count, "start") }?;
        let mut options = QueryOptions::new();
        if !start.is_null() {
            options = options.starting_at(ids(numbers));
        }
        let model = &needed(model, "model")?.0;
        let answer = model.query_with(path.get("path")?, &options)?;
        Ok(Box::new(Results(answer.results)))
    })
}

/// Answers a question, such as `bom`, `zone`, `objects` or `validate`, as JSON. `subject` is an
/// item, a path or an ARM type, and `options` a JSON object; either may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_ask(
    model: Option<&Model>,
    question: Text,
    subject: Text,
    options: Text,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        stepgraph_json::to_json(&stepgraph_json::ask(
            &needed(model, "model")?.0,
            question.get("question")?,
            subject.optional("subject")?,
            options.optional("options")?,
        )?)
    })
}

/// What `new_model` has, lacks or says otherwise, as JSON.
#[unsafe(no_mangle)]
pub extern "C" fn stepgraph_diff(
    old_model: Option<&Model>,
    new_model: Option<&Model>,
    out: Option<&mut MaybeUninit<*mut c_char>>,
) -> Status {
    give_string(out, || {
        let old_model = &needed(old_model, "old_model")?.0;
        stepgraph_json::to_json(&old_model.diff(&needed(new_model, "new_model")?.0)?)
    })
}

/// Writes a Part 21 file: the `count` instances at `items` with what they need or, if `count`
/// is 0, the whole model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn stepgraph_export(
    model: Option<&Model>,
    file: Text,
    items: *const u64,
    count: usize,
) -> Status {
    guard(|| {
        // SAFETY: by the contract an array has the length that comes with it.
        let items = ids(unsafe { array(items, count, "items") }?);
        let model = &needed(model, "model")?.0;
        model.export_file(file.get("file")?, &items).map(drop)
    })
}
