//! PostgreSQL, reached the way libpq reaches it.

mod connect;
mod copy;
mod database;
mod failure;
mod long_values;
mod numeric;
mod password_file;
mod plan;
mod planner;
mod pool;
mod session;
mod settings;
mod target;
mod tls;
mod values;

pub use plan::PlanNode;
pub use planner::{PostgresPlanner, Question};
pub(super) use pool::sessions_at_once;
pub use session::Postgres;
pub use target::PostgresTarget;
