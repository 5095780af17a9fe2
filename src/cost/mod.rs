//! The cost model: what one statement costs on a layout, with no data loaded.
//!
//! A layout, a translated query and a set of indexes go in, and an [`Estimate`] comes out. Read `estimator.rs` first,
//! then `statement.rs`. `alternatives.rs` compares the translations of a query, and `index_candidates.rs` lists the
//! indexes that could help one. `floor.rs` tells how far one is from its best.
//!
//! | Folder | Job |
//! |---|---|
//! | `statistics/` | Row counts, widths and value distributions for any layout |
//! | `cardinality/` | The selectivity of each condition and the cardinality of each query block |
//! | `pricing/` | Access paths, join orders and their prices |
//!
//! Costs are estimated nanoseconds on one core, with the database in memory. They rank designs, and do not predict the
//! time on a given machine. The model assumes that conditions are independent, except for equalities on one row, so it
//! underestimates the cardinality under correlated conditions. It ignores disks, so it underestimates what narrow rows
//! gain once a database outgrows its cache.

mod alternatives;
mod cardinality;
mod constants;
mod estimator;
mod floor;
mod index_candidates;
mod keyed_view;
mod pricing;
mod sample_estimator;
mod statement;
mod statistics;

pub use alternatives::{Alternative, Alternatives, Draft, Purpose};
pub use constants::PATH_TABLE_BYTES;
pub use estimator::{Estimate, Estimator, Model, StatisticsEstimator};
pub use floor::NeedlessScan;
pub use index_candidates::{index_candidates, merged_index};
pub use keyed_view::{Fill, KeyedViewCost, cheapest_fill};
pub use pricing::WriteLoad;
pub use sample_estimator::SampleEstimator;
pub use statement::Statement;
pub use statistics::{Skew, Statistics, StoredStatistics, TableStatistics};
