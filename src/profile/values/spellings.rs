//! How many values each column type would reproduce exactly.

use crate::schema::{FIRST_LONG, ValueType, read_number};
use crate::sql::Numerals;
use crate::xml::Moment;

/// Below this share, too many rows would carry their spelling beside their value.
const MOSTLY: f64 = 0.9;

/// One more than the most decimals that a column can reproduce.
const SCALES: usize = 15;

/// No type but text reproduces anything longer than a timestamp.
const LONGEST_TYPED: usize = 20;

#[derive(Debug, Clone, Default)]
pub(super) struct Spellings {
    all: u64,
    /// Plain numerals by their number of decimals.
    scales: [u64; SCALES],
    /// Plain numerals with no more decimals than they need.
    shortest: u64,
    booleans: u64,
    dates: u64,
    timestamps: u64,
    local_timestamps: u64,
    /// Plain numerals of up to 64 bits.
    integers: u64,
}

/// What any one of the values demands of its column. Unlike the spellings, these are never sampled.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Extremes {
    /// A value is a number.
    pub has_number: bool,
    /// A number has more digits than a double keeps.
    pub has_long_decimal: bool,
    /// A number is beyond 64 bits.
    pub has_huge: bool,
    /// A time has no zone.
    pub has_local_time: bool,
    /// A number is long, or has an exponent or a plus sign. Designs of formats 1 and 2 do not hold that exactly.
    pub has_unusual_number: bool,
}

impl Extremes {
    pub fn add(&mut self, text: &str) {
        let is_marked = || text.bytes().any(|byte| matches!(byte, b'e' | b'E' | b'+' | b'I'));
        let may_be_number =
            text.trim_ascii_start().starts_with(|c: char| c.is_ascii_digit() || "+-.I".contains(c));
        self.has_number =
            self.has_number || (may_be_number && read_number(text, Numerals::Declared).is_some());
        if !may_be_number || (text.len() <= SCALES && !is_marked()) {
            return;
        }
        let text = text.trim_ascii();
        if let Some(number) = read_number(text, Numerals::Declared) {
            let loses_value = |value_type: ValueType| value_type.read(text, Numerals::Declared).loses_value;
            self.has_long_decimal = self.has_long_decimal || loses_value(ValueType::Decimal(None));
            self.has_unusual_number |= self.has_long_decimal || number.abs() >= FIRST_LONG || is_marked();
            self.has_huge |= number.abs() >= i64::MAX as f64 && text.parse::<i64>().is_err();
        } else if !self.has_local_time
            && text.starts_with(|c: char| c.is_ascii_digit())
            && !text.ends_with('Z')
        {
            self.has_local_time =
                Moment::parse(text).is_some_and(|at| at.time.is_some() && at.zone.is_none());
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.has_long_decimal |= other.has_long_decimal;
        self.has_number |= other.has_number;
        self.has_huge |= other.has_huge;
        self.has_unusual_number |= other.has_unusual_number;
        self.has_local_time |= other.has_local_time;
    }
}

impl Spellings {
    /// `text` stands for `weight` values.
    pub fn add(&mut self, text: &str, weight: u64) {
        self.all += weight;
        if text.len() > LONGEST_TYPED {
            return;
        }
        let scale = text.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let exact = |value_type: ValueType| {
            if value_type.read(text, Numerals::Untyped).keeps_spelling { weight } else { 0 }
        };
        if !text.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            self.booleans += exact(ValueType::Boolean);
        } else if text.as_bytes().get(4) == Some(&b'-') {
            self.dates += exact(ValueType::Date);
            self.timestamps += exact(ValueType::Timestamp);
            self.local_timestamps += exact(ValueType::LocalTimestamp);
        } else if scale < SCALES {
            self.integers += if scale == 0 { exact(ValueType::Integer) } else { 0 };
            self.scales[scale] += exact(ValueType::Decimal(Some(scale as u8)));
            self.shortest += exact(ValueType::Decimal(None));
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.all += other.all;
        self.scales.iter_mut().zip(other.scales).for_each(|(count, other)| *count += other);
        self.shortest += other.shortest;
        self.booleans += other.booleans;
        self.dates += other.dates;
        self.timestamps += other.timestamps;
        self.local_timestamps += other.local_timestamps;
        self.integers += other.integers;
    }

    pub fn is_empty(&self) -> bool {
        self.all == 0
    }

    /// The narrowest type that most values are spelled in.
    pub fn narrowest(&self) -> ValueType {
        let candidates = [
            (ValueType::Boolean, self.booleans),
            (ValueType::Integer, self.integers),
            (self.best_decimal(None), self.scales.iter().sum()),
            (ValueType::Date, self.dates),
            (ValueType::Timestamp, self.timestamps),
            (ValueType::LocalTimestamp, self.local_timestamps),
        ];
        let is_most = |count: u64| count > 0 && count as f64 >= MOSTLY * self.all as f64;
        candidates.into_iter().find(|&(_, count)| is_most(count)).map_or(ValueType::Text, |(found, _)| found)
    }

    /// The scale that reproduces most values. A tie goes to the `declared` scale, then to a fixed one.
    pub fn best_decimal(&self, declared: Option<u8>) -> ValueType {
        let exact = |scale: Option<u8>| match scale {
            Some(scale) => self.scales.get(usize::from(scale)).copied().unwrap_or(0),
            None => self.shortest,
        };
        let seen = (1..SCALES as u8).map(Some).filter(|&scale| exact(scale) > 0);
        let candidates = std::iter::once(None).chain(seen).chain(declared.map(Some));
        ValueType::Decimal(candidates.max_by_key(|&scale| exact(scale)).flatten())
    }
}
