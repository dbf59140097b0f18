//! Ports as chains of usages, and the search from one port to the rest of its net.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Interfaces;
use super::answer::{Port, Wire};
use super::ends::{End, Reading};
use super::size::{Size, TOO_LARGE};
use super::wiring_table::WiringTable;
use crate::answers::Notes;
use crate::arm::Nodes;
use crate::items::{Step, sorted};
use crate::occurrences::graph::{Steps, unfold};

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
#[derive(Default)]
pub struct Reach {
    pub ports: SmallVec<[PortKey; 8]>,
    /// For each port but the first, the port before it and the connection between them.
    pub came_by: SmallVec<[(usize, Node); 8]>,
    pub wires: Vec<Wire>,
    /// An occurrence or definition that names the first port, with a connection of it.
    pub entry: Option<Step>,
    pub network: Option<Node>,
    /// The connections from these ports to parts and usages.
    pub links: Vec<Step>,
    /// The search has been broken off, as the net is one that another search gives.
    pub is_anothers: bool,
}

/// What a [`Reach`] has so far.
#[derive(Default)]
struct Met {
    positions: FxHashMap<PortKey, usize>,
    wired: FxHashSet<(Node, usize, usize)>,
    /// Each network with the chain at which it lies.
    spanned: FxHashSet<(Node, Chain)>,
}

impl Met {
    fn clear(&mut self) {
        // Clearing takes as long as the largest net so far.
        if self.wired.capacity() > 64 {
            *self = Self::default();
        }
        self.positions.clear();
        self.wired.clear();
        self.spanned.clear();
    }
}

pub struct Search<'q> {
    pub interfaces: &'q Interfaces,
    pub notes: Notes,
    links: Vec<Link>,
    numbers: FxHashMap<(Option<Chain>, Node), Chain>,
    pub size: Size,
    /// Whether to note the connections that are in no net because an end is a part.
    pub notes_portless: bool,
    /// Whether conductors join their ends too.
    pub through: bool,
    /// The only connections and conductors that count, sorted: those of one module.
    pub only: Option<Nodes>,
    /// For a share of the work on a whole model: all connections, and the number of its first.
    /// It leaves the nets that have an earlier one to others.
    pub share: Option<(&'q WiringTable<'q>, u32)>,
    pub met_cycle: bool,
    met: Met,
}

impl<'q> Search<'q> {
    pub fn new(interfaces: &'q Interfaces, notes: Notes, size: Size) -> Self {
        Self {
            interfaces,
            notes,
            links: Vec::new(),
            numbers: FxHashMap::default(),
            size,
            notes_portless: false,
            through: false,
            only: None,
            share: None,
            met_cycle: false,
            met: Met::default(),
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
            chain: self.extend(top, &end.place.path),
            connector: end.connector,
            tag: end.tag,
        }
    }

    /// The chains that end at the top of each of `ends`: from `roots`, or else from wherever they
    /// can start. Each end counts as `weight` towards the size of the answer.
    pub fn chains_to(
        &mut self,
        ends: &[(End, usize)],
        roots: Option<&[Node]>,
    ) -> Result<FxHashMap<Node, Vec<Chain>>> {
        let interfaces = self.interfaces;
        let views: Vec<Node> = ends.iter().map(|(end, _)| end.place.top).collect();
        let (above, cycles) = interfaces.structure.upwards(views.iter().copied())?;
        self.notes.add_all(&cycles);
        self.met_cycle |= !cycles.is_empty();
        self.size.foresee(interfaces, &above, ends, roots)?;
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
            (usize::MAX, self.size.most_chains()),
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
        for step in end.place.path.iter().rev() {
            let above = self.links[chain as usize].above;
            chain = above.filter(|&(_, usage)| usage == step.via)?.0;
        }
        let is_same = (port.connector, port.tag, self.links[chain as usize].view)
            == (end.connector, end.tag, end.place.top);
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
        if interfaces.is(t.feature, port.connector)? {
            return Ok(smallvec::smallvec![port.connector]);
        }
        let mut carriers: SmallVec<[Node; 4]> = smallvec::smallvec![link.view];
        let owner = (interfaces.arm).reference(t.connector_owner, port.connector)?;
        carriers.extend(port.tag.or(owner));
        if let Some((_, usage)) = link.above {
            carriers.extend_from_slice(&interfaces.structure.spellings(usage)?);
        }
        let mut sources = smallvec::smallvec![port.connector];
        for carrier in sorted(carriers) {
            sources.extend(interfaces.carrier(carrier)?.occurrences_of(port.connector));
        }
        Ok(sources)
    }

    /// Reads a connection or a network, and keeps its notes.
    pub fn wiring(&mut self, connection: Node) -> Result<&'q Reading> {
        let wiring = self.interfaces.wiring(connection)?;
        self.keep_notes(wiring);
        Ok(wiring)
    }

    pub fn keep_notes(&mut self, wiring: &Reading) {
        self.notes.add_all(&wiring.notes);
        if self.notes_portless {
            self.notes.add_all(&wiring.portless);
        }
    }

    pub fn reach(&mut self, start: PortKey) -> Result<Reach> {
        self.reach_unless(start, |_| false)
    }

    /// Breaks off at a port that is known to be of another search's net.
    pub fn reach_unless(
        &mut self,
        start: PortKey,
        is_anothers: impl Fn(&PortKey) -> bool,
    ) -> Result<Reach> {
        let (interfaces, mut reach) = (self.interfaces, Reach::default());
        self.met.clear();
        reach.ports.push(start);
        self.met.positions.insert(start, 0);
        let mut at = 0;
        while let Some(&port) = reach.ports.get(at) {
            self.size.spend(interfaces, 1, 1)?;
            match self.share {
                None => self.spread(&mut reach, at)?,
                Some(_) if is_anothers(&port) => reach.is_anothers = true,
                Some(share) => self.spread_by_table(&mut reach, at, share)?,
            }
            at += 1;
            if reach.is_anothers {
                self.size.refund(at);
                break;
            }
        }
        Ok(reach)
    }

    /// Crosses the connections of the port at `at`.
    fn spread(&mut self, reach: &mut Reach, at: usize) -> Result<()> {
        let (interfaces, port) = (self.interfaces, reach.ports[at]);
        for via in self.sources(port)? {
            let conductors = match self.through {
                true => interfaces.conductors_at(via)?,
                false => &[],
            };
            for &connection in interfaces.connections_at(via)?.iter().chain(conductors) {
                if (self.only.as_ref()).is_some_and(|it| it.binary_search(&connection).is_err()) {
                    continue;
                }
                let wiring = self.wiring(connection)?;
                let linked =
                    (wiring.links.iter()).filter(|(end, _)| self.base(port, end).is_some());
                (reach.links).extend(Step::all(connection, linked.map(|link| link.1)));
                self.cross_all(
                    reach,
                    at,
                    Step {
                        via,
                        to: connection,
                    },
                    wiring,
                )?;
            }
        }
        Ok(())
    }

    fn spread_by_table(
        &mut self,
        reach: &mut Reach,
        at: usize,
        (table, first): (&WiringTable<'_>, u32),
    ) -> Result<()> {
        let port = reach.ports[at];
        let Link { above, view } = self.links[port.chain as usize];
        let carriers = [view].into_iter().chain(above.map(|(_, usage)| usage));
        for row in table.at(port.connector, carriers) {
            let entry = Step {
                via: port.connector,
                to: row.connection,
            };
            reach.is_anothers |=
                self.cross_all(reach, at, entry, &row.reading)? && row.number < first;
        }
        Ok(())
    }

    /// `entry` is what names the port, and the connection. `false` if that does not touch it.
    fn cross_all(
        &mut self,
        reach: &mut Reach,
        at: usize,
        entry: Step,
        wiring: &Reading,
    ) -> Result<bool> {
        let mut touches = false;
        for join in &wiring.joins {
            touches |= self.cross(reach, at, (entry.to, wiring.is_network), join)?;
        }
        reach.entry = reach.entry.or(touches.then_some(entry));
        Ok(touches)
    }

    /// Adds what `join` leads to from the port at `at`. `false` if it does not touch that port.
    fn cross(
        &mut self,
        reach: &mut Reach,
        at: usize,
        (connection, is_network): (Node, bool),
        join: &[End],
    ) -> Result<bool> {
        let (port, mut touches) = (reach.ports[at], false);
        let candidates = match is_network {
            true => join
                .binary_search_by_key(&port.connector, |end| end.connector)
                .map_or(0..0, |at| at..at + 1),
            false => 0..join.len(),
        };
        for near in candidates {
            let Some(base) = self.base(port, &join[near]) else {
                continue;
            };
            // Many ends are joined as a star, from the first of them that is reached.
            if is_network || join.len() > 2 {
                touches = true;
                reach.network = reach.network.or(is_network.then_some(connection));
                if !self.met.spanned.insert((connection, base)) {
                    continue;
                }
            }
            for (far, end) in join.iter().enumerate().filter(|&(far, _)| far != near) {
                let top = match end.place.top == join[near].place.top {
                    true => base,
                    false => self.root(end.place.top),
                };
                if self.loops(top, &end.place.path) {
                    continue;
                }
                let other = self.port(top, end);
                let position = *self.met.positions.entry(other).or_insert_with(|| {
                    reach.ports.push(other);
                    reach.came_by.push((at, connection));
                    reach.ports.len() - 1
                });
                let (connecting, connected) = if near < far {
                    (at, position)
                } else {
                    (position, at)
                };
                if self.met.wired.insert((connection, connecting, connected)) {
                    reach.wires.push(Wire {
                        connection: self.interfaces.id(connection)?,
                        connecting,
                        connected,
                        conductor: self.interfaces.conductor_of(connection)?,
                    });
                }
                touches = true;
            }
        }
        Ok(touches)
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
        self.size.spend(interfaces, 0, usages.len())?;
        let mut name = String::with_capacity(12 * (usages.len() + 2));
        for (&usage, depth) in usages.iter().zip(1..) {
            name.extend((!name.is_empty()).then_some('/'));
            // Many ports share the usages above, so those names are worth keeping.
            match depth < usages.len() {
                true => name.push_str(interfaces.port_step(usage)?),
                false => name.push_str(&interfaces.usage_name(usage)?),
            }
        }
        if usages.is_empty() {
            name.push_str(interfaces.root_name(link.view)?);
        }
        let place_length = name.len();
        name.push('.');
        match interfaces.is(interfaces.terms.feature, port.connector)? {
            true => {
                name.push_str(&interfaces.terminal_name(port.connector, usages.last().copied())?)
            }
            false => name.push_str(interfaces.connector_name(port.connector)?),
        }
        if let Some(tag) = port.tag {
            name.push_str(&interfaces.id(tag)?.to_string());
        }
        Ok(Port {
            path: interfaces.ids(&usages)?,
            connector: interfaces.id(port.connector)?,
            root: interfaces.id(link.view)?,
            name,
            place_length,
        })
    }
}
