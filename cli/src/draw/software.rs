//! Software, and where each version is.

use stepgraph::answers::Software;

use super::Draw;
use crate::failure::Result;
use crate::picture::{Kind, Node, Picture};

impl Draw for Software {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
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
