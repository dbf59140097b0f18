//! Software, and where each version is.

use stepgraph::answers::Software;

use super::{instances_of, sentences};
use crate::failure::Result;
use crate::output::{Answer, Cell, Table, cells};
use crate::picture::{Kind, Node, Picture};

impl Answer for Software {
    fn tables(&self) -> Vec<Table<'_>> {
        let columns = [
            "id",
            "name",
            "instance",
            "version",
            "definitions",
            "used_in",
            "located_in",
            "connected_to",
        ];
        let rows = self.software.iter().flat_map(move |product| {
            let versions = product.versions.iter().map(|it| {
                let [used, located, connected] =
                    [&it.used_in, &it.located_in, &it.connected_to].map(instances_of);
                cells![&it.id, &it.definitions, used, located, connected]
            });
            versions
                .chain(product.versions.is_empty().then(Vec::new))
                .map(move |version| {
                    let mut row = cells![&product.id, &product.name, product.instance];
                    row.extend(version);
                    row.resize_with(columns.len(), || Cell::EMPTY);
                    row
                })
        });
        vec![Table::new(&columns, rows).if_empty("No software.")]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        for product in &self.software {
            let software = picture.instance(product.instance, Kind::SOFTWARE)?;
            for it in &product.versions {
                let version =
                    picture.once(it.instance, |_| Ok(Node::new(Kind::VERSION, &it.id, "")))?;
                picture.line(software, version, "");
                let places = [
                    (&it.used_in, Kind::ASSEMBLY, "used in"),
                    (&it.located_in, Kind::ZONE, "located in"),
                    (&it.connected_to, Kind::CONNECTOR, "connected to"),
                ];
                for (items, kind, label) in places {
                    for item in items {
                        let place = picture.instance(item.instance, kind)?;
                        picture.arrow(version, place, label);
                    }
                }
            }
        }
        Ok(())
    }
}
