//! SQLite, bundled with the program. Its SQL also runs on a stock build of 3.40 or later.
//!
//! [`DESCRIPTOR`] names the engine's parts. Read `connection.rs` next, then `dialect/mod.rs`.

mod connection;
mod dialect;
mod directory_file;
pub mod directory_sql;
mod functions;
mod insert;
mod journal;
mod migrator;
mod planner;
mod prices;
mod version;

pub(super) use connection::Sqlite;
pub use directory_file::DirectoryFile;

use super::descriptor::Descriptor;
use super::{Capabilities, Planning};

/// Stops SQLite from counting its memory, for which it takes one global lock at every allocation. This affects the
/// whole process, so the library leaves it to the command.
///
/// # Safety
///
/// No other thread may be using SQLite.
pub unsafe fn configure_process() {
    // SAFETY: the option takes one `int`. If SQLite is already initialised, the call fails and changes nothing.
    unsafe { rusqlite::ffi::sqlite3_config(rusqlite::ffi::SQLITE_CONFIG_MEMSTATUS, 0) };
}

pub(super) static DESCRIPTOR: Descriptor = Descriptor {
    name: "SQLite",
    url: None,
    dialect: &dialect::SqliteDialect,
    capabilities: Capabilities {
        max_columns: 1000,
        column_limit: "SQLite allows 2,000 in a table and in a result",
        has_dates: false,
        has_exact_decimals: false,
        has_strict_types: false,
        reads_numerals_alike: false,
        legacy_number_sql: Some("NOT GLOB '*[+eE]*'"),
        compresses_values: false,
        can_cluster: false,
        b_trees_take_long_values: true,
        trigrams_need_extension: false,
        partial_indexes_see_past_or: false,
        indexes_serve_or_of_subquery: true,
        copies_ctes: true,
        underestimates_range_joins: false,
        has_hash_joins: false,
        prefers_scans_to_sorts: true,
        joins_reach_only_unfiltered_branches: false,
        joins_only_by_index: true,
    },
    prices: |_| prices::PRICES,
    scan: planner::scan,
    planning: Planning::OnStatistics(planner::plan),
    migrator: &migrator::SqliteMigrator,
};
