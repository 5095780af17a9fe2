//! The prices of PostgreSQL's work and storage.
//!
//! `planner/pricing.rs` charges the constants for the nodes of the server's plans. The built-in model gets the same
//! prices, so that it screens designs as the server will judge them.

use crate::engine::{Operators, Prices, Storage};

/// Setting up a node.
pub const NODE: f64 = 2000.0;
/// A row of a sequential scan, and each byte of it. The bytes beyond [`WIDEST_ROW`] are stored out of line.
pub const SCANNED_ROW: f64 = 45.0;
pub const SCANNED_BYTE: f64 = 0.15;
pub const WIDEST_ROW: f64 = 2000.0;
/// One level of a descent through an index, an entry of it, and fetching the entry's row.
pub const SEEK_LEVEL: f64 = 60.0;
pub const ENTRY: f64 = 60.0;
pub const FETCH: f64 = 150.0;
/// Passing a row on, and one call or comparison on it.
pub const ROW: f64 = 25.0;
pub const OPERATION: f64 = 10.0;
/// Putting a row into a hash table, and looking one up.
pub const HASH: f64 = 120.0;
pub const PROBE: f64 = 60.0;
/// Beginning a sort, and one comparison of it.
pub const SORT: f64 = 600.0;
pub const SORT_LEVEL: f64 = 12.0;
/// Entering a subquery again, or beginning another scan of an index.
pub const RESCAN: f64 = 250.0;

pub(super) static PRICES: Prices = Prices {
    statement: 2500.0,
    round_trip: 40_000.0,
    output_row: 375.0,
    output_cell: 112.5,
    write_row: 800.0,
    write_entry: 500.0,
    write_trigram: 300.0,
    selecting: SELECTING,
    // The server plans each `SELECT` of a fetch again for every run.
    fetching: Operators {
        select: 6250.0,
        temporary: 30_000.0,
        visit: 75.0,
        visit_byte: 0.5,
        seek: 0.0,
        seek_level: 50.0,
        spool: 250.0,
        ..SELECTING
    },
    storage: Storage {
        // With the indexes of its primary key and of its TOAST table.
        empty_table: 32768.0,
        empty_index: 16384.0,
        // The tuple header, 8-byte ids, and the entry of the primary key.
        row: |_| 66.0,
        entry: |_, _| 10.0,
        // The pages of SP-GiST are less full than those of a B-tree.
        text_entry: Some(32.0),
        duplicate_entry: Some(7.0),
        trigrams: 2.2,
    },
};

const SELECTING: Operators = Operators {
    select: NODE,
    temporary: NODE + SORT,
    visit: SCANNED_ROW,
    visit_byte: SCANNED_BYTE,
    seek: RESCAN,
    seek_level: SEEK_LEVEL,
    heap_fetch: Some(FETCH),
    sort_level: SORT_LEVEL,
    // The model does not tell a sorter from a hash table.
    spool: (ROW + HASH) / 2.0,
    operation: OPERATION,
    subquery: RESCAN,
};
