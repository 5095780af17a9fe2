//! Shredwise recommends a relational design for XML, and loads, queries and exports the data.
//!
//! An [`Advisor`] turns a workload into [`Advice`], and a [`Database`] puts the advised [`Design`] to use. The command
//! `advise` is built on them, so both read and write the same files.
//!
//! ```
//! use shredwise::{Advisor, Database, LoadOptions, Query, Value, Workload, WorkloadQuery};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! std::fs::write("birds.xml", "<birds><bird grams='9'>Wren</bird><bird grams='310'>Rook</bird></birds>")?;
//! let heavier = WorkloadQuery::new("heavier", "//bird[@grams > $grams]/text()").param("grams", [100]);
//! let workload = Workload::new("birds").documents("birds.xml").query(heavier);
//! let design = Advisor::for_workload(workload).advise()?.design()?;
//!
//! let database = Database::new("birds.db")?;
//! database.load_with(&design, &[], LoadOptions::new())?;
//! for row in database.rows(&Query::named("heavier").param("grams", 50))? {
//!     assert_eq!(row?, [Value::Text("Rook".into())]);
//! }
//! assert_eq!(database.query("count(//bird)", &[])?, [[Value::Number(2.0)]]);
//! # Ok(())
//! # }
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Get advice | [`Advisor`], with a workload file or a [`Workload`] |
//! | Load, replace, remove, migrate and export | [`Database`] |
//! | Ask a query | [`Query`], [`Database::rows`] |
//! | Translate XPath into SQL | [`Design::sql`], [`Database::sql`] |
//! | Follow or end long work | [`Progress`], [`Cancellation`] |
//!
//! Every call blocks until it is done. The work runs on the library's threads, so it needs little of the caller's stack.
//!
//! What these pages show keeps working in later releases. The hidden modules are the implementation. They are public
//! only for the command and the tests, and change without notice.

mod api;
pub mod error;
mod wording;

#[doc(hidden)]
pub mod annotate;
#[doc(hidden)]
pub mod cost;
#[doc(hidden)]
pub mod directory;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod mapping;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod profile;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod schema;
#[doc(hidden)]
pub mod search;
#[doc(hidden)]
pub mod select;
#[doc(hidden)]
pub mod shred;
#[doc(hidden)]
pub mod similarity;
#[doc(hidden)]
pub mod sql;
#[doc(hidden)]
pub mod store;
#[doc(hidden)]
pub mod translate;
#[doc(hidden)]
pub mod workload;
#[doc(hidden)]
pub mod xml;
#[doc(hidden)]
pub mod xpath;

pub use api::{
    Advice, Advisor, Cancellation, Column, Comparison, Database, Design, Explanation, LoadOptions, Loaded,
    MigrateOptions, Migrated, MigrationStep, Parameter, Progress, Query, Rows, Shape, Sql, Stage, Value,
    Workload, WorkloadQuery,
};
#[doc(hidden)]
pub use api::{in_parallel, on_large_stack};
pub use error::{Error, Result};

/// Makes the examples of the manual's page doc tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
