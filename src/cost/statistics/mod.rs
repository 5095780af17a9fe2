//! Derives the statistics of any layout from the profile, without loading a row.
//!
//! A layout and its schema paths go in, and [`Statistics`] at the workload's scale come out. Read `strata.rs` first,
//! then `tables.rs`, which scales the strata and sizes the tables and indexes.

mod skew;
mod stored;
mod strata;
mod tables;

pub use skew::Skew;
pub use stored::StoredStatistics;
pub(super) use strata::{ColumnStatistics, Stratum};
pub use tables::{Statistics, TableStatistics};
