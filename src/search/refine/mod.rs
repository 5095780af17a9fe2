//! Finishes the design that a search has found, with changes that are not made for speed.
//!
//! A costed design goes in, and a `Finalist` comes out. Read `finalist.rs` first. It applies the moves that document
//! families and patterns suggest if they cost next to nothing, and then propagates the user's annotations.

mod annotations;
mod families;
mod finalist;
mod free_moves;
mod patterns;

pub(super) use annotations::unconstrained;
pub use annotations::{AnnotationEffects, ProposalTrial, Verdict};
pub use families::Membership;
pub(super) use finalist::{Finalist, refine};
