//! Inserts a batch with multi-row statements. Such a statement keeps its cursor at the end of the table, whereas each
//! single-row statement would search from the root.

use rusqlite::Connection;
use rusqlite::types::ValueRef;

use crate::sql::ddl::{ColumnDefinition, Table, names};
use crate::sql::{Batch, ColumnType, Datum, quote};

/// The rows per statement, largest first. There are few sizes, because each is compiled and cached separately.
const SIZES: [usize; 3] = [64, 8, 1];
/// A compiled statement takes memory for each parameter, and SQLite allows 32,766.
const MAX_PARAMETERS: usize = 2048;

/// `are_new`: the tables were made in this transaction, and have no triggers.
pub(super) fn insert(
    connection: &Connection,
    tables: &[Table],
    batch: &Batch,
    are_new: bool,
) -> rusqlite::Result<()> {
    let mut by_table: Vec<Vec<_>> = tables.iter().map(|_| Vec::new()).collect();
    batch.rows().for_each(|(table, row)| by_table[table].push(row));
    for (table, rows) in tables.iter().zip(by_table) {
        let mut rows = rows.into_iter();
        for size in
            SIZES.into_iter().filter(|&size| size == 1 || size * table.columns.len() <= MAX_PARAMETERS)
        {
            if rows.len() < size {
                continue;
            }
            let mut statement = connection.prepare_cached(&statement_for(table, size, are_new))?;
            while rows.len() >= size {
                for (index, datum) in (1..).zip(rows.by_ref().take(size).flatten()) {
                    statement.raw_bind_parameter(index, value(datum))?;
                }
                statement.raw_execute()?;
            }
        }
    }
    Ok(())
}

/// One statement that takes `rows` rows as parameters. If it `may_stop` halfway, SQLite keeps no journal to undo it; but
/// the table's triggers would then fail at conflicts that they mean to ignore.
fn statement_for(table: &Table, rows: usize, may_stop: bool) -> String {
    let placeholder = |column: &ColumnDefinition| {
        if column.column_type == ColumnType::Compressed { "xml_deflate(?)" } else { "?" }
    };
    let row = format!("({})", table.columns.iter().map(placeholder).collect::<Vec<_>>().join(", "));
    let columns = names(table.columns.iter().map(|column| &column.name));
    let verb = if may_stop { "INSERT OR FAIL" } else { "INSERT" };
    format!("{verb} INTO {} ({columns}) VALUES {}", quote(&table.name), vec![row; rows].join(", "))
}

fn value(datum: Datum<'_>) -> ValueRef<'_> {
    match datum {
        Datum::Null => ValueRef::Null,
        Datum::Integer(number) => ValueRef::Integer(number),
        Datum::Number(number) => ValueRef::Real(number),
        Datum::Text(text) => ValueRef::Text(text.as_bytes()),
    }
}
