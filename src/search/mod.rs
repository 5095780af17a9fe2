//! Finds the design for a workload: mapping, translation and indexes together.

mod advice;
mod strategy;
mod study;

pub use advice::{Advice, IndexCost, Options, Outcome, Progress, QueryCost, Step, TableSize, advise};
pub use strategy::Strategy;
pub use study::Study;
