use super::answer::FileFacts;
use crate::answers::{Answer, Request, Table, Text};
use crate::table;

impl Answer for FileFacts {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let (header, one) = (&self.header, std::slice::from_ref);
        let entries: [(&str, &[Text]); 9] = [
            ("name", one(&header.name)),
            ("description", &header.description),
            ("time_stamp", one(&header.time_stamp)),
            ("author", &header.author),
            ("organization", &header.organization),
            ("preprocessor_version", one(&header.preprocessor_version)),
            ("originating_system", one(&header.originating_system)),
            ("authorization", one(&header.authorization)),
            ("length_units", &self.length_units),
        ];
        vec![table!((entry, texts) in entries => entry: entry, value: texts.join(", "))]
    }
}
