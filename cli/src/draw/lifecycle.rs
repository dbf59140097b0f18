//! What was made, against what was designed and planned.

use std::collections::HashSet;

use stepgraph::InstanceId;
use stepgraph::answers::{Lineage, Stage, Trace, TraceStatus};

use super::Draw;
use crate::failure::Result;
use crate::picture::{Kind, Node, Picture};

impl Draw for Trace {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
        draw(&self.connectors, picture)?;
        draw(&self.individuals, picture)
    }
}

fn looks(status: TraceStatus) -> Kind {
    match status {
        TraceStatus::Traced => Kind::TRACED,
        TraceStatus::NoDesign => Kind::NO_DESIGN,
        _ => Kind::CONFLICT,
    }
}

fn draw(lineage: &Lineage, picture: &mut Picture<'_>) -> Result<()> {
    for it in &lineage.realized {
        for &design in &it.designs {
            version(picture, design, Kind::DESIGN)?;
        }
        for &plan in &it.planned {
            version(picture, plan, Kind::PLAN)?;
        }
        version(picture, it.instance, looks(it.status))?;
    }
    for it in &lineage.unrealized {
        let kind = if it.stage == Stage::Design {
            Kind::UNMADE_DESIGN
        } else {
            Kind::UNMADE_PLAN
        };
        version(picture, it.instance, kind)?;
    }
    let outcomes: HashSet<_> = lineage.links.iter().map(|link| link.to).collect();
    let made = lineage.realized.iter();
    let stages: HashSet<_> = (made.flat_map(|it| it.planned.iter().chain([&it.instance])))
        .chain(lineage.unrealized.iter().map(|it| &it.instance))
        .collect();
    // A link between whole products says less than those between their versions.
    for link in lineage
        .links
        .iter()
        .filter(|link| stages.contains(&link.to))
    {
        let earlier = if outcomes.contains(&link.from) {
            Kind::PLAN
        } else {
            Kind::DESIGN
        };
        let from = version(picture, link.from, earlier)?;
        let to = version(picture, link.to, Kind::PLAN)?;
        picture.arrow(from, to, "");
    }
    Ok(())
}

/// Designs, plans and made items each have a column.
fn version(picture: &mut Picture<'_>, id: InstanceId, kind: Kind) -> Result<Option<usize>> {
    picture.once(id, |labels| {
        let mut node = Node::of(id, kind, labels)?;
        node.stage = Some(match kind {
            Kind::DESIGN | Kind::UNMADE_DESIGN => 0,
            Kind::PLAN | Kind::UNMADE_PLAN => 1,
            _ => 2,
        });
        Ok(node)
    })
}
