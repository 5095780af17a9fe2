//! The prices of SQLite's work, in nanoseconds, and the guesses that stand in for missing statistics.

use crate::sql::{ColumnType, Function};

/// Starting and ending a statement, as a client sees it.
pub const STATEMENT: f64 = 2500.0;
/// Opening the cursors of one more `SELECT`.
pub const BRANCH: f64 = 250.0;
/// Opening a sorter or a temporary table.
pub const TEMPORARY: f64 = 1200.0;
/// Stepping to a row or an index entry, and reading each byte of it.
pub const VISIT: f64 = 30.0;
pub const VISIT_BYTE: f64 = 0.2;
/// A scan reads at most this many bytes of a row. The rest is on overflow pages.
pub const PAGE_SHARE: f64 = 2000.0;
/// One level of a binary search through a B-tree.
pub const SEEK_LEVEL: f64 = 20.0;
/// Handing a row, and each of its cells, to the client.
pub const OUTPUT_ROW: f64 = 150.0;
pub const OUTPUT_CELL: f64 = 45.0;
/// One comparison of a sort, or one level of an insertion into a temporary index.
pub const SORT_LEVEL: f64 = 20.0;
/// Putting a row into a sorter or temporary table, and reading it back.
pub const SPOOL: f64 = 100.0;
/// Reading a column, or comparing two values.
pub const OPERATION: f64 = 8.0;
/// Entering a subquery again.
pub const SUBQUERY: f64 = 50.0;
/// Writing a row, and writing an index entry, without the search for their position.
pub const WRITE_ROW: f64 = 800.0;
pub const WRITE_ENTRY: f64 = 500.0;
/// Parsing a node out of XML text, and writing it to a temporary table with an index.
pub const UNPACK_ROW: f64 = 2000.0;

/// The default selectivities of an equality and of any other condition, for when nothing is known of the values.
pub const UNKNOWN_EQUAL: f64 = 0.05;
pub const UNKNOWN: f64 = 0.33;
/// The selectivity of a test that no sampled value passes: a third of the share that one sampled value represents.
pub const UNSEEN: f64 = 0.0025;
/// The factor by which each further character lowers the selectivity of a substring.
pub const RARER: f64 = 0.6;

/// B-tree pages that are filled in order keep a little free, and each has a header.
pub const PAGE_OVERHEAD: f64 = 1.04;
pub const PAGE: f64 = 4096.0;
/// The bytes of a row's cell pointer, length and header size.
pub const ROW_OVERHEAD: f64 = 4.0;
/// The bytes that PostgreSQL needs beyond SQLite: per row, for its header, 8-byte ids and primary key entry; per B-tree
/// entry; and per SP-GiST entry, whose pages are less full.
pub const POSTGRES_ROW: f64 = 66.0;
pub const POSTGRES_ENTRY: f64 = 10.0;
pub const POSTGRES_TEXT_ENTRY: f64 = 32.0;
/// PostgreSQL's smallest table, with its primary key and TOAST indexes, and its smallest index, in bytes.
pub const POSTGRES_TABLE: f64 = 32768.0;
pub const POSTGRES_INDEX: f64 = 16384.0;

/// The bytes of each duplicate of a key in a PostgreSQL B-tree.
pub const POSTGRES_REPEAT: f64 = 7.0;

/// The rows that a trigram index returns for each true match.
pub const FALSE_HITS: f64 = 2.0;
/// The bytes of a trigram index per byte of text, and the share of all postings that belong to one trigram.
pub const TRIGRAM_BYTES: f64 = 1.3;
pub const POSTGRES_TRIGRAM_BYTES: f64 = 2.2;
const TRIGRAM_SHARE: f64 = 0.0006;
/// Writing one byte of text to a trigram index.
pub const WRITE_TRIGRAM: f64 = 300.0;
/// A materialised view is assumed to be refreshed at least this often per read, because every load refreshes it.
pub const MIN_REFRESHES: f64 = 0.002;

/// The cost of opening a trigram index and merging three posting lists. With `is_scan`, the search text is too short
/// for the index, and every row is listed.
pub fn trigram_search(rows: f64, width: f64, is_scan: bool) -> f64 {
    const OPENING: f64 = 30_000.0;
    const POSTING: f64 = 15.0;
    if is_scan { sort(rows) } else { OPENING + 3.0 * POSTING * rows * (width * TRIGRAM_SHARE).min(1.0) }
}

/// The size of prose after zlib compression: about half, plus the code tables.
pub fn compressed(width: f64) -> f64 {
    width.min(0.45 * width + 70.0)
}

/// The unused bytes per row of this width. They arise because the end of a page is too short for the next row.
pub fn page_slack(width: f64) -> f64 {
    const MOST: f64 = 1000.0;
    let unused = 0.8 * width.min(PAGE / 2.0);
    (width * unused / (PAGE - unused)).min(MOST)
}

/// The unused bytes per entry of a SQLite index. A page holds at most 1,002 bytes of an entry. A longer entry keeps 489
/// bytes there, and takes whole overflow pages for the rest. Widths are assumed to be exponentially distributed, up to
/// `widest`.
pub fn overflow_slack(width: f64, widest: f64) -> f64 {
    const MOST_LOCAL: f64 = 1002.0;
    const LEAST_LOCAL: f64 = 489.0;
    let overflowing = if widest > MOST_LOCAL { (-MOST_LOCAL / width).exp() } else { 0.0 };
    overflowing * (PAGE + LEAST_LOCAL - MOST_LOCAL - width).max(PAGE / 2.0)
}

pub fn seek(rows: f64) -> f64 {
    SEEK_LEVEL * (rows + 2.0).log2()
}

pub fn visit(width: f64) -> f64 {
    VISIT + VISIT_BYTE * width.min(PAGE_SHARE)
}

pub fn sort(rows: f64) -> f64 {
    TEMPORARY + rows * (SPOOL + SORT_LEVEL * (rows + 1.0).log2())
}

/// The cost of one function call on text of `width` bytes.
pub fn call(function: &Function, width: f64) -> f64 {
    use Function::*;
    match function {
        Item(_) => 120.0,
        Spell(ColumnType::Decimal(_)) | ToText => 250.0,
        ToNumber(_) | ToExactNumber(_) => 150.0,
        Contains | ContainsIndexed { .. } | Before | After | Length => 40.0 + width,
        Inflate => 5000.0 + 6.0 * width,
        NormalizeSpace => 300.0 + 6.0 * width,
        Translate | LowerCase | UpperCase => 100.0 + 300.0 * width,
        Member(_) | Spell(_) | Concat | Slice | EndsWith | Join => 40.0,
        Untyped => 0.0,
        _ => OPERATION,
    }
}
