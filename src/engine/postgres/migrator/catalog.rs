//! Queries of the system catalogue that find what a user has added to our tables. [`crate::engine::Migrator`] says what
//! each of them gives.

use std::sync::Arc;

use crate::engine::MigrationScope;
use crate::engine::postgres::dialect::{literal, relations};
use crate::sql::ddl::Table;
use crate::sql::quote;

pub fn additions(table: &Table) -> String {
    let columns: Vec<String> = table.columns.iter().map(|column| literal(&column.name)).collect();
    let columns = columns.join(", ");
    let id = format!("{}::regclass", literal(&quote(&table.name)));
    format!(
        "SELECT 'column', attname::text, NULL, NULL FROM pg_attribute
    WHERE attrelid = {id} AND attnum > 0 AND NOT attisdropped AND attname NOT IN ({columns})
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

/// `CREATE OR REPLACE VIEW` keeps all else.
pub fn view_options(views: &[Arc<str>]) -> String {
    format!(
        "SELECT 'the options of ' || relname, format('ALTER VIEW %s SET (%s)', oid::regclass, array_to_string(reloptions, ', '))
    FROM pg_class WHERE reloptions IS NOT NULL AND oid = ANY ({})",
        relations(views)
    )
}

pub fn column_dependents(table: &str, columns: &[Arc<str>]) -> String {
    let (id, columns) =
        (literal(&quote(table)), columns.iter().map(|name| literal(name)).collect::<Vec<_>>().join(", "));
    let is_dropped = format!("attrelid = {id}::regclass AND attname IN ({columns})");
    format!(
        "SELECT DISTINCT pg_describe_object(classid, objid, 0) FROM pg_depend JOIN pg_attribute
    ON refclassid = 'pg_class'::regclass AND refobjid = attrelid AND refobjsubid = attnum
    WHERE {is_dropped} AND objid NOT IN (SELECT oid FROM pg_constraint WHERE contype = 'n')
  UNION ALL SELECT 'grant on the column ' || attname FROM pg_attribute WHERE {is_dropped} AND cardinality(attacl) > 0"
    )
}

pub fn is_unobstructed(scope: &MigrationScope<'_>) -> String {
    let names: Vec<Arc<str>> = scope.tables.iter().map(|table| table.name.clone()).collect();
    let [tables, indexes, changed, views] =
        [&names, scope.indexes, scope.changed, scope.views].map(relations);
    let columns = || scope.tables.iter().flat_map(|table| &table.columns);
    let (width, uniques) = (columns().count(), columns().filter(|column| column.unique).count());
    let keys = columns().filter(|column| column.references.is_some()).count() + names.len() + uniques;
    let new_names: Vec<String> = scope.new_names.iter().map(|name| literal(name)).collect();
    let (new_names, needs_trigrams) = (new_names.join(", "), scope.needs_trigrams);
    format!(
        "current_setting('transaction_read_only') = 'off' AND has_database_privilege(current_database(), 'TEMPORARY')
  AND NOT EXISTS (SELECT FROM pg_event_trigger)
  AND (SELECT bool_and(pg_has_role(relowner, 'USAGE') AND has_schema_privilege(relowner, relnamespace, 'CREATE')
      AND NOT relrowsecurity) AND count(DISTINCT (relowner, relacl::text)) = 1
    FROM pg_class WHERE relkind = 'r' AND oid = ANY ({tables} || {indexes}))
  AND NOT EXISTS (SELECT FROM pg_class WHERE oid = ANY ({views}) AND NOT pg_has_role(relowner, 'USAGE'))
  AND (SELECT count(*) = {width} AND count(attacl) = 0 FROM pg_attribute
    WHERE attrelid = ANY ({tables}) AND attnum > 0 AND NOT attisdropped)
  AND (SELECT count(*) = {keys} FROM pg_constraint WHERE conrelid = ANY ({tables}) AND contype <> 'n')
  AND NOT EXISTS (SELECT FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND deptype <> 'i'
    AND refobjid = ANY ({changed})
    AND NOT (classid = 'pg_class'::regclass AND objid = ANY ({indexes}))
    AND NOT (classid = 'pg_rewrite'::regclass AND objid IN (SELECT oid FROM pg_rewrite WHERE ev_class = ANY ({views})))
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
    )
}

pub fn grants(table: &str) -> String {
    let id = format!("{}::regclass", literal(&quote(table)));
    format!(
        "SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, privilege_type || part,
           CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END
         FROM (SELECT relacl AS list, '' AS part FROM pg_class WHERE oid = {id}
               UNION ALL SELECT attacl, format(' (%I)', attname) FROM pg_attribute
               WHERE attrelid = {id} AND NOT attisdropped) AS lists, aclexplode(list)
         WHERE grantee <> (SELECT relowner FROM pg_class WHERE oid = {id})"
    )
}
