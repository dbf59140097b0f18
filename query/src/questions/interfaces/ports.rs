//! Ports as chains of usages, and the search from one port to the rest of its net.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use stepgraph_model::{BuildError, Error, ErrorKind, Result};
use stepgraph_storage::Node;

use super::Interfaces;
use super::answer::{Port, Wire};
use super::ends::End;
use crate::answers::{Notes, Text};
use crate::items::{Step, sorted, unless_blank};
use crate::occurrences::graph::{Steps, unfold};

const MOST_CHAINS: usize = 5_000_000;
/// Of ports, and of the steps in their paths and routes.
const MOST_STEPS: usize = 50_000_000;
const TOO_LARGE: &str = "ask for the nets of a subassembly";

/// A chain of usages from a root, numbered by [`Search`].
pub type Chain = u32;

#[derive(Clone, Copy)]
struct Link {
    /// The chain that is one usage shorter, with that usage.
    above: Option<(Chain, Node)>,
    view: Node,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PortKey {
    pub chain: Chain,
    pub connector: Node,
    pub tag: Option<Node>,
}

/// The ports that one reaches, in order of distance. The first is that one.
pub struct Reach {
    pub ports: Vec<PortKey>,
    /// For each port but the first, the port before it and the connection between them.
    pub came_by: Vec<(usize, Node)>,
    pub wires: Vec<Wire>,
    /// An occurrence or definition that names the first port, with a connection of it.
    pub entry: Option<Step>,
}

pub struct Search<'q> {
    pub interfaces: &'q Interfaces,
    pub notes: Notes,
    links: Vec<Link>,
    numbers: FxHashMap<(Option<Chain>, Node), Chain>,
    steps: usize,
}

impl<'q> Search<'q> {
    pub fn new(interfaces: &'q Interfaces, notes: Notes) -> Self {
        Self {
            interfaces,
            notes,
            links: Vec::new(),
            numbers: FxHashMap::default(),
            steps: 0,
        }
    }

    fn number(&mut self, link: Link) -> Chain {
        let key = link
            .above
            .map_or((None, link.view), |(chain, usage)| (Some(chain), usage));
        *self.numbers.entry(key).or_insert_with(|| {
            self.links.push(link);
            self.links.len() as Chain - 1
        })
    }

    pub fn root(&mut self, view: Node) -> Chain {
        self.number(Link { above: None, view })
    }

    pub fn extend(&mut self, chain: Chain, path: &[Step]) -> Chain {
        path.iter().fold(chain, |chain, step| {
            self.number(Link {
                above: Some((chain, step.via)),
                view: step.to,
            })
        })
    }

    pub fn port(&mut self, top: Chain, end: &End) -> PortKey {
        PortKey {
            chain: self.extend(top, &end.path),
            connector: end.connector,
            tag: end.tag,
        }
    }

    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps;
        if self.steps > MOST_STEPS {
            let message = format!(
                "the paths of the ports have more than {MOST_STEPS} steps, which is the limit"
            );
            return Err(Error::new(ErrorKind::Limit, message).with_help(TOO_LARGE.to_owned()));
        }
        self.interfaces.model().checkpoint()
    }

    /// The chains that end at each of `views`: from `roots`, or else from wherever they can start.
    pub fn chains_to(
        &mut self,
        views: &[Node],
        roots: Option<&[Node]>,
    ) -> Result<FxHashMap<Node, Vec<Chain>>> {
        let interfaces = self.interfaces;
        let (above, cycles) = interfaces.structure.upwards(views.iter().copied())?;
        self.notes.add_all(&cycles);
        let (mut towards, mut tops) = (FxHashMap::<Node, Vec<Step>>::default(), Vec::new());
        for &view in &above {
            let parents = interfaces.structure.parents(view)?;
            tops.extend(parents.is_empty().then_some(view));
            for parent in parents {
                towards.entry(parent.to).or_default().push(Step {
                    via: parent.via,
                    to: view,
                });
            }
        }
        towards
            .values_mut()
            .for_each(|steps| steps.sort_unstable_by_key(|step| step.via));
        let graph = Steps(|view| Ok(towards.get(&view).map_or(&[][..], Vec::as_slice)));
        let roots = roots.unwrap_or(&tops).iter().copied();
        let mut chains: FxHashMap<Node, Vec<Chain>> =
            views.iter().map(|&view| (view, Vec::new())).collect();
        let mut open: Vec<Chain> = Vec::new();
        for found in unfold(
            interfaces.model(),
            &graph,
            roots,
            (usize::MAX, MOST_CHAINS),
            TOO_LARGE,
        )? {
            open.truncate(found.depth as usize);
            let above = open
                .last()
                .zip(found.from)
                .map(|(&chain, step)| (chain, step.via));
            let chain = self.number(Link {
                above,
                view: found.vertex,
            });
            open.push(chain);
            if let Some(known) = chains.get_mut(&found.vertex).filter(|_| !found.repeats) {
                known.push(chain);
            }
        }
        Ok(chains)
    }

    /// The chain of `end`'s top, if `end` names `port`.
    fn base(&self, port: PortKey, end: &End) -> Option<Chain> {
        let mut chain = port.chain;
        for step in end.path.iter().rev() {
            let above = self.links[chain as usize].above;
            chain = above.filter(|&(_, usage)| usage == step.via)?.0;
        }
        let is_same = (port.connector, port.tag, self.links[chain as usize].view)
            == (end.connector, end.tag, end.top);
        is_same.then_some(chain)
    }

    /// Whether `path` leads from `chain` back into a view on it, as it can in a cycle.
    fn loops(&self, chain: Chain, path: &[Step]) -> bool {
        let mut links =
            std::iter::successors(Some(chain), |&at| Some(self.links[at as usize].above?.0));
        links.any(|at| {
            path.iter()
                .any(|step| step.to == self.links[at as usize].view)
        })
    }

    /// The occurrences and the definition that could name `port`.
    fn sources(&self, port: PortKey) -> Result<SmallVec<[Node; 4]>> {
        let (interfaces, link) = (self.interfaces, self.links[port.chain as usize]);
        let t = &interfaces.terms;
        if let Some(tag) = port.tag
            && interfaces.is(t.occurrence, tag)?
        {
            return Ok(smallvec::smallvec![tag]);
        }
        let mut carriers: SmallVec<[Node; 4]> = smallvec::smallvec![link.view];
        let owner = (interfaces.arm).reference(t.connector_owner, port.connector)?;
        carriers.extend(port.tag.or(owner));
        if let Some((_, usage)) = link.above {
            carriers.extend_from_slice(interfaces.aliases_of_usage(usage)?);
        }
        let mut sources = smallvec::smallvec![port.connector];
        for carrier in sorted(carriers) {
            let occurrences = interfaces.carrier(carrier)?.occurrences_of(port.connector);
            sources.extend(occurrences.iter().map(|&(_, occurrence)| occurrence));
        }
        Ok(sources)
    }

    pub fn reach(&mut self, start: PortKey) -> Result<Reach> {
        let interfaces = self.interfaces;
        let mut reach = Reach {
            ports: vec![start],
            came_by: Vec::new(),
            wires: Vec::new(),
            entry: None,
        };
        let mut positions = FxHashMap::from_iter([(start, 0)]);
        let mut wired = FxHashSet::default();
        let mut at = 0;
        while let Some(&port) = reach.ports.get(at) {
            self.spend(1)?;
            for source in self.sources(port)? {
                for &connection in interfaces.connections_at(source)? {
                    let wiring = interfaces.wiring(connection)?;
                    self.notes.add_all(&wiring.notes);
                    let Some(ends) = &wiring.ends else { continue };
                    for (near, far) in [(0, 1), (1, 0)] {
                        let Some(base) = self.base(port, &ends[near]) else {
                            continue;
                        };
                        let top = if ends[0].top == ends[1].top {
                            base
                        } else {
                            self.root(ends[far].top)
                        };
                        if self.loops(top, &ends[far].path) {
                            continue;
                        }
                        let other = self.port(top, &ends[far]);
                        let position = *positions.entry(other).or_insert_with(|| {
                            reach.ports.push(other);
                            reach.came_by.push((at, connection));
                            reach.ports.len() - 1
                        });
                        let (connecting, connected) = if near == 0 {
                            (at, position)
                        } else {
                            (position, at)
                        };
                        if wired.insert((connection, connecting)) {
                            reach.wires.push(Wire {
                                connection: interfaces.id(connection)?,
                                connecting,
                                connected,
                            });
                        }
                        reach.entry.get_or_insert(Step {
                            via: source,
                            to: connection,
                        });
                    }
                }
            }
            at += 1;
        }
        Ok(reach)
    }

    pub fn describe(&mut self, port: PortKey) -> Result<Port> {
        let interfaces = self.interfaces;
        let mut usages = SmallVec::<[Node; 8]>::new();
        let mut link = self.links[port.chain as usize];
        while let Some((chain, usage)) = link.above {
            usages.push(usage);
            link = self.links[chain as usize];
        }
        usages.reverse();
        self.spend(usages.len())?;
        let mut name = String::with_capacity(12 * (usages.len() + 2));
        for &usage in &usages {
            name.extend((!name.is_empty()).then_some('/'));
            name.push_str(interfaces.port_step(usage)?);
        }
        if usages.is_empty() {
            name.push_str(&interfaces.short_name(link.view)?);
        }
        name.extend([".", interfaces.connector_name(port.connector)?]);
        if let Some(tag) = port.tag {
            name.push_str(&interfaces.id(tag)?.to_string());
        }
        Ok(Port {
            path: interfaces.ids(&usages)?,
            connector: interfaces.id(port.connector)?,
            root: interfaces.id(link.view)?,
            name,
        })
    }
}

impl Interfaces {
    /// The usage, and whatever else can stand for its place.
    pub fn aliases_of_usage(&self, usage: Node) -> Result<&[Node]> {
        Ok(self.aliases.get(usage, || {
            let mut aliases = self.arm.inverse(self.terms.lower_usage, usage)?;
            aliases.extend(self.arm.inverse(self.terms.component_usages, usage)?);
            aliases.push(usage);
            Ok(aliases)
        })?)
    }

    /// Its view's id where that tells it from its owner's other connectors, else its product's.
    fn connector_name(&self, connector: Node) -> Result<&str> {
        let t = &self.terms;
        Ok(self.names.get(connector, || {
            let own = self.text(t.view_id, connector)?;
            let is_telling = match self.arm.reference(t.connector_owner, connector)? {
                Some(owner) => {
                    let counts = self.view_ids.get(owner, || self.connector_ids(owner))?;
                    counts.get(&own) == Some(&1)
                }
                None => false,
            };
            let is_filler = ["", "design", "none"]
                .iter()
                .any(|word| own.trim().eq_ignore_ascii_case(word));
            if is_telling && !is_filler {
                Ok(own)
            } else {
                self.short_name(connector)
            }
        })?)
    }

    fn connector_ids(&self, owner: Node) -> Result<FxHashMap<Text, usize>> {
        let mut counts = FxHashMap::default();
        for connector in self.arm.inverse(self.terms.connector_owner, owner)? {
            *counts
                .entry(self.text(self.terms.view_id, connector)?)
                .or_default() += 1;
        }
        Ok(counts)
    }

    pub fn port_step(&self, usage: Node) -> Result<&str> {
        Ok(self.names.get(usage, || self.usage_name(usage))?)
    }

    pub fn short_name(&self, view: Node) -> Result<Text> {
        let label = self.label(view)?;
        Ok(unless_blank(label.id.clone()).unwrap_or_else(|| label.name.clone()))
    }
}
