//! PostgreSQL's SQL. It gives the same answers whatever the server's collation, `DateStyle` and `TimeZone`.
//!
//! Parts of a SQL tree go in, and text comes out. Read this file first. `typing.rs` adds casts to the tree, and
//! `templates.rs` then spells its functions.

mod blocks;
mod comparisons;
mod dates;
mod definitions;
mod parsing;
mod templates;
mod trigrams;
mod types;
mod typing;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) use blocks::{block, relations};
pub(super) use definitions::{MAX_SPGIST_BYTES, has_long_value, hash_target};
pub(super) use templates::text as literal;

use crate::sql::case_mapping::CaseMappings;
use crate::sql::ddl::{ColumnDefinition, Index, IndexKind, Table};
use crate::sql::{ColumnType, Dialect, Expr, Function, Query, quote};

pub(super) struct PostgresDialect;

/// A JSON object from each character to its other case.
static CASE_MAPPINGS: CaseMappings = CaseMappings::new(|pairs| {
    format!("{}::jsonb", literal(&serde_json::json!(BTreeMap::from_iter(pairs)).to_string()))
});

impl Dialect for PostgresDialect {
    fn adapt<'q>(&self, query: &'q Query) -> Cow<'q, Query> {
        Cow::Owned(typing::typed(query))
    }

    fn number_literal(&self, number: f64) -> String {
        templates::number(number)
    }

    fn text_literal(&self, text: &str) -> String {
        literal(text)
    }

    fn parameter(&self, _name: &str, position: usize, is_numeric: bool) -> String {
        format!("${position}::{}", if is_numeric { "numeric" } else { "text" })
    }

    fn placeholders<'n>(&self, _declared: &[&'n str], used: &'n [Arc<str>]) -> Vec<(String, &'n str)> {
        (1..).zip(used).map(|(number, name)| (format!("${number}"), &**name)).collect()
    }

    fn template(&self, function: &Function) -> Cow<'static, str> {
        templates::template(function)
    }

    fn helper_cte(&self, function: &Function) -> Option<&'static str> {
        CASE_MAPPINGS.cte(function)
    }

    fn null_safe_equals(&self) -> &'static str {
        "IS NOT DISTINCT FROM"
    }

    fn optimisation_fence(&self) -> &'static str {
        " OFFSET 0"
    }

    fn parent_join(&self, condition: String) -> String {
        condition
    }

    fn json_member(&self, column: &str, key: &str) -> String {
        format!("{column}::json ->> '{key}'")
    }

    fn json_object_functions(&self) -> (&'static str, &'static str) {
        ("jsonb_object_agg", "jsonb_each")
    }

    fn type_name(&self, column_type: ColumnType) -> &'static str {
        definitions::type_name(column_type)
    }

    fn composite_key_options(&self) -> &'static str {
        ""
    }

    fn declares_foreign_keys_inline(&self) -> bool {
        false
    }

    fn comments(&self, table: &Table) -> Vec<String> {
        definitions::comments("TABLE", &table.name, &table.about, &table.columns)
    }

    fn identity_type(&self) -> &'static str {
        "bigint GENERATED ALWAYS AS IDENTITY"
    }

    fn result_number_type(&self) -> &'static str {
        " float8"
    }

    fn replace_view(&self, _name: &str, definition: &str) -> Vec<String> {
        vec![format!("CREATE OR REPLACE {definition}")]
    }

    fn view_comments(&self, name: &str, about: &str, columns: &[ColumnDefinition]) -> Vec<String> {
        definitions::comments("VIEW", name, about, columns)
    }

    fn index_target(&self, index: &Index, table: &Table) -> String {
        definitions::index_target(index, table)
    }

    /// Text can only be the first column, which makes the index SP-GiST.
    fn indexable_columns(&self, index: &Index, table: &Table) -> Vec<Arc<str>> {
        let fits = |(position, name): &(usize, &Arc<str>)| match table.type_of(name) {
            Some(ColumnType::Text) => *position == 0,
            Some(ColumnType::Json) => *position == 0 && index.expression().is_some(),
            _ => true,
        };
        index.columns.iter().enumerate().filter(fits).map(|(_, name)| name.clone()).collect()
    }

    fn is_b_tree(&self, index: &Index, table: &Table) -> bool {
        index.expression().is_some()
            || index.columns.first().and_then(|name| table.type_of(name)) != Some(ColumnType::Text)
    }

    /// Only a number, because a B-tree refuses long text.
    fn can_index(&self, expression: &Expr) -> bool {
        match expression {
            Expr::Call(Function::Coalesce, values) => matches!(values[0], Expr::Call(Function::Length, _)),
            other => matches!(other, Expr::Call(Function::ToNumber(_) | Function::FirstCodePoint, _)),
        }
    }

    fn create_index_by_rows(&self, index: &Index, table: &Table) -> Option<String> {
        (index.kind == IndexKind::Plain && !self.is_b_tree(index, table))
            .then(|| definitions::create_text_index(index, table))
    }

    fn create_trigram_index(&self, index: &Index) -> String {
        trigrams::create(index)
    }

    fn drop_trigram_index(&self, index: &Index) -> String {
        format!("DROP INDEX IF EXISTS {}", quote(&index.name))
    }
}
