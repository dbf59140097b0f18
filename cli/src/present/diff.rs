//! What differs between two models: first in the product's terms, then instance by instance.

use stepgraph::diff::{Diff, DiffEntry};

use crate::output::{Answer, Table, cells};

impl Answer for Diff {
    fn tables(&self) -> Vec<Table<'_>> {
        let changed = self.changed.iter().flat_map(|it| {
            let attributes = it.attributes.iter().map(Some);
            attributes
                .chain(it.attributes.is_empty().then_some(None))
                .map(move |attribute| {
                    let (name, old, new) = (
                        attribute.map(|it| &it.name),
                        attribute.map(|it| &it.old),
                        attribute.map(|it| &it.new),
                    );
                    let old_instance = (it.old_instance != it.instance).then_some(it.old_instance);
                    cells![
                        it.instance,
                        old_instance,
                        &it.type_name,
                        &it.label,
                        name,
                        old,
                        new
                    ]
                })
        });
        let columns = [
            "instance",
            "old_instance",
            "type",
            "label",
            "attribute",
            "old",
            "new",
        ];
        vec![
            Table::lines(self.is_empty().then_some("No differences.")),
            Table::lines(self.summary.iter().map(ToString::to_string)).titled("Summary"),
            entries(&self.added).titled("Added"),
            entries(&self.removed).titled("Removed"),
            Table::new(&columns, changed).titled("Changed"),
        ]
    }

    fn has_findings(&self) -> bool {
        !self.is_empty()
    }
}

fn entries(entries: &[DiffEntry]) -> Table<'_> {
    let rows = entries
        .iter()
        .map(|it| cells![it.instance, &it.type_name, &it.label]);
    Table::new(&["instance", "type", "label"], rows)
}
