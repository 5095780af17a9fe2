//! What `advise profile` prints and writes.
//!
//! A profile goes in. Out come an [`Overview`] with its [`Findings`], an [`InferredSchema`] and a draft of a workload.
//! Read `overview.rs` first.

mod findings;
mod keys;
mod overview;
mod workload;
mod xsd;

pub use findings::{Finding, Findings};
pub use overview::{FanIn, Overview, PathOverview, SchemaOverview, ValuesOverview};
pub use workload::{DRAFT_HEADER, draft_workload};
pub use xsd::InferredSchema;
