//! Costs a mapping for the whole workload.
//!
//! A mapping goes in. It becomes a `Candidate`, with a layout, statistics and the candidate translations of each
//! query. Index selection then makes it a `CostedDesign`. Read `evaluator.rs` first, then `candidate.rs` and
//! `index_selection.rs`. The cost of a single statement comes from [`crate::cost`].

mod candidate;
mod evaluator;
mod index_selection;
mod keyed_views;
mod legibility;
mod memo;
mod penalty;
mod physical;
mod redundancy;
mod screening;
mod translations;

pub(super) use candidate::{Candidate, MAX_TRANSLATIONS, TranslationSearch, translation_count};
pub(super) use evaluator::{CostSource, CostedDesign, Costing, Evaluator, MIN_GAIN, Score};
pub(super) use memo::hash;
pub(super) use penalty::IndexChoice;
