//! PostgreSQL, reached the way libpq reaches it.

mod connect;
mod copy;
mod database;
mod failure;
mod numeric;
mod password_file;
mod plan;
mod planner;
mod session;
mod settings;
mod target;
mod tls;
mod values;

pub use plan::PlanNode;
pub use planner::{PostgresPlanner, Question};
pub use session::Postgres;
pub use target::PostgresTarget;
