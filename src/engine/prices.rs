//! What an engine's work costs, in nanoseconds on one core with the data in memory, and what its storage takes, in
//! bytes. The built-in model in `cost/` charges these.

use super::UnitPrices;

/// A scan reads at most this many bytes of a row. The rest is stored out of line.
const MAX_INLINE_BYTES: f64 = 2000.0;

#[derive(Debug, Clone, Copy)]
pub struct Prices {
    /// What they are derived from, if the engine's prices can be measured.
    pub units: Option<UnitPrices>,
    /// Starting and ending a statement.
    pub statement: f64,
    /// What a query costs beyond that if the engine is a server: two messages, and setting up the plan.
    pub round_trip: f64,
    /// Planning, for each table that a statement reads. Zero if a prepared statement is never planned again.
    pub planned_table: f64,
    /// Each list of an `IN` that a statement builds, beyond the first two.
    pub further_list: f64,
    /// Handing a row, and each of its cells, to the client.
    pub output_row: f64,
    pub output_cell: f64,
    /// Writing a row, and writing an index entry, without the search for their position.
    pub write_row: f64,
    pub write_entry: f64,
    /// Writing one byte of text to a trigram index.
    pub write_trigram: f64,
    /// In the part of a statement that selects the results.
    pub selecting: Operators,
    /// In the part that then fetches whole elements.
    pub fetching: Operators,
    pub storage: &'static Storage,
}

/// The prices of the operators of a plan.
#[derive(Debug, Clone, Copy)]
pub struct Operators {
    /// Setting up one more `SELECT`.
    pub select: f64,
    /// Opening a sorter or a temporary table.
    pub temporary: f64,
    /// Stepping to a row or an index entry, and reading each byte of it.
    pub visit: f64,
    pub visit_byte: f64,
    /// Beginning a search of an index, and each level of it as a binary search.
    pub seek: f64,
    pub seek_level: f64,
    /// Fetching the row of an index entry from a heap. `None` if a table is a B-tree on its primary key.
    pub heap_fetch: Option<f64>,
    /// One comparison of a sort, or one level of an insertion into a temporary index.
    pub sort_level: f64,
    /// Putting a row into a sorter or a temporary table, and reading it back.
    pub spool: f64,
    /// Reading a column, or comparing two values.
    pub operation: f64,
    /// XPath's `number()` of a text.
    pub parse_number: f64,
    /// Entering a correlated subquery again.
    pub subquery: f64,
}

/// The bytes that an engine needs beyond those of the values and their headers.
#[derive(Debug)]
pub struct Storage {
    /// An empty table, with the indexes that come with it, and an empty index.
    pub empty_table: f64,
    pub empty_index: f64,
    /// Per row of the given width.
    pub row: fn(width: f64) -> f64,
    /// Per B-tree entry of the given mean and greatest width.
    pub entry: fn(width: f64, widest: f64) -> f64,
    /// Per entry of an index on text that is not a B-tree. `None` if every index is one.
    pub text_entry: Option<f64>,
    /// All that a duplicate of an integer key takes. `None` if each entry repeats its key.
    pub duplicate_entry: Option<f64>,
    /// The size of a trigram index per byte of text.
    pub trigrams: f64,
}

impl Operators {
    /// Searching an index of so many entries.
    pub fn seek(&self, entries: f64) -> f64 {
        self.seek + self.seek_level * (entries + 2.0).log2()
    }

    /// Reading a row or an entry of this width.
    pub fn visit(&self, width: f64) -> f64 {
        self.visit + self.visit_byte * width.min(MAX_INLINE_BYTES)
    }

    /// Finding the row of an index entry in a table of so many rows.
    pub fn locate_row(&self, rows: f64) -> f64 {
        self.heap_fetch.unwrap_or_else(|| self.seek(rows))
    }

    pub fn sort(&self, rows: f64) -> f64 {
        self.temporary + rows * (self.spool + self.sort_level * (rows + 1.0).log2())
    }
}
