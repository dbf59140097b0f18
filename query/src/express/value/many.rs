use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use stepgraph_model::Result;
use stepgraph_model::schema::AggregateKind;

use super::{Bulk, Data, Many, UNSET, Val};

impl Many {
    const SEARCHED_IN_ORDER: usize = 16;

    pub fn new(kind: AggregateKind) -> Self {
        Self {
            kind,
            lower: None,
            upper: None,
            members: Vec::new(),
            bulk: Bulk::default(),
            fingerprints: OnceLock::new(),
        }
    }

    /// Keeps repeated members even in a set, as a file may have them.
    pub fn of(kind: AggregateKind, members: Vec<Val>) -> Result<Self> {
        let mut bulk = Bulk::default();
        members.iter().try_for_each(|member| bulk.add(member))?;
        Ok(Self {
            members,
            bulk,
            ..Self::new(kind)
        })
    }

    pub fn members(&self) -> &[Val] {
        &self.members
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub fn weight(&self) -> usize {
        self.bulk.weight
    }

    /// Whether `other` is of the sort that this holds, rather than a like aggregate.
    pub fn is_one_level_above(&self, other: &Many) -> bool {
        !other.is_empty()
            && self.members.first().and_then(Val::many).is_some()
            && other.members[0].many().is_none()
    }

    pub fn is_ordered(&self) -> bool {
        !matches!(self.kind, AggregateKind::Set | AggregateKind::Bag)
    }

    pub fn first_index(&self) -> i64 {
        match self.kind {
            AggregateKind::Array => self.lower.unwrap_or(1),
            _ => 1,
        }
    }

    /// The position of the member with this EXPRESS index; it may lie past the end.
    pub fn position(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.first_index())?).ok()
    }

    pub fn contains(&self, wanted: &Val) -> bool {
        if self.len() > Self::SEARCHED_IN_ORDER {
            let all = || Box::new(self.members.iter().map(Val::fingerprint).collect());
            let listed = (self.fingerprints.get_or_init(all)).contains(&wanted.fingerprint());
            if !listed || matches!(wanted.data, Data::Stored(_)) {
                return listed;
            }
        }
        self.members.iter().any(|member| member.same(wanted))
    }

    /// Appends `member`, unless this is a set that has it.
    pub fn push(&mut self, member: Val) -> Result<()> {
        if self.kind == AggregateKind::Set && self.contains(&member) {
            return Ok(());
        }
        self.insert(self.len(), member)
    }

    pub fn insert(&mut self, position: usize, member: Val) -> Result<()> {
        self.bulk.add(&member)?;
        if let Some(fingerprints) = self.fingerprints.get_mut() {
            fingerprints.insert(member.fingerprint());
        }
        self.members.insert(position, member);
        Ok(())
    }

    pub fn remove(&mut self, position: usize) {
        self.fingerprints.take();
        self.bulk.remove(&self.members.remove(position));
    }

    /// Puts `member` at `position`, which may lie past the end, and gives what was there.
    pub fn replace(&mut self, position: usize, member: Val) -> Result<Val> {
        while self.len() <= position {
            self.insert(self.len(), UNSET)?;
        }
        self.fingerprints.take();
        self.bulk.remove(&self.members[position]);
        self.bulk.add(&member)?;
        Ok(std::mem::replace(&mut self.members[position], member))
    }

    pub(super) fn same(&self, other: &Many) -> bool {
        if self.len() != other.len() {
            return false;
        }
        if self.is_ordered() && other.is_ordered() {
            let mut pairs = self.members.iter().zip(&other.members);
            return pairs.all(|(a, b)| a.same(b));
        }
        self.found_in(other).all(|found| found)
    }

    /// For each member, whether `other` has it. Each member of `other` answers only once.
    pub fn found_in<'a>(&'a self, other: &'a Many) -> impl Iterator<Item = bool> + 'a {
        let counted = self.kind != AggregateKind::Set;
        let mut unmatched = FxHashMap::<u64, Vec<&Val>>::default();
        for member in other.members.iter().filter(|_| counted) {
            let alike = unmatched.entry(member.fingerprint());
            alike.or_default().push(member);
        }
        self.members.iter().map(move |member| {
            if !counted {
                return other.contains(member);
            }
            unmatched
                .get_mut(&member.fingerprint())
                .is_some_and(|alike| {
                    let twin = alike.iter().position(|twin| twin.same(member));
                    twin.map(|position| alike.swap_remove(position)).is_some()
                })
        })
    }
}
