//! PostgreSQL 14 or later, as a stock server.
//!
//! [`DESCRIPTOR`] names the engine's parts, and `dialect/`, `planner/` and `migrator/` hold three of them. The other
//! files are the connection: read `session.rs` first. `target.rs` parses its URL, and `copy.rs` sends it rows.

mod connect;
mod copy;
mod database;
mod dialect;
mod failure;
mod long_values;
mod migrator;
mod numeric;
mod password_file;
mod planner;
mod pool;
mod prices;
mod session;
mod settings;
mod target;
mod tls;
mod values;

pub(super) use planner::{PostgresCalibration, PostgresPlanner};
pub(super) use pool::sessions_at_once;
pub use session::Postgres;
pub use target::PostgresTarget;

use super::descriptor::Descriptor;
use super::{Capabilities, Planning};

pub(super) static DESCRIPTOR: Descriptor = Descriptor {
    name: "PostgreSQL",
    url: Some("postgres://"),
    dialect: &dialect::PostgresDialect,
    capabilities: Capabilities {
        // A row must fit in 8,160 bytes, and a value of up to 27 is never moved out of it.
        max_columns: 250,
        column_limit: "PostgreSQL allows 1,600, and only 8,160 bytes in a row",
        has_dates: true,
        has_exact_decimals: true,
        has_strict_types: true,
        reads_numerals_alike: true,
        legacy_number_sql: Some("width_bucket(left('0' || ltrim("),
        compresses_values: true,
        can_cluster: true,
        b_trees_take_long_values: false,
        trigrams_need_extension: true,
        partial_indexes_see_past_or: true,
        indexes_serve_or_of_subquery: false,
        copies_ctes: false,
        underestimates_range_joins: true,
        has_hash_joins: true,
        prefers_scans_to_sorts: false,
        joins_reach_only_unfiltered_branches: true,
        joins_only_by_index: false,
    },
    prices: prices::prices,
    // Its planner looks at the sizes of files, so statistics alone do not steer it.
    scan: planner::scan,
    planning: Planning::OnSample,
    migrator: &migrator::PostgresMigrator,
};
