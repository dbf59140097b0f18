//! What differs between two models: first in the product's terms, then instance by instance.

use stepgraph::ask::{Cell, Table};
use stepgraph::diff::{Diff, DiffEntry};

/// The summary is for people, and the other tables are for all.
pub fn diff_tables(diff: &Diff) -> Vec<Table<'_>> {
    let changed = diff.changed.iter().flat_map(|it| {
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
                vec![
                    it.instance.into(),
                    old_instance.into(),
                    Cell::from(&it.type_name),
                    Cell::from(&it.label),
                    name.into(),
                    old.into(),
                    new.into(),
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
        Table::lines(diff.is_empty().then_some("No differences.")),
        Table::lines(diff.summary.iter().map(ToString::to_string)).titled("Summary"),
        entries(&diff.added).titled("Added"),
        entries(&diff.removed).titled("Removed"),
        Table::new(&columns, changed).titled("Changed"),
    ]
}

fn entries(entries: &[DiffEntry]) -> Table<'_> {
    let rows = entries.iter().map(|it| {
        vec![
            it.instance.into(),
            Cell::from(&it.type_name),
            Cell::from(&it.label),
        ]
    });
    Table::new(&["instance", "type", "label"], rows)
}
