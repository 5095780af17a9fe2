//! The edit distance between two structures, by the algorithm of Zhang and Shasha.
//!
//! Inserting, deleting or renaming a node costs 1. Siblings are in the order of their labels, so the order in
//! a document plays no part.

use rustc_hash::FxHashMap;

use super::{Label, Structure};

/// The algorithm fills at most this many cells, in a few milliseconds. That is enough for two structures of
/// about 300 paths.
const MOST_CELLS: usize = 2_000_000;

/// The fewest edits that turn one structure into the other.
///
/// Where that would take too long, it is the number of paths that only one of them has, which is no less.
pub fn edit_distance(from: &Structure, to: &Structure) -> usize {
    let (inserted, deleted) = (from.lacks(to), to.lacks(from));
    // No sequence of edits is shorter than the difference in size.
    if inserted == 0 || deleted == 0 || from.size().saturating_mul(to.size()) > MOST_CELLS {
        return inserted + deleted;
    }
    let mut labels = FxHashMap::default();
    let (from, to) = (Postorder::new(from, &mut labels), Postorder::new(to, &mut labels));
    if from.work().saturating_mul(to.work()) > MOST_CELLS { inserted + deleted } else { from.distance(&to) }
}

/// A structure under one more node, which joins its roots.
struct Postorder {
    labels: Vec<usize>,
    /// Where the subtree of each node starts: at its leftmost leaf.
    starts: Vec<usize>,
    /// The highest node for each start, in order.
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
        // Between the subtrees of two nodes, and between the first nodes of two subtrees.
        let mut trees = vec![0; size * width];
        let mut forests = vec![0u32; (size + 1) * width];
        for &own_root in &self.key_roots {
            for &other_root in &other.key_roots {
                let (own_start, other_start) = (self.starts[own_root], other.starts[other_root]);
                (0..=other_root - other_start + 1).for_each(|column| forests[column] = column as u32);
                for (row, own) in (1..).zip(own_start..=own_root) {
                    forests[row * width] = row as u32;
                    for (column, theirs) in (1..).zip(other_start..=other_root) {
                        let cell = row * width + column;
                        let dropped = forests[cell - width].min(forests[cell - 1]) + 1;
                        let before =
                            (self.starts[own] - own_start) * width + other.starts[theirs] - other_start;
                        if before == 0 {
                            let renamed = u32::from(self.labels[own] != other.labels[theirs]);
                            forests[cell] = dropped.min(forests[cell - width - 1] + renamed);
                            trees[own * width + theirs] = forests[cell];
                        } else {
                            forests[cell] = dropped.min(forests[before] + trees[own * width + theirs]);
                        }
                    }
                }
            }
        }
        trees[size * width - 2] as usize
    }
}
