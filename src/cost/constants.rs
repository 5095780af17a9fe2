//! The guesses that stand in for missing statistics, and the few prices, in nanoseconds, that are the same on every
//! engine. The others are in [`crate::engine::Prices`].

use crate::engine::Operators;
use crate::sql::{ColumnType, Function};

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

/// A path table has a short row for each path, and is taken to fit in a page.
pub const PATH_TABLE_BYTES: f64 = PAGE;

/// The rows that a trigram index returns for each true match.
pub const FALSE_HITS: f64 = 2.0;
/// The share of all postings of a trigram index that belong to one trigram.
const TRIGRAM_SHARE: f64 = 0.0006;
/// A materialised view is assumed to be refreshed at least this often per read, because every load refreshes it.
pub const MIN_REFRESHES: f64 = 0.002;

/// Without a server to ask, a prepared statement with parameters is taken to be planned anew in this share of its runs.
pub const REPLANNED: f64 = 0.5;

/// The cost of opening a trigram index and merging three posting lists. With `is_scan`, the search text is too short
/// for the index, and every row is listed.
pub fn trigram_search(prices: &Operators, rows: f64, width: f64, is_scan: bool) -> f64 {
    const OPENING: f64 = 30_000.0;
    const POSTING: f64 = 15.0;
    if is_scan {
        prices.sort(rows)
    } else {
        OPENING + 3.0 * POSTING * rows * (width * TRIGRAM_SHARE).min(1.0)
    }
}

/// The size of prose after zlib compression: about half, plus the code tables.
pub fn compressed(width: f64) -> f64 {
    width.min(0.45 * width + 70.0)
}

/// The cost of one function call on text of `width` bytes.
pub fn call(prices: &Operators, function: &Function, width: f64) -> f64 {
    use Function::*;
    match function {
        Item(_) => 120.0,
        Spell(ColumnType::Decimal(_)) | ToText => 250.0,
        ToNumber(_) | ToExactNumber(_) => prices.parse_number,
        Contains | ContainsIndexed { .. } | Before | After | Length => 40.0 + width,
        Inflate => 5000.0 + 6.0 * width,
        NormalizeSpace => 300.0 + 6.0 * width,
        Translate | LowerCase | UpperCase => 100.0 + 300.0 * width,
        Member(_) | Spell(_) | Concat | Slice | EndsWith | Join | JoinSorted { .. } => 40.0,
        Date(..) => 5000.0,
        Untyped => 0.0,
        _ => prices.operation,
    }
}
