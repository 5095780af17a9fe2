//! What `advise profile` prints and writes.
//!
//! A profile goes in. Out come an [`Overview`] with its [`Findings`], an [`InferredSchema`] and a draft of a workload.
//! Read `overview.rs` first. For the draft, `records.rs` finds the records and `roles.rs` picks among their `fields.rs`.

mod fields;
mod findings;
mod overview;
mod records;
mod roles;
mod workload;
mod xsd;

pub use findings::{Finding, Findings};
pub use overview::{FanIn, Overview, PathOverview, SchemaOverview, ValuesOverview};
pub use workload::{DRAFT_HEADER, draft_workload};
pub use xsd::InferredSchema;
