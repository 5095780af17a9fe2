//! Rows in the binary format of `COPY`, held back by table until they are worth a statement.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::Write as _;

use postgres::Client;

use super::failure::failure;
use super::numeric;
use super::values::{EPOCH_DAYS, EPOCH_MICROSECONDS, JSONB_VERSION};
use crate::sql::ddl::Table;
use crate::sql::{Batch, ColumnType, Datum, quote};
use crate::{Error, Result};

/// A `COPY` costs three round trips, which is little beside sending this much.
const LARGE: usize = 4 << 20;
/// The bound on all tables together.
const MOST: usize = 16 << 20;
/// The server holds each message whole, and can work on one while the next travels.
const MESSAGE: usize = 64 << 10;

/// The signature, no flags and no extension.
const HEADER: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
const TRAILER: &[u8] = &(-1i16).to_be_bytes();
const NULL_LENGTH: i32 = -1;

#[derive(Default)]
pub(super) struct Pending {
    /// The buffered rows, keyed by their `COPY` statement, because each batch may number its tables differently.
    rows: BTreeMap<String, Vec<u8>>,
    pub freeze: bool,
}

impl Pending {
    /// Takes the whole batch, or on an error none of it.
    pub fn add(&mut self, tables: &[Table], batch: &Batch) -> Result<()> {
        let (mut encoded, mut numeral) = (vec![Vec::new(); tables.len()], String::new());
        for (index, row) in batch.rows() {
            let table = tables.get(index).filter(|table| table.columns.len() == row.len());
            let table = table.ok_or_else(|| Error::bug("a row does not fit its table"))?;
            let out = &mut encoded[index];
            out.extend((row.len() as i16).to_be_bytes());
            for (column, datum) in table.columns.iter().zip(row) {
                field(column.column_type, datum, &mut numeral, out)
                    .map_err(|error| error.context(format!("{}.{}", table.name, column.name)))?;
            }
        }
        for (table, mut rows) in tables.iter().zip(encoded).filter(|(_, rows)| !rows.is_empty()) {
            self.rows.entry(self.statement(table)).or_default().append(&mut rows);
        }
        Ok(())
    }

    /// Sends the largest tables until what is left is within bounds.
    pub fn send_large(&mut self, client: &mut Client) -> Result<()> {
        while let Some((statement, rows)) = self.rows.iter().max_by_key(|(_, rows)| rows.len())
            && (rows.len() >= LARGE || self.rows.values().map(Vec::len).sum::<usize>() > MOST)
        {
            let statement = statement.clone();
            send(client, &statement, &self.rows.remove(&statement).unwrap_or_default())
                .inspect_err(|_| self.rows.clear())?;
        }
        Ok(())
    }

    pub fn send_all(&mut self, client: &mut Client) -> Result<()> {
        std::mem::take(&mut self.rows)
            .into_iter()
            .try_for_each(|(statement, rows)| send(client, &statement, &rows))
    }

    fn statement(&self, table: &Table) -> String {
        let columns: Vec<_> = table.columns.iter().map(|column| quote(&column.name)).collect();
        let freeze = if self.freeze { ", FREEZE" } else { "" };
        format!("COPY {} ({}) FROM STDIN (FORMAT binary{freeze})", quote(&table.name), columns.join(", "))
    }
}

fn send(client: &mut Client, statement: &str, rows: &[u8]) -> Result<()> {
    let mut writer = client.copy_in(statement).map_err(failure)?;
    for part in [HEADER].into_iter().chain(rows.chunks(MESSAGE)).chain([TRAILER]) {
        writer.write_all(part).map_err(|error| match error.downcast() {
            Ok(error) => failure(error),
            Err(error) => Error::database(format!("cannot send rows to PostgreSQL: {error}")),
        })?;
    }
    writer.finish().map(drop).map_err(failure)
}

/// Appends a length and a value. `numeral` is a buffer to use again.
fn field(column_type: ColumnType, datum: Datum<'_>, numeral: &mut String, out: &mut Vec<u8>) -> Result<()> {
    let misfit = || Error::bug(format!("a value does not fit the type {column_type:?}"));
    let start = out.len();
    out.extend(NULL_LENGTH.to_be_bytes());
    match (column_type, datum) {
        // A fraction or a huge number does not fit a bigint. The row keeps its text in `xml_spellings`.
        (_, Datum::Null) | (ColumnType::Integer, Datum::Number(_)) => return Ok(()),
        (ColumnType::Text, Datum::Text(text)) => out.extend(text.as_bytes()),
        (ColumnType::Json, Datum::Text(text)) => {
            out.push(JSONB_VERSION);
            out.extend(text.as_bytes());
        }
        (ColumnType::Integer, Datum::Integer(number)) => out.extend(number.to_be_bytes()),
        (ColumnType::Decimal(scale), Datum::Integer(number)) => {
            numeric::encode(spell(number, numeral), scale.unwrap_or(0), out);
        }
        (ColumnType::Decimal(scale), Datum::Number(number)) => {
            numeric::encode(spell(number, numeral), scale.unwrap_or(0), out);
        }
        (ColumnType::Decimal(scale), Datum::Text(digits)) => numeric::encode(digits, scale.unwrap_or(0), out),
        (ColumnType::Boolean, Datum::Integer(number)) => out.push((number != 0).into()),
        (ColumnType::Date, Datum::Integer(days)) => {
            out.extend(i32::try_from(days.saturating_sub(EPOCH_DAYS)).map_err(|_| misfit())?.to_be_bytes());
        }
        (ColumnType::Timestamp | ColumnType::LocalTimestamp, Datum::Integer(instant)) => {
            out.extend(instant.checked_sub(EPOCH_MICROSECONDS).ok_or_else(misfit)?.to_be_bytes());
        }
        _ => return Err(misfit()),
    }
    let length = i32::try_from(out.len() - start - size_of::<i32>())
        .map_err(|_| Error::unsupported("a value is longer than PostgreSQL can hold"))?;
    out[start..][..size_of::<i32>()].copy_from_slice(&length.to_be_bytes());
    Ok(())
}

/// Rust prints the shortest digits that read back as the number, and never an exponent.
fn spell(number: impl std::fmt::Display, buffer: &mut String) -> &str {
    buffer.clear();
    _ = write!(buffer, "{number}");
    buffer
}
