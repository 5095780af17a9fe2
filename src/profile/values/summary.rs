//! A summary, in bounded space, of the values of one attribute or element path.

use rustc_hash::FxHashSet;

use super::counters::{Counters, WatchedValues};
use super::lexical::Lexical;
use super::spellings::{Extremes, Spellings};
use crate::profile::collect::LEVELS_AROUND;
use crate::schema::ValueType;
use crate::xml::is_white_space;

/// Of a longer value only about this many bytes are kept. Its width is still counted in full.
pub(in crate::profile) const KEPT_BYTES: usize = 512;

/// Enough to tell a selectivity of 1% from one of 10%.
const SAMPLE_SIZE: usize = 128;

/// Testing the types is the most expensive step, so after this many values only one in `THINNING` is tested.
const ALWAYS_TYPED: f64 = 2048.0;
const THINNING: u64 = 16;

#[derive(Debug, Clone, Default)]
pub struct Values {
    count: f64,
    bytes: f64,
    widest: u64,
    counters: Counters,
    /// Distinct values that are assumed and were never seen.
    unseen: f64,
    spellings: Spellings,
    extremes: Extremes,
    lexical: Lexical,
    /// The occurrences that drew the lowest numbers, lowest first. Such samples merge without bias.
    sample: Vec<String>,
    draws: Vec<u64>,
}

impl Values {
    pub fn count(&self) -> f64 {
        self.count
    }

    /// In bytes of UTF-8.
    pub fn mean_width(&self) -> f64 {
        if self.count > 0.0 { self.bytes / self.count } else { 0.0 }
    }

    pub fn widest(&self) -> u64 {
        self.widest
    }

    /// Whether any is a number.
    pub fn has_number(&self) -> bool {
        self.extremes.has_number
    }

    /// Whether any is a time with no zone.
    pub fn has_local_time(&self) -> bool {
        self.extremes.has_local_time
    }

    /// Whether any is a long number, or one with an exponent or a plus sign.
    pub fn has_unusual_number(&self) -> bool {
        self.extremes.has_unusual_number
    }

    /// Exact up to 400, and then within a few percent.
    pub fn distinct(&self) -> f64 {
        (self.counters.distinct() + self.unseen).min(self.count)
    }

    /// Whether no value comes twice. It is exact up to 400 values; past that, a few repeats may go unnoticed.
    pub fn seem_unique(&self) -> bool {
        /// Three times the error of the distinct count.
        const TOLERANCE: f64 = 0.05;
        let mut drawn = FxHashSet::default();
        !self.counters.has_repeats()
            && self.distinct() >= (1.0 - TOLERANCE) * self.count
            && self.sample.iter().all(|text| text.len() >= KEPT_BYTES || drawn.insert(text))
    }

    /// Values with their counts, the most frequent first, leaving out any over 200 bytes.
    ///
    /// Up to 400 distinct values these are all of them. Past that a count may fall short by 0.5% of all values.
    pub fn frequent(&self) -> Vec<(&str, f64)> {
        self.counters.frequent()
    }

    /// For each watched value: the total subtree size, in elements, of the nodes with that value, then of their
    /// parents, and so on.
    pub fn around(&self) -> impl Iterator<Item = (&str, [u64; LEVELS_AROUND])> {
        self.counters.around()
    }

    /// Up to 128 occurrences, drawn uniformly and in random order. A long one is cut after 512 bytes.
    pub fn sample(&self) -> &[String] {
        &self.sample
    }

    /// Distinct values that are not blank: those that repeat, the most frequent first, and then the sample.
    pub fn typical(&self) -> impl Iterator<Item = &str> {
        let repeated = self.frequent().into_iter().filter(|&(_, count)| count > 1.0).map(|(text, _)| text);
        let mut given = FxHashSet::default();
        let all = repeated.chain(self.sample.iter().map(String::as_str));
        all.filter(move |text| !is_white_space(text) && given.insert(*text))
    }

    pub fn merge(&mut self, other: &Values) {
        self.count += other.count;
        self.bytes += other.bytes;
        self.widest = self.widest.max(other.widest);
        self.unseen += other.unseen;
        self.counters.merge(&other.counters);
        self.spellings.merge(&other.spellings);
        self.extremes.merge(other.extremes);
        self.lexical.merge(other.lexical);
        other.sample.iter().zip(&other.draws).for_each(|(text, &draw)| self.offer(text, draw));
    }

    /// The type for a column of these values, given what the schema declares.
    pub fn best_type(&self, declared: Option<ValueType>) -> ValueType {
        let Extremes { has_long_decimal, has_huge, has_local_time, .. } = self.extremes;
        match declared.unwrap_or_else(|| self.spellings.narrowest()) {
            // So long a numeral is a code, unless the schema says otherwise.
            ValueType::Integer if has_huge && declared.is_none() => ValueType::Text,
            ValueType::Integer if has_huge => ValueType::LongDecimal,
            ValueType::Decimal(_) if has_long_decimal => ValueType::LongDecimal,
            ValueType::Decimal(scale) if declared.is_some() => self.spellings.best_decimal(scale),
            ValueType::Double => self.spellings.best_decimal(None),
            // Only a column without a zone can hold both kinds of time.
            ValueType::Timestamp if has_local_time || self.spellings.is_empty() => ValueType::LocalTimestamp,
            other => other,
        }
    }

    /// The narrowest built-in type of XML Schema that every one of the values has.
    pub fn xsd_type(&self) -> &'static str {
        self.lexical.narrowest()
    }

    pub(in crate::profile) fn assumed(count: f64, width: u64, distinct: f64) -> Self {
        Self { count, bytes: count * width as f64, widest: width, unseen: distinct, ..Self::default() }
    }

    /// `text` is the value, or at least the first [`KEPT_BYTES`] of its `width`. `draw` is uniformly random.
    /// Gives its hash if it is watched.
    pub(in crate::profile) fn add(
        &mut self,
        text: &str,
        width: u64,
        draw: u64,
        watched: &WatchedValues,
    ) -> Option<u64> {
        let text = head(text, KEPT_BYTES);
        self.count += 1.0;
        self.bytes += width as f64;
        self.widest = self.widest.max(width);
        self.lexical.add(text);
        self.extremes.add(text);
        if self.count <= ALWAYS_TYPED {
            self.spellings.add(text, 1);
        } else if draw.is_multiple_of(THINNING) {
            self.spellings.add(text, THINNING);
        }
        self.offer(text, draw);
        self.counters.add(text, width, watched)
    }

    pub(in crate::profile) fn add_around(&mut self, hash: u64, level: usize, elements: u64) {
        self.counters.add_around(hash, level, elements);
    }

    fn offer(&mut self, text: &str, draw: u64) {
        let mut kept = String::new();
        if self.draws.len() == SAMPLE_SIZE {
            if self.draws.pop_if(|highest| draw < *highest).is_none() {
                return;
            }
            kept = self.sample.pop().unwrap_or_default();
        }
        text.clone_into(&mut kept);
        let at = self.draws.partition_point(|&other| other <= draw);
        self.draws.insert(at, draw);
        self.sample.insert(at, kept);
    }
}

/// The fewest whole characters that make up `bytes` bytes, or all of `text`.
pub(in crate::profile) fn head(text: &str, bytes: usize) -> &str {
    (bytes..text.len()).find(|&end| text.is_char_boundary(end)).map_or(text, |end| &text[..end])
}
