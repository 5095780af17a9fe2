//! Measures the structural similarity of schema fragments, so that annotations can be propagated.
//!
//! A [`Tree`] and its annotated nodes go in, and the similar nodes come out as [`Match`]es. Read `search.rs` first. It
//! uses the [`Measure`] of `measure.rs`, which is a weighted mean of the matchers in `matchers.rs`. `tuning.rs` finds
//! the weights from labelled examples.

mod annealing;
mod examples;
mod genetic;
mod matchers;
mod measure;
mod samples;
mod search;
mod shapes;
mod traits;
mod tree;
mod tuning;

pub use examples::{Examples, Quality};
pub use measure::Measure;
pub use samples::generated;
pub use search::{Match, SimilaritySearch, Source};
pub use tree::{Element, Node, Tree};
pub use tuning::{Method, tune};
