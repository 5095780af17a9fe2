//! Reads everything that a search starts from.
//!
//! A workload goes in, and an [`AdvisorInput`] comes out: the schema, the profile of the sample, the schema paths and
//! the starting mapping. Read `advisor_input.rs` first. `context.rs` adds the engine and the deadline.

mod advisor_input;
mod context;
mod deadline;
mod labels;
mod sql_queries;

pub use advisor_input::AdvisorInput;
pub(super) use context::{SearchContext, engine};
pub(super) use deadline::Deadline;
pub use labels::labelled_examples;
