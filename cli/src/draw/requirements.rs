//! Requirements, and what they are allocated to.

use stepgraph::answers::{Measure, Requirements};

use super::Draw;
use crate::failure::Result;
use crate::picture::{Kind, Picture};
use crate::text::both;

impl Draw for Requirements {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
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
        let mated = self.mating.iter();
        for (solution, connector) in mated.filter_map(|link| link.solution.zip(link.requirement)) {
            let solution = picture.instance(solution, Kind::ITEM)?;
            let connector = picture.instance(connector, Kind::CONNECTOR)?;
            picture.arrow(solution, connector, "mates with");
        }
        Ok(())
    }
}
