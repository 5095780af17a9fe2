//! The database engines. Nothing else talks to a database, or asks which engine it has.
//!
//! An [`Engine`] or a [`Target`] goes in. Out come its SQL dialect, its [`Capabilities`], its [`Prices`], its planner,
//! its [`Migrator`] and its connections, each behind a type that all engines share. Read `descriptor.rs` first: it lists
//! those parts. Then read `sqlite/mod.rs`, which is the shorter of the two engines.
//!
//! To add an engine, write a folder that fills in a `Descriptor`, and add a variant to `Engine` and to `Target`. The
//! compiler asks for the rest, except for these: its names in `Engine::KEYWORDS`, its URLs in `Target::parse`, and the
//! names that it reserves. Those are in `sql/identifier.rs` and `mapping/namer.rs`, as one list for all engines, so that
//! a table has the same name on each.

mod arguments;
mod capabilities;
mod database;
mod descriptor;
mod interrupt;
mod migrator;
mod planner;
mod postgres;
mod prices;
mod sqlite;
mod unit_prices;

pub use arguments::{Arguments, ParameterType, Value};
pub use capabilities::Capabilities;
pub use database::{Access, Database, Description, ResultKind, Target};
pub use descriptor::Engine;
pub use interrupt::Interrupt;
pub use migrator::{MigrationScope, Migrator};
pub use planner::{
    AccessMethod, LoopPlan, PlanRequest, Planning, PricedPlan, Production, SamplePlanner, SourceEstimate,
    StatisticsPlanner, TableAccess, TableSize, TableSketch,
};
pub use postgres::{Postgres, PostgresTarget};
pub use prices::{Operators, Prices, Storage};
pub use sqlite::{DirectoryFile, configure_process, directory_sql};
pub use unit_prices::{Calibration, Unit, UnitPrices};
