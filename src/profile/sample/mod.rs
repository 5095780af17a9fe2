//! Draws a uniform sample of whole records, for an engine whose planner needs real rows.
//!
//! The documents' events go in, and a [`Sample`] comes out, which can be replayed as XML. Read `model.rs` first.

mod model;
mod sampler;

pub use model::Sample;
pub(super) use sampler::{Candidate, RECORD_BYTES, Sampler};
