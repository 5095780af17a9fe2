//! The result of a search, in the form that the report and the library read.
//!
//! A search's costed design goes in, and an [`Outcome`] with named indexes, SQL and plans comes out. Read `model.rs`
//! first: it defines [`Advice`]. `outcome.rs` builds the outcome.

mod cause;
mod clustering;
mod differences;
mod model;
mod outcome;
mod tradeoff;
mod warnings;
mod without_views;

pub use cause::StepCause;
pub(super) use differences::differences;
pub use model::{Advice, IndexCost, Outcome, QueryCost, Step, TableSize, ViewCost};
pub(super) use outcome::{outcome, unnamed};
pub(super) use tradeoff::tradeoffs;
pub use tradeoff::{Tables, Tradeoff};
pub(super) use warnings::check_design;
pub use without_views::WithoutViews;
pub(super) use without_views::without_views;
