//! How alike two fragments of a schema are in structure, the search for similar ones, and the tuning of both.

mod annealing;
mod examples;
mod genetic;
mod matchers;
mod measure;
mod samples;
mod shapes;
mod spread;
mod traits;
mod tree;
mod tuning;

pub use examples::{Examples, Quality};
pub use measure::Measure;
pub use samples::generated;
pub use spread::{Match, Source, Spreader};
pub use tree::{Element, Node, Tree};
pub use tuning::{Method, tune};
