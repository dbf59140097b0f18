//! An instance and what is around it.

use stepgraph::answers::Neighbourhood;

use super::Draw;
use crate::failure::Result;
use crate::picture::{Kind, Node, Picture};
use crate::text::{both, joined};

impl Draw for Neighbourhood {
    fn draw(&self, _: &str, picture: &mut Picture<'_>) -> Result<()> {
        let centre = self.nodes.first().map(|node| node.instance);
        let to_centre = self.edges.iter().filter(|edge| Some(edge.to) == centre);
        let referrers: std::collections::HashSet<_> = to_centre.map(|edge| edge.from).collect();
        let (loops, edges): (Vec<_>, Vec<_>) = self.edges.iter().partition(|it| it.from == it.to);
        for neighbour in &self.nodes {
            let kind = match neighbour.distance {
                0 => Kind::SUBJECT,
                1 if referrers.contains(&neighbour.instance) => Kind::REFERRER,
                1 => Kind::REFERRED,
                _ => Kind::FURTHER,
            };
            picture.once(neighbour.instance, |labels| {
                let title = both(&neighbour.instance.to_string(), &neighbour.label);
                let mut node = Node::new(kind, &title, &neighbour.entity.to_lowercase());
                if neighbour.omitted > 0 {
                    node.badge = format!("+{} more", neighbour.omitted);
                }
                // Several loops with their labels would lie on top of each other.
                let own = loops.iter().filter(|edge| edge.from == neighbour.instance);
                let own = joined(own.map(|it| &it.attribute), ", ");
                if !own.is_empty() {
                    node.badge = both(&node.badge, "refers to itself");
                    node = node.detail("itself as", Some(own));
                }
                Ok(node.detail("record", Some(labels.record(neighbour.instance)?)))
            })?;
        }
        for edge in edges {
            let from = picture.instance(edge.from, Kind::FURTHER)?;
            let to = picture.instance(edge.to, Kind::FURTHER)?;
            picture.arrow(from, to, &edge.attribute);
        }
        Ok(())
    }
}
