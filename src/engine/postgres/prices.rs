//! The prices of PostgreSQL's work and storage.

use crate::engine::{Operators, Prices, Storage};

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
    select: 250.0,
    temporary: 1200.0,
    visit: 30.0,
    visit_byte: 0.2,
    seek: 0.0,
    seek_level: 20.0,
    heap_fetch: None,
    sort_level: 20.0,
    spool: 100.0,
    operation: 8.0,
    subquery: 50.0,
};
