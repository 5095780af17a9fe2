//! Finds the design for a workload: mapping, translation and indexes together.

mod advice;
mod answers;
mod candidate;
mod clock;
mod compare;
mod differences;
mod evaluator;
mod greedy;
mod heuristics;
mod indexes;
mod labelled;
mod measure;
mod memory;
mod menu;
mod methods;
mod outcome;
mod run;
mod setting;
mod steering;
mod strategy;
mod study;
mod trail;
mod usage;
mod verify;
mod worth;

pub use advice::{Advice, IndexCost, Options, Outcome, Progress, QueryCost, Step, TableSize};
pub use compare::{Comparison, Effort, compare};
pub use labelled::labelled_examples;
pub use measure::{Contender, Measurement, Prediction, rank_correlation};
pub use run::advise;
pub use steering::{Steering, Trial, Verdict};
pub use strategy::Strategy;
pub use study::Study;
pub use verify::Verification;
