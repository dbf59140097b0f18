//! The values of attributes, and the objects that have a given value.

use smallvec::SmallVec;
use stepgraph_model::{Result, Value};
use stepgraph_storage::{Model, Node, Plain, ValueRef};

use super::compiled::{Direct, Reader};
use super::{Arm, ArmAttribute, Nodes, Reading};
use crate::path::{Datum, Found, Known, Single, Test};

pub type Pairs = SmallVec<[(Node, Node); 4]>;

/// All that is known about one attribute of one object.
#[derive(Clone, Default)]
pub struct Resolution<'m> {
    /// The values that are instances.
    pub nodes: Nodes,
    /// The other values.
    pub values: SmallVec<[Datum<'m>; 1]>,
    /// The values are only candidates (G9).
    pub ambiguous: bool,
    /// What the paths reached, but has the wrong ARM type (G7).
    pub rejected: Nodes,
}

impl Resolution<'_> {
    pub fn nodes(&self) -> Nodes {
        self.nodes.clone()
    }

    pub fn len(&self) -> usize {
        self.nodes.len() + self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn to_values(&self, model: &Model) -> Result<Vec<Value>> {
        let (nodes, values) = (self.nodes.clone(), self.values.clone());
        Found { nodes, values }.to_values(model)
    }
}

/// How a costly answer is remembered: as one of these, or as `FIRST_NODE` plus the only value.
const NO_NODE: u32 = 0;
const SEVERAL_NODES: u32 = 1;
const FIRST_NODE: u32 = 2;

impl Direct {
    #[inline]
    fn admits(&self, model: &Model, value: Node) -> Result<bool> {
        match (&self.condition, &self.targets) {
            (Some(condition), Some(shapes)) if shapes == condition.possible() => {
                condition.passes(model, value)
            }
            (condition, Some(shapes)) => Ok(shapes.contains(model.shape_of(value)?)
                && (condition.as_ref()).map_or(Ok(true), |it| it.passes(model, value))?),
            (_, None) => Ok(true),
        }
    }
}

impl Arm {
    /// The one instance that is the value. `None` when it is missing or ambiguous.
    #[inline]
    pub fn reference(&self, attribute: ArmAttribute, object: Node) -> Result<Option<Node>> {
        let answer = self.answer(self.reader(attribute), object)?;
        Ok(answer
            .checked_sub(FIRST_NODE)
            .map(|index| Node::from_index(index as usize)))
    }

    /// The instances that are settled values; none when the attribute is ambiguous.
    #[inline]
    pub fn references(&self, attribute: ArmAttribute, object: Node) -> Result<Nodes> {
        let reader = self.reader(attribute);
        Ok(match self.answer(reader, object)? {
            NO_NODE => Nodes::new(),
            SEVERAL_NODES => self.settle(reader, object)?.nodes,
            answer => smallvec::smallvec![Node::from_index((answer - FIRST_NODE) as usize)],
        })
    }

    fn answer(&self, reader: &Reader, object: Node) -> Result<u32> {
        let model = &self.model;
        let single = match (&reader.direct, &reader.split) {
            (Some(direct), _) => match model.instance_lazily(object)?.plain(&direct.slots) {
                Plain::Ref(value) if direct.admits(model, value)? => Some(Single::Node(value)),
                Plain::Ref(_) | Plain::Nothing | Plain::Text(_) => Some(Single::Nothing),
                _ => None,
            },
            (_, Some(split)) => (split.plain(self, object)?).map(|(own, _)| Single::Node(own)),
            _ => self.walked(reader, object),
        };
        match single {
            Some(Single::Node(value)) => Ok(FIRST_NODE + value.index() as u32),
            Some(_) => Ok(NO_NODE),
            None => self.costly_answer(reader, object),
        }
    }

    #[inline]
    fn walked(&self, reader: &Reader, object: Node) -> Option<Single<'_>> {
        match reader.accepted.single(&self.model, object)? {
            Single::Nothing if reader.has_fallback => reader.otherwise.single(&self.model, object),
            single => Some(single),
        }
    }

    #[cold]
    fn costly_answer(&self, reader: &Reader, object: Node) -> Result<u32> {
        Known::of(&self.model).costly((reader.subject, object), || {
            let resolution = self.settle(reader, object)?;
            Ok(match resolution.nodes[..] {
                _ if resolution.ambiguous => NO_NODE,
                [] => NO_NODE,
                [only] => FIRST_NODE + only.index() as u32,
                _ => SEVERAL_NODES,
            })
        })
    }

    /// The values, without looking for rejected ones.
    fn settle<'m>(&'m self, reader: &Reader, object: Node) -> Result<Resolution<'m>> {
        if let Some(split) = &reader.split {
            return split.resolve(self, object);
        }
        let mut found = reader.accepted.from_node(&self.model, object)?;
        if found.is_empty() && reader.has_fallback {
            found = reader.otherwise.from_node(&self.model, object)?;
        }
        let Found { nodes, mut values } = found;
        values.retain(|it| !matches!(it, Datum::Stored(ValueRef::Dangling(_))));
        if let Some(assigned) = &reader.assigned
            && nodes.is_empty()
            && assigned.replaces(values.first().map(Datum::untyped))
        {
            let found = assigned.values(&self.model, object)?;
            if !found.is_empty() {
                values = found;
            }
        }
        if !reader.many && values.len() > 1 {
            let first = values[0].to_value(&self.model)?;
            if values
                .iter()
                .all(|it| it.to_value(&self.model).is_ok_and(|it| it == first))
            {
                values.truncate(1);
            }
        }
        let ambiguous = !reader.many && nodes.len() + values.len() > 1;
        Ok(Resolution {
            nodes,
            values,
            ambiguous,
            rejected: Nodes::new(),
        })
    }

    #[inline]
    fn simple_value(&self, attribute: ArmAttribute, object: Node) -> Result<Option<Datum<'_>>> {
        let reader = self.reader(attribute);
        if let Some(direct) = reader.direct.as_ref().filter(|it| it.targets.is_none()) {
            match self.model.instance_lazily(object)?.get(&direct.slots)? {
                Some(ValueRef::Derived | ValueRef::List(_)) => {}
                value
                    if reader
                        .assigned
                        .as_ref()
                        .is_some_and(|it| it.replaces(value)) => {}
                value => return Ok(value.map(Datum::Stored)),
            }
        }
        let mut resolution = self.settle(reader, object)?;
        Ok(if resolution.len() == 1 {
            resolution.values.pop()
        } else {
            None
        })
    }

    #[inline]
    pub fn text(&self, attribute: ArmAttribute, object: Node) -> Result<Option<&str>> {
        match self.plain_text(attribute, object)? {
            Some(text) => Ok(text),
            None => Ok((self.simple_value(attribute, object)?).and_then(|it| it.stored_text())),
        }
    }

    /// The [`text`](Self::text), where it takes no more than a walk and has no rivals.
    #[inline]
    pub fn plain_text(
        &self,
        attribute: ArmAttribute,
        object: Node,
    ) -> Result<Option<Option<&str>>> {
        let reader = self.reader(attribute);
        let single = match &reader.direct {
            Some(direct) if direct.targets.is_none() => {
                match self.model.instance_lazily(object)?.plain(&direct.slots) {
                    Plain::Text(text) => Some(Single::Text(text)),
                    Plain::Nothing => Some(Single::Nothing),
                    _ => None,
                }
            }
            _ if reader.split.is_some() => None,
            _ => self.walked(reader, object),
        };
        let text = single.map(|single| match single {
            Single::Text(text) => Some(text),
            _ => None,
        });
        let assigned = reader.assigned.as_ref();
        Ok(text.filter(|text| !assigned.is_some_and(|it| it.replaces(text.map(ValueRef::Text)))))
    }

    /// Where [`text`](Self::text) has none because several are assigned: all of them.
    #[inline]
    pub fn rival_texts(&self, attribute: ArmAttribute, object: Node) -> Result<Vec<&str>> {
        let reader = self.reader(attribute);
        if reader.assigned.is_none() && self.mappings.format.is_none() {
            return Ok(Vec::new());
        }
        let values = self.settle(reader, object)?.values;
        Ok(values.iter().filter_map(Datum::stored_text).collect())
    }

    /// At least the objects that have `text` as the attribute's, or among its rivals.
    pub fn may_have_text(&self, attribute: ArmAttribute, text: &str) -> Result<Vec<Node>> {
        let plan = self.backward_from_texts(attribute);
        match plan.map(|plan| plan.run_from_holders(&self.model, text)) {
            None | Some(Ok(None)) => self.objects(attribute.ty),
            Some(found) => {
                let mut objects = Vec::new();
                for node in found?.into_iter().flatten() {
                    objects.extend(self.is_a(attribute.ty, node)?.then_some(node));
                }
                Ok(objects)
            }
        }
    }

    /// An integer, a real or a typed measure.
    #[inline]
    pub fn number(&self, attribute: ArmAttribute, object: Node) -> Result<Option<f64>> {
        Ok(self
            .simple_value(attribute, object)?
            .and_then(|it| it.untyped().as_number()))
    }

    pub fn resolve(&self, attribute: ArmAttribute, object: Node) -> Result<Resolution<'_>> {
        let reader = self.reader(attribute);
        let mut resolution = self.settle(reader, object)?;
        if reader.split.is_none()
            && self.reading == Reading::Resolved
            && resolution.values.is_empty()
        {
            let [first, otherwise] = self.reached(attribute);
            let mut reached = first.nodes_from(&self.model, object)?;
            if reached.is_empty() {
                reached = otherwise.nodes_from(&self.model, object)?;
            }
            reached.retain(|it| resolution.nodes.binary_search(it).is_err());
            resolution.rejected = reached;
        }
        Ok(resolution)
    }

    /// Null, the value, or a list: of a set's members, or of the candidates.
    pub fn value(&self, attribute: ArmAttribute, object: Node) -> Result<Value> {
        let reader = self.reader(attribute);
        let resolution = self.settle(reader, object)?;
        let mut values = resolution.to_values(&self.model)?;
        Ok(
            match reader.many || resolution.ambiguous || values.len() > 1 {
                true => Value::List(values),
                false => values.pop().unwrap_or(Value::Null),
            },
        )
    }

    /// The objects whose [`references`](Self::references) hold `value`.
    #[inline]
    pub fn inverse(&self, attribute: ArmAttribute, value: Node) -> Result<Nodes> {
        let test = self.test(attribute.ty);
        match test.is_void(&self.model) {
            true => Ok(Nodes::new()),
            false => self.owners(attribute, test, value),
        }
    }

    fn owners(&self, attribute: ArmAttribute, test: &Test, value: Node) -> Result<Nodes> {
        let (model, mut objects) = (&self.model, Nodes::new());
        let Some(direct) = &self.reader(attribute).direct else {
            for &object in &self.backward(attribute).nodes_from(model, value)? {
                if test.passes(model, object)?
                    && self.references(attribute, object)?.contains(&value)
                {
                    objects.push(object);
                }
            }
            return Ok(objects);
        };
        let mut doubtful = Nodes::new();
        model.for_each_edge_via(value, &direct.slots, |edge| {
            if test.certain.contains(edge.shape) {
                objects.push(edge.source);
            } else if test.possible.contains(edge.shape) {
                doubtful.push(edge.source);
            }
        })?;
        for &object in &doubtful {
            objects.extend(test.passes(model, object)?.then_some(object));
        }
        if !objects.is_empty() && !direct.admits(model, value)? {
            objects.clear();
        } else if objects.len() > 1 {
            objects.sort_unstable();
        }
        Ok(objects)
    }

    /// For one of two attributes that a resolver tells apart: the objects that have `value` as it,
    /// each with its value of the other. `None` unless all that touch `value` are beyond doubt.
    pub fn plain_pairs(&self, attribute: ArmAttribute, value: Node) -> Result<Option<Pairs>> {
        let (test, mut pairs) = (self.test(attribute.ty), Pairs::new());
        if test.is_void(&self.model) {
            return Ok(Some(pairs));
        }
        let Some(split) = &self.reader(attribute).split else {
            return Ok(None);
        };
        for &group in &split.groups_of(&self.model, value)? {
            if test.passes(&self.model, group)? {
                match split.plain(self, group)? {
                    Some((own, other)) => pairs.extend((own == value).then_some((group, other))),
                    None => return Ok(None),
                }
            }
        }
        Ok(Some(pairs))
    }

    /// The objects for which `value` is only a candidate, or was rejected.
    pub fn inverse_candidates(&self, attribute: ArmAttribute, value: Node) -> Result<Nodes> {
        self.candidates(attribute, value, |settled| settled != Some(value))
    }

    /// Those of the [candidates](Self::inverse_candidates) that have no one value besides.
    pub fn inverse_unsettled(&self, attribute: ArmAttribute, value: Node) -> Result<Nodes> {
        self.candidates(attribute, value, |settled| settled.is_none())
    }

    fn candidates(
        &self,
        attribute: ArmAttribute,
        value: Node,
        is_open: impl Fn(Option<Node>) -> bool,
    ) -> Result<Nodes> {
        let mut objects = Nodes::new();
        for object in self
            .backward_reached(attribute)
            .nodes_from(&self.model, value)?
        {
            if self.is_a(attribute.ty, object)? && is_open(self.reference(attribute, object)?) {
                let it = self.resolve(attribute, object)?;
                let is_doubtful =
                    it.rejected.contains(&value) || (it.ambiguous && it.nodes.contains(&value));
                objects.extend(is_doubtful.then_some(object));
            }
        }
        Ok(objects)
    }
}
