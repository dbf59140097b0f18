//! Says in a Part 21 header what the `Header` element of a file says.

use super::Format;
use crate::part21::Preamble;
use crate::{Record, Value};

/// Texts beyond these are still stored, in the instance of the `Header`.
const MOST_BYTES: usize = 1 << 20;

pub struct Header {
    namespace: String,
    /// Each with the name of the child of `Header` that it lies in.
    texts: Vec<(String, String)>,
    bytes: usize,
}

impl Header {
    pub fn new(mut namespace: String) -> Self {
        if namespace.len() > MOST_BYTES {
            namespace.clear();
        }
        let (texts, bytes) = (Vec::new(), 0);
        Self {
            namespace,
            texts,
            bytes,
        }
    }

    pub fn add(&mut self, field: &str, text: &str) {
        self.bytes += field.len() + text.len();
        if self.bytes <= MOST_BYTES {
            self.texts.push((field.to_owned(), text.to_owned()));
        }
    }

    pub fn preamble(&self, format: Format) -> Preamble {
        let all = |wanted: &str| -> Vec<&str> {
            let found = self.texts.iter().filter(|(field, _)| field == wanted);
            found.map(|(_, text)| text.as_str()).collect()
        };
        let one = |field| Value::from(all(field).join(", "));
        let file_name = [
            one("name"),
            one("timestamp"),
            all("author").into(),
            all("organization").into(),
            one("preprocessorversion"),
            one("originatingsystem"),
            one("authorization"),
        ];
        let description = [all("documentation"), vec![&self.namespace]].concat();
        Preamble {
            header: vec![
                Record::new("FILE_DESCRIPTION", [description.into(), "2;1".into()]),
                Record::new("FILE_NAME", file_name),
                Record::new("FILE_SCHEMA", [vec![format.schema_name()].into()]),
            ],
            sections: vec![Vec::new()],
            ..Preamble::default()
        }
    }
}
