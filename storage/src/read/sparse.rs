//! Finding the page of an id, in a model whose ids have gaps.

/// The first id of each page, with a table that leads close to any id at once.
pub struct PageFinder {
    first_ids: Vec<u64>,
    /// For each stretch of ids, how many pages start before it.
    before: Vec<u32>,
    /// Each stretch has two to the power of this many ids.
    shift: u32,
}

impl PageFinder {
    pub fn new(first_ids: Vec<u64>) -> Self {
        let low = first_ids.first().copied().unwrap_or(0);
        let span = first_ids.last().map_or(0, |last| last.wrapping_sub(low));
        let shift = (span / first_ids.len().max(1) as u64)
            .checked_ilog2()
            .unwrap_or(0);
        let mut before = Vec::new();
        for (count, first) in (0..).zip(&first_ids) {
            let stretch = (first.wrapping_sub(low).min(span) >> shift) as usize;
            before.resize(before.len().max(stretch + 1), count);
        }
        before.push(first_ids.len() as u32);
        Self {
            first_ids,
            before,
            shift,
        }
    }

    /// The last page that starts at or before `id`.
    #[inline]
    pub fn page_of(&self, id: u64) -> Option<usize> {
        let stretch = id.checked_sub(*self.first_ids.first()?)? >> self.shift;
        let at = stretch.min(self.before.len() as u64 - 2) as usize;
        let (from, to) = (self.before[at] as usize, self.before[at + 1] as usize);
        let within = self.first_ids.get(from..to)?;
        (from + within.partition_point(|&first| first <= id)).checked_sub(1)
    }
}

#[cfg(test)]
mod tests {
    use super::PageFinder;

    #[test]
    fn it_agrees_with_a_plain_search_however_the_ids_cluster() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut id = || random.u64(..) >> random.u32(..64);
            let mut first_ids: Vec<_> = (0..1 + id() % 40).map(|_| id()).collect();
            first_ids.sort_unstable();
            first_ids.dedup();
            let finder = PageFinder::new(first_ids.clone());
            let near =
                (first_ids.iter()).flat_map(|&it| [it.wrapping_sub(1), it, it.wrapping_add(1)]);
            for id in near.chain([0, id(), u64::MAX]) {
                assert_eq!(
                    finder.page_of(id),
                    first_ids.iter().rposition(|&first| first <= id)
                );
            }
        }
    }
}
