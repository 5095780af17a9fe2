//! The distribution of a fan-out: how many children of one name the elements on a path have.

/// Repetition is seldom worth splitting further than this.
const EXACT: usize = 16;

#[derive(Debug, Clone, Default)]
pub struct Repeats {
    /// A histogram of parents by their number of children, from 0. The last bucket is for that many or more.
    parents: [f64; EXACT + 1],
    total: f64,
    /// The minimum among the parents that have any.
    fewest: Option<u32>,
    most: u32,
}

impl Repeats {
    /// The children of all parents together.
    pub fn total(&self) -> f64 {
        self.total
    }

    /// Exact up to 16. Past that it is a geometric tail with the true total.
    pub fn parents_with_at_least(&self, k: u32) -> f64 {
        if k as usize <= EXACT {
            return self.parents[k as usize..].iter().sum();
        }
        if k > self.most {
            return 0.0;
        }
        let long = self.parents[EXACT];
        let counted: f64 =
            self.parents.iter().enumerate().map(|(children, parents)| children as f64 * parents).sum();
        let excess = self.total - counted;
        if long <= 1.0 || excess <= 0.0 {
            return long;
        }
        (long * (excess / (excess + long)).powf(f64::from(k) - EXACT as f64)).max(1.0)
    }

    /// The fewest that one parent has.
    pub fn least(&self) -> u32 {
        if self.parents[0] > 0.0 { 0 } else { self.fewest.unwrap_or(1) }
    }

    /// The most that one parent has.
    pub fn most(&self) -> u32 {
        self.most
    }

    /// A `share` of the parents have any, and those have `mean` each, in a geometric distribution.
    pub(super) fn assumed(parents: f64, share: f64, mean: f64) -> Self {
        /// One parent in 20,000 has more than this many times the mean.
        const SPREAD: f64 = 10.0;
        let most = if mean > 1.0 { (mean * SPREAD) as u32 } else { 1 };
        let mut repeats = Self { total: parents * share * mean, most, ..Self::default() };
        let mut remaining = parents * share;
        for children in 1..=EXACT.min(most as usize) {
            let is_last = children == EXACT.min(most as usize);
            repeats.parents[children] = if is_last { remaining } else { remaining / mean };
            remaining -= repeats.parents[children];
        }
        repeats.out_of(parents)
    }

    /// Counts a parent with at least one child.
    pub(super) fn add(&mut self, children: u32) {
        self.parents[EXACT.min(children as usize)] += 1.0;
        self.total += f64::from(children);
        self.fewest = Some(self.fewest.map_or(children, |fewest| fewest.min(children)));
        self.most = self.most.max(children);
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.parents.iter_mut().zip(other.parents).for_each(|(count, other)| *count += other);
        self.total += other.total;
        self.fewest = self.fewest.into_iter().chain(other.fewest).min();
        self.most = self.most.max(other.most);
    }

    /// Counts the rest of all `parents` as having none.
    pub(super) fn out_of(mut self, parents: f64) -> Self {
        self.parents[0] = (parents - self.parents_with_at_least(1)).max(0.0);
        self
    }
}
