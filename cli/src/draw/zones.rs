//! Zones, and what is in them.

use std::collections::HashSet;

use stepgraph::answers::{Item, ZoneMember, ZoneMembers, ZoneNode, ZoneOptions, Zones, ZonesOf};
use stepgraph::{InstanceId, Model};

use super::Draw;
use crate::failure::Result;
use crate::picture::{Kind, Node, Picture};
use crate::text::{both, joined};

impl Draw for Zones {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
        let mut shown = Vec::new();
        for zone in self.roots.iter() {
            shown.push((zone.depth(), Shown::Zone(zone.node())));
            let members = members_of(zone.instance, picture)?
                .into_iter()
                .filter(|_| !zone.cycle);
            shown.extend(members.map(|member| (zone.depth() + 1, Shown::Member(member))));
        }
        picture.trees(shown.iter().map(|(depth, it)| (*depth, it)), Shown::node);
        Ok(())
    }
}

enum Shown<'a> {
    Zone(&'a ZoneNode),
    Member(ZoneMember),
}

impl Shown<'_> {
    fn node(&self) -> Node {
        match self {
            Self::Zone(zone) => {
                let kind = if zone.cycle { Kind::CYCLE } else { Kind::ZONE };
                Node::new(kind, &zone.id, &zone.name)
                    .detail("instance", Some(zone.instance))
                    .detail("realized by", words_of(&zone.realized_by))
            }
            Self::Member(member) => {
                let mut node = Node::new(Kind::MEMBER, &member.id, &member.name);
                node.badge = member.occurrence.as_deref().unwrap_or_default().to_owned();
                node.detail("instance", Some(member.instance))
            }
        }
    }
}

/// What is located in this very zone.
pub fn members_of(zone: InstanceId, picture: &Picture<'_>) -> Result<Vec<ZoneMember>> {
    let ask = |model: &Model| model.zone(&zone.to_string(), &ZoneOptions::new().direct(true));
    let members = picture.labels.0.map(ask).transpose()?;
    Ok(members.map(|members| members.items).unwrap_or_default())
}

/// Each zone of the model with each of its subzones.
pub fn nesting(picture: &Picture<'_>) -> Result<Vec<(InstanceId, InstanceId)>> {
    let zones = picture.labels.0.map(Model::zones).transpose()?;
    let all = zones.iter().flat_map(|zones| zones.roots.iter());
    Ok(all
        .flat_map(|outer| {
            outer
                .children()
                .map(move |inner| (outer.instance, inner.instance))
        })
        .collect())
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
                let assembly = picture.instance(assembly, Kind::MEMBER)?;
                picture.line(holder, assembly, "");
                holder = assembly;
            }
            let item = picture.instance(member.instance, Kind::MEMBER)?;
            picture.line(holder, item, "");
        }
        let zones = HashSet::<_>::from_iter(self.items.iter().map(|member| member.zone));
        if zones.len() < 2 {
            return Ok(());
        }
        for (outer, inner) in nesting(picture)? {
            if zones.contains(&outer) && zones.contains(&inner) {
                let [outer, inner] = [outer, inner].map(|zone| picture.instance(zone, Kind::ZONE));
                picture.line(outer?, inner?, "");
            }
        }
        Ok(())
    }
}

fn words_of(items: &[Item]) -> Option<String> {
    let words = items.iter().map(|item| both(&item.id, &item.name));
    (!items.is_empty()).then(|| joined(words, "; "))
}
