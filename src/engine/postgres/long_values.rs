//! Keeps long values out of SP-GiST indexes, whose memory grows with the square of a value's length.
//!
//! Such an index gives way to a hash index. No index can be dropped while foreign keys wait to be checked, so a row is
//! inserted with a placeholder, and gets its long value at the end of the load. Queries are locked out only then.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::sync::Arc;

use postgres::Client;

use super::dialect::{MAX_SPGIST_BYTES, has_long_value, hash_target};
use super::failure::failure;
use super::migrator::locks;
use crate::sql::ddl::{self, Index, Table};
use crate::sql::{Batch, Datum, quote};
use crate::{Error, Result};

/// What the new index is called until the old one is gone.
const REPLACEMENT: &str = "xml_new_index";

#[derive(Default)]
pub(super) struct LongValues {
    /// The design's indexes that are SP-GiST in the database.
    indexes: Vec<Index>,
    /// Those that must be replaced, by name: the table, and what follows `ON` in the new index.
    replaced: BTreeMap<Arc<str>, (Arc<str>, String)>,
    held: Vec<Held>,
    /// The held values, one after the other.
    file: Option<File>,
}

struct Held {
    /// Puts its one parameter in the place of the placeholder.
    update: String,
    length: usize,
}

impl LongValues {
    pub fn new(client: &mut Client, indexes: &[Index]) -> Result<Self> {
        Ok(Self { indexes: spgist_indexes(client, indexes)?, ..Self::default() })
    }

    /// The batch with placeholders, or `None` if it needs none.
    pub fn hold_back(&mut self, tables: &[Table], batch: &Batch) -> Result<Option<Batch>> {
        if self.indexes.is_empty() || !batch.rows().any(|(_, mut row)| row.any(is_long)) {
            return Ok(None);
        }
        let mut shortened = Batch::default();
        for (number, row) in batch.rows() {
            let row: Vec<Datum<'_>> = row.collect();
            let placeholders = (0..row.len()).map(|column| self.hold(&tables[number], &row, column));
            let placeholders = placeholders.collect::<Result<Vec<_>>>()?;
            let cells = row.iter().zip(&placeholders);
            shortened
                .push(number, cells.map(|(cell, instead)| instead.as_deref().map_or(*cell, Datum::Text)));
        }
        Ok(Some(shortened))
    }

    /// Replaces the indexes, and puts the values in their rows. No foreign key may be waiting for its check.
    pub fn finish(self, client: &mut Client) -> Result<()> {
        let Some(mut file) = self.file else { return Ok(()) };
        let (mut build, mut swap, mut tables) = (Vec::new(), Vec::new(), Vec::new());
        for (number, (name, (table, target))) in self.replaced.into_iter().enumerate() {
            build.push(format!("CREATE INDEX {REPLACEMENT}_{number} ON {target}"));
            swap.push(ddl::drop_index(&name));
            swap.push(format!("ALTER INDEX {REPLACEMENT}_{number} RENAME TO {}", quote(&name)));
            tables.push(table);
        }
        let lock = vec![locks::lock_out_readers(&tables, &[]), locks::fail_stale_dumps()];
        client
            .batch_execute(&[build, lock, swap].concat().join(";"))
            .map_err(|error| failure(error).context("replacing an index that cannot take a long value"))?;
        file.rewind().map_err(unusable)?;
        for Held { update, length } in self.held {
            let mut value = String::with_capacity(length);
            (&mut file).take(length as u64).read_to_string(&mut value).map_err(unusable)?;
            client.execute(&update, &[&value]).map_err(failure)?;
        }
        Ok(())
    }

    /// Sets a cell aside if an index could not take it, and gives its placeholder.
    fn hold(&mut self, table: &Table, row: &[Datum<'_>], column: usize) -> Result<Option<String>> {
        let (Datum::Text(value), Datum::Integer(id), true) = (row[column], row[0], is_long(row[column]))
        else {
            return Ok(None);
        };
        let name = &table.columns[column].name;
        let is_on_it = |index: &&Index| index.table == table.name && index.columns.first() == Some(name);
        let replaced: Vec<_> = self.indexes.iter().filter(is_on_it).collect();
        if replaced.is_empty() {
            return Ok(None);
        }
        for index in replaced {
            self.replaced.insert(index.name.clone(), (table.name.clone(), hash_target(index, table)));
        }
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile().map_err(unusable)?),
        };
        file.write_all(value.as_bytes()).map_err(unusable)?;
        // No document has this character. If the row's document is skipped, another row may get its id.
        let placeholder = format!("\u{ffff}{}", self.held.len());
        let [table, key, name] = [&table.name, &table.columns[0].name, name].map(|name| quote(name));
        let update =
            format!("UPDATE {table} SET {name} = $1 WHERE {key} = {id} AND {name} = '{placeholder}'");
        self.held.push(Held { update, length: value.len() });
        Ok(Some(placeholder))
    }
}

/// The names of those `indexes` that are SP-GiST and hold a long value, as an earlier release may have left them.
pub(super) fn indexes_with_long_values(client: &mut Client, indexes: &[Index]) -> Result<Vec<Arc<str>>> {
    let mut names = Vec::new();
    for index in spgist_indexes(client, indexes)? {
        let ask = format!("SELECT WHERE {}", has_long_value(&index));
        names.extend((client.execute(&ask, &[]).map_err(failure)? > 0).then_some(index.name));
    }
    Ok(names)
}

pub(super) fn is_long(datum: Datum<'_>) -> bool {
    datum.as_text().is_some_and(|text| text.len() > MAX_SPGIST_BYTES)
}

fn spgist_indexes(client: &mut Client, indexes: &[Index]) -> Result<Vec<Index>> {
    let sql = "SELECT relname::text FROM pg_class JOIN pg_am ON pg_am.oid = relam
        WHERE amname = 'spgist' AND relnamespace = quote_ident(current_schema())::regnamespace";
    let rows = client.query(sql, &[]).map_err(failure)?;
    let is_listed = |index: &&Index| rows.iter().any(|row| row.get::<_, &str>(0) == &*index.name);
    Ok(indexes.iter().filter(is_listed).cloned().collect())
}

fn unusable(cause: std::io::Error) -> Error {
    Error::unwritable(&std::env::temp_dir(), &cause).remedy("set TMPDIR to a folder with room")
}
