//! The schema paths that a mapping makes decisions about.
//!
//! A schema, a profile and the names in the workload go in, and [`SchemaPaths`] come out. Read `model.rs` first, then
//! `unfold.rs`, which builds them. `select.rs` finds the paths that an XPath expression can select.

mod model;
mod reach;
mod select;
mod unfold;
mod values;

pub use model::{Field, Link, Pins, SchemaPath, SchemaPathId, SchemaPaths};
pub(super) use reach::Reach;
pub use select::{NodePath, NodePaths, Visit};
pub use unfold::WorkloadNames;
pub use values::ValueSummary;
