//! What an engine can do, and the habits of its planner. Code outside `engine/` branches on these.

use crate::schema::ValueType;
use crate::sql::ddl::Index;

#[derive(Debug)]
pub struct Capabilities {
    /// The most columns that a table gets, with room to spare under the engine's limit.
    pub max_columns: usize,
    /// That limit, as a clause for an error message.
    pub column_limit: &'static str,
    /// It has column types for dates and timestamps.
    pub has_dates: bool,
    /// A column of decimals keeps every digit, and not only those of a double.
    pub has_exact_decimals: bool,
    /// A column holds only values of its type, so a column of integers holds no fraction.
    pub has_strict_types: bool,
    /// All its versions read a numeral as the same double, so an index may hold the number of a text.
    pub reads_numerals_alike: bool,
    /// A piece of the SQL by which designs of formats 1 and 2 compute the number of a text, if they had this engine.
    pub legacy_number_sql: Option<&'static str>,
    /// It compresses long values by itself, so the loader does not.
    pub compresses_values: bool,
    /// It can put a table's rows in the order of an index.
    pub can_cluster: bool,
    /// A B-tree takes values of any length, in any of its columns.
    pub b_trees_take_long_values: bool,
    /// A trigram index needs an extension, which the first load may have to install.
    pub trigrams_need_extension: bool,
    /// For one alternative of an `OR`, it uses a partial index that only conditions outside the `OR` imply.
    pub partial_indexes_see_past_or: bool,
    /// It can search indexes for the alternatives of an `OR` even if one of them has a subquery.
    pub indexes_serve_or_of_subquery: bool,
    /// It copies a CTE into each place that reads it, even a materialised one, so nested CTEs multiply.
    pub copies_ctes: bool,
    /// It expects a join by document order to keep a row or two. It then runs that join first, and repeats the rest of
    /// the query for each row, unless a materialised CTE prevents it.
    pub underestimates_range_joins: bool,
    /// It can join by hashing, for which it needs a plain equality.
    pub has_hash_joins: bool,
    /// It has no statistics for a range, so it reads a whole table in order rather than use an index and sort.
    pub prefers_scans_to_sorts: bool,
    /// A join uses the indexes of a branch of a `UNION ALL` only if that branch has no `WHERE`.
    pub joins_reach_only_unfiltered_branches: bool,
    /// It has no hash join, and builds an index for a statement only on a plain column.
    pub joins_only_by_index: bool,
}

impl Capabilities {
    /// Whether an index is on the number of a text as formats 1 and 2 compute it. No statement of format 3 can use it.
    pub fn is_legacy_number_index(&self, index: &Index) -> bool {
        index.expression().zip(self.legacy_number_sql).is_some_and(|(key, legacy)| key.contains(legacy))
    }

    /// The type of the column that holds values of `value_type`.
    pub fn stored_type(&self, value_type: ValueType) -> ValueType {
        match value_type {
            ValueType::LongDecimal if !self.has_exact_decimals => ValueType::Text,
            ValueType::Double | ValueType::LongDecimal => ValueType::Decimal(None),
            _ if value_type.is_temporal() && !self.has_dates => ValueType::Text,
            other => other,
        }
    }
}
