//! From the words of an ITEM to an instance, and from that to its versions and views.

use smallvec::smallvec;
use stepgraph_model::{BuildError, Error, ErrorKind, InstanceId, Result, did_you_mean};
use stepgraph_storage::Node;

use super::{Index, Items, filtered, sorted};
use crate::answers::{Text, listed};
use crate::arm::{ArmAttribute, ArmType, Nodes};

impl Items {
    pub fn find(&self, item: &str) -> Result<InstanceId> {
        self.id(self.resolve(item)?)
    }

    pub fn product_ids(&self) -> Result<Vec<Text>> {
        let products = self.arm.objects(self.terms.product)?.into_iter();
        let ids = products.map(|product| self.text(self.terms.product_id, product));
        let mut ids = ids.collect::<Result<Vec<_>>>()?;
        ids.retain(|id| !id.trim().is_empty());
        ids.sort_unstable();
        ids.dedup();
        Ok(ids)
    }

    pub fn resolve(&self, item: &str) -> Result<Node> {
        self.resolve_among(item, |_| Ok(true))
    }

    /// For questions that make no sense of a zone, which often has the name of a part.
    pub fn resolve_part(&self, item: &str) -> Result<Node> {
        self.resolve_among(item, |node| Ok(!self.is(self.terms.zone_element, node)?))
    }

    /// Among several matches, those that do not `fit` the question do not count.
    #[inline]
    pub fn resolve_among(
        &self,
        item: &str,
        fits: impl FnMut(Node) -> Result<bool>,
    ) -> Result<Node> {
        let is_id = item.starts_with('#');
        if is_id && let Ok(id) = item.parse() {
            return Ok(self.model().get_lazily(id)?.node());
        }
        let matches = self.matches(item)?;
        if let [only] = matches {
            return Ok(*only);
        }
        match &filtered(matches.iter().copied(), fits)?[..] {
            [only] => Ok(*only),
            [] if matches.is_empty() => Err(self.no_match(item)?),
            [] => Err(self.ambiguous(&format!("`{item}` names"), matches)?),
            several => Err(self.ambiguous(&format!("`{item}` names"), several)?),
        }
    }

    fn matches(&self, item: &str) -> Result<&[Node]> {
        if let Some(products) = self.product_index()?.get(item) {
            return Ok(products);
        }
        let t = &self.terms;
        let others = self.other_names.get(|| {
            self.index(&[
                (t.version, &[t.version_id]),
                (t.occurrence, &[t.occurrence_id, t.occurrence_name]),
                (t.connection, &[t.connection_id]),
                (t.assignment, &[t.assignment_id]),
                (t.product_occurrence, &[t.product_occurrence_id]),
                (t.network, &[t.network_name]),
            ])
        })?;
        Ok(others.get(item).map_or(&[], |nodes| nodes))
    }

    fn product_index(&self) -> Result<&Index> {
        let t = &self.terms;
        self.product_names
            .get(|| self.index(&[(t.product, &[t.product_id, t.product_name])]))
    }

    fn index(&self, sources: &[(ArmType, &[ArmAttribute])]) -> Result<Index> {
        let mut index = Index::default();
        for &(ty, attributes) in sources {
            let objects = self.arm.objects(ty)?;
            index.reserve(objects.len() * attributes.len());
            for node in objects {
                self.model().checkpoint()?;
                for &attribute in attributes {
                    let whole = self.text(attribute, node)?;
                    let rivals = match whole.contains(", ") {
                        true => self.arm.rival_texts(attribute, node)?,
                        false => Vec::new(),
                    };
                    let words = rivals.into_iter().map(Text::from).chain([whole]);
                    for word in words.filter(|word| !word.trim().is_empty()) {
                        let nodes = index.entry(word).or_default();
                        nodes.extend((nodes.last() != Some(&node)).then_some(node));
                    }
                }
            }
        }
        Ok(index)
    }

    fn no_match(&self, item: &str) -> Result<Error> {
        let words = self.product_index()?.keys().map(Text::as_str);
        let help = match item.parse::<u64>() {
            Ok(number) => Some(format!(
                "for the instance with that number, write '#{number}'"
            )),
            Err(_) => did_you_mean(item, words),
        };
        let model = self.model().name();
        let message = format!("no product in the model `{model}` has the id or name `{item}`");
        Ok(Error::new(ErrorKind::NotFound, message).with_help(help))
    }

    pub fn ambiguous(&self, lead: &str, nodes: &[Node]) -> Result<Error> {
        let describe = |&node| Ok(self.label(node)?.describe());
        let choices = nodes.iter().map(describe).collect::<Result<Vec<_>>>()?;
        let message = format!("{lead} {} instances: {}", nodes.len(), listed(&choices));
        let first = self.id(nodes[0])?;
        let help = format!("name one by its instance id, such as '{first}'");
        Ok(Error::new(ErrorKind::Ambiguous, message)
            .with_help(help)
            .about(self.ids(nodes)?))
    }

    /// The error for an item that is not `wanted`, such as "a zone".
    pub fn unfit(&self, node: Node, wanted: &str) -> Result<Error> {
        let entity = self.model().instance_lazily(node)?.shape().name();
        let item = self.label(node)?.describe();
        let message = format!("{item} is not {wanted}: its entity is {entity}");
        Ok(Error::new(ErrorKind::Invalid, message).about([self.id(node)?]))
    }

    /// The versions of a product, a version itself, or that of a view.
    pub fn versions_of(&self, node: Node) -> Result<Nodes> {
        let t = &self.terms;
        if self.is(t.version, node)? {
            Ok(smallvec![node])
        } else if self.is(t.view, node)? {
            self.arm.references(t.defined_version, node)
        } else {
            self.arm.inverse(t.of_product, node)
        }
    }

    /// The views of a product or a version, or a view itself.
    pub fn views_of(&self, node: Node) -> Result<Nodes> {
        if self.is(self.terms.view, node)? {
            return Ok(smallvec![node]);
        }
        self.referring(self.terms.defined_version, &self.versions_of(node)?)
    }

    /// What relationships can be attached to when they are about `node`: it and its views.
    pub fn with_views(&self, node: Node) -> Result<Nodes> {
        let mut nodes = self.views_of(node)?;
        nodes.push(node);
        Ok(sorted(nodes))
    }

    pub fn product_of_view(&self, view: Node) -> Result<Option<Node>> {
        match self.arm.reference(self.terms.defined_version, view)? {
            Some(version) => self.arm.reference(self.terms.of_product, version),
            None => Ok(None),
        }
    }
}
