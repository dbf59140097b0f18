//! Objects at single places, one or two levels below an assembly.

use super::Builder;
use crate::{Id, Usage};

impl Builder<'_> {
    pub fn add_placed_objects(&mut self) {
        for _ in 0..self.product.usages.len() / 2 {
            let (place, zone) = (self.place(), self.rng.usize(..self.product.zones.len()));
            let zone = self.product.zones[zone].view;
            let item = self.encoder.spell(&place);
            self.encoder.in_zone(item, zone);
            self.product.placed.locations.push((ids(&place), zone));

            let place = self.place();
            let part = place[place.len() - 1].child;
            let connector = self.connector(part);
            let on = self.encoder.spell(&place);
            let occurrence = self.encoder.occurrence(connector, on);
            self.product
                .placed
                .occurrences
                .push((ids(&place), occurrence));

            let ends = [self.place(), self.place()];
            let [from, to] = ends.each_ref().map(|place| self.encoder.spell(place));
            let connection = self.encoder.part_connection(from, to);
            self.product
                .placed
                .connections
                .push((ends.map(|place| ids(&place)), connection));
        }
    }

    fn place(&mut self) -> Vec<Usage> {
        let usages = &self.product.usages;
        let upper = usages[self.rng.usize(..usages.len())];
        let below: Vec<_> = usages
            .iter()
            .filter(|it| it.parent == upper.child)
            .collect();
        let lower = self.rng.choice(below).copied();
        [upper]
            .into_iter()
            .chain(lower.filter(|_| self.rng.u8(..4) > 0))
            .collect()
    }
}

fn ids(place: &[Usage]) -> Vec<Id> {
    place.iter().map(|usage| usage.instance).collect()
}
