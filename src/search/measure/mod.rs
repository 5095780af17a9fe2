//! Measures designs on the sample, for `--verify` and `advise compare`.
//!
//! Finished designs go in, and their measured times come out beside the estimates. Read `timing.rs` first, then
//! `verify.rs`, which picks the winner.

mod answers;
mod calibrator;
mod correlation;
mod timing;
mod verify;

pub use correlation::rank_correlation;
pub use timing::{Contender, Measurement, Prediction};
pub(super) use timing::{TrialDesign, measure, trial_database};
pub(super) use verify::verify;
pub use verify::{Objection, Verification};
