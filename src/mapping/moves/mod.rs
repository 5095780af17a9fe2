//! Moves: changes to a mapping that preserve every document and every answer. They never see costs.
//!
//! A mapping and a [`Move`] go in, and the changed mapping comes out. Read `kinds.rs` first. `likeness.rs` says which
//! elements may share a table. Each other file has one move with its inverse, and shows the tables before and after.

mod compress;
mod derive;
mod generalise;
mod inline;
mod kinds;
mod likeness;
mod repetition;
mod trigrams;
mod types;
mod union;
mod vertical;

pub use kinds::{Member, Move};
pub use likeness::are_alike;
