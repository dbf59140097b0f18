//! Deleting instances without leaving a reference dangling.

use std::collections::BTreeSet;

use stepgraph_model::{BuildError, Error, ErrorKind, InstanceId, Result};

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
            .find(|anchor| anchor.is_on(&ids))
        {
            let message = format!(
                "cannot delete {}: other files may use the anchor <{}>",
                listed(&ids),
                anchor.name
            );
            let help = "a delete that cascades removes the anchor too".to_owned();
            return Err(Error::new(ErrorKind::Referenced, message).with_help(help));
        }
        let draft = self.draft(model)?;
        (doomed.into_iter().zip(ids)).for_each(|(node, id)| draft.queue(node, id.get(), None));
        Ok(())
    }

    /// Removes the anchors that stand in the way of deleting these instances.
    pub fn remove_anchors(&mut self, model: &str, sorted_ids: &[InstanceId]) -> Result<()> {
        let mut preamble = self.view(model)?.preamble()?;
        let removed = (preamble.anchors).extract_if(.., |anchor| anchor.is_on(sorted_ids));
        if removed.count() > 0 {
            let page = self.stage.write_blob(&preamble.to_bytes())?;
            let draft = self.draft(model)?;
            draft.is_stale = true;
            let old = std::mem::replace(&mut draft.root.preamble, page);
            self.stage.retire(old);
        }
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

fn listed(ids: &[InstanceId]) -> String {
    const SHOWN: usize = 10;
    stepgraph_model::listed(ids, SHOWN)
}
