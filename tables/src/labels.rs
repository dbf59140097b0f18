//! Words for the bare instance ids of an answer.

use stepgraph::answers::Item;
use stepgraph::{ErrorKind, InstanceId, Model, Reference, Result};
use stepgraph_query::answers::words as both;

/// Looks instances up in the model that gave the answer, if one did.
#[derive(Clone, Copy)]
pub struct Labels<'m>(pub Option<&'m Model>);

impl<'m> Labels<'m> {
    /// `None` for a reference that leads nowhere.
    fn reference(&self, id: InstanceId) -> Result<Option<Reference<'m>>> {
        match self.0.map(|model| model.reference(id)).transpose() {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            found => found,
        }
    }

    /// `None` where there is no model, or no such instance.
    pub fn item(&self, id: InstanceId) -> Result<Option<Item>> {
        let model = self.reference(id)?.and(self.0);
        model.map(|model| model.item(id)).transpose()
    }

    /// Its id and name, such as `WING-LH Left wing panel`.
    pub fn words(&self, id: InstanceId) -> Result<String> {
        let words = self.item(id)?.map(|item| both(&item.id, &item.name));
        Ok(words.unwrap_or_default())
    }

    /// The instance with its id and name, such as `#108 WING Wing`.
    pub fn named(&self, id: InstanceId) -> Result<String> {
        Ok(both(&id.to_string(), &self.words(id)?))
    }

    /// Its entity, or those of a complex instance.
    pub fn type_name(&self, id: InstanceId) -> Result<String> {
        let name = self.reference(id)?.map(|found| found.type_name());
        Ok(name.transpose()?.unwrap_or_default())
    }

    /// As [`record`](Self::record), with a comment where another instance holds its name.
    pub fn annotated_record(&self, id: InstanceId) -> Result<String> {
        let record = self.record(id)?;
        let is_in_record =
            |text: &str| record.contains(&text.replace('\'', "''").replace('\\', "\\\\"));
        Ok(match self.item(id)? {
            Some(item) if !(is_in_record(&item.id) && is_in_record(&item.name)) => {
                format!("{record} /* {} */", both(&item.id, &item.name))
            }
            _ => record,
        })
    }

    /// The instance as in Part 21, but with its text unescaped and its long lists abridged.
    pub fn record(&self, id: InstanceId) -> Result<String> {
        let summary = self.reference(id)?.map(|found| found.summary());
        Ok(summary.transpose()?.unwrap_or_default())
    }

    /// As [`record`](Self::record), with nothing left out.
    pub fn whole_record(&self, id: InstanceId) -> Result<String> {
        let records = self.reference(id)?.map(|found| found.get()?.records());
        let records = records.transpose()?.unwrap_or_default();
        let text = Vec::from_iter(records.iter().map(|record| format!("{record:#}"))).join(" ");
        Ok(match records.len() {
            0 | 1 => text,
            _ => format!("({text})"),
        })
    }
}
