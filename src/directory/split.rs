//! Splits the entries of an overfull node into two groups of similar structures.

use super::{MIN_ENTRIES, Structure, edit_distance};

/// The edit distance, scaled to between 0 and 1. Unscaled, a large structure would be far from everything.
pub(super) fn relative_distance(one: &Structure, other: &Structure) -> f64 {
    edit_distance(one, other) as f64 / (one.size() + other.size()).max(1) as f64
}

/// For each structure, whether it goes to the second group.
///
/// A node has so few entries that every division is tried. The best has the least distance within its groups,
/// as k-means measures it.
pub(super) fn divide(structures: &[&Structure]) -> Vec<bool> {
    let count = structures.len();
    let pairs = (0..count).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
    let distances: Vec<_> =
        pairs.map(|(a, b)| (a, b, relative_distance(structures[a], structures[b]).powi(2))).collect();
    let is_second = |division: u32, at: usize| division >> at & 1 == 1;
    let sizes = |division: u32| [count - division.count_ones() as usize, division.count_ones() as usize];
    let scatter = |division: u32| {
        let within = distances.iter().filter(|(a, b, _)| is_second(division, *a) == is_second(division, *b));
        let share = |(a, _, distance): &(usize, usize, f64)| {
            distance / sizes(division)[usize::from(is_second(division, *a))] as f64
        };
        within.map(share).sum::<f64>()
    };
    let allowed =
        (0..1 << (count - 1)).filter(|&division| sizes(division).iter().all(|&size| size >= MIN_ENTRIES));
    let best = allowed.map(|division| (scatter(division), division)).min_by(|a, b| a.0.total_cmp(&b.0));
    (0..count).map(|at| best.is_some_and(|(_, division)| is_second(division, at))).collect()
}
