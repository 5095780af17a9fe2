//! The database engines behind one trait. Nothing else talks to a database.

mod database;
mod directory_file;
mod interrupt;
mod plan;
mod postgres;
mod sqlite;
mod sqlite_functions;
mod sqlite_insert;
mod sqlite_journal;
mod sqlite_plan;
mod sqlite_version;

pub use database::{Access, Arguments, Database, Target};
pub use directory_file::DirectoryFile;
pub use interrupt::Interrupt;
pub use plan::{Plan, Read, Sketch, Way};
pub use postgres::{PlanNode, Postgres, PostgresPlanner, PostgresTarget, Question};
pub use sqlite_plan::SqlitePlanner;
