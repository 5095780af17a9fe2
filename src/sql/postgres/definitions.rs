//! Types, comments and indexes.
//!
//! A B-tree refuses an entry of more than about 2,700 bytes, and no later document is known. So text is
//! indexed by SP-GiST, whose radix tree takes any length and serves `=` and `^@`, and is in no other index.

use super::words::text;
use crate::sql::ddl::{Index, Restriction, Table, names};
use crate::sql::print::Printer;
use crate::sql::{Alias, ColumnType, Dialect, Expr, quote};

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

pub fn comments(table: &Table) -> Vec<String> {
    let name = quote(&table.name);
    let columns = table.columns.iter().map(|own| (format!("COLUMN {name}.{}", quote(&own.name)), &own.about));
    let all = [(format!("TABLE {name}"), &table.about)].into_iter().chain(columns);
    all.filter(|(_, about)| !about.is_empty())
        .map(|(subject, about)| format!("COMMENT ON {subject} IS {}", text(about)))
        .collect()
}

pub fn index_target(index: &Index, table: &Table) -> String {
    let mut target = quote(&index.table).into_owned();
    let columns = index.storable_columns(Dialect::Postgres, table);
    target += &match &columns[..] {
        [key] if !index.is_b_tree(Dialect::Postgres, table) => format!(" USING spgist ({})", quote(key)),
        [key, rest @ ..] if !index.is_b_tree(Dialect::Postgres, table) => {
            format!(" USING spgist ({}) INCLUDE ({})", quote(key), names(rest.iter()))
        }
        _ => format!(" ({})", index.keys(&columns)),
    };
    let spellings = table.columns.iter().find(|column| *column.name == *"xml_spellings");
    let condition = |only: &Restriction| match (only, spellings) {
        // The number of such a row may be in its spelling alone.
        (Restriction::NotNull(name), Some(spellings)) if table.type_of(name) == Some(ColumnType::Integer) => {
            Expr::any([only.condition(Alias(0)), Expr::field(Alias(0), &spellings.name).not_null()])
        }
        _ => only.condition(Alias(0)),
    };
    if !index.only.is_empty() {
        let conditions: Vec<Expr> = index.only.iter().map(condition).collect();
        target += &format!(" WHERE {}", Printer::new(Dialect::Postgres).conditions(conditions.iter()));
    }
    target
}
