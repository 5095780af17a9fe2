//! Summaries of a stream of whole numbers, in bounded space.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

/// A quantile keeps this many leading bits: it is exact up to 1,024, and then within 0.2%.
const KEPT_BITS: u32 = 10;

/// The mean and the maximum.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Spread {
    pub count: u64,
    pub total: u64,
    pub max: u64,
}

/// A [`Spread`] with its minimum and quantiles.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Distribution {
    pub spread: Spread,
    /// For the numbers with the same leading bits, their count and their minimum.
    buckets: BTreeMap<u64, (u64, u64)>,
}

impl Spread {
    pub fn mean(&self) -> f64 {
        self.total as f64 / self.count.max(1) as f64
    }

    pub(super) fn add(&mut self, number: u64) {
        self.merge(&Self { count: 1, total: number, max: number });
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.total += other.total;
        self.max = self.max.max(other.max);
    }
}

impl Distribution {
    /// The smallest number that at least `share` of the numbers do not exceed.
    pub fn quantile(&self, share: f64) -> u64 {
        let (wanted, mut passed) = ((share * self.spread.count as f64).ceil() as u64, 0);
        let bucket = self.buckets.values().find(|(count, _)| {
            passed += count;
            passed >= wanted
        });
        bucket.map_or(0, |&(_, least)| least)
    }

    /// How many of the numbers are not zero.
    pub fn positive(&self) -> u64 {
        self.buckets.range(1..).map(|(_, (count, _))| count).sum()
    }

    pub(super) fn add(&mut self, number: u64) {
        self.spread.add(number);
        self.fill(number, 1);
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.spread.merge(&other.spread);
        other.buckets.values().for_each(|&(count, least)| self.fill(least, count));
    }

    fn fill(&mut self, number: u64, times: u64) {
        let dropped = (u64::BITS - number.leading_zeros()).saturating_sub(KEPT_BITS);
        let (count, least) = self.buckets.entry(number >> dropped << dropped).or_insert((0, number));
        (*count, *least) = (*count + times, number.min(*least));
    }
}

impl FromIterator<u64> for Spread {
    fn from_iter<I: IntoIterator<Item = u64>>(numbers: I) -> Self {
        let mut spread = Self::default();
        numbers.into_iter().for_each(|number| spread.add(number));
        spread
    }
}

impl Serialize for Spread {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serde_json::json!({"mean": self.mean(), "max": self.max}).serialize(serializer)
    }
}

impl Serialize for Distribution {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let figures = serde_json::json!({
            "min": self.quantile(0.0),
            "median": self.quantile(0.5),
            "mean": self.spread.mean(),
            "p95": self.quantile(0.95),
            "max": self.spread.max,
        });
        figures.serialize(serializer)
    }
}
