//! Pairs the usages of one part in one assembly, to say which of them moved.

use std::collections::BTreeMap;

use stepgraph_query::answers::Text;

type Matrix = [[f64; 4]; 3];

/// One usage.
#[derive(Clone)]
pub struct Spot {
    pub name: Option<Text>,
    pub matrix: Option<Matrix>,
}

/// The usage's name if the part has several, and where it was and is.
type Move = (Option<Text>, Option<String>, Option<String>);

/// Usages that are where one was before have not moved, whatever they are called now. The others
/// pair by name. What is then left is given together, as nothing says which went where.
pub fn moves(before: Vec<Spot>, after: Vec<Spot>) -> Vec<Move> {
    let has_several = before.len() > 1;
    let (before, after) = unmatched(before, after, |spot| spot.matrix.map(|it| words(it, true)));
    let mut by_name = BTreeMap::<_, [Vec<Spot>; 2]>::new();
    for (side, spots) in [before, after].into_iter().enumerate() {
        for spot in spots {
            by_name.entry(spot.name.clone()).or_default()[side].push(spot);
        }
    }
    let (mut found, mut rest) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (name, [before, after]) in by_name {
        if before.len() == 1 && after.len() == 1 {
            found.push(described(name.filter(|_| has_several), &before, &after));
        } else {
            rest[0].extend(before);
            rest[1].extend(after);
        }
    }
    // With one side empty, usages were only added or removed, which the quantity tells.
    if rest.iter().all(|spots| !spots.is_empty()) {
        found.push(described(None, &rest[0], &rest[1]));
    }
    found
}

fn unmatched<K: Ord>(
    before: Vec<Spot>,
    after: Vec<Spot>,
    key: impl Fn(&Spot) -> K,
) -> (Vec<Spot>, Vec<Spot>) {
    let mut waiting = BTreeMap::<_, Vec<Spot>>::new();
    for spot in before {
        waiting.entry(key(&spot)).or_default().push(spot);
    }
    let mut new = Vec::new();
    for spot in after {
        match waiting
            .get_mut(&key(&spot))
            .filter(|there| !there.is_empty())
        {
            Some(there) => {
                let namesake = there
                    .iter()
                    .rev()
                    .take(64)
                    .position(|it| it.name == spot.name);
                there.swap_remove(there.len() - 1 - namesake.unwrap_or(0));
            }
            None => new.push(spot),
        }
    }
    (waiting.into_values().flatten().collect(), new)
}

fn described(name: Option<Text>, before: &[Spot], after: &[Spot]) -> Move {
    let matrices = before.iter().chain(after).filter_map(|spot| spot.matrix);
    let mut rotations = matrices.map(rotation);
    let first = rotations.next();
    let has_turned = rotations.any(|other| Some(other) != first);
    let [before, after] = [before, after].map(|spots| {
        let mut places: Vec<_> = (spots.iter())
            .filter_map(|spot| Some(words(spot.matrix?, has_turned)))
            .collect();
        places.sort();
        (!places.is_empty()).then(|| places.join(" and "))
    });
    (name, before, after)
}

fn words(matrix: Matrix, has_rotation: bool) -> String {
    match has_rotation {
        true => format!("{} with {}", column(matrix, 3), rotation(matrix)),
        false => column(matrix, 3),
    }
}

fn rotation(matrix: Matrix) -> String {
    let [x, y, z] = [0, 1, 2].map(|axis| column(matrix, axis));
    format!("the axes {x}, {y}, {z}")
}

/// To six decimals, as writers differ in the digits beyond.
fn column(matrix: Matrix, at: usize) -> String {
    let [x, y, z] = matrix.map(|row| (row[at] * 1e6).round() / 1e6 + 0.0);
    format!("({x}, {y}, {z})")
}
