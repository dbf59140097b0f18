//! Zones, and what is in them.

use stepgraph::answers::{Breakdown, Forest, ZoneMembers, ZoneNode, Zones, ZonesOf};

use super::{About, instances_of, sentences, words_of};
use crate::failure::Result;
use crate::output::{Answer, Audience, Cell, Table, Tone, cells};
use crate::picture::{Kind, Node, Picture};
use crate::text::both;

impl Answer for Zones {
    fn tables(&self) -> Vec<Table<'_>> {
        let all = hierarchy(&self.roots).if_empty("No zones.");
        let breakdowns = self.breakdowns.iter().map(|it| {
            hierarchy(&it.roots)
                .titled(heading(it))
                .if_empty("No zones.")
                .only_for(Audience::People)
        });
        // A breakdown that holds every zone says all that the first table would.
        let all = match self.breakdowns.iter().any(|it| it.roots == self.roots) {
            true => all.only_for(Audience::Programs),
            false if self.breakdowns.is_empty() => all,
            false => all.titled("All zones"),
        };
        std::iter::once(all).chain(breakdowns).collect()
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    fn depth(&self) -> usize {
        let forests = self.breakdowns.iter().map(|breakdown| &breakdown.roots);
        forests
            .map(Forest::depth)
            .fold(self.roots.depth(), usize::max)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        let zones = self
            .roots
            .iter()
            .map(|branch| (branch.depth(), branch.node()));
        picture.trees(zones, |zone| {
            let kind = if zone.cycle { Kind::CYCLE } else { Kind::ZONE };
            Node::new(kind, &zone.id, &zone.name)
                .detail("instance", Some(zone.instance))
                .detail("realized by", words_of(&zone.realized_by))
        });
        Ok(())
    }
}

fn heading(breakdown: &Breakdown) -> String {
    let of = words_of(&breakdown.of).map_or(String::new(), |words| format!(", of {words}"));
    format!(
        "{}, version {}{of}",
        both(&breakdown.id, &breakdown.name),
        breakdown.version
    )
}

fn hierarchy(roots: &Forest<ZoneNode>) -> Table<'_> {
    let rows = roots.iter().map(|branch| {
        let zone = branch.node();
        let note = Cell::flag(zone.cycle, "cycle", Tone::Bad);
        (
            branch.depth(),
            cells![
                &zone.id,
                &zone.name,
                zone.instance,
                instances_of(&zone.realized_by),
                note
            ],
        )
    });
    Table::tree(&["id", "name", "instance", "realized_by", "note"], rows)
}

impl Answer for About<'_, ZonesOf> {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self
            .1
            .zones
            .iter()
            .map(|it| cells![&it.id, &it.name, it.instance, it.direct]);
        let table = Table::new(&["id", "name", "instance", "direct"], rows);
        vec![table.if_empty(format!("{} is in no zone.", self.0))]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.1.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        let subject = self.draw_subject(picture)?;
        for it in &self.1.zones {
            let zone = picture.instance(it.instance, Kind::ZONE)?;
            picture.arrow(
                subject,
                zone,
                if it.direct {
                    "directly in"
                } else {
                    "in a subzone of"
                },
            );
        }
        Ok(())
    }
}

impl Answer for About<'_, ZoneMembers> {
    fn tables(&self) -> Vec<Table<'_>> {
        let rows = self.1.items.iter().map(|it| {
            let zone = Cell::named(std::slice::from_ref(&it.zone));
            cells![
                &it.id,
                &it.name,
                it.instance,
                zone,
                Cell::named(it.within.as_slice())
            ]
        });
        let members = Table::new(&["id", "name", "instance", "zone", "within"], rows);
        let realizers = self
            .1
            .realized_by
            .iter()
            .map(|it| cells![&it.id, &it.name, it.instance]);
        vec![
            members.if_empty(format!("Nothing is in {}.", self.0)),
            Table::new(&["id", "name", "instance"], realizers)
                .titled("Realized by")
                .only_for(Audience::People),
        ]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.1.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        for member in &self.1.items {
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
