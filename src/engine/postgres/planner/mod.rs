//! What a statement costs on PostgreSQL: the server chooses the plan, and we price it.
//!
//! Sample rows, candidate indexes and a statement go in, and nanoseconds at the size of production come out. Read
//! `sample.rs` first, then `pricing.rs`. `plan.rs` parses the output of `EXPLAIN`, and
//! `calibration.rs` measures the prices.

mod calibration;
mod plan;
mod pricing;
mod sample;

pub use calibration::PostgresCalibration;
pub(super) use plan::scan;
pub use sample::PostgresPlanner;
