//! Counts the distinct values and the most frequent values of a stream.
//!
//! Counts are exact until the table fills. Then the rarer half is dropped, as in lossy counting, and a
//! HyperLogLog sketch takes over the distinct count. The table is keyed by hash, so that a value which
//! never comes again costs no allocation, as it would in a general sketch of frequent strings.

use std::hash::BuildHasher;

use datasketches::hll::{HllSketch, HllType, HllUnion};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::profile::collect::LEVELS_AROUND;

/// Any value that makes up over 1 in 200 of the stream stays in the table.
const CAPACITY: usize = 400;

/// The limit on watched values, which leaves room in the table for the frequent ones.
const MAX_WATCHED: usize = CAPACITY / 4;

/// 4 kB a sketch, for an error near 1.6%.
const SKETCH_BITS: u8 = 12;

/// The text of a longer value is not kept, because queries seldom compare with one.
const LONGEST_SPELLED: usize = 200;

#[derive(Debug, Clone, Default)]
pub(super) struct Counters {
    table: FxHashMap<u64, Counter>,
    /// No value outside the table has occurred more often.
    floor: u64,
    /// A sketch of all the values. It is created when the first are dropped from the table.
    sketch: Option<Box<HllSketch>>,
}

#[derive(Debug, Clone)]
struct Counter {
    seen: u64,
    /// An upper bound on its occurrences before it entered the table.
    missed: u64,
    text: Option<Box<str>>,
    /// For a watched value: the total subtree size, in elements, of its nodes and of each level of their ancestors.
    around: Option<Box<[u64; LEVELS_AROUND]>>,
}

/// Values that are counted exactly however rare they are, since queries look for them.
#[derive(Debug, Clone, Default)]
pub struct WatchedValues(FxHashSet<u64>);

impl FromIterator<String> for WatchedValues {
    fn from_iter<T: IntoIterator<Item = String>>(values: T) -> Self {
        let short = values.into_iter().filter(|text| text.len() <= LONGEST_SPELLED);
        Self(short.take(MAX_WATCHED).map(|text| hash(&text, text.len() as u64)).collect())
    }
}

impl Counters {
    /// Counts a value of `width` bytes, of which `text` may be only the start. Returns its hash if it is watched.
    pub fn add(&mut self, text: &str, width: u64, watched: &WatchedValues) -> Option<u64> {
        let hash = hash(text, width);
        let spelled = || (width <= LONGEST_SPELLED as u64).then(|| text.into());
        if let Some(counter) = self.table.get_mut(&hash) {
            counter.seen += 1;
            if counter.text.is_none() {
                counter.text = spelled();
            }
            return counter.around.is_some().then_some(hash);
        }
        self.sketch.iter_mut().for_each(|sketch| sketch.update(hash));
        let is_watched = watched.0.contains(&hash);
        let text = (is_watched || self.sketch.is_none()).then(spelled).flatten();
        self.table.insert(
            hash,
            Counter { seen: 1, missed: self.floor, text, around: is_watched.then(Box::default) },
        );
        self.make_room();
        is_watched.then_some(hash)
    }

    pub fn add_around(&mut self, hash: u64, level: usize, elements: u64) {
        if let Some(around) = self.table.get_mut(&hash).and_then(|counter| counter.around.as_mut()) {
            around[level] = around[level].saturating_add(elements);
        }
    }

    pub fn around(&self) -> impl Iterator<Item = (&str, [u64; LEVELS_AROUND])> {
        self.table.values().filter_map(|counter| Some((counter.text.as_deref()?, **counter.around.as_ref()?)))
    }

    pub fn merge(&mut self, other: &Self) {
        if self.sketch.is_some() || other.sketch.is_some() {
            let mut union = HllUnion::new(SKETCH_BITS).expect("the size is in range");
            union.update(&self.whole_sketch());
            union.update(&other.whole_sketch());
            self.sketch = Some(Box::new(union.to_sketch(HllType::Hll8)));
        }
        for (_, counter) in self.table.iter_mut().filter(|(hash, _)| !other.table.contains_key(hash)) {
            counter.missed += other.floor;
        }
        for (hash, theirs) in &other.table {
            let ours = self.table.entry(*hash).or_insert(Counter {
                seen: 0,
                missed: self.floor,
                text: None,
                around: None,
            });
            ours.seen += theirs.seen;
            ours.missed += theirs.missed;
            if let Some(more) = &theirs.around {
                let sums = ours.around.get_or_insert_default().iter_mut().zip(**more);
                sums.for_each(|(sum, more)| *sum = sum.saturating_add(more));
            }
            ours.text = ours.text.take().or_else(|| theirs.text.clone());
        }
        self.floor += other.floor;
        self.make_room();
    }

    pub fn distinct(&self) -> f64 {
        self.sketch.as_ref().map_or(self.table.len() as f64, |sketch| sketch.estimate())
    }

    /// Whether some value has certainly come twice.
    pub fn has_repeats(&self) -> bool {
        self.table.values().any(|counter| counter.seen > 1)
    }

    /// The values that are watched or certainly more frequent than any dropped one, the most frequent first.
    pub fn frequent(&self) -> Vec<(&str, f64)> {
        let sure =
            self.table.values().filter(|counter| counter.around.is_some() || counter.seen > self.floor);
        let mut values: Vec<_> =
            sure.filter_map(|counter| Some((counter.text.as_deref()?, counter.seen as f64))).collect();
        values.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(b.0)));
        values
    }

    fn make_room(&mut self) {
        if self.table.len() <= CAPACITY {
            return;
        }
        if self.sketch.is_none() {
            self.sketch = Some(Box::new(self.whole_sketch()));
        }
        let mut bounds: Vec<u64> = self.table.values().map(|counter| counter.seen + counter.missed).collect();
        let cut = bounds.len() - CAPACITY / 2;
        let floor = self.floor.max(*bounds.select_nth_unstable(cut).1);
        self.table.retain(|_, counter| counter.around.is_some() || counter.seen + counter.missed > floor);
        self.floor = floor;
    }

    fn whole_sketch(&self) -> HllSketch {
        self.sketch.as_deref().cloned().unwrap_or_else(|| {
            let mut sketch = HllSketch::new(SKETCH_BITS, HllType::Hll8).expect("the size is in range");
            self.table.keys().for_each(|&hash| sketch.update(hash));
            sketch
        })
    }
}

fn hash(text: &str, width: u64) -> u64 {
    FxBuildHasher.hash_one((text, width))
}
