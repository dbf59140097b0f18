//! Deleting instances without leaving a reference dangling.

use std::collections::BTreeSet;

use stepgraph_model::part21::Anchor;
use stepgraph_model::{BuildError, Error, ErrorKind, InstanceId, Result, Value, VisitRefs};

use super::Transaction;
use crate::pager::Sink;
use crate::read::{Model, Node};

impl Transaction {
    /// Deletes instances, which may refer to each other. Any other referrer is a refusal.
    pub fn delete(&mut self, model: &str, ids: &[InstanceId]) -> Result<()> {
        let view = self.view(model)?;
        let doomed = nodes_of(&view, ids)?;
        let mut referrers = BTreeSet::new();
        for &node in &doomed {
            view.for_each_edge(node, |edge| {
                referrers.extend(Some(edge.source).filter(|source| !doomed.contains(source)))
            })?;
        }
        if !referrers.is_empty() {
            let referrers = ids_of(&view, &referrers)?;
            let message = format!(
                "cannot delete {}: still referred to by {}",
                listed(ids),
                listed(&referrers)
            );
            let help = "change or delete those first, or let the delete cascade".to_owned();
            return Err(Error::new(ErrorKind::Referenced, message)
                .with_help(help)
                .about(referrers));
        }
        let ids = ids_of(&view, &doomed)?;
        if let Some(anchor) = view
            .preamble()?
            .anchors
            .iter()
            .find(|anchor| is_on(anchor, &ids))
        {
            let message = format!(
                "cannot delete {}: other files may use the anchor <{}>",
                listed(&ids),
                anchor.name
            );
            let help = "a delete that cascades removes the anchor too".to_owned();
            return Err(Error::new(ErrorKind::Referenced, message).with_help(help));
        }
        self.queue_deletes(model, doomed, &ids)
    }

    /// Deletes instances with all that refers to them, however indirectly, and lists what went.
    pub fn delete_cascading(&mut self, model: &str, ids: &[InstanceId]) -> Result<Vec<InstanceId>> {
        let view = self.view(model)?;
        let mut doomed = nodes_of(&view, ids)?;
        let mut open: Vec<_> = doomed.iter().copied().collect();
        while let Some(node) = open.pop() {
            view.for_each_edge(node, |edge| {
                open.extend(doomed.insert(edge.source).then_some(edge.source))
            })?;
        }
        let ids = ids_of(&view, &doomed)?;
        let mut preamble = view.preamble()?;
        if preamble
            .anchors
            .extract_if(.., |anchor| is_on(anchor, &ids))
            .count()
            > 0
        {
            let page = self.stage.write_blob(&preamble.to_bytes())?;
            let old = std::mem::replace(&mut self.draft(model)?.root.preamble, page);
            self.stage.retire(old);
        }
        self.queue_deletes(model, doomed, &ids)?;
        Ok(ids)
    }

    fn queue_deletes(
        &mut self,
        model: &str,
        nodes: BTreeSet<Node>,
        ids: &[InstanceId],
    ) -> Result<()> {
        let draft = self.draft(model)?;
        nodes
            .into_iter()
            .zip(ids)
            .for_each(|(node, id)| draft.queue(node, id.get(), None));
        Ok(())
    }
}

fn nodes_of(view: &Model, ids: &[InstanceId]) -> Result<BTreeSet<Node>> {
    ids.iter()
        .map(|&id| Ok(view.get_lazily(id)?.node()))
        .collect()
}

fn ids_of(view: &Model, nodes: &BTreeSet<Node>) -> Result<Vec<InstanceId>> {
    nodes.iter().map(|&node| view.id(node)).collect()
}

fn is_on(anchor: &Anchor, sorted_ids: &[InstanceId]) -> bool {
    let mut found = false;
    let values = anchor
        .tags
        .iter()
        .map(|(_, value)| value)
        .chain([&anchor.value]);
    values.for_each(|value: &Value| {
        value.for_each_ref(&mut |id| found |= sorted_ids.binary_search(&id).is_ok())
    });
    found
}

fn listed(ids: &[InstanceId]) -> String {
    const SHOWN: usize = 10;
    stepgraph_model::listed(ids, SHOWN)
}
