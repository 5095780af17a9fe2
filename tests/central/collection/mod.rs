//! Queries over the collection: the oracle's part for them, random ones, and examples.

mod evaluation;
mod examples;
mod random;

pub use random::query;
