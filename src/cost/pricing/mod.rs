//! Prices plans and writes.
//!
//! An analysed statement, the indexes and perhaps an engine's plan go in, and nanoseconds come out. Read
//! `nested_loops.rs` first, then `access_path.rs`: they serve both the built-in model and SQLite. `postgres.rs` prices
//! PostgreSQL's plans.

mod access_path;
mod nested_loops;
pub(super) mod postgres;
mod writes;

pub(super) use nested_loops::price;
pub use writes::WriteLoad;
