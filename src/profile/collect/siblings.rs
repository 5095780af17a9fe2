//! The children or attributes of one path by name, and the order that they usually come in.

use std::collections::BTreeSet;
use std::sync::Arc;

use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use crate::xml::Name;

/// At most this many pairs of neighbours are counted. With more, the order is random anyway.
const MAX_PAIRS: usize = 30_000;

/// Comparing this many addresses is quicker than hashing a name.
const FEW: usize = 16;

pub(super) struct Siblings<T> {
    /// In the order of first sight.
    pub entries: Vec<(Name, T)>,
    by_name: FxHashMap<Name, usize>,
    /// For each pair of names, how often the first occurrence of one directly followed that of the other.
    neighbours: FxHashMap<(u32, u32), u64>,
}

impl<T> Default for Siblings<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), by_name: FxHashMap::default(), neighbours: FxHashMap::default() }
    }
}

impl<T> Siblings<T> {
    /// The index of `name`. The reader interns names per document, so comparing addresses usually finds it.
    pub fn find(&mut self, name: &Name) -> Option<usize> {
        let is_it = |(known, _): &(Name, T)| {
            Arc::ptr_eq(&known.local, &name.local) && Arc::ptr_eq(&known.namespace, &name.namespace)
        };
        self.entries.iter().take(FEW).position(is_it).or_else(|| {
            let index = *self.by_name.get(name)?;
            if index < FEW {
                self.entries[index].0 = name.clone();
            }
            Some(index)
        })
    }

    pub fn push(&mut self, name: &Name, entry: T) -> usize {
        self.by_name.insert(name.clone(), self.entries.len());
        self.entries.push((name.clone(), entry));
        self.entries.len() - 1
    }

    pub fn count_neighbours(&mut self, earlier: usize, later: usize, times: u64) {
        let pair = (earlier as u32, later as u32);
        if let Some(count) = self.neighbours.get_mut(&pair) {
            *count += times;
        } else if self.neighbours.len() < MAX_PAIRS {
            self.neighbours.insert(pair, times);
        }
    }

    /// Adds the neighbour counts of `other`. `indexes` maps its entries to those of `self`.
    pub fn merge_order(&mut self, other: &Self, indexes: &[Option<usize>]) {
        for (&(earlier, later), &times) in &other.neighbours {
            if let (Some(earlier), Some(later)) = (indexes[earlier as usize], indexes[later as usize]) {
                self.count_neighbours(earlier, later, times);
            }
        }
    }

    /// Whether some order agrees with every element, as far as the first of each name goes.
    pub fn have_one_order(&self) -> bool {
        let pairs = DiGraphMap::<u32, ()>::from_edges(self.neighbours.keys().copied());
        self.neighbours.len() < MAX_PAIRS && toposort(&pairs, None).is_ok()
    }

    /// Sorts the entries topologically, if all elements agree on an order. Otherwise it repeatedly picks the name that
    /// follows a remaining name in the lowest share of its `parents`.
    pub fn into_usual_order(self, parents: impl Fn(&T) -> f64) -> Vec<(Name, T)> {
        let size = self.entries.len();
        let (mut waiting, mut followers) = (vec![0; size], vec![Vec::new(); size]);
        for (&(earlier, later), &times) in &self.neighbours {
            let majority = times.saturating_sub(self.neighbours.get(&(later, earlier)).copied().unwrap_or(0));
            waiting[later as usize] += majority;
            followers[earlier as usize].push((later as usize, majority));
        }
        let parents: Vec<f64> = self.entries.iter().map(|(_, entry)| parents(entry).max(1.0)).collect();
        // The bits of floats that are not negative sort as the floats do.
        let key = |at: usize, waiting: u64| ((waiting as f64 / parents[at]).to_bits(), at);
        let mut queue: BTreeSet<_> = (0..size).map(|at| key(at, waiting[at])).collect();
        let mut entries: Vec<_> = self.entries.into_iter().map(Some).collect();
        let mut ordered = Vec::with_capacity(size);
        while let Some((_, next)) = queue.pop_first() {
            ordered.extend(entries[next].take());
            for &(follower, times) in &followers[next] {
                if queue.remove(&key(follower, waiting[follower])) {
                    waiting[follower] -= times;
                    queue.insert(key(follower, waiting[follower]));
                }
            }
        }
        ordered
    }
}
