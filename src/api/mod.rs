//! What the library offers to other programs, and to the command `advise`.
//!
//! In go workloads, documents and queries; out come advice, rows and files. No signature here names a type of the other
//! folders, so those are free to change. Read `database.rs` first.
//!
//! - `workload`, `advisor`, `advice` and `design` lead from a workload to a design.
//! - `database`, `changes`, `query`, `rows` and `sql` put a design to use.
//! - `pool`, `threads`, `progress` and `cancellation` run the work, and let the caller follow and end it.

mod advice;
mod advisor;
mod batch;
mod cancellation;
mod changes;
mod database;
mod design;
mod pool;
mod progress;
mod query;
mod rows;
mod sql;
mod threads;
mod workload;

pub use advice::{Advice, Comparison};
pub use advisor::Advisor;
pub use cancellation::Cancellation;
pub use changes::{LoadOptions, MigrateOptions, Migrated, MigrationStep};
pub use database::Database;
pub use design::Design;
pub use progress::{Progress, Stage};
pub use query::{Parameter, Query};
pub use rows::{Column, Rows, Shape, Value};
pub use sql::{Explanation, Sql};
pub use threads::{in_parallel, on_large_stack};
pub use workload::{Workload, WorkloadQuery};

pub use crate::store::Loaded;
