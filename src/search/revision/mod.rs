//! `--baseline`: advice that starts from a deployed design, and recommends only changes that repay their migration.
//!
//! The deployed design's folder goes in, and a [`Revision`] comes out. Read `revise.rs` first. `previous.rs` reads the
//! folder, and `deployed.rs` recovers the design's mapping so that a search can start from it.

mod adjust;
mod deployed;
mod drift;
mod migration_cost;
mod names;
mod previous;
mod recover;
mod revise;

pub(super) use deployed::Deployed;
pub use drift::{Drift, Shift};
pub(super) use previous::PreviousAdvice;
pub use revise::{Declined, Reason, Revision};
pub(super) use revise::{HORIZON, Revised, revise};
