//! What was made, against what was designed and planned.

use std::collections::HashSet;

use stepgraph::InstanceId;
use stepgraph::answers::{Lineage, Stage, Trace, TraceStatus};

use super::sentences;
use crate::failure::Result;
use crate::output::{Answer, Cell, Table, Tone, cells};
use crate::picture::{Kind, Node, Picture};

impl Answer for Trace {
    fn tables(&self) -> Vec<Table<'_>> {
        vec![
            realized(&self.connectors)
                .titled("Realized connectors")
                .if_empty("None."),
            unrealized(&self.connectors).titled("Unrealized connectors"),
            realized(&self.individuals).titled("Realized individuals"),
            unrealized(&self.individuals).titled("Unrealized individuals"),
        ]
    }

    fn warnings(&self) -> Vec<String> {
        sentences(&self.notes)
    }

    fn draw(&self, picture: &mut Picture<'_>) -> Result<()> {
        draw(&self.connectors, picture)?;
        draw(&self.individuals, picture)
    }
}

fn looks(status: TraceStatus) -> (Tone, Kind) {
    match status {
        TraceStatus::Traced => (Tone::Good, Kind::TRACED),
        TraceStatus::NoDesign => (Tone::Doubtful, Kind::NO_DESIGN),
        _ => (Tone::Bad, Kind::CONFLICT),
    }
}

fn realized(lineage: &Lineage) -> Table<'_> {
    let rows = lineage.realized.iter().map(|it| {
        let status = Cell::Verdict(it.status.to_string().into(), looks(it.status).0);
        cells![
            &it.id,
            &it.product,
            it.instance,
            status,
            &it.planned[..],
            &it.designs[..]
        ]
    });
    Table::new(
        &["id", "product", "instance", "status", "planned", "designs"],
        rows,
    )
}

fn unrealized(lineage: &Lineage) -> Table<'_> {
    let rows = lineage
        .unrealized
        .iter()
        .map(|it| cells![&it.id, &it.product, it.instance, it.stage.to_string()]);
    Table::new(&["id", "product", "instance", "stage"], rows)
}

fn draw(lineage: &Lineage, picture: &mut Picture<'_>) -> Result<()> {
    for it in &lineage.realized {
        for &design in &it.designs {
            version(picture, design, Kind::DESIGN)?;
        }
        for &plan in &it.planned {
            version(picture, plan, Kind::PLAN)?;
        }
        version(picture, it.instance, looks(it.status).1)?;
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
    for link in &lineage.links {
        let earlier = if outcomes.contains(&link.from) {
            Kind::PLAN
        } else {
            Kind::DESIGN
        };
        let (from, to) = (
            version(picture, link.from, earlier)?,
            version(picture, link.to, Kind::PLAN)?,
        );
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
