//! Summarises the values on one path, in bounded space.
//!
//! A stream of strings goes in, and [`Values`] come out: widths, types, the distinct count, the most frequent values
//! and a sample. Read `summary.rs` first.

mod counters;
mod lexical;
mod spellings;
mod summary;

pub use counters::WatchedValues;
pub use summary::Values;
pub(super) use summary::{KEPT_BYTES, head};
