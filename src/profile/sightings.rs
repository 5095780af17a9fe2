//! Measures the elements around the values that queries look for, since the records asked about are seldom of mean size.

use rustc_hash::FxHashMap;

use super::PathId;
use super::tree::Tree;

/// The element that has the value, and those above it that are measured too.
pub const LEVELS_AROUND: usize = 4;

/// For each open element: how often each value has occurred in it, and how many levels down.
#[derive(Default)]
pub(super) struct Sightings(Vec<FxHashMap<(Sought, usize), u64>>);

/// Where a watched value is counted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Sought {
    pub path: PathId,
    /// Among the path's attributes, or `None` for its text.
    pub attribute: Option<usize>,
    pub hash: u64,
}

impl Sightings {
    pub fn open(&mut self) {
        self.0.push(FxHashMap::default());
    }

    /// In the innermost open element.
    pub fn add(&mut self, sought: Sought) {
        self.count(sought, 0, 1);
    }

    /// That element ends, with so many `elements` in it. Its sightings pass to its parent.
    pub fn close(&mut self, elements: u64, tree: &mut Tree<'_>) {
        for ((sought, level), count) in self.0.pop().into_iter().flatten() {
            let node = &mut tree.nodes[sought.path.index()];
            let values =
                sought.attribute.map_or(&mut node.profile.text, |at| &mut node.attributes.entries[at].1);
            values.add_around(sought.hash, level, count.saturating_mul(elements));
            self.count(sought, level + 1, count);
        }
    }

    fn count(&mut self, sought: Sought, level: usize, count: u64) {
        if let Some(own) = self.0.last_mut().filter(|_| level < LEVELS_AROUND) {
            *own.entry((sought, level)).or_default() += count;
        }
    }
}
