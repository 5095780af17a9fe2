//! The few prices that can be measured on a server. All its other prices keep their proportion to one of these.

use std::fmt;
use std::ops::{Index, IndexMut};

use serde::{Serialize, Serializer};

use crate::Result;

/// A kind of work.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    RoundTrip,
    ScannedRow,
    Operation,
    OutputRow,
    IndexRow,
    IndexLevel,
    HashedRow,
    SortLevel,
    PlannedTable,
}

/// The nanoseconds of each [`Unit`]. It is displayed as the `prices` of a workload.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct UnitPrices([f64; Unit::KEYWORDS.len()]);

/// A measurement of a server's prices, which holds a connection.
pub trait Calibration {
    /// Times each kind of work once more. The best round counts, because other work can only add time.
    fn run_round(&mut self) -> Result<()>;

    /// At least one round must have run.
    fn prices(&self) -> UnitPrices;
}

impl Unit {
    /// The keys of `prices` in a workload.
    pub const KEYWORDS: [(&str, Self); 9] = [
        ("round_trip", Self::RoundTrip),
        ("scanned_row", Self::ScannedRow),
        ("operation", Self::Operation),
        ("output_row", Self::OutputRow),
        ("index_row", Self::IndexRow),
        ("index_level", Self::IndexLevel),
        ("hashed_row", Self::HashedRow),
        ("sort_level", Self::SortLevel),
        ("planned_table", Self::PlannedTable),
    ];
}

impl UnitPrices {
    /// These prices, but for the given ones.
    pub fn with(mut self, prices: &[(Unit, f64)]) -> Self {
        prices.iter().for_each(|&(unit, price)| self[unit] = price);
        self
    }

    pub fn by_unit(&self) -> [(Unit, f64); Unit::KEYWORDS.len()] {
        Unit::KEYWORDS.map(|(_, unit)| (unit, self[unit]))
    }

    fn iter(&self) -> impl Iterator<Item = (&'static str, f64)> {
        Unit::KEYWORDS.into_iter().map(|(keyword, unit)| (keyword, self[unit]))
    }
}

impl Index<Unit> for UnitPrices {
    type Output = f64;

    fn index(&self, unit: Unit) -> &f64 {
        &self.0[unit as usize]
    }
}

impl IndexMut<Unit> for UnitPrices {
    fn index_mut(&mut self, unit: Unit) -> &mut f64 {
        &mut self.0[unit as usize]
    }
}

impl fmt::Display for UnitPrices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "prices:")?;
        self.iter().try_for_each(|(keyword, price)| writeln!(f, "  {keyword}: {price}"))
    }
}

impl Serialize for UnitPrices {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}
