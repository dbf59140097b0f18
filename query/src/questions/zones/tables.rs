use super::answer::{Breakdown, ZoneMembers, ZoneNode, Zones, ZonesOf};
use crate::answers::{Answer, Audience, Forest, Named, Request, Table, Tone, words};
use crate::table;

impl Answer for Zones {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let (all, breakdowns) = (hierarchy(&self.roots), self.breakdowns.iter());
        // A breakdown that holds every zone says all that the first table would.
        let all = match breakdowns
            .clone()
            .any(|version| version.roots == self.roots)
        {
            true => all.only_for(Audience::Programs),
            false if self.breakdowns.is_empty() => all,
            false => all.titled("All zones"),
        };
        let versions = breakdowns.map(|version| {
            let table = hierarchy(&version.roots).titled(heading(version));
            table.only_for(Audience::People)
        });
        std::iter::once(all).chain(versions).collect()
    }

    fn depth(&self) -> usize {
        let depths = self.breakdowns.iter().map(|version| version.roots.depth());
        depths.fold(self.roots.depth(), usize::max)
    }
}

fn heading(breakdown: &Breakdown) -> String {
    let name = words(&breakdown.id, &breakdown.name);
    let mut heading = format!("{name}, version {}", breakdown.version);
    for (index, product) in breakdown.of.iter().enumerate() {
        heading += if index == 0 { ", of " } else { "; " };
        heading += &words(&product.id, &product.name);
    }
    heading
}

fn hierarchy(roots: &Forest<ZoneNode>) -> Table<'_> {
    table!(tree: zone in roots.with_depths() =>
        id, name, instance, realized_by: &zone.realized_by[..],
        note: zone.cycle.then_some(("cycle", Tone::Bad)))
    .if_empty("No zones.")
}

impl Answer for ZonesOf {
    fn tables<'a>(&'a self, request: &'a Request) -> Vec<Table<'a>> {
        let rows = table!(zone in &self.zones => id, name, instance, direct, occurrences: zone.occurrences.join(", "));
        let nowhere = format!("{} is in no zone.", request.subject());
        vec![rows.if_empty(nowhere)]
    }
}

impl Answer for ZoneMembers {
    fn tables<'a>(&'a self, request: &'a Request) -> Vec<Table<'a>> {
        let members = table!(item in &self.items =>
            id, name, instance, zone: Named(std::slice::from_ref(&item.zone)),
            within: Named(item.within.as_slice()), occurrence: item.occurrence.as_ref());
        let realizers =
            table!(item in &self.realized_by => id, name, instance).titled("Realized by");
        let empty = format!("Nothing is in {}.", request.subject());
        let realizers = realizers.only_for(Audience::People);
        vec![members.if_empty(empty), realizers]
    }
}
