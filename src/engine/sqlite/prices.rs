//! The prices of SQLite's work and storage.

use crate::engine::{Operators, Prices, Storage};

const PAGE: f64 = 4096.0;

const OPERATORS: Operators = Operators {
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
    parse_number: 150.0,
    subquery: 50.0,
};

pub(super) static PRICES: Prices = Prices {
    units: None,
    statement: 2500.0,
    round_trip: 0.0,
    // A prepared statement is planned once.
    planned_table: 0.0,
    // Each reserves a page cache of its own. A client with glibc's allocator gives that back to the system after every
    // run, and pays for the page faults again.
    further_list: 10_000.0,
    output_row: 150.0,
    output_cell: 45.0,
    write_row: 800.0,
    write_entry: 500.0,
    write_trigram: 300.0,
    selecting: OPERATORS,
    fetching: OPERATORS,
    storage: &Storage {
        empty_table: PAGE,
        empty_index: PAGE,
        row: page_slack,
        entry: overflow_slack,
        text_entry: None,
        duplicate_entry: None,
        trigrams: 1.3,
    },
};

/// The unused bytes per row of this width. They arise because the end of a page is too short for the next row.
fn page_slack(width: f64) -> f64 {
    const MOST: f64 = 1000.0;
    let unused = 0.8 * width.min(PAGE / 2.0);
    (width * unused / (PAGE - unused)).min(MOST)
}

/// The unused bytes per entry of a SQLite index. A page holds at most 1,002 bytes of an entry. A longer entry keeps 489
/// bytes there, and takes whole overflow pages for the rest. Widths are assumed to be exponentially distributed, up to
/// `widest`.
fn overflow_slack(width: f64, widest: f64) -> f64 {
    const MAX_LOCAL: f64 = 1002.0;
    const LEAST_LOCAL: f64 = 489.0;
    let overflowing = if widest > MAX_LOCAL { (-MAX_LOCAL / width).exp() } else { 0.0 };
    overflowing * (PAGE + LEAST_LOCAL - MAX_LOCAL - width).max(PAGE / 2.0)
}
