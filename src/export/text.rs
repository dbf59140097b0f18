//! One instance as Part 21, with its long lists streamed from their pages.

use std::io::{self, Write};

use stepgraph_model::BuildError;
use stepgraph_storage::LazyInstance;

use crate::{Error, Result, Value};

/// A slot, and which members of its list are written.
pub type Thinning<'a> = (usize, &'a dyn Fn(&Value) -> bool);

pub fn write_error(cause: io::Error) -> Error {
    Error::io("cannot write the export", &cause)
}

pub fn write_instance(
    out: &mut dyn Write,
    instance: LazyInstance<'_>,
    thinning: Option<Thinning<'_>>,
) -> Result<()> {
    let shape = instance.shape();
    let (open, close) = if shape.is_complex() {
        ("(", ")")
    } else {
        ("", "")
    };
    write!(out, "{}={open}", instance.id()).map_err(write_error)?;
    let mut slots = 0..instance.width();
    for part in shape.parts() {
        write!(out, "{}(", part.name).map_err(write_error)?;
        for (index, slot) in slots.by_ref().take(part.count).enumerate() {
            out.write_all(&b","[..index.min(1)]).map_err(write_error)?;
            let keeps = thinning.filter(|thinning| thinning.0 == slot);
            write_value(out, instance, slot, keeps.map(|thinning| thinning.1))?;
        }
        out.write_all(b")").map_err(write_error)?;
    }
    writeln!(out, "{close};").map_err(write_error)
}

fn write_value(
    out: &mut dyn Write,
    instance: LazyInstance<'_>,
    slot: usize,
    keeps: Option<&dyn Fn(&Value) -> bool>,
) -> Result<()> {
    if instance.large_list_length(slot).is_none() {
        let mut value = instance.to_value(slot)?;
        if let (Value::List(members), Some(keeps)) = (&mut value, keeps) {
            members.retain(keeps);
        }
        return write!(out, "{value}").map_err(write_error);
    }
    let mut separator = "";
    out.write_all(b"(").map_err(write_error)?;
    instance.stream(slot, |members| -> Result<()> {
        for member in members {
            let member = instance.model().to_value(member)?;
            if keeps.is_none_or(|keeps| keeps(&member)) {
                let separator = std::mem::replace(&mut separator, ",");
                write!(out, "{separator}{member}").map_err(write_error)?;
            }
        }
        Ok(())
    })?;
    out.write_all(b")").map_err(write_error)
}
