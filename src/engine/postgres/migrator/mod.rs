//! Migrating on PostgreSQL. Tables are altered in place, under locks that deadlock with no query, and keep their owners
//! and grants.
//!
//! Names of tables go in, and statements come out. Read this file first, then `locks.rs`.

mod catalog;
pub(super) mod locks;

use std::sync::Arc;

use super::dialect::{block, literal, relations};
use crate::Result;
use crate::engine::{Database, MigrationScope, Migrator};
use crate::sql::ddl::Table;
use crate::sql::quote;

pub(super) struct PostgresMigrator;

impl Migrator for PostgresMigrator {
    fn recreates_tables(&self) -> bool {
        false
    }

    fn dropping_a_column_rewrites(&self) -> bool {
        false
    }

    fn analyzes_single_indexes(&self) -> bool {
        false
    }

    /// The server chose the key's name, so it is looked up.
    fn drop_foreign_key(&self, table: &str, column: &str, parent: &str) -> Option<String> {
        let (table, column, parent) = (literal(&quote(table)), literal(column), literal(&quote(parent)));
        Some(block(&format!(
            "DECLARE found record; BEGIN
  FOR found IN SELECT conname, conrelid::regclass AS child FROM pg_constraint JOIN pg_attribute
    ON attrelid = conrelid AND conkey = ARRAY[attnum]
    WHERE conrelid = {table}::regclass AND attname = {column} AND confrelid = {parent}::regclass
  LOOP EXECUTE format('ALTER TABLE %s DROP CONSTRAINT %I', found.child, found.conname); END LOOP;
END"
        )))
    }

    fn lock_out_writers(&self) -> Vec<String> {
        locks::begin_migration()
    }

    fn lock_out_readers(&self, tables: &[Arc<str>], linked: &[Arc<str>]) -> Option<String> {
        (!tables.is_empty()).then(|| locks::lock_out_readers(tables, linked))
    }

    fn fail_stale_dumps(&self) -> Option<String> {
        Some(locks::fail_stale_dumps())
    }

    fn additions(&self, table: &Table) -> String {
        catalog::additions(table)
    }

    fn view_additions(&self, views: &[Arc<str>]) -> String {
        catalog::view_options(views)
    }

    fn hides_rows(&self, tables: &[Arc<str>]) -> Option<String> {
        Some(format!(
            "EXISTS (SELECT FROM pg_class WHERE relrowsecurity AND oid = ANY ({}))",
            relations(tables)
        ))
    }

    fn column_dependents(&self, table: &str, columns: &[Arc<str>]) -> Option<String> {
        Some(catalog::column_dependents(table, columns))
    }

    fn grants(&self, table: &str) -> Option<String> {
        Some(catalog::grants(table))
    }

    fn keep_owner(&self, old: &[Arc<str>], new: &[Arc<str>]) -> Option<String> {
        let body = format!(
            "DECLARE found record; BEGIN
  FOR found IN SELECT oid::regclass AS created, usual::regrole FROM pg_class,
    (SELECT mode() WITHIN GROUP (ORDER BY relowner) AS usual FROM pg_class WHERE oid = ANY ({})) AS owners
    WHERE oid = ANY ({}) AND relowner <> usual
  LOOP EXECUTE format('ALTER TABLE %s OWNER TO %s', found.created, found.usual); END LOOP;
END",
            relations(old),
            relations(new)
        );
        (!new.is_empty()).then(|| block(&body))
    }

    fn unenforced_foreign_keys(&self, _database: &mut dyn Database) -> Result<Vec<[String; 2]>> {
        Ok(Vec::new())
    }

    /// The server enforces every foreign key.
    fn orphans(&self, _database: &mut dyn Database, _table: &str, _parent: &str) -> Result<u64> {
        Ok(0)
    }

    /// The server refuses any change that would break a view.
    fn broken_view(&self, _database: &mut dyn Database) -> Result<Option<String>> {
        Ok(None)
    }

    fn is_unobstructed(&self, scope: &MigrationScope<'_>) -> Option<String> {
        Some(catalog::is_unobstructed(scope))
    }

    fn client_command(&self) -> &'static str {
        "psql -v ON_ERROR_STOP=1 -f migration.sql TARGET"
    }

    fn begin_script(&self) -> &'static str {
        "BEGIN ISOLATION LEVEL READ COMMITTED;\nSET LOCAL client_encoding = 'UTF8';\nSET LOCAL row_security = off;\n"
    }

    fn check_views(&self) -> Option<(&'static str, &'static str)> {
        None
    }

    /// An error aborts the transaction.
    fn roll_back_unless_passed(&self, _checks: usize) -> Option<String> {
        None
    }
}
