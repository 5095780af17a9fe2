//! Finds the design for a workload: mapping, translation and indexes together.

mod advice;
mod clock;
mod evaluator;
mod greedy;
mod heuristics;
mod indexes;
mod labelled;
mod menu;
mod run;
mod steering;
mod strategy;
mod study;
mod usage;

pub use advice::{Advice, IndexCost, Options, Outcome, Progress, QueryCost, Step, TableSize};
pub use labelled::labelled_examples;
pub use run::advise;
pub use steering::{Steering, Trial, Verdict};
pub use strategy::Strategy;
pub use study::Study;
