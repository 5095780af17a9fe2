//! Moves: changes to a mapping that keep every document and every answer. They never see costs.

mod compress;
mod derive;
mod generalise;
mod inline;
mod kinds;
mod regroup;
mod repetition;
mod trigrams;
mod types;
mod union;

pub use kinds::{Member, Move};
