//! From the words of an ITEM to an instance, and from that to its versions and views.

use smallvec::smallvec;
use stepgraph_model::{BuildError, Error, ErrorKind, InstanceId, Result, did_you_mean};
use stepgraph_storage::Node;

use super::{Items, filtered, mapped, sorted};
use crate::answers::{Text, listed};
use crate::arm::{ArmAttribute, Nodes};
use crate::work::{in_batches, joined};

impl Items {
    pub fn find(&self, item: &str) -> Result<InstanceId> {
        self.id(self.resolve(item)?)
    }

    pub fn product_ids(&self) -> Result<Vec<Text>> {
        self.product_texts(&[self.terms.product_id])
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
        if let [only] = matches[..] {
            return Ok(only);
        }
        match &filtered(matches.iter().copied(), fits)?[..] {
            [only] => Ok(*only),
            [] if matches.is_empty() => Err(self.no_match(item)?),
            [] => Err(self.ambiguous(&format!("`{item}` names"), &matches)?),
            several => Err(self.ambiguous(&format!("`{item}` names"), several)?),
        }
    }

    /// Words that name no product may be a serial number, a designator or the like.
    fn matches(&self, item: &str) -> Result<Nodes> {
        let (of_products, of_others) = self.naming_attributes();
        match self.called(item, &of_products)? {
            products if products.is_empty() => self.called(item, &of_others),
            products => Ok(products),
        }
    }

    /// What products are called by, and what other items are.
    pub(super) fn naming_attributes(&self) -> ([ArmAttribute; 2], [ArmAttribute; 7]) {
        let t = &self.terms;
        let others = [
            t.version_id,
            t.occurrence_id,
            t.occurrence_name,
            t.connection_id,
            t.assignment_id,
            t.product_occurrence_id,
            t.network_name,
        ];
        ([t.product_id, t.product_name], others)
    }

    /// The objects that have `word` as one of these attributes.
    fn called(&self, word: &str, attributes: &[ArmAttribute]) -> Result<Nodes> {
        let mut found = Nodes::new();
        // The text of an object with several ids is a list of them, which is stored nowhere.
        let ends = word.match_indices(", ").map(|(end, _)| &word[..end]);
        for text in ends.chain([word]).filter(|_| !word.trim().is_empty()) {
            for &attribute in attributes {
                let candidates = self.arm.may_have_text(attribute, text)?;
                let named = in_batches(self, &candidates, |items, nodes| {
                    filtered(nodes.iter().copied(), |node| {
                        let whole = items.text(attribute, node)?;
                        Ok(whole == word
                            || whole.contains(", ")
                                && items.arm.rival_texts(attribute, node)?.contains(&word))
                    })
                });
                found.extend(named?.into_iter().flatten());
            }
        }
        Ok(sorted(found))
    }

    /// The texts that products have as these attributes, sorted and without blanks.
    fn product_texts(&self, attributes: &[ArmAttribute]) -> Result<Vec<Text>> {
        let products = self.arm.object_slice(self.terms.product)?;
        let mut texts = joined(in_batches(self, products, |items, products| {
            let all = (products.iter()).flat_map(|&it| attributes.iter().map(move |&of| (of, it)));
            mapped(all, |(attribute, product)| items.text(attribute, product))
        })?);
        texts.retain(|text| !text.trim().is_empty());
        texts.sort_unstable();
        texts.dedup();
        Ok(texts)
    }

    fn no_match(&self, item: &str) -> Result<Error> {
        let words = self.product_texts(&[self.terms.product_id, self.terms.product_name])?;
        let help = match item.parse::<u64>() {
            Ok(number) => Some(format!(
                "for the instance with that number, write '#{number}'"
            )),
            Err(_) => did_you_mean(item, words.iter().map(Text::as_str)),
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
