//! The statements of materialised views and path tables, whose rows are derived and not loaded.

use std::sync::Arc;

use super::ddl::{Table, names};
use super::print::Printer;
use super::{Batch, ColumnType, Datum, Dialect, Expr, Query, quote};

/// Makes a table for the rows of `query`, numbered in their order. A column is text, a number or a truth value.
pub fn create_view(name: &str, columns: &[(Arc<str>, ColumnType)], dialect: &dyn Dialect) -> String {
    let define = |(name, column_type): &(Arc<str>, ColumnType)| {
        let type_name = match column_type {
            ColumnType::Text => " TEXT",
            ColumnType::Boolean => " BOOLEAN",
            _ => dialect.result_number_type(),
        };
        format!(", {}{type_name}", quote(name))
    };
    let key = dialect.identity_type();
    format!(
        "CREATE TABLE {} (xml_id {key} PRIMARY KEY{})",
        quote(name),
        columns.iter().map(define).collect::<String>()
    )
}

pub fn fill_view(
    name: &str,
    columns: &[(Arc<str>, ColumnType)],
    query: &Query,
    dialect: &dyn Dialect,
) -> String {
    let columns = names(columns.iter().map(|(name, _)| name));
    format!("INSERT INTO {} ({columns})\n{}", quote(name), query.print(dialect).text)
}

/// The statement that inserts `rows`. `None` if there are none.
pub fn fill(table: &Table, rows: &Batch, dialect: &dyn Dialect) -> Option<String> {
    let value = |datum| match datum {
        Datum::Null => Expr::Null,
        Datum::Integer(number) => Expr::Integer(number),
        Datum::Number(number) => Expr::Number(number),
        Datum::Text(text) => Expr::text(text),
    };
    let mut printer = Printer::new(dialect);
    let rows: Vec<String> = rows
        .rows()
        .map(|(_, row)| {
            format!("\n  ({})", row.map(|datum| printer.expr(&value(datum))).collect::<Vec<_>>().join(", "))
        })
        .collect();
    (!rows.is_empty()).then(|| format!("INSERT INTO {} VALUES{}", quote(&table.name), rows.join(",")))
}

/// It succeeds even if the table is gone.
pub fn drop(name: &str) -> String {
    format!("DROP TABLE IF EXISTS {}", quote(name))
}

/// Adds `IF NOT EXISTS` to a `CREATE TABLE` statement.
pub fn unless_it_exists(create: &str) -> String {
    create.replacen("CREATE TABLE ", "CREATE TABLE IF NOT EXISTS ", 1)
}
