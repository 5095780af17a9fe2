//! Migrates a database from one design to another.
//!
//! Two designs go in. A [`Migration`] comes out, which [`migrate`] runs and `script.rs` prints as SQL. Read `plan.rs`
//! first. `matching.rs` pairs old tables with new ones, `steps.rs` orders the work, and `run.rs` does and verifies it.
//! The statements that differ between engines come from [`crate::engine::Migrator`].

mod additions;
mod element_views;
mod foreign_keys;
mod matching;
mod plan;
mod reading;
mod renames;
mod run;
mod script;
mod steps;
mod structures;

pub(super) use additions::References;
pub use plan::{Effect, Migration, Step};
pub(super) use reading::Digester;
pub use run::{MigrateOptions, Migrated, migrate};
