//! SQLite's SQL, for a stock build with its JSON and mathematical functions.
//!
//! Parts of a SQL tree go in, and text comes out. Read this file first, then `templates.rs`.

mod dates;
mod numbers;
mod templates;
mod trigrams;

use std::borrow::Cow;
use std::sync::Arc;

pub(super) use templates::parameter;

use crate::sql::case_mapping::CaseMappings;
use crate::sql::ddl::{ColumnDefinition, Index, Table};
use crate::sql::{Alias, ColumnType, Dialect, Expr, Function, Query, quote};

pub(super) struct SqliteDialect;

/// One text, in which each character follows a `|` and comes before its other case, padded to three characters.
static CASE_MAPPINGS: CaseMappings = CaseMappings::new(|pairs| {
    format!("'{}'", pairs.iter().map(|(from, to)| format!("|{from}{to:3}")).collect::<String>())
});

impl Dialect for SqliteDialect {
    fn adapt<'q>(&self, query: &'q Query) -> Cow<'q, Query> {
        Cow::Borrowed(query)
    }

    fn number_literal(&self, number: f64) -> String {
        numbers::literal(number)
    }

    fn text_literal(&self, text: &str) -> String {
        templates::text(text)
    }

    fn parameter(&self, name: &str, _position: usize, _is_numeric: bool) -> String {
        parameter(name)
    }

    fn placeholders<'n>(&self, declared: &[&'n str], _used: &'n [Arc<str>]) -> Vec<(String, &'n str)> {
        declared.iter().map(|&name| (parameter(name), name)).collect()
    }

    fn template(&self, function: &Function) -> Cow<'static, str> {
        templates::template(function)
    }

    fn helper_cte(&self, function: &Function) -> Option<&'static str> {
        CASE_MAPPINGS.cte(function)
    }

    fn null_safe_equals(&self) -> &'static str {
        "IS"
    }

    fn optimisation_fence(&self) -> &'static str {
        ""
    }

    /// If a table's rows have few parents, as comments between records do, the statistics say that the parent key finds
    /// them all. Without a hint, SQLite would then scan the table for each outer row.
    fn parent_join(&self, condition: String) -> String {
        format!("unlikely({condition})")
    }

    fn json_member(&self, column: &str, key: &str) -> String {
        format!("json_extract({column}, '$.{key}')")
    }

    fn json_object_functions(&self) -> (&'static str, &'static str) {
        ("json_group_object", "json_each")
    }

    fn type_name(&self, column_type: ColumnType) -> &'static str {
        templates::type_name(column_type)
    }

    fn composite_key_options(&self) -> &'static str {
        " WITHOUT ROWID"
    }

    fn declares_foreign_keys_inline(&self) -> bool {
        true
    }

    fn comments(&self, _table: &Table) -> Vec<String> {
        Vec::new()
    }

    fn identity_type(&self) -> &'static str {
        "INTEGER"
    }

    /// In a column with no type, a whole number stays an integer.
    fn result_number_type(&self) -> &'static str {
        ""
    }

    fn replace_view(&self, name: &str, definition: &str) -> Vec<String> {
        vec![format!("DROP VIEW IF EXISTS {}", quote(name)), format!("CREATE {definition}")]
    }

    fn view_comments(&self, _name: &str, _about: &str, _columns: &[ColumnDefinition]) -> Vec<String> {
        Vec::new()
    }

    fn index_target(&self, index: &Index, _table: &Table) -> String {
        let condition = index.where_clause(self, |restriction| restriction.condition(Alias(0)));
        format!("{} ({}){condition}", quote(&index.table), index.keys(&index.columns))
    }

    fn indexable_columns(&self, index: &Index, _table: &Table) -> Vec<Arc<str>> {
        index.columns.clone()
    }

    fn is_b_tree(&self, _index: &Index, _table: &Table) -> bool {
        true
    }

    /// Versions of SQLite differ in the last bit of a long numeral, and would find each other's index corrupt.
    fn can_index(&self, expression: &Expr) -> bool {
        use Function::{ToExactNumber, ToNumber, ToText};
        let converts_a_number = matches!(expression, Expr::Call(ToNumber(_) | ToExactNumber(_) | ToText, _));
        !converts_a_number && expression.operands().into_iter().all(|operand| self.can_index(operand))
    }

    fn create_index_by_rows(&self, _index: &Index, _table: &Table) -> Option<String> {
        None
    }

    fn create_trigram_index(&self, index: &Index) -> String {
        trigrams::create(index)
    }

    fn drop_trigram_index(&self, index: &Index) -> String {
        trigrams::drop(index)
    }
}
