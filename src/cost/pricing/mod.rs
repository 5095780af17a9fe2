//! Prices plans and writes.
//!
//! An analysed statement, the indexes and perhaps an engine's plan go in, and nanoseconds come out. Read
//! `nested_loops.rs` first, then `access_path.rs`. They serve the built-in model, and any engine that plans on
//! statistics.

mod access_path;
mod nested_loops;
mod writes;

pub(super) use nested_loops::price;
pub use writes::WriteLoad;
