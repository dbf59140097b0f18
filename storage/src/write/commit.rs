//! All that moves the head: commits, undo and redo, and changes to the history itself.

use std::time::SystemTime;

use rustc_hash::FxHashSet;
use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::Transaction;
use crate::catalog::{Garbage, Head};
use crate::history::{Changes, Commit, History, HistoryLimit, bytes_of};
use crate::page::PageRef;
use crate::pager::Sink;

impl Transaction {
    pub fn commit(mut self) -> Result<()> {
        let _span = tracing::debug_span!("commit").entered();
        self.settle()?;
        if !self.is_changed {
            return Ok(());
        }
        let (mut history, current) = self.history()?;
        let catalog = self.stage.write_metadata(&self.catalog)?;
        let changes = self.take_changes();
        let (before, retired_bytes) = (&history.commits[current], bytes_of(&changes.retired));
        let live_bytes = before.live_bytes.unwrap_or_else(|| self.measure_base());
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH);
        history.last_number += 1;
        let commit = Commit {
            number: history.last_number,
            time: now.ok().map(|since| since.as_secs()),
            summary: self.summary(),
            message: self.message.take(),
            catalog: Some(catalog),
            changes: Some(self.stage.write_metadata(&changes)?),
            live_bytes: Some((live_bytes + bytes_of(&changes.added)).saturating_sub(retired_bytes)),
            retired_bytes,
        };
        self.drop_undone(&mut history, current)?;
        history.commits.push(commit);
        self.drop_oldest(history.excess(current + 1), &mut history)?;
        self.publish(&history, history.last_number)?;
        self.reclaim();
        Ok(())
    }

    /// Makes the commit before the current one, or the one after it, current, and gives its number.
    pub fn travel(mut self, is_forward: bool) -> Result<u64> {
        let (history, current) = self.history()?;
        let next = current.checked_add_signed(if is_forward { 1 } else { -1 });
        let Some(commit) = next.and_then(|next| history.commits.get(next)) else {
            let (verb, help) = match is_forward {
                true => ("redo", "no commit has been undone since the last new one"),
                false => ("undo", "the history keeps no earlier commit"),
            };
            let error = Error::new(ErrorKind::NotFound, format!("there is nothing to {verb}"));
            return Err(error.with_help(help.to_owned()));
        };
        let head = Head {
            stamp: self.stage.stamper.stamp,
            catalog: commit.catalog,
            number: commit.number,
            ..self.base.head
        };
        self.turn.attempt(|writer| writer.publish(&head))?;
        Ok(commit.number)
    }

    /// Undone commits stay until the next new one, whatever the limit.
    pub fn limit_history(mut self, limit: HistoryLimit) -> Result<()> {
        let (mut history, current) = self.history()?;
        history.limit = limit;
        self.drop_oldest(history.excess(current), &mut history)?;
        self.publish(&history, self.base.number())?;
        self.reclaim();
        Ok(())
    }

    /// Keeps the current commit alone. What that frees is left to the caller to reclaim.
    pub(crate) fn end_history(&mut self) -> Result<()> {
        let shorten = |this: &mut Self| {
            let (mut history, current) = this.history()?;
            let is_longer = history.commits.len() > 1;
            this.drop_undone(&mut history, current)?;
            this.drop_oldest(current, &mut history)?;
            Ok::<_, Error>(is_longer.then_some(history))
        };
        match shorten(self) {
            Ok(None) => Ok(()),
            Ok(Some(history)) => self.publish(&history, self.base.number()),
            // The compaction that follows leaves its pages behind, so this mends the history.
            Err(error) if error.kind() == ErrorKind::Damaged => {
                self.publish(&self.base.history_of_itself(), self.base.number())
            }
            Err(error) => Err(error),
        }
    }

    /// With the position of the current commit.
    fn history(&self) -> Result<(History, usize)> {
        let history = History::clone(&*self.base.history()?);
        let current = history.position(self.base.number());
        let current = current.ok_or_else(|| crate::damaged("its history lacks the last commit"))?;
        Ok((history, current))
    }

    /// A damaged model counts as nothing, as it must not stop its own removal.
    fn measure_base(&self) -> u64 {
        let pages = self.base.reachable().unwrap_or_default();
        bytes_of(&pages) + bytes_of(self.base.head.catalog.as_slice())
    }

    /// What was both written and retired in this transaction stays behind as garbage.
    fn take_changes(&mut self) -> Changes {
        let stamp = self.stage.stamper.stamp;
        let earlier = self
            .stage
            .garbage
            .extract_if(.., |page| page.stamp != stamp);
        let retired = earlier.chain(self.base.head.catalog).collect();
        let transient: FxHashSet<&PageRef> = self.stage.garbage.iter().collect();
        let new = self.written.iter().chain(self.stage.pager.staged.keys());
        let added = new
            .filter(|page| !transient.contains(page))
            .copied()
            .collect();
        Changes { added, retired }
    }

    fn drop_undone(&mut self, history: &mut History, current: usize) -> Result<()> {
        let mut undone = history.commits.drain(current + 1..);
        undone.try_for_each(|commit| self.free(commit.changes, |changes| changes.added))
    }

    fn drop_oldest(&mut self, count: usize, history: &mut History) -> Result<()> {
        for successor in &mut history.commits[1..=count] {
            self.free(successor.changes.take(), |changes| changes.retired)?;
        }
        history.commits.drain(..count);
        Ok(())
    }

    fn free(&mut self, changes: Option<PageRef>, pick: fn(Changes) -> Vec<PageRef>) -> Result<()> {
        if let Some(list) = changes {
            let pages = pick(self.stage.pager.metadata(&list)?);
            (pages.into_iter().chain([list])).for_each(|page| self.stage.retire(page));
        }
        Ok(())
    }

    fn publish(&mut self, history: &History, number: u64) -> Result<()> {
        let old = self.base.head;
        let mut garbage = Garbage {
            pages: std::mem::take(&mut self.stage.garbage),
            earlier: old.garbage,
        };
        (garbage.pages).extend(old.history.iter().chain(&self.turn.ledger.abandoned));
        let current = history
            .commits
            .iter()
            .find(|commit| commit.number == number);
        let head = Head {
            stamp: self.stage.stamper.stamp,
            catalog: current.and_then(|commit| commit.catalog),
            history: Some(self.stage.write_metadata(history)?),
            garbage: Some(self.stage.write_metadata(&garbage)?),
            number,
        };
        let staged = self.stage.pager.staged.iter();
        let pages: Vec<_> = staged.map(|(page, bytes)| (*page, bytes.clone())).collect();
        self.turn.attempt(|writer| {
            writer.put(&pages)?;
            writer.sync()?;
            writer.publish(&head)
        })?;
        self.stage.pager.cache.offer(&pages);
        garbage.pages.extend(head.garbage);
        self.written.clear();
        self.turn.ledger.abandoned.clear();
        (self.turn.ledger.retired).push_back((head.stamp, garbage.pages));
        // The transaction is itself a reader of the commit before.
        self.drafts.clear();
        self.base.pager.source = self.turn.writer()?.pages();
        self.stage.pager = self.base.pager.clone();
        Ok(())
    }

    /// The commit stands whatever happens here.
    fn reclaim(&mut self) {
        if let Err(error) = self.turn.reclaim() {
            tracing::warn!(%error, "old pages stay until the database is reopened");
        }
    }
}
