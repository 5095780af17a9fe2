//! Types, comments and indexes.
//!
//! A B-tree refuses an entry of more than about 2,700 bytes, and no later document is known. So text is
//! indexed by SP-GiST, whose radix tree takes any length and serves `=` and `^@`, and is in no other index.
//! Inserting into that tree takes memory in the square of the value's length, so a column that has a very long value
//! gets a hash index in its place. The same statements use it for `=`.

use super::PostgresDialect;
use super::blocks::block;
use super::templates::text;
use crate::sql::ddl::{ColumnDefinition, Index, Restriction, Table, names};
use crate::sql::{Alias, ColumnType, Dialect, Expr, quote};

/// In bytes. SP-GiST takes about 6 MB to insert a value of this length, and 3.3 GB for one of 3 MB.
pub const MAX_SPGIST_BYTES: usize = 128 << 10;

pub fn type_name(column_type: ColumnType) -> &'static str {
    match column_type {
        ColumnType::Text | ColumnType::Compressed => "text COLLATE \"C\"",
        ColumnType::Integer => "bigint",
        // A declared scale would round a value that has more decimals.
        ColumnType::Decimal(_) => "numeric",
        ColumnType::Boolean => "boolean",
        ColumnType::Date => "date",
        ColumnType::Timestamp => "timestamptz",
        ColumnType::LocalTimestamp => "timestamp",
        ColumnType::Json => "jsonb",
    }
}

/// `kind` is `TABLE` or `VIEW`.
pub fn comments(kind: &str, name: &str, about: &str, columns: &[ColumnDefinition]) -> Vec<String> {
    let name = quote(name);
    let columns =
        columns.iter().map(|column| (format!("COLUMN {name}.{}", quote(&column.name)), &*column.about));
    let all = [(format!("{kind} {name}"), about)].into_iter().chain(columns);
    all.filter(|(_, about)| !about.is_empty())
        .map(|(subject, about)| format!("COMMENT ON {subject} IS {}", text(about)))
        .collect()
}

pub fn index_target(index: &Index, table: &Table) -> String {
    let mut target = quote(&index.table).into_owned();
    let columns = PostgresDialect.indexable_columns(index, table);
    target += &match &columns[..] {
        [key] if !PostgresDialect.is_b_tree(index, table) => format!(" USING spgist ({})", quote(key)),
        [key, rest @ ..] if !PostgresDialect.is_b_tree(index, table) => {
            format!(" USING spgist ({}) INCLUDE ({})", quote(key), names(rest.iter()))
        }
        _ => format!(" ({})", index.keys(&columns)),
    };
    target + &restriction(index, table)
}

/// What follows `ON` for an index on a column of text that has a long value.
pub fn hash_target(index: &Index, table: &Table) -> String {
    format!("{} USING hash ({}){}", quote(&index.table), quote(&index.columns[0]), restriction(index, table))
}

/// The condition that the first column of the index has a value that is too long for SP-GiST.
pub fn has_long_value(index: &Index) -> String {
    let (table, column) = (quote(&index.table), quote(&index.columns[0]));
    format!("EXISTS (SELECT FROM {table} WHERE octet_length({table}.{column}) > {MAX_SPGIST_BYTES})")
}

/// Makes an index on text in the way that suits the rows of its table.
pub fn create_text_index(index: &Index, table: &Table) -> String {
    let (name, is_long) = (quote(&index.name), has_long_value(index));
    let (hash, tree) = (hash_target(index, table), index_target(index, table));
    block(&format!(
        "#variable_conflict use_column
BEGIN IF {is_long}
  THEN CREATE INDEX {name} ON {hash};
  ELSE CREATE INDEX {name} ON {tree};
END IF; END"
    ))
}

/// The `WHERE` of a partial index.
fn restriction(index: &Index, table: &Table) -> String {
    let spellings = table.columns.iter().find(|column| *column.name == *"xml_spellings");
    let condition = |only: &Restriction| match (only, spellings) {
        // The number of such a row may be in its spelling alone.
        (Restriction::NotNull(name), Some(spellings)) if table.type_of(name) == Some(ColumnType::Integer) => {
            Expr::any([only.condition(Alias(0)), Expr::field(Alias(0), &spellings.name).not_null()])
        }
        _ => only.condition(Alias(0)),
    };
    index.where_clause(&PostgresDialect, condition)
}
