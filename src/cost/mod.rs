//! What a query costs on a layout, with no data loaded.
//!
//! Costs are estimated nanoseconds on one core, with the database in memory. They rank designs; they do
//! not predict the time on a given machine. The model takes all conditions but a row's equalities to be
//! independent, so it underrates the rows that correlated conditions keep, and it knows nothing of disks,
//! so it underrates what small rows gain on a database that outgrows its cache.

mod access;
mod alternatives;
mod analysis;
mod analyzer;
mod candidates;
mod census;
mod conditions;
mod constants;
mod oracle;
mod postgres_oracle;
mod postgres_price;
mod price;
mod selectivity;
mod skew;
mod statement;
mod statistics;
mod strata;
mod writes;

pub use alternatives::{Alternative, Alternatives, Draft, Purpose};
pub use candidates::index_candidates;
pub use census::Census;
pub use oracle::{Estimate, Model, Oracle, SqliteOracle};
pub use postgres_oracle::PostgresOracle;
pub use skew::Skew;
pub use statement::Statement;
pub use statistics::{Statistics, TableStatistics};
pub use writes::WriteLoad;
