//! Requirements, and what they are allocated to.

use stepgraph::answers::{Measure, Requirements};

use super::sentences;
use crate::failure::Result;
use crate::output::{Answer, Cell, Table, cells};
use crate::picture::{Kind, Picture};
use crate::text::both;

impl Answer for Requirements {
    fn tables(&self) -> Vec<Table<'_>> {
        let allocations = self.allocations.iter().map(|it| {
            cells![
                it.instance,
                it.types.first(),
                Cell::named(it.requirement.as_slice()),
                Cell::named(&it.candidates),
                Cell::named(&it.assigned_to),
                Cell::named(&it.disjoint),
                it.distance.as_ref().map(Measure::to_string),
            ]
        });
        let mating = (self.mating.iter()).map(|it| {
            cells![
                it.instance,
                Cell::named(it.solution.as_slice()),
                Cell::named(it.requirement.as_slice())
            ]
        });
        let columns = [
            "instance",
            "type",
            "requirement",
            "candidates",
            "assigned_to",
            "disjoint",
            "distance",
        ];
        vec![
            Table::new(&columns, allocations)
                .titled("Allocations")
                .if_empty("None."),
            Table::new(&["instance", "solution", "requirement"], mating).titled("Mating"),
        ]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        for it in &self.allocations {
            let distance = it.distance.as_ref().map(Measure::to_string);
            let apart = both(&distance.unwrap_or_default(), "apart from");
            let requirement =
                picture.instance(it.requirement.unwrap_or(it.instance), Kind::REQUIREMENT)?;
            for (items, label) in [(&it.assigned_to, "applies to"), (&it.disjoint, &apart)] {
                for &item in items {
                    let item = picture.instance(item, Kind::ITEM)?;
                    picture.arrow(requirement, item, label);
                }
            }
        }
        for (solution, connector) in self
            .mating
            .iter()
            .filter_map(|it| it.solution.zip(it.requirement))
        {
            let solution = picture.instance(solution, Kind::ITEM)?;
            let connector = picture.instance(connector, Kind::CONNECTOR)?;
            picture.arrow(solution, connector, "mates with");
        }
        Ok(())
    }
}
