//! The implementation of [`Database`] for a session.

use std::sync::Arc;

use super::Postgres;
use super::dialect::PostgresDialect;
use super::failure::failure;
use super::values;
use crate::Result;
use crate::engine::{Arguments, Database, Description, Engine};
use crate::sql::ddl::{self, Index, Table};
use crate::sql::{Batch, Datum, Printed, quote};

impl Database for Postgres {
    fn engine(&self) -> Engine {
        Engine::Postgres
    }

    fn execute(&mut self, sql: &str) -> Result<()> {
        Postgres::execute(self, sql)
    }

    fn query(
        &mut self,
        statement: &Printed,
        arguments: &Arguments,
        each: &mut dyn FnMut(&[Datum<'_>]) -> Result<()>,
    ) -> Result<()> {
        Postgres::query(self, statement, arguments, each)
    }

    fn describe(&mut self, statement: &Printed) -> Result<Description> {
        Ok(values::describe(statement, self.ready()?.prepare(&statement.text).map_err(failure)?.columns()))
    }

    fn explain(&mut self, statement: &Printed, arguments: &Arguments) -> Result<String> {
        Postgres::explain(self, statement, arguments)
    }

    fn stage(&mut self, name: &str, rows: &Printed, _: &Arguments, keys: &[&str]) -> Result<bool> {
        let (table, rows) = (format!("pg_temp.{}", quote(name)), &rows.text);
        let indexes: String =
            keys.iter().map(|key| format!("CREATE INDEX ON {table} ({});", quote(key))).collect();
        self.make_temporary(&format!("CREATE TABLE {table} AS {rows}; {indexes} ANALYZE {table}"))
    }

    fn begin_temporary(&mut self, table: &Table, like: &str) -> Result<bool> {
        self.start_filling(&ddl::make_temporary(table, like, "pg_temp", &PostgresDialect))
    }

    fn end_temporary(&mut self, table: &Table, key: &str) -> Result<()> {
        self.stop_filling(&ddl::finish_temporary(table, key))
    }

    fn expect_new_tables(&mut self, are_new: bool) {
        self.freeze(are_new);
    }

    fn expect_indexes(&mut self, indexes: &[Index]) -> Result<()> {
        Postgres::expect_indexes(self, indexes)
    }

    fn insert(&mut self, tables: &[Table], batch: &Batch) -> Result<()> {
        Postgres::insert(self, tables, batch)
    }

    fn end_inserts(&mut self) -> Result<()> {
        Postgres::end_inserts(self)
    }

    fn indexes_to_rebuild(&mut self, indexes: &[Index]) -> Result<Vec<Arc<str>>> {
        super::long_values::indexes_with_long_values(self.ready()?, indexes)
    }

    fn has(&mut self, name: &str) -> Result<bool> {
        Postgres::has(self, name)
    }

    fn bytes(&mut self, except: &str) -> Result<u64> {
        Postgres::bytes(self, except)
    }

    fn analyze(&mut self, tables: &[Table]) -> Result<()> {
        Postgres::analyze(self, tables)
    }

    fn suspend(&mut self) -> Result<bool> {
        Postgres::suspend(self)
    }

    fn resume(&mut self) -> Result<bool> {
        Postgres::resume(self)
    }

    fn commit(&mut self) -> Result<()> {
        Postgres::commit(self)
    }

    fn vacuum(&mut self, tables: &[Arc<str>]) {
        Postgres::vacuum(self, tables);
    }
}
