//! Measures the subtrees that contain the workload's constants, because the records that queries select are seldom of
//! mean size.

use rustc_hash::FxHashMap;

use super::tree::Tree;
use crate::profile::PathId;

/// The number of levels that are measured: the element with the value, and its nearest ancestors.
pub const LEVELS_AROUND: usize = 4;

/// For each open element: how often each value has occurred in it, and how many levels down.
#[derive(Default)]
pub(super) struct SubtreeSizes(Vec<FxHashMap<(Occurrence, usize), u64>>);

/// A watched value on one path.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Occurrence {
    pub path: PathId,
    /// The index of the attribute, or `None` for the element's text.
    pub attribute: Option<usize>,
    pub hash: u64,
}

impl SubtreeSizes {
    pub fn open(&mut self) {
        self.0.push(FxHashMap::default());
    }

    /// Records an occurrence in the innermost open element.
    pub fn add(&mut self, occurrence: Occurrence) {
        self.count(occurrence, 0, 1);
    }

    /// Ends the innermost element, whose subtree has this many `elements`. Its occurrences pass to its parent.
    pub fn close(&mut self, elements: u64, tree: &mut Tree<'_>) {
        for ((occurrence, level), count) in self.0.pop().into_iter().flatten() {
            let node = &mut tree.nodes[occurrence.path.index()];
            let values =
                occurrence.attribute.map_or(&mut node.profile.text, |at| &mut node.attributes.entries[at].1);
            values.add_around(occurrence.hash, level, count.saturating_mul(elements));
            self.count(occurrence, level + 1, count);
        }
    }

    fn count(&mut self, occurrence: Occurrence, level: usize, count: u64) {
        if let Some(counts) = self.0.last_mut().filter(|_| level < LEVELS_AROUND) {
            *counts.entry((occurrence, level)).or_default() += count;
        }
    }
}
