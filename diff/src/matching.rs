//! Pairs the instances of two models: first those that only one thing can be, and from
//! them outwards along references, taking weaker evidence only when stronger has run out.

use std::collections::BTreeSet;

use stepgraph_model::{Result, mix};
use stepgraph_storage::Node;

use super::digests::Digests;
use super::graph::{Graph, Link};
use super::sides::both;
use super::unmoved::Unmoved;

/// What two instances have in common, strongest first.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    /// Their values, and those of all they refer to.
    Deep,
    /// Their values, and references to paired instances.
    Partners,
    /// Their values, whatever they refer to.
    Values,
    /// Their entity and first string.
    Identity,
    /// Their entity, and references to paired instances.
    Neighbours,
    Kind,
}

const EVIDENCE: [Evidence; 6] = [
    Evidence::Deep,
    Evidence::Partners,
    Evidence::Values,
    Evidence::Identity,
    Evidence::Neighbours,
    Evidence::Kind,
];

/// Where among the neighbours of a pair two candidates have to stand.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    SamePlace,
    SameSlot,
}

pub struct Matching<'g> {
    graphs: &'g [Graph<'g>; 2],
    digests: &'g [Digests; 2],
    partners: [Vec<Option<Node>>; 2],
    /// In the order found.
    pairs: Vec<[Node; 2]>,
}

impl<'g> Matching<'g> {
    pub fn find(
        graphs: &'g [Graph<'g>; 2],
        digests: &'g [Digests; 2],
        unmoved: Option<&Unmoved>,
    ) -> Result<Self> {
        let mut matching = Self {
            graphs,
            digests,
            partners: match unmoved {
                Some(unmoved) => unmoved.partners.clone(),
                None => graphs.each_ref().map(|graph| vec![None; graph.own.len()]),
            },
            pairs: Vec::new(),
        };
        // Pairing spreads from the unmoved neighbours of what is left.
        let (old, others) = (&graphs[0], unmoved.iter().flat_map(|it| &it.others[0]));
        let links = others.flat_map(|&it| old.forward.of(it).iter().chain(old.backward.of(it)));
        for node in BTreeSet::from_iter(links.map(|link| link.node)) {
            (matching.pairs).extend(matching.partner(0, node).map(|partner| [node, partner]));
        }
        for (rank, &evidence) in EVIDENCE.iter().enumerate() {
            if evidence != Evidence::Kind && evidence != Evidence::Neighbours {
                let keyed = both(graphs[0].own.len(), |side| {
                    matching.keyed(side, evidence, graphs[side].nodes().map(|node| (0, node)))
                });
                matching.pair_up(keyed);
            }
            matching.spread(0, &EVIDENCE[..=rank])?;
        }
        matching.pair_look_alikes()?;
        Ok(matching)
    }

    pub fn partner(&self, side: usize, node: Node) -> Option<Node> {
        self.partners[side][node.index()]
    }

    /// A number that a node shares with its partner and with nothing else.
    pub fn shared_name(&self, side: usize, node: Node) -> u64 {
        match (side, self.partner(side, node)) {
            (0, _) => node.index() as u64,
            (_, Some(partner)) => partner.index() as u64,
            (_, None) => !(node.index() as u64),
        }
    }

    fn key(&self, side: usize, evidence: Evidence, node: Node) -> Option<u64> {
        let own = self.graphs[side].own[node.index()]?;
        let targets = || {
            let links = self.graphs[side].forward.of(node).iter();
            let paired = links.filter(|link| self.partner(side, link.node).is_some());
            paired
                .map(|link| mix(link.place, self.shared_name(side, link.node)))
                .reduce(u64::wrapping_add)
        };
        match evidence {
            Evidence::Deep => Some(self.digests[side].deep[node.index()]),
            Evidence::Partners => Some(mix(own.values, targets()?)),
            Evidence::Values => Some(own.values),
            Evidence::Identity => own.identity.map(Into::into),
            Evidence::Neighbours => Some(mix(own.kind, targets()?)),
            Evidence::Kind => Some(own.kind),
        }
    }

    /// The unpaired among `candidates`, each of which comes with the group that it stands in.
    fn keyed(
        &self,
        side: usize,
        evidence: Evidence,
        candidates: impl Iterator<Item = (u64, Node)>,
    ) -> Vec<(u64, Node)> {
        let unpaired = candidates.filter(|&(_, node)| self.partner(side, node).is_none());
        let with_key = |(group, node)| Some((mix(group, self.key(side, evidence, node)?), node));
        let mut keyed: Vec<_> = unpaired.filter_map(with_key).collect();
        keyed.sort_unstable();
        keyed.dedup();
        keyed
    }

    /// Pairs nodes whose key is unique on both sides.
    fn pair_up(&mut self, [old, new]: [Vec<(u64, Node)>; 2]) {
        for group in old.chunk_by(|a, b| a.0 == b.0) {
            let from = new.partition_point(|other| other.0 < group[0].0);
            let others = &new[from..new.partition_point(|other| other.0 <= group[0].0)];
            if (group.len(), others.len()) == (1, 1) {
                self.pair([group[0].1, others[0].1]);
            }
        }
    }

    fn pair(&mut self, [old, new]: [Node; 2]) {
        if self.partner(0, old).is_none() && self.partner(1, new).is_none() {
            self.partners[0][old.index()] = Some(new);
            self.partners[1][new.index()] = Some(old);
            self.pairs.push([old, new]);
        }
    }

    /// Pairs the neighbours of the pairs from `next` on, and theirs in turn.
    fn spread(&mut self, mut next: usize, evidence: &[Evidence]) -> Result<()> {
        let graphs = self.graphs;
        while let Some(&pair) = self.pairs.get(next) {
            graphs[0].model.checkpoint()?;
            next += 1;
            let targets = [0, 1].map(|side| graphs[side].forward.of(pair[side]));
            let referrers = [0, 1].map(|side| graphs[side].backward.of(pair[side]));
            for &evidence in evidence {
                for standing in [Standing::SamePlace, Standing::SameSlot] {
                    self.pair_neighbours(targets, evidence, standing);
                }
                // A shared context says too little to make a removed and an added product one.
                if evidence != Evidence::Kind
                    && (evidence != Evidence::Neighbours || referrers[0].len() < 8)
                {
                    self.pair_neighbours(referrers, evidence, Standing::SameSlot);
                }
            }
        }
        Ok(())
    }

    fn pair_neighbours(&mut self, links: [&[Link]; 2], evidence: Evidence, standing: Standing) {
        let has_unpaired = |side: usize| {
            links[side]
                .iter()
                .any(|link| self.partner(side, link.node).is_none())
        };
        if has_unpaired(0) && has_unpaired(1) {
            let candidate = |link: &Link| match standing {
                Standing::SamePlace => (link.place, link.node),
                Standing::SameSlot => (link.slot.into(), link.node),
            };
            self.pair_up(
                [0, 1].map(|side| self.keyed(side, evidence, links[side].iter().map(candidate))),
            );
        }
    }

    /// What is left has look-alikes, and is told apart by its surroundings: the widest first.
    /// Within one colour any choice is as good, as long as its neighbours follow it.
    fn pair_look_alikes(&mut self) -> Result<()> {
        for reach in [12, 3, 1, 0] {
            let is_done = |side: usize| {
                (self.graphs[side].nodes()).all(|node| self.partner(side, node).is_some())
            };
            if is_done(0) || is_done(1) {
                break;
            }
            let [old, mut new] = both(self.graphs[0].own.len(), |side| {
                self.surroundings(side, reach)
            });
            new.sort_unstable();
            let mut taken = vec![0; new.len() + 1];
            for (colour, node) in old {
                let start = new.partition_point(|other| other.0 < colour);
                let next = self.pairs.len();
                while let Some(&(_, other)) = new
                    .get(start + taken[start])
                    .filter(|other| other.0 == colour)
                    && self.partner(0, node).is_none()
                {
                    taken[start] += 1;
                    self.pair([node, other]);
                }
                self.spread(next, &EVIDENCE)?;
            }
        }
        Ok(())
    }

    /// The unpaired nodes, referrers first, each with a digest of all within `reach` links.
    /// With no reach it is their deep content.
    fn surroundings(&self, side: usize, reach: usize) -> Vec<(u64, Node)> {
        let (graph, digests) = (&self.graphs[side], &self.digests[side]);
        let all = digests.order.iter().rev().copied();
        let unpaired: Vec<_> = all
            .filter(|&node| self.partner(side, node).is_none())
            .collect();
        let first_colour = |node: Node| match (self.partner(side, node), graph.own[node.index()]) {
            (None, Some(own)) if reach > 0 => own.values,
            (None, _) => digests.deep[node.index()],
            _ => self.shared_name(side, node),
        };
        let nodes = (0..graph.own.len()).map(Node::from_index);
        let mut colours: Vec<_> = nodes.map(first_colour).collect();
        for _ in 0..reach {
            let refine = |&node: &Node| {
                let around =
                    [&graph.forward, &graph.backward].map(|links| links.digest(node, &colours));
                around.into_iter().fold(colours[node.index()], mix)
            };
            let refined: Vec<_> = unpaired.iter().map(refine).collect();
            unpaired
                .iter()
                .zip(refined)
                .for_each(|(node, colour)| colours[node.index()] = colour);
        }
        let coloured = |node: Node| (colours[node.index()], node);
        unpaired.into_iter().map(coloured).collect()
    }
}
