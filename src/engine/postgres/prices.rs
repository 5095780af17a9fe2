//! The prices of PostgreSQL's work and storage.
//!
//! `planner/pricing.rs` charges [`NodePrices`] for the nodes of the server's plans. The built-in model gets the same
//! prices, so that it screens designs as the server will judge them.

use crate::engine::Unit::*;
use crate::engine::{Operators, Prices, Storage, Unit, UnitPrices};

/// About what `planner/calibration.rs` measures on one shared core of an AMD EPYC, over loopback.
const BUILT_IN: [(Unit, f64); 9] = [
    (RoundTrip, 40_000.0),
    (ScannedRow, 45.0),
    (Operation, 10.0),
    (OutputRow, 375.0),
    (IndexRow, 210.0),
    (IndexLevel, 60.0),
    (HashedRow, 120.0),
    (SortLevel, 12.0),
    (PlannedTable, 40_000.0),
];

/// The bytes of a row beyond this are stored out of line.
pub const WIDEST_ROW: f64 = 2000.0;

pub struct NodePrices {
    /// Setting up a node.
    pub node: f64,
    /// A row of a sequential scan, and each byte of it.
    pub scanned_row: f64,
    pub scanned_byte: f64,
    /// One level of a descent through an index, an entry of it, and fetching the entry's row.
    pub seek_level: f64,
    pub entry: f64,
    pub fetch: f64,
    /// Passing a row on, and one call or comparison on it.
    pub row: f64,
    pub operation: f64,
    /// Putting a row into a hash table, and looking one up.
    pub hash: f64,
    pub probe: f64,
    /// Beginning a sort, and one comparison of it.
    pub sort: f64,
    pub sort_level: f64,
    /// Entering a subquery again, or beginning another scan of an index.
    pub rescan: f64,
}

impl NodePrices {
    pub fn new(units: &UnitPrices) -> Self {
        Self {
            node: 45.0 * units[ScannedRow],
            scanned_row: units[ScannedRow],
            scanned_byte: units[ScannedRow] / 300.0,
            seek_level: units[IndexLevel],
            entry: 0.3 * units[IndexRow],
            fetch: 0.7 * units[IndexRow],
            row: 0.5 * units[ScannedRow],
            operation: units[Operation],
            hash: units[HashedRow],
            probe: 0.5 * units[HashedRow],
            sort: 100.0 * units[SortLevel],
            sort_level: units[SortLevel],
            rescan: 4.0 * units[IndexLevel],
        }
    }
}

pub fn built_in() -> UnitPrices {
    UnitPrices::default().with(&BUILT_IN)
}

/// All the prices, if the `given` ones take the place of the built-in ones.
pub(super) fn prices(given: &[(Unit, f64)]) -> Prices {
    at(built_in().with(given))
}

pub(super) fn at(units: UnitPrices) -> Prices {
    let nodes = NodePrices::new(&units);
    let selecting = Operators {
        select: nodes.node,
        temporary: nodes.node + nodes.sort,
        visit: nodes.scanned_row,
        visit_byte: nodes.scanned_byte,
        seek: nodes.rescan,
        seek_level: nodes.seek_level,
        heap_fetch: Some(nodes.fetch),
        sort_level: nodes.sort_level,
        // The model does not tell a sorter from a hash table.
        spool: (nodes.row + nodes.hash) / 2.0,
        operation: nodes.operation,
        // It takes two regular expressions and a `numeric`.
        parse_number: 150.0 * nodes.operation,
        subquery: nodes.rescan,
    };
    Prices {
        units: Some(units),
        statement: nodes.node,
        round_trip: units[RoundTrip],
        planned_table: units[PlannedTable],
        further_list: 0.0,
        output_row: units[OutputRow],
        output_cell: 0.3 * units[OutputRow],
        // Writes are not measured. They are taken to be as much faster or slower as scans are.
        write_row: 18.0 * nodes.scanned_row,
        write_entry: 11.0 * nodes.scanned_row,
        write_trigram: 6.5 * nodes.scanned_row,
        selecting,
        // A `SELECT` of a fetch is a join of three nodes or more, and its rows are wide.
        fetching: Operators {
            select: 3.0 * nodes.node,
            visit: nodes.entry,
            visit_byte: 3.0 * nodes.scanned_byte,
            seek: 0.0,
            spool: 2.0 * nodes.hash,
            ..selecting
        },
        storage: &STORAGE,
    }
}

static STORAGE: Storage = Storage {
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
};
