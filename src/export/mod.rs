//! Writing a model, or part of one, as Part 21.

mod omissions;
mod strangers;
mod subset;
mod text;

use std::io::{BufWriter, Write};
use std::path::Path;

use stepgraph_model::BuildError;
use stepgraph_model::part21::{write_end, write_head, write_section_start};

use crate::{Error, ErrorKind, InstanceId, Model, Result};
pub use omissions::{Omissions, Omitted, QUESTIONS};
use subset::Subset;

impl Model {
    /// Writes the model as Part 21 and gives the number of instances written.
    ///
    /// With no `items` it is the whole model, with its ids, header and sections. Otherwise
    /// it is those instances with their structure, all that describes them and all they refer to.
    /// [`omissions`](Self::omissions) tells what that leaves out.
    pub fn export(&self, writer: impl Write, items: &[InstanceId]) -> Result<u64> {
        self.write_part21(&mut BufWriter::with_capacity(1 << 16, writer), items)
    }

    /// As [`export`](Self::export), to a file, which is replaced only once the new one is durable.
    pub fn export_file(&self, file: impl AsRef<Path>, items: &[InstanceId]) -> Result<u64> {
        let named = |error: Error| match error.kind() {
            ErrorKind::Io => error.in_file(&file.as_ref().display().to_string()),
            _ => error,
        };
        stepgraph_storage::replace_file(file.as_ref(), |out| self.export(out, items).map_err(named))
    }

    fn write_part21(&self, out: &mut dyn Write, items: &[InstanceId]) -> Result<u64> {
        let _span = tracing::info_span!("export", model = self.name()).entered();
        let fail = text::write_error;
        let model = self.stored();
        self.ensure_part21("be exported as Part 21")?;
        let subset = (!items.is_empty())
            .then(|| Subset::around(self, items))
            .transpose()?;
        let mut preamble = model.preamble()?;
        if let Some(subset) = &subset {
            subset.trim(&mut preamble);
        }
        out.write_all(write_head(&preamble).as_bytes())
            .map_err(fail)?;
        let mut written = 0;
        for (section, parameters) in preamble.sections.iter().enumerate() {
            out.write_all(write_section_start(parameters).as_bytes())
                .map_err(fail)?;
            model.scan_lazily(|instance| {
                let is_taken = subset
                    .as_ref()
                    .is_none_or(|it| it.has_node(instance.node()));
                if !is_taken || instance.shape().section() != section {
                    return Ok(());
                }
                written += 1;
                let Some(subset) = &subset else {
                    return text::write_instance(out, instance, None);
                };
                let keeps: &dyn Fn(&_) -> bool = &|member| subset.has_all_of(member);
                let thinned = subset.thinned_slot(instance.node());
                text::write_instance(out, instance, thinned.map(|slot| (slot, keeps)))
            })?;
            out.write_all(b"ENDSEC;\n").map_err(fail)?;
        }
        out.write_all(write_end().as_bytes())
            .and_then(|()| out.flush())
            .map_err(fail)?;
        Ok(written)
    }
}
