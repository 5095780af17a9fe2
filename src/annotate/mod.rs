//! The user's decisions about storage: reads them, pins them, propagates them and writes them back.
//!
//! Annotations from the workload and the schema go in. Out come the mapping that searches start from, and schema paths
//! whose pins keep moves from undoing the decisions. Read `decisions.rs` first, then `pins.rs`.
//!
//! `propagate.rs` proposes the same annotations for similar fragments. `notes.rs` writes a whole mapping into the
//! annotated schema, and reads it back.

mod decisions;
mod declarations;
mod filter;
mod format;
mod fragments;
mod intersect;
mod marked;
mod notes;
mod pins;
mod propagate;
mod resolve;
mod views;

pub use decisions::Decisions;
pub use filter::Objection;
pub use format::{ProposalFormatter, settings};
pub use fragments::fragments;
pub use notes::{read_notes, write_notes};
pub use pins::pin;
pub use propagate::{Propagator, Proposal};
pub use resolve::{ResolvedAnnotation, resolve};
pub use views::drop_impossible_views;
