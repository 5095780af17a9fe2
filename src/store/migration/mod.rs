//! From one design to another: the plan, its script, and running it on a database.

mod additions;
mod foreign_keys;
mod matching;
mod plan;
mod reading;
mod renames;
mod run;
mod script;
mod spool;
mod steps;
mod structures;

pub(super) use additions::References;
pub use plan::{Effect, Migration, Step};
pub(super) use reading::Digester;
pub use run::{MigrateOptions, Migrated, migrate};
