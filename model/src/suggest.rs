/// Up to `most` of the `candidates` that `wanted` could be a slip for, nearest first.
pub fn nearest<'a>(
    wanted: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    most: usize,
) -> Vec<&'a str> {
    let wanted = wanted.to_lowercase();
    let length = wanted.chars().count();
    let tolerance = (length / 3).clamp(1, 6);
    let distance_to = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let slip = (candidate.chars().count().abs_diff(length) <= tolerance && length <= 200)
            .then(|| strsim::osa_distance(&wanted, &candidate))
            .filter(|&distance| distance <= tolerance);
        let fragment = || length >= 3 && candidate.contains(&wanted);
        slip.or_else(|| fragment().then_some(tolerance + candidate.len()))
    };
    let mut ranked: Vec<_> = candidates
        .into_iter()
        .filter_map(|candidate| Some((distance_to(candidate)?, candidate)))
        .collect();
    ranked.sort_unstable();
    ranked.dedup();
    ranked
        .into_iter()
        .take(most)
        .map(|(_, name)| name)
        .collect()
}

/// A "did you mean" line for `wanted`, if any of the `candidates` is near it.
pub fn did_you_mean<'a>(
    wanted: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let near = nearest(wanted, candidates, 3);
    (!near.is_empty()).then(|| format!("did you mean `{}`?", near.join("` or `")))
}
