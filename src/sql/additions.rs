//! Asks an engine's catalogue what a user has added to a table.

use std::sync::Arc;

use super::ddl::{Table, literal};
use super::{Dialect, postgres, quote};

/// The additions to `table`, once the design's own indexes and foreign keys are gone from it. The columns are
/// a kind, a name, the statement that takes it out of the way of new rows, and the one that brings it back.
/// Views and grants are not among them.
pub fn list(table: &Table, dialect: Dialect) -> String {
    let own: Vec<String> = table.columns.iter().map(|column| literal(&column.name, dialect)).collect();
    let own = own.join(", ");
    match dialect {
        Dialect::Sqlite => {
            let name = literal(&table.name, dialect);
            format!(
                "SELECT type, name, NULL, sql FROM sqlite_schema
    WHERE type IN ('index', 'trigger') AND sql IS NOT NULL AND tbl_name = {name} COLLATE NOCASE
  UNION ALL SELECT 'column', name, NULL, NULL FROM pragma_table_xinfo({name}) WHERE name NOT IN ({own})"
            )
        }
        Dialect::Postgres => {
            let id = format!("{}::regclass", literal(&quote(&table.name), dialect));
            format!(
                "SELECT 'column', attname::text, NULL, NULL FROM pg_attribute
    WHERE attrelid = {id} AND attnum > 0 AND NOT attisdropped AND attname NOT IN ({own})
  UNION ALL SELECT 'index', relname, NULL, NULL FROM pg_index JOIN pg_class ON oid = indexrelid
    WHERE indrelid = {id} AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid)
  UNION ALL SELECT 'policy', polname, NULL, NULL FROM pg_policy WHERE polrelid = {id}
  UNION ALL SELECT 'rule', rulename, NULL, NULL FROM pg_rewrite WHERE ev_class = {id}
  UNION ALL SELECT 'statistics', stxname, NULL, NULL FROM pg_statistic_ext WHERE stxrelid = {id}
  UNION ALL SELECT 'trigger', tgname, format('ALTER TABLE %s DISABLE TRIGGER %I', tgrelid::regclass, tgname),
      format('ALTER TABLE %s %s TRIGGER %I', tgrelid::regclass, CASE tgenabled WHEN 'D' THEN 'DISABLE'
        WHEN 'A' THEN 'ENABLE ALWAYS' WHEN 'R' THEN 'ENABLE REPLICA' ELSE 'ENABLE' END, tgname)
    FROM pg_trigger WHERE tgrelid = {id} AND NOT tgisinternal
  UNION ALL SELECT 'constraint', conname, NULL, NULL FROM pg_constraint
    WHERE conrelid = {id} AND contype IN ('c', 'u', 'x'){}
  UNION ALL SELECT 'foreign key', conname,
      format('ALTER TABLE %s DROP CONSTRAINT IF EXISTS %I', conrelid::regclass, conname),
      format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE contype = 'f' AND conparentid = 0 AND {id} IN (conrelid, confrelid)",
                if table.columns.iter().any(|column| column.unique) { " AND contype <> 'u'" } else { "" }
            )
        }
    }
}

/// A row for each of [`list`] that is no column.
pub fn list_but_columns(table: &Table, dialect: Dialect) -> String {
    let list = list(table, dialect);
    format!(
        "WITH xml_added (kind, name, away, back) AS ({list})\n  SELECT 1 FROM xml_added WHERE kind <> 'column'"
    )
}

/// On PostgreSQL, which drops most of them with the columns and does not say so: what depends on `columns`.
pub fn dependents(table: &str, columns: &[Arc<str>]) -> String {
    let text = |text: &str| literal(text, Dialect::Postgres);
    let (id, columns) =
        (text(&quote(table)), columns.iter().map(|own| text(own)).collect::<Vec<_>>().join(", "));
    let own = format!("attrelid = {id}::regclass AND attname IN ({columns})");
    format!(
        "SELECT DISTINCT pg_describe_object(classid, objid, 0) FROM pg_depend JOIN pg_attribute
    ON refclassid = 'pg_class'::regclass AND refobjid = attrelid AND refobjsubid = attnum
    WHERE {own} AND objid NOT IN (SELECT oid FROM pg_constraint WHERE contype = 'n')
  UNION ALL SELECT 'grant on the column ' || attname FROM pg_attribute WHERE {own} AND cardinality(attacl) > 0"
    )
}

/// What a migration does, as far as that decides whether anything can be in its way.
pub struct Scope<'a> {
    /// All tables of the old design, and its indexes and views.
    pub tables: &'a [Table],
    pub indexes: &'a [Arc<str>],
    /// The tables whose definitions change.
    pub changed: &'a [Arc<str>],
    /// The names that only the new design has.
    pub new_names: &'a [Arc<str>],
    pub needs_trigrams: bool,
}

/// The condition that the role may do all of a migration, and that nothing of the user's can be in its way. It errs
/// towards false. `None` for an engine on which trying the migration out disturbs nobody.
pub fn is_unobstructed(scope: &Scope<'_>, dialect: Dialect) -> Option<String> {
    let names: Vec<Arc<str>> = scope.tables.iter().map(|table| table.name.clone()).collect();
    let [tables, indexes, changed] = [&names, scope.indexes, scope.changed].map(postgres::relations);
    let columns = || scope.tables.iter().flat_map(|table| &table.columns);
    let (width, uniques) = (columns().count(), columns().filter(|column| column.unique).count());
    let keys = columns().filter(|column| column.references.is_some()).count() + names.len() + uniques;
    let new_names: Vec<String> = scope.new_names.iter().map(|name| literal(name, dialect)).collect();
    let (new_names, needs_trigrams) = (new_names.join(", "), scope.needs_trigrams);
    let condition = format!(
        "current_setting('transaction_read_only') = 'off' AND has_database_privilege(current_database(), 'TEMPORARY')
  AND NOT EXISTS (SELECT FROM pg_event_trigger)
  AND (SELECT bool_and(pg_has_role(relowner, 'USAGE') AND has_schema_privilege(relowner, relnamespace, 'CREATE')
      AND NOT relrowsecurity) AND count(DISTINCT (relowner, relacl::text)) = 1
    FROM pg_class WHERE relkind = 'r' AND oid = ANY ({tables} || {indexes}))
  AND (SELECT count(*) = {width} AND count(attacl) = 0 FROM pg_attribute
    WHERE attrelid = ANY ({tables}) AND attnum > 0 AND NOT attisdropped)
  AND (SELECT count(*) = {keys} FROM pg_constraint WHERE conrelid = ANY ({tables}) AND contype <> 'n')
  AND NOT EXISTS (SELECT FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND deptype <> 'i'
    AND refobjid = ANY ({changed})
    AND NOT (classid = 'pg_class'::regclass AND objid = ANY ({indexes}))
    AND NOT (classid = 'pg_constraint'::regclass AND objid IN (SELECT oid FROM pg_constraint
      WHERE conrelid = ANY ({tables}) OR conrelid = ANY ({indexes}) AND contype IN ('p', 'n'))))
  AND NOT EXISTS (SELECT FROM pg_depend JOIN pg_class ON refobjid = reltype
    WHERE refclassid = 'pg_type'::regclass AND deptype <> 'i' AND pg_class.oid = ANY ({changed}))
  AND NOT EXISTS (SELECT FROM unnest(ARRAY[{new_names}]::text[]) AS wanted
    WHERE wanted IN (SELECT relname FROM pg_class WHERE relnamespace = quote_ident(current_schema())::regnamespace
      UNION SELECT typname FROM pg_type WHERE typnamespace = quote_ident(current_schema())::regnamespace))
  AND (NOT {needs_trigrams} OR coalesce(
    (SELECT has_schema_privilege(extnamespace, 'USAGE') FROM pg_extension WHERE extname = 'pg_trgm'),
    has_database_privilege(current_database(), 'CREATE')
      AND EXISTS (SELECT FROM pg_available_extensions WHERE name = 'pg_trgm')))"
    );
    (dialect == Dialect::Postgres).then_some(condition)
}

/// The condition that one of these statements gives no row.
pub fn are_none(statement: &str) -> String {
    format!("NOT EXISTS ({statement})")
}

/// On PostgreSQL: the role, the privilege and the clause after them of each grant on `table` or a column of it.
pub fn grants(table: &str) -> String {
    let id = format!("{}::regclass", literal(&quote(table), Dialect::Postgres));
    format!(
        "SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, privilege_type || part,
           CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END
         FROM (SELECT relacl AS list, '' AS part FROM pg_class WHERE oid = {id}
               UNION ALL SELECT attacl, format(' (%I)', attname) FROM pg_attribute
               WHERE attrelid = {id} AND NOT attisdropped) AS lists, aclexplode(list)
         WHERE grantee <> (SELECT relowner FROM pg_class WHERE oid = {id})"
    )
}

/// A row of [`grants`] as a statement.
pub fn grant(table: &str, [role, privilege, clause]: &[String; 3]) -> String {
    format!("GRANT {privilege} ON {} TO {role}{clause}", quote(table))
}

/// On SQLite: each table that has a foreign key, with the table that it refers to.
pub const SQLITE_FOREIGN_KEYS: &str = "SELECT DISTINCT own.name, key.\"table\"
    FROM sqlite_schema AS own, pragma_foreign_key_list(own.name) AS key WHERE own.type = 'table'";

/// On SQLite: how many rows of `table` refer to no row of `parent`.
pub fn orphans(table: &str, parent: &str) -> String {
    let [table, parent] = [table, parent].map(|name| literal(name, Dialect::Sqlite));
    format!("SELECT count(*) FROM pragma_foreign_key_check({table}) WHERE parent = {parent} COLLATE NOCASE")
}

/// SQLite compiles every view and trigger when a table is renamed, and names the first that fails.
pub const SQLITE_COMPILE_ALL: &str = "CREATE TABLE IF NOT EXISTS xml_probe (x);
    ALTER TABLE xml_probe RENAME TO xml_probed; DROP TABLE xml_probed";
pub const SQLITE_AFTER_FAILED_COMPILE: &str = "DROP TABLE IF EXISTS xml_probe";
