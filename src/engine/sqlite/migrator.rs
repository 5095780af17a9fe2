//! Migrating on SQLite. One writer has the whole database, and there are no roles. `ALTER TABLE` can do little, so a
//! table that changes much is created anew.

use std::sync::Arc;

use super::dialect::SqliteDialect;
use crate::Result;
use crate::engine::{Database, MigrationScope, Migrator};
use crate::sql::Dialect;
use crate::sql::alter::CHECKS;
use crate::sql::ddl::Table;

/// SQLite compiles every view and trigger when a table is renamed, and names the first that fails.
const COMPILE_ALL: &str = "CREATE TABLE IF NOT EXISTS xml_probe (x);
    ALTER TABLE xml_probe RENAME TO xml_probed; DROP TABLE xml_probed";

pub(super) struct SqliteMigrator;

impl Migrator for SqliteMigrator {
    fn recreates_tables(&self) -> bool {
        true
    }

    fn dropping_a_column_rewrites(&self) -> bool {
        true
    }

    fn analyzes_single_indexes(&self) -> bool {
        true
    }

    fn drop_foreign_key(&self, _table: &str, _column: &str, _parent: &str) -> Option<String> {
        None
    }

    fn lock_out_writers(&self) -> Vec<String> {
        Vec::new()
    }

    fn lock_out_readers(&self, _tables: &[Arc<str>], _linked: &[Arc<str>]) -> Option<String> {
        None
    }

    fn fail_stale_dumps(&self) -> Option<String> {
        None
    }

    fn additions(&self, table: &Table) -> String {
        let columns: Vec<String> =
            table.columns.iter().map(|column| SqliteDialect.text_literal(&column.name)).collect();
        let (name, columns) = (SqliteDialect.text_literal(&table.name), columns.join(", "));
        format!(
            "SELECT type, name, NULL, sql FROM sqlite_schema
    WHERE type IN ('index', 'trigger') AND sql IS NOT NULL AND tbl_name = {name} COLLATE NOCASE
  UNION ALL SELECT 'column', name, NULL, NULL FROM pragma_table_xinfo({name}) WHERE name NOT IN ({columns})"
        )
    }

    fn view_additions(&self, views: &[Arc<str>]) -> String {
        let views: Vec<String> = views.iter().map(|view| SqliteDialect.text_literal(view)).collect();
        format!(
            "SELECT 'the trigger ' || name || ' on ' || tbl_name, sql FROM sqlite_schema
    WHERE type = 'trigger' AND tbl_name COLLATE NOCASE IN ({})",
            views.join(", ")
        )
    }

    fn hides_rows(&self, _tables: &[Arc<str>]) -> Option<String> {
        None
    }

    /// SQLite refuses to drop a column that anything uses.
    fn column_dependents(&self, _table: &str, _columns: &[Arc<str>]) -> Option<String> {
        None
    }

    fn grants(&self, _table: &str) -> Option<String> {
        None
    }

    fn keep_owner(&self, _old: &[Arc<str>], _new: &[Arc<str>]) -> Option<String> {
        None
    }

    fn unenforced_foreign_keys(&self, database: &mut dyn Database) -> Result<Vec<[String; 2]>> {
        database.texts(
            "SELECT DISTINCT child.name, key.\"table\"
             FROM sqlite_schema AS child, pragma_foreign_key_list(child.name) AS key WHERE child.type = 'table'",
        )
    }

    fn orphans(&self, database: &mut dyn Database, table: &str, parent: &str) -> Result<u64> {
        let [table, parent] = [table, parent].map(|name| SqliteDialect.text_literal(name));
        database.number(&format!(
            "SELECT count(*) FROM pragma_foreign_key_check({table}) WHERE parent = {parent} COLLATE NOCASE"
        ))
    }

    fn broken_view(&self, database: &mut dyn Database) -> Result<Option<String>> {
        let Err(error) = database.execute(COMPILE_ALL) else { return Ok(None) };
        // Any other failure may have ended the transaction.
        if !error.notice().message.contains("error in ") {
            return Err(error);
        }
        database.execute("DROP TABLE IF EXISTS xml_probe")?;
        Ok(Some(error.notice().message.clone()))
    }

    /// A rehearsal runs on a copy of the file.
    fn is_unobstructed(&self, _scope: &MigrationScope<'_>) -> Option<String> {
        None
    }

    fn client_command(&self) -> &'static str {
        "sqlite3 -bail TARGET < migration.sql"
    }

    fn begin_script(&self) -> &'static str {
        "PRAGMA foreign_keys = OFF;\nPRAGMA legacy_alter_table = OFF;\nBEGIN IMMEDIATE;\n"
    }

    fn check_views(&self) -> Option<(&'static str, &'static str)> {
        Some((COMPILE_ALL, "A rename fails if a view or trigger no longer works."))
    }

    fn roll_back_unless_passed(&self, checks: usize) -> Option<String> {
        Some(format!("INSERT OR ROLLBACK INTO {CHECKS} (is_whole) SELECT count(*) = {checks} FROM {CHECKS}"))
    }
}
