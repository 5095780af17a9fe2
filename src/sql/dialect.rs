//! What differs between engines in the text of a statement.

use std::borrow::Cow;
use std::sync::Arc;

use super::ddl::{ColumnDefinition, Index, Table};
use super::{ColumnType, Expr, Function, Query};

/// How one engine spells SQL. Each folder of `engine/` implements it. No method has a default, so that a new engine
/// cannot silently inherit the syntax of another. Only standard SQL is shared: `||`, and names in double quotes.
pub trait Dialect: Sync {
    // Queries.

    /// The query with the casts and rewrites that the engine needs before it is printed.
    fn adapt<'q>(&self, query: &'q Query) -> Cow<'q, Query>;

    fn number_literal(&self, number: f64) -> String;

    /// It never contains a line break.
    fn text_literal(&self, text: &str) -> String;

    /// A use of a parameter. Positions count from 1, in order of first use.
    fn parameter(&self, name: &str, position: usize, is_numeric: bool) -> String;

    /// The placeholders that a client binds, each with the name of its parameter. `declared` are all the parameters of
    /// the query, and `used` those of the printed statement.
    fn placeholders<'n>(&self, declared: &[&'n str], used: &'n [Arc<str>]) -> Vec<(String, &'n str)>;

    /// The SQL of a call, in which `{0}` stands for the first argument.
    fn template(&self, function: &Function) -> Cow<'static, str>;

    /// The definition of the CTE that the function's template reads, if it reads one.
    fn helper_cte(&self, function: &Function) -> Option<&'static str>;

    /// The operator that holds if its operands are equal or both NULL.
    fn null_safe_equals(&self) -> &'static str;

    /// The clause, with a space before it, that stops the planner from inlining a subquery. It may be empty.
    fn optimisation_fence(&self) -> &'static str;

    /// The condition of an outer join on a parent key, with any hint that it keeps few rows.
    fn parent_join(&self, condition: String) -> String;

    /// The text of the member `key` of the JSON object in a column of text.
    fn json_member(&self, column: &str, key: &str) -> String;

    /// The aggregate that builds a JSON object, and the table function that lists the members of one.
    fn json_object_functions(&self) -> (&'static str, &'static str);

    // Tables.

    fn type_name(&self, column_type: ColumnType) -> &'static str;

    /// What follows the columns of a table whose primary key has several, with a space before it. It may be empty.
    fn composite_key_options(&self) -> &'static str;

    /// Whether `CREATE TABLE` has the foreign keys. If not, they are added once every table exists.
    fn declares_foreign_keys_inline(&self) -> bool;

    /// The statements that store a table's comments, unless the engine keeps the text of `CREATE TABLE`.
    fn comments(&self, table: &Table) -> Vec<String>;

    /// The type of a key that numbers rows in the order of their insertion.
    fn identity_type(&self) -> &'static str;

    /// The type of a column for any number that a query gives, with a space before it. It may be empty.
    fn result_number_type(&self) -> &'static str;

    // Views.

    /// The statements that give a view another definition, which begins with `VIEW`, and keep what reads the view.
    fn replace_view(&self, name: &str, definition: &str) -> Vec<String>;

    /// The statements that store the comments of a view and of these columns, if the engine has comments.
    fn view_comments(&self, name: &str, about: &str, columns: &[ColumnDefinition]) -> Vec<String>;

    // Indexes. `table` is always the one that the index is on.

    /// What follows `ON` in the definition of an index that is not of trigrams.
    fn index_target(&self, index: &Index, table: &Table) -> String;

    /// The index's columns without those whose values could be too long for an entry.
    fn indexable_columns(&self, index: &Index, table: &Table) -> Vec<Arc<str>>;

    fn is_b_tree(&self, index: &Index, table: &Table) -> bool;

    /// Whether a deterministic expression on one column may be the key of an index.
    fn can_index(&self, expression: &Expr) -> bool;

    /// If the rows of the table decide how the index is built, the statement that looks at them and builds it.
    fn create_index_by_rows(&self, index: &Index, table: &Table) -> Option<String>;

    fn create_trigram_index(&self, index: &Index) -> String;

    /// It succeeds even if the index is gone.
    fn drop_trigram_index(&self, index: &Index) -> String;
}
