//! The usual case of a mapping: a few plain hops from one instance, which need no sets.
//!
//! A walk goes depth first and allocates nothing. At anything unusual, such as a hub, a derived
//! value or a page that cannot be read, it gives up, and the runner does it all.

use stepgraph_model::{Result, Value};
use stepgraph_storage::{Model, Node, Plain, Slots, TypeSet};

use super::op::{Op, SharedCondition};
use super::{Nodes, sorted};

/// Without sets, ways that meet again are each followed. This bounds the waste.
const MOST_BRANCHES: u32 = 96;

#[derive(Clone, Debug)]
pub struct Walk(Box<[Move]>);

#[derive(Clone, Debug)]
enum Move {
    Keep(TypeSet),
    Passes(SharedCondition),
    Where(Walk, bool),
    Forward(Slots),
    Backward(Slots),
    SoleReferrer(Slots),
    /// Keeps a text that is one of these, or with `true` one that is none.
    Is(Vec<String>, bool),
    Any(Vec<Walk>),
    Repeat(Walk),
}

/// The result of a walk that has at most one.
#[derive(Clone, Copy, Default)]
pub enum Single<'m> {
    #[default]
    Nothing,
    Node(Node),
    Text(&'m str),
}

impl Walk {
    /// `None` if the operations are beyond a walk.
    pub fn of(model: &Model, ops: &[Op]) -> Option<Self> {
        let slots = |access: &super::op::Access| {
            (access.indices.is_empty()).then(|| access.slots(model).clone())
        };
        let moves = ops.iter().map(|op| {
            Some(match op {
                Op::Keep(shapes) | Op::KeepValues { shapes, .. } => Move::Keep(shapes.clone()),
                Op::Passes(condition) => Move::Passes(condition.clone()),
                Op::Where { ops, negated } => Move::Where(Self::of(model, ops)?, *negated),
                Op::Forward(access) => Move::Forward(slots(access)?),
                Op::Backward(access) => Move::Backward(slots(access)?),
                Op::SoleReferrer(access) => Move::SoleReferrer(slots(access)?),
                Op::Equals {
                    value: Value::Text(text),
                    negated,
                } => Move::Is(vec![text.clone()], *negated),
                Op::Any(sections) => {
                    let walks = sections.iter().map(|ops| Self::of(model, ops));
                    any(walks.collect::<Option<_>>()?)
                }
                Op::Repeat(ops) => Move::Repeat(Self::of(model, ops)?),
                _ => return None,
            })
        });
        moves.collect::<Option<_>>().map(Self)
    }

    /// Whether there is any result. `None`, here and below, if the walk gave up.
    #[inline]
    pub fn holds(&self, model: &Model, start: Node) -> Option<bool> {
        Walker::new(model).holds(self, start).ok()
    }

    #[inline]
    pub fn single<'m>(&self, model: &'m Model, start: Node) -> Option<Single<'m>> {
        let mut single = Single::Nothing;
        let walked = Walker::new(model).walk(&self.0, start, &mut single);
        walked.ok().map(|()| single)
    }

    /// It gives up at a result that is no instance.
    #[inline]
    pub fn nodes(&self, model: &Model, start: Node) -> Option<Nodes> {
        let mut nodes = Nodes::new();
        Walker::new(model).walk(&self.0, start, &mut nodes).ok()?;
        Some(sorted(nodes))
    }

    /// Whether it has no result anywhere, because it asks for texts that the model does not have.
    pub fn is_ruled_out(&self, model: &Model) -> Result<bool> {
        for (at, step) in self.0.iter().enumerate() {
            let is_ruled_out = match (step, self.0.get(at + 1)) {
                (Move::Forward(slots), Some(Move::Is(texts, false))) => {
                    all(texts, |text| model.lacks_text(text, slots))?
                }
                (Move::Passes(condition), _) => condition.is_ruled_out(model)?,
                (Move::Where(walk, false), _) => walk.is_ruled_out(model)?,
                (Move::Any(walks), _) => all(walks, |walk| walk.is_ruled_out(model))?,
                _ => false,
            };
            if is_ruled_out {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn all<T>(members: &[T], test: impl Fn(&T) -> Result<bool>) -> Result<bool> {
    (members.iter()).try_fold(true, |so_far, member| Ok(so_far && test(member)?))
}

fn any(walks: Vec<Walk>) -> Move {
    let texts = walks.iter().map(|walk| match &*walk.0 {
        [Move::Is(texts, false)] => Some(texts.clone()),
        _ => None,
    });
    match texts.collect::<Option<Vec<_>>>() {
        Some(texts) => Move::Is(texts.concat(), false),
        None => Move::Any(walks),
    }
}

enum Stop {
    Satisfied,
    Unusual,
}

type Flow<T = ()> = Result<T, Stop>;

/// What takes the results.
trait Sink<'m> {
    fn node(&mut self, node: Node) -> Flow;

    fn text(&mut self, _: &'m str) -> Flow {
        Err(Stop::Unusual)
    }
}

struct Existence;

impl Sink<'_> for Existence {
    fn node(&mut self, _: Node) -> Flow {
        Err(Stop::Satisfied)
    }

    fn text(&mut self, _: &str) -> Flow {
        Err(Stop::Satisfied)
    }
}

impl Sink<'_> for Nodes {
    #[inline]
    fn node(&mut self, node: Node) -> Flow {
        self.push(node);
        Ok(())
    }
}

impl<'m> Sink<'m> for Single<'m> {
    #[inline]
    fn node(&mut self, node: Node) -> Flow {
        match std::mem::replace(self, Self::Node(node)) {
            Self::Nothing => Ok(()),
            Self::Node(earlier) if earlier == node => Ok(()),
            _ => Err(Stop::Unusual),
        }
    }

    #[inline]
    fn text(&mut self, text: &'m str) -> Flow {
        match std::mem::replace(self, Self::Text(text)) {
            Self::Nothing => Ok(()),
            _ => Err(Stop::Unusual),
        }
    }
}

struct Walker<'m> {
    model: &'m Model,
    branches: u32,
}

#[inline(always)]
fn usual<T>(outcome: Result<T>) -> Flow<T> {
    outcome.map_err(|_| Stop::Unusual)
}

impl<'m> Walker<'m> {
    #[inline]
    fn new(model: &'m Model) -> Self {
        Self { model, branches: 0 }
    }

    #[inline]
    fn holds(&mut self, walk: &Walk, node: Node) -> Flow<bool> {
        match self.walk(&walk.0, node, &mut Existence) {
            Ok(()) => Ok(false),
            Err(Stop::Satisfied) => Ok(true),
            Err(stop) => Err(stop),
        }
    }

    #[inline]
    fn branch(&mut self, moves: &[Move], node: Node, sink: &mut impl Sink<'m>) -> Flow {
        self.branches += 1;
        match moves {
            _ if self.branches > MOST_BRANCHES => Err(Stop::Unusual),
            [] => sink.node(node),
            _ => self.walk(moves, node, sink),
        }
    }

    fn walk(&mut self, mut moves: &[Move], mut node: Node, sink: &mut impl Sink<'m>) -> Flow {
        let model = self.model;
        while let Some((step, rest)) = moves.split_first() {
            let goes_on = match step {
                Move::Keep(shapes) => shapes.contains(usual(model.shape_of(node))?),
                Move::Passes(condition) => usual(condition.passes(model, node))?,
                Move::Where(walk, negated) => self.holds(walk, node)? != *negated,
                Move::Forward(slots) => match usual(model.instance_lazily(node))?.plain(slots) {
                    Plain::Ref(target) => {
                        node = target;
                        true
                    }
                    Plain::Nothing => false,
                    Plain::Text(text) => return Self::arrive(rest, text, sink),
                    Plain::Refs(mut targets) => {
                        return targets.try_for_each(|target| self.branch(rest, target, sink));
                    }
                    Plain::Other => return Err(Stop::Unusual),
                },
                Move::Backward(slots) => {
                    return match usual(model.few_referrers(node, slots))? {
                        Some(mut few) => few.try_for_each(|it| self.branch(rest, it.source, sink)),
                        None => (self.referrers(node, slots)?.into_iter())
                            .try_for_each(|source| self.branch(rest, source, sink)),
                    };
                }
                Move::SoleReferrer(slots) => {
                    let mut few = usual(model.few_referrers(node, slots))?;
                    let sole = match &mut few {
                        Some(few) => few
                            .next()
                            .filter(|_| few.next().is_none())
                            .map(|it| it.source),
                        None => <[_; 1]>::try_from(&self.referrers(node, slots)?[..])
                            .ok()
                            .map(|[it]| it),
                    };
                    node = sole.unwrap_or(node);
                    sole.is_some()
                }
                Move::Is(..) => return Err(Stop::Unusual),
                Move::Any(walks) if rest.is_empty() => {
                    return walks.iter().try_for_each(|it| self.walk(&it.0, node, sink));
                }
                Move::Any(walks) => {
                    let ends = self.ends(walks, node)?;
                    return (ends.into_iter()).try_for_each(|end| self.branch(rest, end, sink));
                }
                Move::Repeat(walk) => {
                    let ends = self.ends(std::slice::from_ref(walk), node)?;
                    (ends.into_iter()).try_for_each(|end| self.branch(moves, end, sink))?;
                    true
                }
            };
            if !goes_on {
                return Ok(());
            }
            moves = rest;
        }
        sink.node(node)
    }

    #[inline]
    fn arrive(rest: &[Move], text: &'m str, sink: &mut impl Sink<'m>) -> Flow {
        match rest {
            [] => sink.text(text),
            [Move::Is(texts, negated)] => match texts.iter().any(|it| it == text) != *negated {
                true => sink.text(text),
                false => Ok(()),
            },
            _ => Err(Stop::Unusual),
        }
    }

    #[inline(never)]
    fn ends(&mut self, walks: &[Walk], node: Node) -> Flow<Nodes> {
        let mut ends = Nodes::new();
        (walks.iter()).try_for_each(|walk| self.walk(&walk.0, node, &mut ends))?;
        Ok(ends)
    }

    #[inline(never)]
    fn referrers(&self, node: Node, slots: &Slots) -> Flow<Nodes> {
        if usual(self.model.count_referrers(node, slots))? > MOST_BRANCHES as usize {
            return Err(Stop::Unusual);
        }
        let mut sources = Nodes::new();
        usual((self.model).for_each_referrer(node, slots, |source| sources.push(source)))?;
        Ok(sources)
    }
}
