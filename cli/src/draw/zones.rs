//! Zones, and what is in them.

use stepgraph::answers::{Item, ZoneMembers, Zones, ZonesOf};

use super::Draw;
use crate::failure::Result;
use crate::picture::{Kind, Node, Picture};
use crate::text::{both, joined};

impl Draw for Zones {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
        let zones = self.roots.iter().map(|zone| (zone.depth(), zone.node()));
        picture.trees(zones, |zone| {
            let kind = if zone.cycle { Kind::CYCLE } else { Kind::ZONE };
            Node::new(kind, &zone.id, &zone.name)
                .detail("instance", Some(zone.instance))
                .detail("realized by", words_of(&zone.realized_by))
        });
        Ok(())
    }
}

impl Draw for ZonesOf {
    fn draw(&self, subject: &str, picture: &mut Picture<'_>) -> Result<()> {
        let subject = picture.add(|_| Ok(Node::new(Kind::SUBJECT, subject, "")))?;
        for it in &self.zones {
            let zone = picture.instance(it.instance, Kind::ZONE)?;
            let way = match it.direct {
                true => "directly in",
                false => "in a subzone of",
            };
            picture.arrow(subject, zone, way);
        }
        Ok(())
    }
}

impl Draw for ZoneMembers {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
        for member in &self.items {
            let mut holder = picture.instance(member.zone, Kind::ZONE)?;
            if let Some(assembly) = member.within {
                let assembly = picture.instance(assembly, Kind::ITEM)?;
                picture.line(holder, assembly, "");
                holder = assembly;
            }
            let item = picture.instance(member.instance, Kind::ITEM)?;
            picture.line(holder, item, "");
        }
        Ok(())
    }
}

fn words_of(items: &[Item]) -> Option<String> {
    let words = items.iter().map(|item| both(&item.id, &item.name));
    (!items.is_empty()).then(|| joined(words, "; "))
}
