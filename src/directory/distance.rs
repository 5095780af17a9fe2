//! The edit distance between two structures, by the algorithm of Zhang and Shasha.
//!
//! Inserting, deleting or renaming a node costs 1. Siblings are in the order of their labels, so the order in
//! a document plays no part.

use rustc_hash::FxHashMap;

use super::{Label, Structure};

/// The algorithm fills at most this many cells, in a few milliseconds. That is enough for two structures of
/// about 300 paths.
const MAX_CELLS: usize = 2_000_000;

/// The fewest edits that turn one structure into the other.
///
/// If computing that would take too long, it returns an upper bound: the number of paths that only one of them has.
pub fn edit_distance(from: &Structure, to: &Structure) -> usize {
    let (inserted, deleted) = (from.lacks(to), to.lacks(from));
    // If one structure contains the other, the difference in size is the exact distance.
    if inserted == 0 || deleted == 0 || from.size().saturating_mul(to.size()) > MAX_CELLS {
        return inserted + deleted;
    }
    let mut labels = FxHashMap::default();
    let (from, to) = (Postorder::new(from, &mut labels), Postorder::new(to, &mut labels));
    if from.work().saturating_mul(to.work()) > MAX_CELLS { inserted + deleted } else { from.distance(&to) }
}

/// A structure in postorder, under an extra root that joins its roots.
struct Postorder {
    labels: Vec<usize>,
    /// For each node, the position of its leftmost leaf.
    starts: Vec<usize>,
    /// For each leftmost leaf, the highest node that has it, in postorder.
    key_roots: Vec<usize>,
}

impl Postorder {
    fn new<'a>(structure: &'a Structure, numbers: &mut FxHashMap<&'a Label, usize>) -> Self {
        let (mut labels, mut starts, mut open) = (Vec::new(), Vec::new(), vec![(usize::MAX, 0)]);
        for node in structure.nodes.iter().map(Some).chain([None]) {
            for (label, start) in open.drain(node.map_or(0, |node| node.level as usize + 1)..).rev() {
                labels.push(label);
                starts.push(start);
            }
            let new = numbers.len();
            open.extend(node.map(|node| (*numbers.entry(&node.label).or_insert(new), labels.len())));
        }
        let mut is_taken = vec![false; starts.len()];
        let highest =
            (0..starts.len()).rev().filter(|&node| !std::mem::replace(&mut is_taken[starts[node]], true));
        let mut key_roots: Vec<usize> = highest.collect();
        key_roots.reverse();
        Self { labels, starts, key_roots }
    }

    fn work(&self) -> usize {
        self.key_roots.iter().map(|&root| root - self.starts[root] + 1).sum()
    }

    fn distance(&self, other: &Self) -> usize {
        let (size, width) = (self.labels.len(), other.labels.len() + 1);
        // `trees` has the distances between subtrees, and `forests` those between prefixes of two subtrees.
        let mut trees = vec![0; size * width];
        let mut forests = vec![0u32; (size + 1) * width];
        for &our_root in &self.key_roots {
            for &other_root in &other.key_roots {
                let (our_start, other_start) = (self.starts[our_root], other.starts[other_root]);
                (0..=other_root - other_start + 1).for_each(|column| forests[column] = column as u32);
                for (row, ours) in (1..).zip(our_start..=our_root) {
                    forests[row * width] = row as u32;
                    for (column, theirs) in (1..).zip(other_start..=other_root) {
                        let cell = row * width + column;
                        let dropped = forests[cell - width].min(forests[cell - 1]) + 1;
                        let before =
                            (self.starts[ours] - our_start) * width + other.starts[theirs] - other_start;
                        if before == 0 {
                            let renamed = u32::from(self.labels[ours] != other.labels[theirs]);
                            forests[cell] = dropped.min(forests[cell - width - 1] + renamed);
                            trees[ours * width + theirs] = forests[cell];
                        } else {
                            forests[cell] = dropped.min(forests[before] + trees[ours * width + theirs]);
                        }
                    }
                }
            }
        }
        trees[size * width - 2] as usize
    }
}
