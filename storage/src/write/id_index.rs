/// Finds the position of an id among all those of a file, in about one memory access.
pub enum IdIndex {
    Dense {
        first: u64,
        count: u64,
    },
    /// `starts` says where each run of ids with the same high bits begins.
    Sparse {
        ids: Vec<u64>,
        starts: Vec<u32>,
        shift: u32,
    },
}

impl IdIndex {
    /// `ids` are sorted and distinct.
    pub fn new(ids: Vec<u64>) -> Self {
        let (first, count) = (ids.first().copied().unwrap_or(0), ids.len() as u64);
        let span = ids.last().map_or(0, |last| last - first);
        if span <= count.saturating_sub(1) {
            return Self::Dense { first, count };
        }
        let shift = (span / count).ilog2().saturating_add(2).min(63);
        let mut starts = Vec::with_capacity((span >> shift) as usize + 2);
        for (position, id) in ids.iter().enumerate() {
            starts.resize(((id - first) >> shift) as usize + 1, position as u32);
        }
        starts.push(count as u32);
        Self::Sparse { ids, starts, shift }
    }

    #[inline]
    pub fn position(&self, id: u64) -> Option<u32> {
        match self {
            Self::Dense { first, count } => id
                .checked_sub(*first)
                .filter(|offset| offset < count)
                .map(|offset| offset as u32),
            Self::Sparse { ids, starts, shift } => {
                let bucket = usize::try_from(id.checked_sub(ids[0])? >> shift).ok()?;
                let (from, to) = (*starts.get(bucket)?, *starts.get(bucket + 1)?);
                let found = ids[from as usize..to as usize].binary_search(&id).ok()?;
                Some(from + found as u32)
            }
        }
    }
}
