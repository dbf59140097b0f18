/// The first `most` of `items`, with a count of the others: `a, b and 3 more`.
pub fn listed(items: &[impl ToString], most: usize) -> String {
    let shown: Vec<_> = items.iter().take(most).map(ToString::to_string).collect();
    match items.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
